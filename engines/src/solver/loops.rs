//! All loops of a theory as one, so that their atoms and rules are numbered throughout.

use std::ops::Range;

use crate::base::lists::Lists;
use crate::theory::{
    Assignment, Conflict, Inner, Lit, Lits, Loop, LoopKind, LoopRule, Occurrence, Propagator, Theory,
};

/// A support names at most this many other heads of a rule, so that a long disjunction is not quadratic.
const OTHER_HEADS: usize = 8;

pub(crate) struct Loops {
    pub(crate) atoms: Vec<Inner>,
    pub(crate) rules: Vec<LoopRule>,
    pub(crate) spans: Vec<Span>,
    /// For each atom, the index of its span.
    pub(crate) span_of: Vec<u32>,
    pub(super) in_heads: Lists<u32>,
    pub(crate) in_bodies: Lists<Occurrence>,
    /// The spans with a head cycle.
    pub(super) head_cycles: Vec<usize>,
}

/// The atoms and rules of one loop of the theory.
pub(crate) struct Span {
    pub(crate) kind: LoopKind,
    pub(super) has_head_cycle: bool,
    pub(super) atoms: Range<usize>,
    pub(crate) rules: Range<usize>,
}

impl Loops {
    pub(super) fn of(theory: &Theory) -> Self {
        let mut all = Loop { kind: LoopKind::Unfounded, atoms: Vec::new(), rules: Vec::new() };
        let (mut spans, mut span_of) = (Vec::new(), Vec::new());
        for own in &theory.loops {
            let (first_atom, first_rule) = (all.atoms.len(), all.rules.len());
            all.atoms.extend(&own.atoms);
            all.rules.extend_from_slice(&own.rules);
            for rule in &mut all.rules[first_rule..] {
                for atom in rule.heads.iter_mut().chain(&mut rule.body) {
                    *atom += first_atom as u32;
                }
            }
            span_of.resize(all.atoms.len(), spans.len() as u32);
            spans.push(Span {
                kind: own.kind,
                has_head_cycle: own.has_head_cycle(),
                atoms: first_atom..all.atoms.len(),
                rules: first_rule..all.rules.len(),
            });
        }
        let head_cycles = (0..spans.len()).filter(|&span| spans[span].has_head_cycle).collect();
        let (in_heads, in_bodies) = (all.in_heads(), all.in_bodies());
        Loops { atoms: all.atoms, rules: all.rules, spans, span_of, in_heads, in_bodies, head_cycles }
    }

    #[inline]
    pub(crate) fn truth(&self, atom: u32) -> Lit {
        self.atoms[atom as usize].truth
    }

    /// The loops that must have no unfounded set, as opposed to refutations.
    pub(super) fn founded_spans(&self) -> impl Iterator<Item = &Span> + Clone {
        self.spans.iter().filter(|span| span.kind == LoopKind::Unfounded)
    }

    /// Adds that each true atom needs a rule. The loops say so already, but clauses also propagate backwards, from
    /// the atom to its last rule.
    pub(super) fn add_supports(&self, propagator: &mut Propagator) -> Result<(), Conflict> {
        for atom in self.founded_spans().flat_map(|span| span.atoms.clone()) {
            let mut clause = vec![!self.atoms[atom].truth];
            for &rule in &self.in_heads[atom] {
                let LoopRule { condition, heads, .. } = &self.rules[rule as usize];
                let others = heads.iter().filter(|&&head| head as usize != atom).take(OTHER_HEADS);
                let support: Lits =
                    condition.iter().copied().chain(others.map(|&head| !self.truth(head))).collect();
                clause.push(propagator.conjunction(&support)?);
            }
            propagator.add_clause(&clause)?;
        }
        Ok(())
    }

    /// Appends false literals that keep `rule` from founding the set of the atoms that are `inside`. Returns false,
    /// with nothing appended, if there are not enough of them.
    ///
    /// A rule that needs an atom of the set founds it under no assignment, and takes no literal.
    pub(super) fn add_obstacles(
        &self,
        rule: &LoopRule,
        inside: impl Fn(u32) -> bool,
        assignment: &Assignment,
        obstacles: &mut Vec<Lit>,
    ) -> bool {
        let Some(sum) = &rule.sum else {
            if rule.body.iter().any(|&atom| inside(atom)) {
                return true;
            }
            let literals =
                rule.condition.iter().copied().chain(rule.body.iter().map(|&atom| self.truth(atom)));
            return add_earliest_false(literals, assignment, obstacles);
        };
        let outside = rule.weighted_body().filter(|&(atom, _)| !inside(atom));
        let terms =
            outside.map(|(atom, weight)| (self.truth(atom), weight)).chain(sum.others.iter().copied());
        let mut reachable: u64 = terms.clone().map(|(_, weight)| u64::from(weight)).sum();
        if reachable < sum.bound || add_earliest_false(rule.condition.iter().copied(), assignment, obstacles)
        {
            return true;
        }
        let before = obstacles.len();
        for (literal, weight) in terms.filter(|&(literal, _)| assignment.is_false(literal)) {
            obstacles.push(literal);
            reachable -= u64::from(weight);
            if reachable < sum.bound {
                return true;
            }
        }
        obstacles.truncate(before);
        false
    }
}

/// Appends the one of `literals` that has been false for longest, and says whether there is one.
pub(super) fn add_earliest_false(
    literals: impl Iterator<Item = Lit>,
    assignment: &Assignment,
    into: &mut Vec<Lit>,
) -> bool {
    let earliest = literals
        .filter(|&literal| assignment.is_false(literal))
        .min_by_key(|literal| assignment.position(literal.var()));
    into.extend(earliest);
    earliest.is_some()
}
