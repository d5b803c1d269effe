//! Prints what falls to each name: marginals, and probabilities under weights.

use std::io::Write;

use crate::{Credal, Float, Fraction, Marginals, Probabilities, Selection, Subject};
use num_traits::Zero;
use serde_json::{Value, json};

use crate::command::failure::{Outcome, note};
use crate::command::output::{decimal, note_if_none, number, text};
use crate::command::session::Session;

/// What falls to one name.
struct Share {
    name: Vec<u8>,
    exact: Option<String>,
    of_total: Float,
}

/// What is printed around the shares.
struct Layout {
    /// The lines above them.
    heading: String,
    /// The JSON object that gets them as its `atoms`.
    object: Value,
    /// What JSON calls the two figures of a share.
    exact_label: &'static str,
    share_label: &'static str,
}

fn print_shares(session: &Session, layout: Layout, shares: impl Iterator<Item = Share>) -> Outcome {
    let Layout { heading, mut object, exact_label, share_label } = layout;
    session.answer(|out| {
        if session.json {
            let entry = |share: Share| {
                json!({"name": text(&share.name), exact_label: share.exact, share_label: number(share.of_total)})
            };
            object["atoms"] = shares.map(entry).collect();
            return session.write_json(out, object);
        }
        write!(out, "{heading}")?;
        for share in shares {
            out.write_all(&share.name)?;
            if let Some(exact) = share.exact {
                write!(out, "\t{exact}")?;
            }
            writeln!(out, "\t{}", decimal(share.of_total))?;
        }
        Ok(())
    })
}

pub fn marginals(subject: &Subject, session: &Session) -> Outcome {
    let Marginals { total, mut atoms, .. } = subject.marginals(&session.options)?;
    if total.is_zero() {
        note_if_none(!session.json);
        atoms.clear();
    }
    let all = Float::from(&total);
    let digits = total.to_string();
    let shares = atoms.into_iter().map(|(name, count)| {
        // Many names are facts, and the digits of a long number take a while.
        let exact = if count == total { digits.clone() } else { count.to_string() };
        Share { name, exact: Some(exact), of_total: Float::from(&count) / all }
    });
    let object = json!({"count": digits});
    let layout = Layout { heading: String::new(), object, exact_label: "count", share_label: "share" };
    print_shares(session, layout, shares)
}

pub fn weigh_exactly(subject: &Subject, selection: &Selection, session: &Session) -> Outcome {
    let Probabilities { total, atoms, .. } = subject.weigh(selection, &session.options)?.reduced();
    let share = |(name, probability): (Vec<u8>, Fraction)| Share {
        name,
        exact: Some(probability.to_string()),
        of_total: Float::from(&probability),
    };
    print_probabilities(session, Some(&total), Float::from(&total), atoms.into_iter().map(share).collect())
}

pub fn weigh_approximately(subject: &Subject, selection: &Selection, session: &Session) -> Outcome {
    let Probabilities { total, atoms, .. } = subject.weigh_approximately(selection, &session.options)?;
    let shares = atoms.into_iter().map(|(name, of_total)| Share { name, exact: None, of_total });
    print_probabilities(session, None, total, shares.collect())
}

/// The bounds are differences, which floats could lose. So they are worked out exactly even where they are not printed so.
pub fn weigh_credally(
    subject: &Subject,
    selection: &Selection,
    prints_exact: bool,
    session: &Session,
) -> Outcome {
    let all = subject.credal(selection, &session.options)?;
    session.answer(|out| {
        if session.json {
            let entry = |Credal { name, lower, upper, .. }: &Credal| {
                json!({
                    "name": text(name), "lower": number(lower.into()), "upper": number(upper.into()),
                    "exact_lower": prints_exact.then(|| lower.to_string()),
                    "exact_upper": prints_exact.then(|| upper.to_string()),
                })
            };
            return session.write_json(out, json!({"atoms": all.iter().map(entry).collect::<Value>()}));
        }
        for Credal { name, lower, upper, .. } in &all {
            out.write_all(name)?;
            writeln!(out, "\t{}\t{}", decimal(lower.into()), decimal(upper.into()))?;
        }
        Ok(())
    })
}

fn print_probabilities(
    session: &Session,
    exact_total: Option<&Fraction>,
    total: Float,
    shares: Vec<Share>,
) -> Outcome {
    if total.is_zero() {
        note("the weighted count is 0, so there are no probabilities");
    }
    let mut heading = String::new();
    let mut object = json!({});
    if let Some(exact) = exact_total {
        heading = format!("WEIGHTED COUNT: {exact}\n");
        object["weighted_count"] = exact.to_string().into();
    }
    heading += &format!("APPROXIMATE WEIGHTED COUNT: {total}\n");
    object["approximate_weighted_count"] = total.to_string().into();
    let layout = Layout { heading, object, exact_label: "exact", share_label: "probability" };
    print_shares(session, layout, shares.into_iter())
}
