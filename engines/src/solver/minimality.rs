//! Checks loops with head cycles, in which a least fixpoint does not find every unfounded set.
//!
//! Each has a solver of its own, whose solutions are an assignment together with a set that is unfounded under it.
//! The assignment is given as assumptions, so what that solver learns in one check serves all later ones (Gebser,
//! Kaufmann and Schaub, "Advanced conflict-driven disjunctive answer set solving", 2013).

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::loops::{Loops, Span, add_earliest_false};
use super::{Outcome, Scope, Solver};
use crate::base::error::{Error, Result};
use crate::base::halt::Halt;
use crate::theory::{Lit, Lits, LoopKind, Place, Theory, Var};

pub(super) struct Checker<'a> {
    /// Missing if no assignment has an unfounded set.
    solver: Option<Box<Solver<'a>>>,
    /// What stands here for each variable that the loop reads.
    mirrors: IndexMap<Var, Lit, FxBuildHasher>,
    /// For each atom of the loop, that it is in the set.
    inside: Vec<Lit>,
}

/// Builds the theory of a checker.
struct Encoder<'l> {
    theory: Theory,
    mirrors: IndexMap<Var, Lit, FxBuildHasher>,
    inside: Vec<Lit>,
    /// For each atom, once needed, that it is true and outside the set.
    founded: Vec<Option<Lit>>,
    loops: &'l Loops,
    span: &'l Span,
}

impl Encoder<'_> {
    fn mirror(&mut self, literal: Lit) -> Lit {
        if literal.is_constant() {
            return literal;
        }
        self.mirrors
            .entry(literal.var())
            .or_insert_with(|| self.theory.add_var(Place::NONE))
            .signed(literal.is_positive())
    }

    fn inside(&self, atom: u32) -> Lit {
        self.inside[atom as usize - self.span.atoms.start]
    }

    fn founded(&mut self, atom: u32) -> Lit {
        let parts = [self.mirror(self.loops.truth(atom)), !self.inside(atom)];
        *self.founded[atom as usize - self.span.atoms.start]
            .get_or_insert_with(|| self.theory.conjunction(&parts, Place::NONE))
    }

    fn encode(&mut self) {
        let (loops, span) = (self.loops, self.span);
        if span.kind == LoopKind::Unfounded {
            self.theory.add_clause(self.inside.iter().copied(), Place::NONE);
            for atom in span.atoms.clone().map(|atom| atom as u32) {
                let clause = [!self.inside(atom), self.mirror(loops.truth(atom))];
                self.theory.add_clause(clause, Place::NONE);
            }
        }
        for rule in &loops.rules[span.rules.clone()] {
            let mut clause: Lits = rule.condition.iter().map(|&literal| !self.mirror(literal)).collect();
            match rule.heads[..] {
                [only] => clause.push(!self.inside(only)),
                _ => clause.extend(rule.heads.iter().map(|&head| self.founded(head))),
            }
            match &rule.sum {
                None => clause.extend(rule.body.iter().map(|&atom| self.inside(atom))),
                Some(sum) => {
                    let mut terms: Vec<(Lit, u64)> = rule
                        .weighted_body()
                        .map(|(atom, weight)| (self.founded(atom), weight.into()))
                        .collect();
                    terms.extend(
                        sum.others.iter().map(|&(literal, weight)| (self.mirror(literal), weight.into())),
                    );
                    clause.push(!self.theory.at_least(sum.bound, terms, Place::NONE));
                }
            }
            self.theory.add_clause(clause, Place::NONE);
        }
    }
}

