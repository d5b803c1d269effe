//! Ground rules as their author would know them: from which lines they come, and without the atoms that the grounder has added.

use std::sync::Arc;

use engines::Program;
use engines::base::lists::Lists;
use engines::program::{Dependencies, Rule};
use rustc_hash::FxHashMap;

use super::words::{HIDDEN, LISTED, names_of, predicate};
use crate::{Atom, Body, Head, Literal};

/// Atoms without a name give way to their definitions, down to this depth, unless that takes more bytes than this.
const DEPTH: usize = 4;
const LONGEST: usize = 400;

/// A rule of a source.
#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) file: Arc<str>,
    pub(crate) line: u64,
    /// The predicates that it derives, unless it has a tag, and all that it has.
    pub(crate) heads: Vec<String>,
    pub(crate) predicates: Vec<String>,
}

/// It is empty for a program that was ground without keeping track of lines.
#[derive(Debug, Default)]
pub(crate) struct Origins {
    pub(crate) statements: Arc<[Statement]>,
    /// Facts that stand in the bodies of the rules of one statement, each with that statement's index.
    pub(crate) tags: FxHashMap<Atom, usize>,
}

pub(crate) struct Wording<'p> {
    program: &'p Program,
    origins: &'p Origins,
    pub(crate) names: Vec<String>,
    /// For each atom, the numbers of the rules that have it in their head, and that of the first that reads it.
    rules_of: Lists<usize>,
    readers: Vec<Option<usize>>,
    dependencies: Dependencies,
}

impl<'p> Wording<'p> {
    pub(crate) fn new(program: &'p Program, origins: &'p Origins) -> Self {
        let numbered = program.rules().enumerate();
        let heads = numbered
            .clone()
            .flat_map(|(number, rule)| rule.head.atoms().iter().map(move |atom| (atom.index(), number)));
        let mut readers = vec![None; program.atom_count()];
        for (number, rule) in numbered {
            rule.body
                .literals()
                .for_each(|literal| _ = readers[literal.atom().index()].get_or_insert(number));
        }
        let (names, rules_of) =
            (names_of(program, program.atom_count()), Lists::grouped(program.atom_count(), heads));
        Wording { program, origins, names, rules_of, readers, dependencies: Dependencies::of(program) }
    }

    pub(crate) fn is_named(&self, atom: Atom) -> bool {
        predicate(&self.names[atom.index()]) != HIDDEN
    }

    /// The numbers of the rules of `atom`, if it has no name and they are all normal. On a loop, it must have only one.
    pub(crate) fn definition(&self, atom: Atom) -> Option<&[usize]> {
        let rules = &self.rules_of[atom.index()];
        let is_normal = |&number: &usize| matches!(self.program.rule(number).head, Head::Disjunction([_]));
        let is_recursive = rules.len() > 1 && self.dependencies.loop_of(atom).is_some();
        let is_plain = self.program.external(atom).is_none() && !is_recursive;
        (!self.is_named(atom) && is_plain && rules.iter().all(is_normal)).then_some(rules)
    }

    /// The rule for whose sake the grounder has written the one of this `number`.
    pub(super) fn owner(&self, mut number: usize) -> usize {
        for _ in 0..DEPTH {
            match *self.program.rule(number).head.atoms() {
                [head] if self.definition(head).is_some() => {
                    number = self.readers[head.index()].unwrap_or(number)
                }
                _ => break,
            }
        }
        number
    }

    /// The index of the statement whose tag `rule` has. The grounder can give the body of a choice rule an atom of its own.
    pub(super) fn tag(&self, rule: Rule<'_>) -> Option<usize> {
        let own =
            |body: Body<'_>| body.positive_atoms().find_map(|atom| self.origins.tags.get(&atom).copied());
        let definitions = rule.body.positive_atoms().filter_map(|atom| self.definition(atom)?.first());
        own(rule.body)
            .or_else(|| definitions.filter_map(|&number| own(self.program.rule(number).body)).next())
    }

