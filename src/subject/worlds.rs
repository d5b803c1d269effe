//! What a ground probabilistic program says beside its rules, as its [helper atoms](helpers) have it.
//!
//! A *world* gives each choice a value. The choices of one ground clause exclude each other, and those of different ones are
//! independent.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use engines::read::Signature;
use engines::simplify::reduce;
use engines::{Program, Rule};
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sources::in_file;
use crate::ask::{Alternatives, Names};
use crate::probabilistic::helpers::{self, arguments, atom_in, restored, unquoted};
use crate::probabilistic::{check_probabilities, evaluate};
use crate::{Assumption, Atom, Body, Error, Fraction, Head, Literal, Result, Weights};

#[derive(Debug)]
pub(super) struct Worlds {
    /// The probabilities of the choices.
    pub(super) weights: Arc<Weights>,
    /// Their names, in the order of the statements. `None` if no statement asks anything.
    pub(super) queries: Option<Vec<Vec<u8>>>,
    /// The program has a constraint for each.
    pub(super) evidence: Vec<Evidence>,
    /// The choices of each ground clause.
    pub(super) clauses: Vec<Clause>,
    /// The atoms that ProbLog has found for each text that a question has named.
    pub(super) instances: FxHashMap<Vec<u8>, Vec<Vec<u8>>>,
}

/// The choices of one ground clause.
#[derive(Debug)]
pub(super) struct Clause {
    pub(super) choices: Vec<(Atom, Fraction)>,
    /// The names of all that has a weight for its sake.
    pub(super) names: Vec<Vec<u8>>,
    /// The numbers of the rules that let at most one choice hold.
    pub(super) rules: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Evidence {
    pub(super) literal: Assumption,
    pub(super) place: Place,
    /// The number of its constraint among the rules.
    pub(super) rule: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    file: String,
    line: u64,
}

impl Place {
    pub(super) fn malformed(&self, message: String) -> Error {
        in_file(&self.file, Error::Malformed { line: self.line, message })
    }

    fn unsupported(&self, message: &str) -> Error {
        in_file(&self.file, Error::Unsupported(format!("line {}: {message}", self.line)))
    }
}

/// A helper atom, or a term that is shown like one.
#[derive(Debug)]
struct Helper {
    name: Vec<u8>,
    condition: Vec<Literal>,
}

/// The helpers of a program by their predicates, and the names of its files.
#[derive(Debug)]
pub(super) struct Reader {
    helpers: BTreeMap<Vec<u8>, Vec<Helper>>,
    files: FxHashMap<u64, String>,
}

fn number(text: &[u8]) -> Option<u64> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

fn damaged() -> Error {
    Error::Options(format!("names that start with `{}` are aspcount's own", helpers::PREFIX))
}

/// Adds the constraints and the names that the helpers of a `reader` stand for to their `program`.
pub(super) fn read(reader: &Reader, program: &mut Program) -> Result<Worlds> {
    reader.check_evidence_is_certain(program)?;
    let (weights, clauses) = reader.weights(program)?;
    let mut instances: FxHashMap<Vec<u8>, Vec<Vec<u8>>> = FxHashMap::default();
    for helper in reader.all(helpers::INSTANCE) {
        let [text, atom] = arguments(&helper.name)[..] else { return Err(damaged()) };
        program.add_hidden_output(atom_in(atom), &helper.condition);
        instances.entry(atom_in(text)).or_default().push(atom_in(atom));
    }
    for helper in reader.all(helpers::INSTANCE) {
        // A text without variables is one more name for its atom.
        let text = atom_in(arguments(&helper.name)[0]);
        if instances[&text].len() == 1 && instances[&text][0] != text && Signature::parse(&text).is_none() {
            program.add_hidden_output(text, &helper.condition);
        }
    }

    let (queries, given) = (reader.literals(helpers::QUERY)?, reader.literals(helpers::EVIDENCE)?);
    let literals = program.literals_or_false(queries.iter().chain(&given).map(|(literal, _)| literal));
    let mut names = indexmap::IndexSet::new();
    for ((query, _), &literal) in queries.iter().zip(&literals) {
        let name = [if query.holds() { &b""[..] } else { b"\\+" }, query.name()].concat();
        if names.insert(name.clone()) && !query.holds() {
            program.add_hidden_output(name, &[literal]);
        }
    }
    let mut evidence = Vec::new();
    for ((given, place), &literal) in given.into_iter().zip(&literals[queries.len()..]) {
        evidence.push(Evidence { literal: given, place, rule: program.rule_count() });
        program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
    }
    let asks = reader.all(helpers::ASKS).next().is_some();
    Ok(Worlds {
        weights: Arc::new(weights),
        queries: asks.then(|| names.into_iter().collect()),
        evidence,
        clauses,
        instances,
    })
}

impl Reader {
    /// Takes the helpers out of the names of `program`, if it is a probabilistic one.
    pub(super) fn take_from(program: &mut Program) -> Result<Option<Reader>> {
        if !program.outputs().any(|output| output.name.starts_with(helpers::FILE.as_bytes())) {
            return Ok(None);
        }
        let mut all: BTreeMap<Vec<u8>, Vec<Helper>> = BTreeMap::new();
        program.rename_outputs(|output, is_shown| {
            let name = restored(output.name);
            if !name.starts_with(helpers::PREFIX.as_bytes()) {
                return Some(name);
            }
            let predicate = name.split(|&byte| byte == b'(').next().unwrap_or_default().to_vec();
            if is_shown {
                all.entry(predicate).or_default().push(Helper { name, condition: output.condition.to_vec() });
            }
            None
        });
        let mut reader = Reader { helpers: all, files: FxHashMap::default() };
        let file = |helper: &Helper| match arguments(&helper.name)[..] {
            [file, name] => Some((number(file)?, String::from_utf8_lossy(&unquoted(name)?.0).into_owned())),
            _ => None,
        };
        reader.files = reader.all(helpers::FILE).map(file).collect::<Option<_>>().ok_or_else(damaged)?;
        Ok(Some(reader))
    }

