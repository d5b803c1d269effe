//! The reason why there is no answer set, in the user's own words.

use engines::Program;

use super::Subject;
use crate::ask::QuestionKind;
use crate::inspect::{Culprit, Wording, culprits};
use crate::problems::clause_lines;
use crate::{Options, Result};

/// One part of the reason why there is no answer set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// What it is.
    pub kind: ReasonKind,
    /// The file of a constraint, where that is known.
    pub file: Option<String>,
    /// Its line, for a formula and for sources that were ground [with their lines](crate::Sources::with_lines).
    pub line: Option<u64>,
    /// The ground constraint, the clause, the literal, `atom=true`, or a sentence about a cycle.
    pub text: String,
}

/// What a [`Reason`] can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ReasonKind {
    /// A constraint, the bounds of a choice rule, or a clause.
    Constraint,
    /// One of the [requirements](Options::requirements).
    Requirement,
    /// The value of an external atom.
    External,
    /// The facts and the other rules have no answer set by themselves. It is then the only part.
    Cycle,
}

impl Subject {
    /// Constraints, requirements and values of externals that together leave no answer set, while without any one of them there is
    /// one. `None` if there is an answer set.
    pub fn why(&self, options: &Options) -> Result<Option<Vec<Reason>>> {
        let (_, budget) = &self.enter(QuestionKind::Why, options)?;
        let program = self.program_for("`why`")?;
        let wording = Wording::new(program, &self.origins);
        let Some(culprits) = culprits(program, &wording, options, budget)? else { return Ok(None) };
        let lines = self.origin.as_ref().and(self.text()).map(clause_lines).unwrap_or_default();
        let other = |kind, text| Reason { kind, file: None, line: None, text };
        let reason = |culprit: Culprit| match culprit {
            Culprit::Constraint(number) => self.constraint(number, program, &wording, &lines),
            Culprit::Requirement(position) => {
                let requirement = &options.requirements[position];
                let sign = if requirement.holds() { "" } else { "not " };
                other(ReasonKind::Requirement, format!("{sign}{}", crate::name_as_text(requirement.name())))
            }
            Culprit::External(atom, value) => {
                other(ReasonKind::External, format!("{}={value}", wording.names[atom.index()]))
            }
            Culprit::Cycle(mut atoms) => {
                if atoms.iter().any(|&atom| wording.is_named(atom)) {
                    atoms.retain(|&atom| wording.is_named(atom));
                }
                let names: Vec<&str> =
                    atoms.iter().map(|atom| wording.names[atom.index()].as_str()).collect();
                let cause =
                    "the rules have no answer set even without any constraint, for a cycle through negation";
                other(ReasonKind::Cycle, format!("{cause}: {}", names.join(", ")))
            }
        };
        let mut reasons: Vec<Reason> = culprits.into_iter().map(reason).collect();
        reasons.sort_by(|a, b| (a.kind as u8, &a.file, a.line).cmp(&(b.kind as u8, &b.file, b.line)));
        Ok(Some(reasons))
    }

    /// `lines` has that of each clause, if this is a formula that was read.
    fn constraint(&self, number: usize, program: &Program, wording: &Wording<'_>, lines: &[u64]) -> Reason {
        let (kind, file) = (ReasonKind::Constraint, self.file.as_deref().map(String::from));
        if let Some(origin) = &self.origin {
            // The clauses are the first constraints of a formula's program.
            let is_guess = |rule: &engines::Rule<'_>| !rule.head.atoms().is_empty() || rule.head.is_choice();
            let clause = number - program.rules().take_while(is_guess).count();
            return Reason {
                kind,
                file,
                line: lines.get(clause).copied(),
                text: origin.formula.clause_text(clause),
            };
        }
        let rule = engines::Rule { head: crate::Head::Disjunction(&[]), body: program.rule(number).body };
        let statement = wording.statements(rule).into_iter().next();
        Reason {
            kind,
            file: statement.map(|own| own.file.to_string()).or(file),
            line: statement.map(|own| own.line),
            text: wording.rule(rule),
        }
    }
}
