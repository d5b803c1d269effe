//! Ground programs: what the readers and front ends build, and what every later stage starts from.
//!
//! Invariant: every atom in a statement was returned by [`Program::add_atom`] of the same program. Nothing
//! else is promised: literals may repeat, and a body may hold an atom beside its negation.

mod acyclicity;
mod aspif;
mod assumption;
mod dependencies;
mod external;
mod heuristics;
mod levels;
mod literal;
pub mod reference;
mod rule;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::{One, Zero};

pub(crate) use acyclicity::Acyclicity;
pub use assumption::Assumption;
pub use dependencies::Dependencies;
pub(crate) use dependencies::negative_cycles;
pub use external::External;
pub use heuristics::{Modifier, Steer};
pub use levels::Levels;
pub use literal::{Atom, Literal};
pub use rule::{Body, Head, Rule};

use crate::base::lists::Lists;

/// A ground logic program with its minimize, output and projection statements.
///
/// The methods that add a statement panic when it holds an atom that this program does not have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Program {
    atom_count: usize,
    headers: Vec<RuleHeader>,
    heads: Lists<Atom>,
    conjunctions: Lists<Literal>,
    sums: Lists<(Literal, u32)>,
    bounds: Vec<u64>,
    levels: BTreeMap<i32, Vec<(Literal, i64)>>,
    output_names: Lists<u8>,
    output_conditions: Lists<Literal>,
    /// The same for the names that no answer set shows.
    hidden_names: Lists<u8>,
    hidden_conditions: Lists<Literal>,
    projection: Option<Vec<Atom>>,
    /// Whether its questions are projected whatever their options say.
    pub is_always_projected: bool,
    /// How many solutions each answer set stands for, unless that is 1.
    factor: Option<BigUint>,
    /// The external atoms. A rule without a body gives each its value, unless that is false.
    externals: BTreeMap<Atom, External>,
    heuristics: Vec<Steer>,
}

/// Where the body of a rule is stored, and what its head means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct RuleHeader {
    body: u32,
    weighted: bool,
    choice: bool,
}

/// A name that an answer set shows when all of the condition holds in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output<'a> {
    /// Any bytes.
    pub name: &'a [u8],
    /// If it is empty, the name is always shown.
    pub condition: &'a [Literal],
}

/// The minimize statements of one priority, taken together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Minimize<'a> {
    /// A larger one is more significant.
    pub priority: i32,
    /// What each literal costs when it holds.
    pub terms: &'a [(Literal, i64)],
}

impl Program {
    /// The empty program, which has one answer set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new atom. It is false until a rule has it in its head.
    pub fn add_atom(&mut self) -> Atom {
        self.atom_count += 1;
        Atom::new(self.atom_count - 1)
    }

    /// Adds the rule `head :- body`.
    pub fn add_rule(&mut self, head: Head<'_>, body: Body<'_>) {
        self.assert_known(Rule { head, body }.atoms());
        self.heads.push(head.atoms().iter().copied());
        let index = match body {
            Body::All(literals) => {
                self.conjunctions.push(literals.iter().copied());
                self.conjunctions.len() - 1
            }
            Body::AtLeast(bound, terms) => {
                self.sums.push(terms.iter().copied());
                self.bounds.push(bound);
                self.sums.len() - 1
            }
        };
        let weighted = matches!(body, Body::AtLeast(..));
        let body = u32::try_from(index).expect("a program holds fewer than 2^32 rules");
        self.headers.push(RuleHeader { body, weighted, choice: head.is_choice() });
    }

    /// Adds a minimize statement. A larger priority is more significant; equal ones add up.
    pub fn add_minimize(&mut self, priority: i32, terms: &[(Literal, i64)]) {
        self.assert_known(terms.iter().map(|(literal, _)| literal.atom()));
        self.levels.entry(priority).or_default().extend(terms);
    }

    /// Shows `name` in the answer sets in which all of `condition` holds.
    pub fn add_output(&mut self, name: impl AsRef<[u8]>, condition: &[Literal]) {
        self.assert_known(condition.iter().map(|literal| literal.atom()));
        self.output_names.push(name.as_ref().iter().copied());
        self.output_conditions.push(condition.iter().copied());
    }

    /// Gives a condition a name by which it can be assumed, weighed and [selected](crate::Selection), but which no
    /// answer set shows. A name that is shown too has its shown meaning.
    pub fn add_hidden_output(&mut self, name: impl AsRef<[u8]>, condition: &[Literal]) {
        self.assert_known(condition.iter().map(|literal| literal.atom()));
        self.hidden_names.push(name.as_ref().iter().copied());
        self.hidden_conditions.push(condition.iter().copied());
    }

    /// Makes each output statement for which `rename` has a new name a [hidden](Self::add_hidden_output) one of that.
    pub fn hide_outputs(&mut self, mut rename: impl FnMut(&[u8]) -> Option<Vec<u8>>) {
        let (names, conditions) =
            (std::mem::take(&mut self.output_names), std::mem::take(&mut self.output_conditions));
        for (name, condition) in names.iter().zip(conditions.iter()) {
            match rename(name) {
                Some(hidden) => self.add_hidden_output(hidden, condition),
                None => self.add_output(name, condition),
            }
        }
    }