    /// The statement of `rule`. One without a tag may come from any that has its predicates.
    pub(crate) fn statements(&self, rule: Rule<'_>) -> Vec<&'p Statement> {
        if let Some(index) = self.tag(rule) {
            return vec![&self.origins.statements[index]];
        }
        let is_among = |atom: Atom, predicates: &[String]| {
            let own = predicate(&self.names[atom.index()]);
            own == HIDDEN || predicates.iter().any(|other| other == own.trim_start_matches('-'))
        };
        let fits = |statement: &&Statement| {
            rule.head.atoms().iter().any(|&atom| self.is_named(atom) && is_among(atom, &statement.heads))
                && rule.atoms().all(|atom| is_among(atom, &statement.predicates))
        };
        self.origins.statements.iter().filter(fits).collect()
    }

    /// `rule` in clingo's syntax. A condition that this has no syntax for stands in parentheses.
    pub(crate) fn rule(&self, rule: Rule<'_>) -> String {
        let atoms = shortened(rule.head.atoms(), "; ", |atom| self.names[atom.index()].clone());
        let head = if rule.head.is_choice() { format!("{{ {atoms} }}") } else { atoms };
        let body = self.body(rule.body, DEPTH).join(", ");
        if body.is_empty() && !head.is_empty() {
            format!("{head}.")
        } else {
            format!("{head} :- {body}.").trim_start().into()
        }
    }

    /// The conditions that must all hold.
    fn body(&self, body: Body<'_>, depth: usize) -> Vec<String> {
        match body {
            Body::AtLeast(bound, terms) => vec![format!("{bound} {}", self.aggregate(terms, depth))],
            Body::All(literals) => match self.range(literals, depth) {
                Some(range) => vec![range],
                None => literals.iter().flat_map(|&literal| self.literal(literal, depth)).collect(),
            },
        }
    }

    fn literal(&self, literal: Literal, depth: usize) -> Vec<String> {
        let name = || vec![self.names[literal.atom().index()].clone()];
        let mut holds = match self.definition(literal.atom()).filter(|_| depth > 0) {
            _ if self.origins.tags.contains_key(&literal.atom()) => Vec::new(),
            None => name(),
            Some([]) => vec!["#false".into()],
            Some(&[only]) => self.body(self.program.rule(only).body, depth - 1),
            Some(several) => {
                let case =
                    |&number: &usize| conjunction(self.body(self.program.rule(number).body, depth - 1));
                vec![format!("1 {{ {} }}", shortened(several, "; ", case))]
            }
        };
        if holds.iter().map(String::len).sum::<usize>() > LONGEST {
            holds = name();
        }
        if literal.is_positive() { holds } else { vec![format!("not {}", conjunction(holds))] }
    }

    /// A grounder writes `1 { a; b } 1` as `1 { a; b }, not 2 { a; b }`, and `{ a; b } 1` as the second of those alone.
    fn range(&self, literals: &[Literal], depth: usize) -> Option<String> {
        let sum = |literal: Literal| match *self.definition(literal.atom())? {
            [only] => match self.program.rule(only).body {
                Body::AtLeast(bound, terms) if depth > 0 => Some((bound, terms)),
                _ => None,
            },
            _ => None,
        };
        let (&upper, lower) = literals.split_last().filter(|(upper, _)| !upper.is_positive())?;
        let (too_much, terms) = sum(upper)?;
        let least = match *lower {
            [] => String::new(),
            [lower] if lower.is_positive() => format!("{} ", sum(lower).filter(|own| own.1 == terms)?.0),
            _ => return None,
        };
        Some(format!("{least}{} {}", self.aggregate(terms, depth - 1), too_much.checked_sub(1)?))
    }

    fn aggregate(&self, terms: &[(Literal, u32)], depth: usize) -> String {
        let is_count = terms.iter().all(|&(_, weight)| weight == 1);
        let term = |&(literal, weight): &(Literal, u32)| {
            let condition = conjunction(self.literal(literal, depth));
            if is_count { condition } else { format!("{weight} : {condition}") }
        };
        format!("{}{{ {} }}", if is_count { "" } else { "#sum " }, shortened(terms, "; ", term))
    }
}

fn conjunction(conditions: Vec<String>) -> String {
    match &conditions[..] {
        [] => "#true".into(),
        [only] => only.clone(),
        _ => format!("({})", shortened(&conditions, ", ", String::clone)),
    }
}

fn shortened<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    let mut texts: Vec<String> = items.iter().take(LISTED).map(text).collect();
    texts.extend((items.len() > LISTED).then(|| format!("... {} more", items.len() - LISTED)));
    texts.join(separator)
}
