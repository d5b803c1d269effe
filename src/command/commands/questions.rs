//! The other questions about a program.

use std::io::Write;
use std::path::Path;

use crate::{Accuracy, Assumption, Explanation, Selection, Subject, Weights};
use serde_json::{Value, json};

use super::compile::Targets;
use super::lists::{enumerate, enumerate_best, print_names, print_verdict, print_verdicts};
use super::shares::{self, marginals};
use super::{compile, costs, estimate, weighted, why};
use crate::command::arguments::QuestionCommand::{self, *};
use crate::command::failure::{Failure, Outcome};
use crate::command::files;
use crate::command::session::Session;

pub fn run(command: &QuestionCommand) -> Outcome {
    let mut session = Session::start(&command.arguments().common, 0)?;
    // These are read before the program, since the grounder must hear of the names in them.
    let path = command.weighing().and_then(|weighing| weighing.weights.as_ref());
    let weights = path.map(|path| files::read(path, Weights::read)).transpose()?;
    let mut lists = Vec::new();
    match command {
        Query { queries, .. } => lists = files::read(queries, Assumption::read_lists)?,
        Compile { output, nnf, .. } => Targets { output: output.as_deref(), nnf: nnf.as_deref() }.check()?,
        Explain { decomposing, .. } => decomposing.apply(&mut session.options)?,
        _ => {}
    }
    let mut names: Vec<&[u8]> = weights.iter().flat_map(Weights::names).collect();
    names.extend(lists.iter().flatten().map(Assumption::name));
    if let Weigh { query, .. } | Explain { query, .. } = command {
        names.extend(query.iter().map(|name| name.as_encoded_bytes()));
    }
    if let Estimate { query, .. } = command {
        names.extend(query.iter().map(|name| name.as_encoded_bytes()));
    }
    session.wishes.tracks_rules = matches!(command, Explain { .. } | Why(_));
    session.wishes.keeps_text = matches!(command, Why(_));
    let mut subject = session.load(&command.arguments().source, &names)?;
    if let Some(weights) = weights {
        subject = subject.with_weights(weights);
    }
    answer(command, &subject, &lists, &session)
}

fn answer(
    command: &QuestionCommand,
    subject: &Subject,
    lists: &[Vec<Assumption>],
    session: &Session,
) -> Outcome {
    let options = &session.options;
    match command {
        Estimate { epsilon, delta, no_exact, query, .. } => {
            let mut accuracy = Accuracy::new(*epsilon, *delta);
            accuracy.excludes_exact = *no_exact;
            estimate::run(subject, query.as_deref(), accuracy, session)
        }
        Costs { limit, .. } => {
            costs::print(&subject.costs(Some(*limit).filter(|&limit| limit > 0), options)?, session)
        }
        Enumerate { best: Some(number), .. } => enumerate_best(subject, number.get(), session),
        Enumerate { limit, .. } => enumerate(subject, *limit, session),
        Sample { number, .. } => weighted::sample(subject, *number, session),
        Marginals(_) => marginals(subject, session),
        Brave(_) => print_names(session, subject.brave_consequences(options)?),
        Cautious(_) => print_names(session, subject.cautious_consequences(options)?),
        Consistent(_) => print_verdict(session, "CONSISTENT", subject.is_consistent(options)?),
        Why(_) => why::print(subject.why(options)?.as_deref(), session),
        Check { set, .. } => check(subject, set, session),
        Query { .. } => query(subject, lists, session),
        Weigh { query, credal: true, float, .. } => {
            let weigh = |subject: &_, selection: &_, session: &_| {
                shares::weigh_credally(subject, selection, !float, session)
            };
            weighted::weigh(subject, query, weigh, session)
        }
        Weigh { query, float: true, .. } => {
            weighted::weigh(subject, query, shares::weigh_approximately, session)
        }
        Weigh { query, .. } => weighted::weigh(subject, query, shares::weigh_exactly, session),
        Likeliest { .. } => weighted::likeliest(subject, session),
        Compile { output, nnf, .. } => {
            compile::run(subject, &Targets { output: output.as_deref(), nnf: nnf.as_deref() }, session)
        }
        Explain { query, .. } => {
            let selection = Selection::only(query.iter().map(|name| name.as_encoded_bytes()));
            explain(&subject.explain(&selection, options)?, session)
        }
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
    let verdict = subject.check(&names, &session.options)?;
    let mut verdicts = vec![("ANSWER SET", Some(verdict.is_answer_set())), ("OPTIMAL", verdict.is_optimal())];
    verdicts.extend(verdict.is_within_bound().map(|is_within| ("WITHIN BOUND", Some(is_within))));
    print_verdicts(session, &verdicts)
}

fn query(subject: &Subject, queries: &[Vec<Assumption>], session: &Session) -> Outcome {
    let counts: Vec<String> =
        subject.count_under_each(queries, &session.options)?.iter().map(ToString::to_string).collect();
    session.answer(|out| {
        if session.json {
            return session.write_json(out, json!({"counts": counts}));
        }
        for count in &counts {
            writeln!(out, "{count}")?;
        }
        Ok(())
    })
}

fn explain(explanation: &Explanation, session: &Session) -> Outcome {
    let counts = |counts: &[(String, usize)]| -> Value {
        counts.iter().map(|(name, count)| json!({"name": name, "count": count})).collect()
    };
    let Explanation { atoms, rules, vertices, width, work, bags, loop_count, loops, .. } = explanation;
    let bags = bags.iter().map(|bag| {
        let rules = bag.rules.iter().map(|kind| json!({"example": kind.example, "count": kind.count, "sources": kind.sources}));
        json!({"size": bag.size, "share": bag.share, "predicates": counts(&bag.predicates), "rules": rules.collect::<Value>()})
    });
    let loops = loops.iter().map(|found| json!({"size": found.size, "head_cycle": found.head_cycle, "predicates": counts(&found.predicates)}));
    let object = json!({
        "width": width, "atoms": atoms, "rules": rules, "vertices": vertices, "work": work,
        "bags": bags.collect::<Value>(), "dropped_atoms": explanation.dropped_atoms, "loose_choices": explanation.loose_choices,
        "interchangeable": explanation.interchangeable, "rewrites": explanation.rewrites,
        "longest_slice": explanation.longest_slice, "loop_count": loop_count, "loops": loops.collect::<Value>(),
    });
    session.answer(|out| {
        if session.json { session.write_json(out, object) } else { Ok(write!(out, "{explanation}")?) }
    })
}
