//! The other questions about a program.

use std::io::Write;
use std::path::Path;

use aspcount::{Accuracy, Assumption, Explanation, Fraction, Selection, Verdict, Weights};
use serde_json::{Value, json};

use super::compile::Targets;
use super::lists::{enumerate, enumerate_best, list, print_names, print_verdicts};
use super::shares::marginals;
use super::{compile, costs, estimate, weighted};
use crate::command::arguments::QuestionCommand::{self, *};
use crate::command::failure::{Failure, Outcome};
use crate::command::files;
use crate::command::session::Session;
use crate::command::subject::Subject;

/// What a question reads before its program, since the grounder must hear of the names in it.
#[derive(Default)]
struct Attachments {
    weights: Option<Weights>,
    queries: Vec<Vec<Assumption>>,
}

pub fn run(command: &QuestionCommand) -> Outcome {
    let mut session = Session::start(&command.arguments().common, 0)?;
    let mut attachments = Attachments::default();
    if let Some(path) = command.weighing().and_then(|weighing| weighing.weights.as_ref()) {
        attachments.weights = Some(files::read(path, Weights::read)?);
    }
    match command {
        Query { queries, .. } => attachments.queries = files::read(queries, Assumption::read_lists)?,
        Compile { output, nnf, .. } => Targets { output: output.as_deref(), nnf: nnf.as_deref() }.check()?,
        Explain { decomposing, .. } => decomposing.apply(&mut session.options)?,
        _ => {}
    }
    let mut names: Vec<&[u8]> = attachments.weights.iter().flat_map(Weights::names).collect();
    names.extend(attachments.queries.iter().flatten().map(Assumption::name));
    if let Weigh { query, .. } = command {
        names.extend(query.iter().map(|name| name.as_encoded_bytes()));
    }
    let mut subject = session.load(&command.arguments().source, &names)?;
    if command.weighing().is_some() && attachments.weights.is_none() {
        attachments.weights = subject.take_weights();
    }
    if let Estimate { .. } = command
        && let Some(factor) = subject.take_factor()
    {
        attachments.weights.get_or_insert_default().add_factor(Fraction::from_integer(factor.into()));
    }
    subject.note_unused();
    answer(command, &subject, attachments, &session)
}

fn answer(
    command: &QuestionCommand,
    subject: &Subject,
    attachments: Attachments,
    session: &Session,
) -> Outcome {
    let (options, Attachments { weights, queries }) = (&session.options, attachments);
    match (command, subject) {
        (Estimate { epsilon, delta, no_exact, .. }, _) => {
            let mut accuracy = Accuracy::new(*epsilon, *delta);
            accuracy.excludes_exact = *no_exact;
            estimate::run(subject.program("`estimate`")?, accuracy, weights.as_ref(), session)
        }
        (Costs { limit, .. }, _) => {
            let limit = if *limit == 0 { None } else { Some(*limit) };
            costs::print(&subject.program("`costs`")?.costs(limit, options)?, session)
        }
        (Enumerate { best: Some(number), .. }, _) => {
            enumerate_best(subject.program("--best")?, number.get(), session)
        }
        (Enumerate { limit, .. }, Subject::Program { program, .. }) => enumerate(program, *limit, session),
        (Enumerate { limit, .. }, Subject::Compiled(all)) => list(all, *limit, session),
        (Sample { number, .. }, _) => weighted::sample(subject, weights.as_ref(), *number, session),
        (Marginals(_), _) => marginals(&subject.compile(&Selection::shown(), options)?, session),
        (Brave(_), Subject::Program { program, .. }) => {
            print_names(session, program.brave_consequences(options)?)
        }
        (Brave(_), Subject::Compiled(all)) => {
            print_names(session, all.consequences()?.map(|found| found.brave))
        }
        (Cautious(_), Subject::Program { program, .. }) => {
            print_names(session, program.cautious_consequences(options)?)
        }
        (Cautious(_), Subject::Compiled(all)) => {
            print_names(session, all.consequences()?.map(|found| found.cautious))
        }
        (Consistent(_), Subject::Program { program, .. }) => {
            print_verdicts(session, &[("CONSISTENT", program.is_consistent(options)?)])
        }
        (Consistent(_), Subject::Compiled(all)) => {
            print_verdicts(session, &[("CONSISTENT", all.is_consistent()?)])
        }
        (Check { set, .. }, _) => check(subject, set, session),
        (Query { .. }, _) => query(subject, &queries, session),
        (Weigh { query, float, .. }, _) => {
            weighted::weigh(subject, &weighted::required(weights)?, query, *float, session)
        }
        (Likeliest { .. }, _) => weighted::likeliest(subject, &weighted::required(weights)?, session),
        (Compile { output, nnf, .. }, _) => {
            compile::run(subject, &Targets { output: output.as_deref(), nnf: nnf.as_deref() }, session)
        }
        (Explain { .. }, _) => explain(&subject.program("`explain`")?.explain(options)?, session),
    }
}

fn check(subject: &Subject, set: &Path, session: &Session) -> Outcome {
    let listed: Vec<Assumption> = files::read(set, Assumption::read_lists)?.concat();
    if !listed.iter().all(Assumption::holds) {
        return Err(Failure::Usage(format!(
            "{} has `not`; list just the atoms that are in the set",
            set.display()
        )));
    }
    let names: Vec<&[u8]> = listed.iter().map(Assumption::name).collect();
    let verdict = match subject {
        Subject::Program { program, .. } => program.check(&names, &session.options)?,
        Subject::Compiled(all) => all.check(&names)?,
    };
    print_verdicts(
        session,
        &[("ANSWER SET", verdict != Verdict::NoAnswerSet), ("OPTIMAL", verdict == Verdict::Optimal)],
    )
}

fn query(subject: &Subject, queries: &[Vec<Assumption>], session: &Session) -> Outcome {
    let all = subject
        .compile(&Selection::only(queries.iter().flatten().map(Assumption::name)), &session.options)?;
    let count = |assumptions: &Vec<Assumption>| Ok(all.assuming(assumptions)?.count()?.to_string());
    let counts: Vec<String> = queries.iter().map(count).collect::<Outcome<_>>()?;
    session.answer(|out| {
        if session.json {
            return Ok(writeln!(out, "{}", json!({"counts": counts}))?);
        }
        for count in &counts {
            writeln!(out, "{count}")?;
        }
        Ok(())
    })
}

fn explain(explanation: &Explanation, session: &Session) -> Outcome {
    let counts = |label: &str, counts: &[(String, usize)]| -> Value {
        counts.iter().map(|(name, count)| json!({label: name, "count": count})).collect()
    };
    let Explanation { atoms, rules, vertices, width, work, bags, loop_count, loops, .. } = explanation;
    let bags = bags.iter().map(|bag| {
        json!({"size": bag.size, "share": bag.share, "predicates": counts("name", &bag.predicates), "rules": counts("example", &bag.rules)})
    });
    let loops = loops.iter().map(|found| json!({"size": found.size, "head_cycle": found.head_cycle, "predicates": counts("name", &found.predicates)}));
    let object = json!({
        "width": width, "atoms": atoms, "rules": rules, "vertices": vertices, "work": work,
        "bags": bags.collect::<Value>(), "dropped_atoms": explanation.dropped_atoms, "loose_choices": explanation.loose_choices,
        "longest_slice": explanation.longest_slice, "loop_count": loop_count, "loops": loops.collect::<Value>(),
    });
    session.answer(|out| {
        Ok(if session.json { writeln!(out, "{object}") } else { write!(out, "{explanation}") }?)
    })
}
