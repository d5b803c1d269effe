//! The other questions about a program.

use std::io::Write;
use std::path::Path;

use aspcount::{Assumption, Explanation, Program, Verdict, Weights};
use serde_json::{Value, json};

use super::lists::{enumerate, print_answers, print_names, print_verdicts};
use super::shares::{marginals, weigh_approximately, weigh_exactly};
use crate::arguments::QuestionCommand;
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::session::Session;

pub fn run(command: &QuestionCommand) -> Outcome {
    use QuestionCommand::*;
    let (Enumerate { arguments, .. }
    | Sample { arguments, .. }
    | Marginals(arguments)
    | Brave(arguments)
    | Cautious(arguments)
    | Consistent(arguments)
    | Check { arguments, .. }
    | Query { arguments, .. }
    | Weigh { arguments, .. }
    | Explain { arguments, .. }) = command;
    let mut session = Session::start(&arguments.common, 0)?;
    arguments.source.apply(&mut session.options);
    let program = session.load(&arguments.source)?;
    if let Explain { decomposing, .. } = command {
        decomposing.apply(&mut session.options)?;
    }
    let options = &session.options;
    match command {
        Enumerate { limit, .. } => enumerate(&program, *limit, &session),
        Sample { number, .. } => {
            print_answers(&session, program.compile(options)?.samples(options.seed)?.take(*number))
        }
        Marginals(_) => marginals(&program.compile(options)?, &session),
        Brave(_) => print_names(&session, program.brave_consequences(options)?),
        Cautious(_) => print_names(&session, program.cautious_consequences(options)?),
        Consistent(_) => print_verdicts(&session, &[("CONSISTENT", program.is_consistent(options)?)]),
        Check { set, .. } => check(&program, set, &session),
        Query { queries, .. } => query(&program, queries, &session),
        Weigh { weights, float, .. } => {
            let weights = files::read(weights, Weights::read)?;
            let weigh = if *float { weigh_approximately } else { weigh_exactly };
            weigh(&program.compile(options)?, &weights, &session)
        }
        Explain { .. } => explain(&program.explain(options)?, &session),
    }
}

fn check(program: &Program, set: &Path, session: &Session) -> Outcome {
    let listed: Vec<Assumption> = files::read(set, Assumption::read_lists)?.concat();
    if !listed.iter().all(Assumption::holds) {
        return Err(Failure::Usage(format!(
            "{} has `not`; list just the atoms that are in the set",
            set.display()
        )));
    }
    let verdict =
        program.check(&listed.iter().map(Assumption::name).collect::<Vec<_>>(), &session.options)?;
    print_verdicts(
        session,
        &[("ANSWER SET", verdict != Verdict::NoAnswerSet), ("OPTIMAL", verdict == Verdict::Optimal)],
    )
}

fn query(program: &Program, queries: &Path, session: &Session) -> Outcome {
    let queries = files::read(queries, Assumption::read_lists)?;
    let all = program.compile(&session.options)?;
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