    /// Gives each output statement the name that `rename` makes of it and of whether it is shown, or drops it.
    pub fn rename_outputs(&mut self, mut rename: impl FnMut(Output<'_>, bool) -> Option<Vec<u8>>) {
        let lists = [
            (&mut self.output_names, &mut self.output_conditions, true),
            (&mut self.hidden_names, &mut self.hidden_conditions, false),
        ];
        for (names, conditions, is_shown) in lists {
            let old = (std::mem::take(names), std::mem::take(conditions));
            for (name, condition) in old.0.iter().zip(old.1.iter()) {
                if let Some(name) = rename(Output { name, condition }, is_shown) {
                    names.push(name);
                    conditions.push(condition.iter().copied());
                }
            }
        }
    }

    /// The same program with only the rules whose numbers `keep` accepts.
    pub fn with_rules(&self, keep: impl Fn(usize, Rule<'_>) -> bool) -> Program {
        let Program { headers, heads, conjunctions, sums, bounds, .. } = Program::default();
        let mut changed = Program { headers, heads, conjunctions, sums, bounds, ..self.clone() };
        for (_, rule) in self.rules().enumerate().filter(|&(number, rule)| keep(number, rule)) {
            changed.add_rule(rule.head, rule.body);
        }
        changed
    }

    pub fn hidden_outputs(&self) -> impl Iterator<Item = Output<'_>> {
        let pairs = self.hidden_names.iter().zip(self.hidden_conditions.iter());
        pairs.map(|(name, condition)| Output { name, condition })
    }

    pub fn remove_minimize_statements(&mut self) {
        self.levels.clear();
    }

    /// Projects every question on `atoms`, whatever has been said before.
    pub fn project_on(&mut self, atoms: Vec<Atom>) {
        (self.projection, self.is_always_projected) = (Some(atoms), true);
    }

    /// Makes each answer set count `factor` times.
    pub fn set_factor(&mut self, factor: BigUint) {
        if factor.is_zero() {
            self.add_rule(Head::Disjunction(&[]), Body::All(&[]));
        } else if !factor.is_one() {
            self.factor = Some(factor);
        }
    }

    pub fn factor(&self) -> Option<&BigUint> {
        self.factor.as_ref()
    }

    /// Adds a projection statement. It has no effect unless projection is asked for.
    pub fn add_projection(&mut self, atoms: &[Atom]) {
        self.assert_known(atoms.iter().copied());
        self.projection.get_or_insert_default().extend(atoms);
    }

    /// The number of atoms.
    pub fn atom_count(&self) -> usize {
        self.atom_count
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.headers.len()
    }

    /// A program over the same atoms, without any statement.
    pub fn blank(&self) -> Program {
        Program { atom_count: self.atom_count, ..Program::default() }
    }

    /// A new atom that holds exactly when `body` does.
    pub fn define(&mut self, body: Body<'_>) -> Atom {
        let atom = self.add_atom();
        self.add_rule(Head::Disjunction(&[atom]), body);
        atom
    }

    /// New literals of which exactly one holds, and any one can.
    pub fn add_one_of(&mut self, size: usize) -> Vec<Literal> {
        let atoms: Vec<Atom> = (0..if size == 2 { 1 } else { size }).map(|_| self.add_atom()).collect();
        atoms.iter().for_each(|&atom| self.add_rule(Head::Choice(&[atom]), Body::All(&[])));
        if size == 2 {
            return vec![atoms[0].negative(), atoms[0].positive()];
        }
        let [positive, negative] = [Atom::positive, Atom::negative]
            .map(|sign| Vec::from_iter(atoms.iter().map(|&atom| (sign(atom), 1))));
        self.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &positive));
        self.add_rule(Head::Disjunction(&[]), Body::AtLeast(size as u64, &negative));
        atoms.into_iter().map(Atom::positive).collect()
    }

    /// The atoms, in the order in which they were added.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + Clone + use<> {
        (0..self.atom_count).map(Atom::new)
    }

    #[inline(always)]
    pub fn rule(&self, index: usize) -> Rule<'_> {
        let RuleHeader { body, weighted, choice } = self.headers[index];
        let atoms = &self.heads[index];
        let body = body as usize;
        Rule {
            head: if choice { Head::Choice(atoms) } else { Head::Disjunction(atoms) },
            body: if weighted {
                Body::AtLeast(self.bounds[body], &self.sums[body])
            } else {
                Body::All(&self.conjunctions[body])
            },
        }
    }

    /// The rules, in the order in which they were added. Reading turns externals, assumptions and edges into rules.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        (0..self.rule_count()).map(
            #[inline(always)]
            |index| self.rule(index),
        )
    }

    /// One minimize statement for each priority, the most significant first.
    pub fn minimize_statements(&self) -> impl ExactSizeIterator<Item = Minimize<'_>> + Clone {
        self.levels.iter().rev().map(|(&priority, terms)| Minimize { priority, terms })
    }

    /// The minimize levels, most significant first.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = &[(Literal, i64)]> {
        self.levels.values().rev().map(Vec::as_slice)
    }

    /// The output statements, in the order in which they were added.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = Output<'_>> + Clone {
        let pairs = self.output_names.iter().zip(self.output_conditions.iter());
        pairs.map(|(name, condition)| Output { name, condition })
    }

    /// The union of the projection statements, if there is any.
    pub fn projection(&self) -> Option<&[Atom]> {
        self.projection.as_deref()
    }

    fn assert_known(&self, mut atoms: impl Iterator<Item = Atom>) {
        assert!(atoms.all(|atom| atom.index() < self.atom_count), "the atom belongs to another program");
    }
}
