//! The reason why there is no answer set.

use std::io::Write;

use serde_json::{Value, json};

use crate::command::failure::Outcome;
use crate::command::session::Session;
use crate::{Reason, ReasonKind};

pub fn print(reasons: Option<&[Reason]>, session: &Session) -> Outcome {
    session.answer(|out| {
        if session.json {
            let entry = |Reason { kind, file, line, text }: &Reason| {
                json!({"kind": kind.to_string(), "file": file, "line": line, "text": text})
            };
            let entries: Value = reasons.unwrap_or_default().iter().map(entry).collect();
            return session.write_json(out, json!({"consistent": reasons.is_none(), "reasons": entries}));
        }
        let Some(reasons) = reasons else { return Ok(writeln!(out, "CONSISTENT: yes")?) };
        reasons.iter().try_for_each(|reason| Ok(writeln!(out, "{}\t{}", place(reason), reason.text)?))
    })
}

fn place(reason: &Reason) -> String {
    match (reason.kind, &reason.file, reason.line) {
        (ReasonKind::Requirement, ..) => "--require".into(),
        (ReasonKind::External, ..) => "--external".into(),
        (_, Some(file), Some(line)) => format!("{file}:{line}:"),
        (_, Some(file), None) => format!("{file}:"),
        (kind, None, _) => format!("{kind}:"),
    }
}