    /// Whether the queries and the evidence are mere facts until the program is weighed.
    pub(super) fn is_dormant(&self) -> bool {
        self.all(helpers::DORMANT).next().is_some()
    }

    fn all(&self, predicate: &str) -> impl Iterator<Item = &Helper> {
        self.helpers.get(predicate.as_bytes()).into_iter().flatten()
    }

    /// The number and the place of a `clause`.
    fn clause(&self, clause: Option<&&[u8]>) -> Result<(u64, Place)> {
        let known = || match arguments(clause?)[..] {
            [file, line, own] => Some((
                number(own)?,
                Place { file: self.files.get(&number(file)?)?.clone(), line: number(line)? },
            )),
            _ => None,
        };
        known().ok_or_else(damaged)
    }

    fn check_evidence_is_certain(&self, program: &Program) -> Result<()> {
        let place = |helper: &Helper| Ok::<_, Error>(self.clause(arguments(&helper.name).first())?.1);
        if self.all(helpers::GIVEN).next().is_some() {
            let decided = reduce(program).decided;
            let is_open = |helper: &&Helper| {
                helper
                    .condition
                    .iter()
                    .any(|literal| decided[literal.atom().index()] != Some(literal.is_positive()))
            };
            if let Some(helper) = self.all(helpers::GIVEN).find(is_open) {
                return Err(place(helper)?
                    .unsupported("the body of a rule for evidence must be certain, and this one is not"));
            }
        }
        Ok(())
    }

    /// The queries or the evidence, in the order of their statements.
    fn literals(&self, predicate: &str) -> Result<Vec<(Assumption, Place)>> {
        let mut found = Vec::new();
        for helper in self.all(predicate) {
            let arguments = arguments(&helper.name);
            let (clause, place) = self.clause(arguments.first())?;
            let literal = match arguments[1..] {
                [atom, value @ (b"true" | b"false")] => Assumption::new(atom_in(atom), value == b"true"),
                [_, value] => {
                    return Err(place.malformed(format!(
                        "expected `true` or `false`, found `{}`",
                        String::from_utf8_lossy(value)
                    )));
                }
                _ => return Err(damaged()),
            };
            found.push((clause, literal, place));
        }
        found.sort_by_key(|&(clause, ..)| clause);
        Ok(found.into_iter().map(|(_, literal, place)| (literal, place)).collect())
    }

