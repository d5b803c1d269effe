//! The other questions about a program.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use aspcount::{AnswerSets, Assumption, Explanation, Float, Fraction, Marginals, Program, Verdict, Weights};
use num_traits::Zero;
use serde_json::{Value, json};

use super::lists::{list, print_answers, print_names, print_verdicts};
use crate::arguments::QuestionCommand;
use crate::failure::{Failure, Outcome, note};
use crate::files;
use crate::output::{decimal, note_if_none, number, text};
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
        Enumerate { limit, .. } => list(&program.compile(options)?, *limit, &session),
        Sample { number, .. } => {
            print_answers(&session, program.compile(options)?.samples(options.seed)?.take(*number))
        }
        Marginals(_) => marginals(&program.compile(options)?, &session),
        Brave(_) => print_names(&session, program.consequences(options)?.map(|found| found.brave)),
        Cautious(_) => print_names(&session, program.consequences(options)?.map(|found| found.cautious)),
        Consistent(_) => print_verdicts(&session, &[("CONSISTENT", program.is_consistent(options)?)]),
        Check { set, .. } => check(&program, set, &session),
        Query { queries, .. } => query(&program, queries, &session),
        Weigh { weights, float, .. } => {
            let weights = files::read(weights, Weights::read)?;
            weigh(&program.compile(options)?, &weights, *float, &session)
        }
        Explain { .. } => explain(&program.explain(options)?, &session),
    }
}

/// A name, its exact figure if there is one, and its share.
type Share<N> = (Vec<u8>, Option<N>, Float);

/// A line, or an entry of `atoms` in `object`, for each name: its exact figure under `label`, and its share.
fn print_shares<N: Display>(
    session: &Session,
    (heading, mut object): (String, Value),
    (label, share_label): (&str, &str),
    rows: impl Iterator<Item = Share<N>>,
) -> Outcome {
    session.answer(|out| {
        if session.json {
            let entry = |(name, exact, share): Share<N>| {
                json!({"name": text(&name), label: exact.map(|exact| exact.to_string()), share_label: number(share)})
            };
            object["atoms"] = rows.map(entry).collect();
            return Ok(writeln!(out, "{object}")?);
        }
        write!(out, "{heading}")?;
        for (name, exact, share) in rows {
            out.write_all(&name)?;
            exact.into_iter().try_for_each(|exact| write!(out, "\t{exact}"))?;
            writeln!(out, "\t{}", decimal(share))?;
        }
        Ok(())
    })
}

fn marginals(answer_sets: &AnswerSets, session: &Session) -> Outcome {
    let Marginals { total, atoms, .. } = answer_sets.marginals()?;
    note_if_none(total.is_zero() && !session.json);
    let (all, digits) = (Float::from(&total), total.to_string());
    let rows = atoms.into_iter().filter(|_| !all.is_zero()).map(|(name, count)| {
        // Many names are facts, and the digits of a long number take a while.
        (
            name,
            Some(if count == total { digits.clone() } else { count.to_string() }),
            Float::from(&count) / all,
        )
    });
    print_shares(session, (String::new(), json!({"count": digits})), ("count", "share"), rows)
}

fn weigh(answer_sets: &AnswerSets, weights: &Weights, float: bool, session: &Session) -> Outcome {
    let (heading, total, rows): (_, _, Vec<Share<Fraction>>) = if float {
        let Marginals { total, atoms, .. } = answer_sets.approximate_marginals(weights)?;
        let rows =
            atoms.into_iter().filter(|_| !total.is_zero()).map(|(name, weight)| (name, None, weight / total));
        (
            (
                format!("APPROXIMATE WEIGHTED COUNT: {total}\n"),
                json!({"approximate_weighted_count": total.to_string()}),
            ),
            total,
            rows.collect(),
        )
    } else {
        let Marginals { total, atoms, .. } = answer_sets.weighted_marginals(weights)?;
        // All have the same denominator.
        let row = |(name, weight): (Vec<u8>, Fraction)| {
            let probability = Fraction::new(weight.numer().clone(), total.numer().clone());
            let share = Float::from(&probability);
            (name, Some(probability), share)
        };
        let (rows, total) =
            (atoms.into_iter().filter(|_| !total.is_zero()).map(row).collect(), total.reduced());
        let approximate = Float::from(&total);
        let heading = format!("WEIGHTED COUNT: {total}\nAPPROXIMATE WEIGHTED COUNT: {approximate}\n");
        (
            (
                heading,
                json!({"weighted_count": total.to_string(), "approximate_weighted_count": approximate.to_string()}),
            ),
            approximate,
            rows,
        )
    };
    if total.is_zero() {
        note("the weighted count is 0, so there are no probabilities");
    }
    print_shares(session, heading, ("exact", "probability"), rows.into_iter())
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
        Ok(counts.iter().try_for_each(|count| writeln!(out, "{count}"))?)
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
        "bags": bags.collect::<Value>(), "loop_count": loop_count, "loops": loops.collect::<Value>(),
    });
    session.answer(|out| {
        Ok(if session.json { writeln!(out, "{object}") } else { write!(out, "{explanation}") }?)
    })
}
