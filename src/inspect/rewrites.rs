//! The shapes of a program that `docs/encodings.md` says to write another way.

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use engines::program::Dependencies;
use num_integer::Integer;

use super::words::{HIDDEN, predicate};
use crate::{Atom, Body, Head, Literal};

/// From so many loops or steps on, one edge is used too often to be part of a plain reachability.
const MANY_USES: usize = 4;

/// A bound on many terms is fine if it has so many sums below it.
const FINE_BOUND: u64 = 1000;
const MANY_TERMS: usize = 12;

/// So many constraints on one loop are dear in a graph that is wider than this.
const MANY_DEMANDS: usize = 8;
const WIDE: usize = 20;

/// A sentence for each shape that `program` has. `width` is that of its decomposition.
pub(super) fn rewrites(
    program: &Program,
    dependencies: &Dependencies,
    names: &[String],
    width: usize,
) -> Vec<String> {
    let shape =
        Shape { program, dependencies, predicates: names.iter().map(|name| predicate(name)).collect() };
    let advice = [
        shape.closure().map(|own| {
            format!("{own} is a transitive closure, with an atom for each pair; derive what is reached from one root instead")
        }),
        shape.levels().map(|own| {
            format!("{own} follows the same edges at each step; if the steps only rule out cycles, use a positive loop or #edge")
        }),
        shape.head_cycle().map(|own| {
            format!("{own} is on a head cycle, as in saturation; use a loop without a disjunction if that can say the same")
        }),
        shape.fine_sum().map(|(own, sums)| {
            format!("a bound on {own} tells {sums} sums apart, and each is a row; use coarser weights if the question allows")
        }),
        shape.demands().filter(|_| width > WIDE).map(|(own, count)| {
            format!("{count} constraints demand the recursive {own} in a wide graph; keep only those that the question needs")
        }),
    ];
    advice.into_iter().flatten().collect()
}

struct Shape<'a> {
    program: &'a Program,
    dependencies: &'a Dependencies,
    /// That of each atom.
    predicates: Vec<String>,
}

impl Shape<'_> {
    fn predicate(&self, atom: Atom) -> &str {
        &self.predicates[atom.index()]
    }

    /// The normal rules that read their head's predicate: the head, and the body literals of that predicate and of others.
    fn recursive_rules(&self) -> impl Iterator<Item = (Atom, Vec<Literal>, Vec<Literal>)> {
        self.program.rules().filter_map(|rule| {
            let (Head::Disjunction(&[head]), Body::All(body)) = (rule.head, rule.body) else { return None };
            let is_own = |literal: &Literal| {
                literal.is_positive() && self.predicate(literal.atom()) == self.predicate(head)
            };
            let (own, others): (Vec<Literal>, Vec<Literal>) = body.iter().copied().partition(is_own);
            (!own.is_empty() && self.predicate(head) != HIDDEN).then_some((head, own, others))
        })
    }

    /// A predicate that extends many loops by the same edge, or one loop by two of its own atoms in many ways.
    fn closure(&self) -> Option<&str> {
        let mut loops: BTreeMap<Vec<Literal>, BTreeSet<usize>> = BTreeMap::new();
        let mut doubles: BTreeMap<Atom, usize> = BTreeMap::new();
        self.recursive_rules().find_map(|(head, own, others)| {
            let component = self.dependencies.loop_of(head)?;
            let uses = if others.is_empty() {
                *doubles.entry(head).and_modify(|count| *count += own.len() - 1).or_default()
            } else {
                let known = loops.entry(others).or_default();
                known.insert(component);
                known.len()
            };
            (uses >= MANY_USES).then(|| self.predicate(head))
        })
    }

    /// A predicate on no loop, whose atoms follow from each other by the same edge again and again.
    fn levels(&self) -> Option<&str> {
        let mut uses: BTreeMap<Vec<Literal>, Vec<(Atom, Atom)>> = BTreeMap::new();
        for (head, own, others) in self.recursive_rules() {
            if self.dependencies.loop_of(head).is_none() && own.len() == 1 && !others.is_empty() {
                uses.entry(others).or_default().push((own[0].atom(), head));
            }
        }
        // A counter also uses a literal often, but no use of it builds on another.
        let mut readers: BTreeMap<Atom, Vec<Atom>> = BTreeMap::new();
        uses.values().flatten().for_each(|&(body, head)| readers.entry(body).or_default().push(head));
        let is_repeated = |steps: &&Vec<(Atom, Atom)>| {
            let (mut unseen, mut seen) = (vec![steps[0].1], BTreeSet::new());
            while let Some(atom) = unseen.pop() {
                unseen.extend(readers.get(&atom).into_iter().flatten().filter(|&&next| seen.insert(next)));
            }
            steps.iter().any(|(body, _)| seen.contains(body))
        };
        let most_used =
            uses.values().filter(|steps| steps.len() >= MANY_USES).max_by_key(|steps| steps.len());
        most_used.filter(is_repeated).map(|steps| self.predicate(steps[0].1))
    }

    fn head_cycle(&self) -> Option<&str> {
        let disjunctions = self.program.rules().filter(|rule| !rule.head.is_choice());
        disjunctions.map(|rule| rule.head.atoms()).find_map(|heads| {
            let mut loops = BTreeSet::new();
            let again = heads
                .iter()
                .find(|&&atom| self.dependencies.loop_of(atom).is_some_and(|own| !loops.insert(own)));
            again.map(|&atom| self.predicate(atom))
        })
    }

    /// The predicate of the terms of the bound with the most partial sums, and their number.
    fn fine_sum(&self) -> Option<(&str, u64)> {
        let sums = self.program.rules().filter_map(|rule| {
            let Body::AtLeast(bound, terms) = rule.body else { return None };
            let weights = terms.iter().map(|&(_, weight)| u64::from(weight));
            let (total, unit) =
                (weights.clone().sum::<u64>(), weights.fold(0, |unit, weight| unit.gcd(&weight)));
            let sums = bound.min(total.saturating_sub(bound)) / unit.max(1);
            let is_fine = terms.len() >= MANY_TERMS && sums >= FINE_BOUND.max(terms.len() as u64);
            is_fine.then(|| (self.predicate(terms[0].0.atom()), sums))
        });
        sums.max_by_key(|&(_, sums)| sums)
    }

    /// The predicate of the loop whose atoms the most constraints demand, and their number.
    fn demands(&self) -> Option<(&str, usize)> {
        let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
        for rule in self.program.rules().filter(|rule| rule.head.atoms().is_empty()) {
            let mut lacking = rule.body.literals().filter(|literal| !literal.is_positive());
            if let Some(component) = lacking.find_map(|literal| self.dependencies.loop_of(literal.atom())) {
                *counts.entry(component).or_default() += 1;
            }
        }
        let (component, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        (count >= MANY_DEMANDS).then(|| (self.predicate(self.dependencies.loops[component][0]), count))
    }
}