impl<'a> Solver<'a> {
    fn new_checker(&self, span: &Span) -> Result<Checker<'a>> {
        let mut theory = Theory::new(0);
        let inside: Vec<Lit> = span.atoms.clone().map(|_| theory.add_var(Place::NONE)).collect();
        let founded = vec![None; inside.len()];
        let mut encoder =
            Encoder { theory, mirrors: IndexMap::default(), inside, founded, loops: &self.loops, span };
        encoder.encode();
        let solver = match Solver::new(&encoder.theory, self.tuning, self.budget) {
            Ok(solver) => Some(Box::new(solver)),
            Err(Halt::Empty) => None,
            Err(halt) => return Err(halt.into_error()),
        };
        Ok(Checker { solver, mirrors: encoder.mirrors, inside: encoder.inside })
    }

    /// Looks in a loop for a set that is unfounded under some way of completing the assignment, or that satisfies a
    /// refutation. It has only atoms from `among`, if that is given. Returns which atoms of the loop it has.
    fn find_set(&mut self, span: usize, among: Option<&[u32]>) -> Result<Option<Vec<bool>>> {
        if self.checkers[span].is_none() {
            self.checkers[span] = Some(self.new_checker(&self.loops.spans[span])?);
        }
        let Some(Checker { solver: Some(solver), mirrors, inside }) = &mut self.checkers[span] else {
            return Ok(None);
        };
        let assignment = &self.propagator.assignment;
        let mut assumptions = Vec::new();
        for (var, mirror) in mirrors.iter().filter(|(var, _)| !assignment.is_open(var.positive())) {
            assumptions.push(mirror.signed(assignment.is_true(var.positive())));
        }
        if let Some(among) = among {
            let atoms = self.loops.spans[span].atoms.clone().zip(&*inside);
            let barred = atoms.filter(|&(atom, _)| among.binary_search(&(atom as u32)).is_err());
            assumptions.extend(barred.map(|(_, &inside)| !inside));
        }
        self.propagator.effort += (mirrors.len() + inside.len()) as u64;

        // A check cannot pause, for the search that asks for it cannot.
        let mut call = solver.begin(Scope::Whole, &assumptions);
        let outcome = loop {
            if let Some(outcome) = solver.search(&mut call)? {
                break outcome;
            }
        };
        let set = matches!(outcome, Outcome::Solution)
            .then(|| inside.iter().map(|&inside| solver.assignment().is_true(inside)).collect());
        solver.backtrack(0);
        Ok(set)
    }

    /// Whether a refutation holds however the open variables are assigned.
    pub(crate) fn holds_already(&mut self, refutation: usize) -> Result<bool> {
        Ok(self.find_set(refutation, None)?.is_none())
    }

    /// Checks the loops of `scope`, all of whose variables are assigned. Notes a conflict if one does not hold.
    pub(super) fn is_minimal(&mut self, scope: Scope<'_>) -> Result<bool> {
        if self.loops.head_cycles.is_empty() {
            return Ok(true);
        }
        let loops = &self.loops;
        let checks: Vec<(usize, Option<&[u32]>)> = match scope {
            Scope::Whole => loops.head_cycles.iter().map(|&span| (span, None)).collect(),
            Scope::Component { atoms, .. } => atoms
                .chunk_by(|&a, &b| loops.span_of[a as usize] == loops.span_of[b as usize])
                .map(|atoms| (loops.span_of[atoms[0] as usize] as usize, Some(atoms)))
                .filter(|&(span, _)| loops.spans[span].has_head_cycle)
                .collect(),
        };
        for (span, among) in checks {
            if let Some(set) = self.find_set(span, among)? {
                self.note_violation(span, &set)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each rule that could break the set is held off by a false literal, and one of those must change.
    fn note_violation(&mut self, span: usize, set: &[bool]) -> Result<()> {
        let (loops, assignment) = (&self.loops, &self.propagator.assignment);
        let span = &loops.spans[span];
        let inside = |atom: u32| set[atom as usize - span.atoms.start];
        self.conflict.clear();
        for rule in &loops.rules[span.rules.clone()] {
            let could_break = match span.kind {
                LoopKind::Refutation => rule.heads.iter().all(|&head| inside(head)),
                LoopKind::Unfounded => rule.heads.iter().any(|&head| inside(head)),
            };
            let other_heads =
                rule.heads.iter().filter(|&&head| !inside(head)).map(|&head| !loops.truth(head));
            if could_break
                && !loops.add_obstacles(rule, inside, assignment, &mut self.conflict)
                && !add_earliest_false(other_heads, assignment, &mut self.conflict)
            {
                return Err(Error::Internal("an unfounded set has a supporting rule".into()));
            }
        }
        if span.kind == LoopKind::Unfounded {
            let members = span.atoms.clone().map(|atom| atom as u32).filter(|&atom| inside(atom));
            add_earliest_false(members.map(|atom| !loops.truth(atom)), assignment, &mut self.conflict);
        }
        self.propagator.effort += 3 * span.rules.len() as u64;
        Ok(())
    }
}