    /// Gives each choice a hidden name, and adds that those of one ground clause exclude each other. The name is `0.3::a` if the
    /// choice is all that derives `a`, and else has a number, as in `0.3::a#1`.
    fn weights(&self, program: &mut Program) -> Result<(Weights, Vec<Clause>)> {
        let mut instances: indexmap::IndexMap<[&[u8]; 2], BTreeMap<u64, _>> = indexmap::IndexMap::new();
        for helper in self.all(helpers::CHOICE) {
            let (&[clause, variables, position, pieces, head], &[literal]) =
                (&arguments(&helper.name)[..], &helper.condition[..])
            else {
                return Err(damaged());
            };
            let position = number(position).ok_or_else(damaged)?;
            instances.entry([clause, variables]).or_default().insert(position, (pieces, head, literal));
        }
        let mut values: FxHashMap<&[u8], (Fraction, String)> = FxHashMap::default();
        let (mut weights, mut uses) = (Weights::default(), FxHashMap::<Vec<u8>, usize>::default());
        let facts = probabilistic_facts(program);
        let mut clauses = Vec::new();
        for ([clause, _], choices) in instances {
            let fault = |message: String| {
                self.clause(Some(&clause)).map_or_else(|error| error, |(_, place)| place.malformed(message))
            };
            let (mut options, mut literals) = (Vec::new(), Vec::new());
            for (pieces, head, literal) in choices.into_values() {
                if !values.contains_key(pieces) {
                    let text = arguments(pieces)
                        .into_iter()
                        .map(|own| unquoted(own).map_or(own.to_vec(), |(text, _)| text));
                    let value = evaluate(&text.collect::<Vec<_>>().join(&b' ')).map_err(fault)?;
                    values.insert(pieces, (value.clone(), crate::Float::from(&value).to_f64().to_string()));
                }
                let (probability, label) = &values[pieces];
                let mut name = [label.as_bytes(), b"::", &atom_in(head)].concat();
                let times = *uses.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1);
                if !facts.contains(&literal) {
                    name.extend(format!("#{times}").bytes());
                }
                program.add_hidden_output(&name, &[literal]);
                options.push((name, probability.clone()));
                literals.push((literal, 1));
            }
            check_probabilities(&options.iter().map(|(_, own)| own.clone()).collect::<Vec<_>>())
                .map_err(fault)?;
            let (first_rule, Alternatives { options, rest }) =
                (program.rule_count(), Alternatives::new(options)?);
            let mut names: Vec<Vec<u8>> = options.iter().map(|(name, _)| name.clone()).collect();
            let none: Vec<Literal> = literals.iter().map(|&(chosen, _)| !chosen).collect();
            if let [name] = &names[..] {
                weights.add(Assumption::new(name, false), rest);
            } else {
                program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &literals));
                if rest.is_zero() {
                    program.add_rule(Head::Disjunction(&[]), Body::All(&none));
                } else {
                    let (name, atom) = ([&names[0][..], b"#none"].concat(), program.define(Body::All(&none)));
                    program.add_hidden_output(&name, &[atom.positive()]);
                    weights.add(Assumption::new(&name, true), rest);
                    names.push(name);
                }
            }
            let mut choices = Vec::new();
            for ((name, probability), (literal, _)) in options.into_iter().zip(literals) {
                weights.add(Assumption::new(name, true), probability.clone());
                choices.push((literal.atom(), probability));
            }
            clauses.push(Clause { choices, names, rules: first_rule..program.rule_count() });
        }
        Ok((weights, clauses))
    }
}

/// The literals that are the whole body of the only rule for some atom, or that are shown as an atom themselves.
fn probabilistic_facts(program: &Program) -> FxHashSet<Literal> {
    let mut rule_counts = vec![0usize; program.atom_count()];
    program.rules().flat_map(|rule| rule.head.atoms()).for_each(|atom| rule_counts[atom.index()] += 1);
    let sole_body = |rule: Rule<'_>| match (rule.head, rule.body) {
        (Head::Disjunction(&[head]), Body::All(&[only])) if rule_counts[head.index()] == 1 => Some(only),
        _ => None,
    };
    let shown =
        program.outputs().filter(|output| output.condition.len() == 1).map(|output| output.condition[0]);
    program.rules().filter_map(sole_body).chain(shown).collect()
}
