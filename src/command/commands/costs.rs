//! Prints how many answer sets each cost has.

use std::io::{self, IsTerminal, Write};

use crate::{CostCount, Float};
use serde_json::{Value, json};

use crate::command::failure::Outcome;
use crate::command::output::{cost_json, cost_text, note_if_none};
use crate::command::session::Session;

const LONGEST_BAR: f64 = 40.0;

pub fn print(costs: &[CostCount], session: &Session) -> Outcome {
    session.answer(|out| {
        if session.json {
            let entry =
                |line: &CostCount| json!({"cost": cost_json(&line.cost), "count": line.number.to_string()});
            return session.write_json(out, json!({"costs": costs.iter().map(entry).collect::<Value>()}));
        }
        note_if_none(costs.is_empty());
        let lines: Vec<(String, String)> =
            costs.iter().map(|line| (cost_text(&line.cost), line.number.to_string())).collect();
        let width = lines.iter().map(|(_, number)| number.len()).max().unwrap_or(0);
        let most = costs.iter().map(|line| &line.number).max();
        for ((cost, number), line) in lines.iter().zip(costs) {
            match most {
                Some(most) if io::stdout().is_terminal() => {
                    let share = (Float::from(&line.number) / Float::from(most)).to_f64();
                    let bar = if share * LONGEST_BAR < 0.5 {
                        "▏".into()
                    } else {
                        "█".repeat((share * LONGEST_BAR).round() as usize)
                    };
                    writeln!(out, "{cost}\t{number:>width$}  {bar}")?;
                }
                _ => writeln!(out, "{cost}\t{number}")?,
            }
        }
        Ok(())
    })
}
