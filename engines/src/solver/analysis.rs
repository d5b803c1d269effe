//! Conflict analysis: resolves a conflict down to its first unique implication point (Marques-Silva and Sakallah,
//! "GRASP", 1999), and drops the literals that follow from the others (Sörensson and Biere, "Minimizing learned
//! clauses", 2009).

use super::order::Order;
use crate::theory::{Assignment, ClauseId, Lit, Propagator, Reason, Var};

/// How far back the reasons of a literal are followed to show that it is needless. It bounds the recursion.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// It is in the clause, or follows from it.
    Implied,
    /// It has been found not to follow from the clause.
    Independent,
}

pub(super) struct Analysis {
    /// The result. Its first literal is the only one of the conflict's level, and the second has the next level.
    pub(super) clause: Vec<Lit>,
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// The reasons that are being looked at, one after the other.
    reasons: Vec<Lit>,
    /// For each level, the last `stamp` at which it was met.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub(super) fn new(var_count: usize) -> Self {
        Analysis {
            clause: Vec::new(),
            marks: vec![Mark::Unseen; var_count],
            marked: Vec::new(),
            reasons: Vec::new(),
            level_stamps: Vec::new(),
            stamp: 0,
        }
    }

    pub(super) fn add_var(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// Derives the clause from a `conflict` whose latest literal is of `level`, and returns its glue.
    pub(super) fn analyze(
        &mut self,
        conflict: &[Lit],
        level: usize,
        propagator: &mut Propagator,
        order: &mut Order,
    ) -> u16 {
        self.clause.clear();
        self.clause.push(Lit::FALSE);
        self.reasons.extend(conflict);
        // The marked literals of the conflict's level that are not resolved yet.
        let mut open = 0;
        let mut position = propagator.assignment.end_of(level);
        loop {
            let assignment = &propagator.assignment;
            propagator.effort += 8 + 3 * self.reasons.len() as u64;
            while let Some(literal) = self.reasons.pop() {
                if self.mark_new(literal.var(), assignment) {
                    order.bump(literal.var());
                    if assignment.level_of(literal.var()) == level {
                        open += 1;
                    } else {
                        self.clause.push(literal);
                    }
                }
            }
            let is_marked = |literal: &Lit| self.marks[literal.var().index()] == Mark::Implied;
            position = assignment.trail()[..position].iter().rposition(is_marked).expect("a literal is open");
            let implied = assignment.trail()[position];
            open -= 1;
            if open == 0 {
                self.clause[0] = !implied;
                break;
            }
            let reason = assignment.reason(implied.var());
            propagator.explain(implied, reason, &mut self.reasons);
            if let Reason::Clause(clause) = reason {
                self.reward(clause, propagator);
            }
        }

        let mut clause = std::mem::take(&mut self.clause);
        self.glue(&clause, &propagator.assignment);
        let first = clause[0];
        clause.retain(|&literal| literal == first || !self.follows(literal, 0, propagator));
        if let Some(latest) =
            (1..clause.len()).max_by_key(|&at| propagator.assignment.level_of(clause[at].var()))
        {
            clause.swap(1, latest);
        }
        propagator.effort += 6 * self.marked.len() as u64;
        self.unmark();
        let glue = self.glue(&clause, &propagator.assignment);
        self.clause = clause;
        glue
    }

    /// Marks `var` if it is neither marked nor of level 0, and says whether it has.
    #[inline]
    fn mark_new(&mut self, var: Var, assignment: &Assignment) -> bool {
        let is_new = self.marks[var.index()] == Mark::Unseen && assignment.level_of(var) > 0;
        if is_new {
            self.marks[var.index()] = Mark::Implied;
            self.marked.push(var);
        }
        is_new
    }

    fn unmark(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::Unseen;
        }
    }

    /// The number of levels among `literals`, which it leaves stamped.
    fn glue(&mut self, literals: &[Lit], assignment: &Assignment) -> u16 {
        self.stamp += 1;
        self.level_stamps.resize(self.level_stamps.len().max(assignment.level() + 1), 0);
        let mut glue = 0u16;
        for literal in literals {
            let stamp = &mut self.level_stamps[assignment.level_of(literal.var())];
            glue = glue.saturating_add(u16::from(*stamp != self.stamp));
            *stamp = self.stamp;
        }
        glue
    }

    /// Notes that a clause has been of use.
    fn reward(&mut self, clause: ClauseId, propagator: &mut Propagator) {
        let merit = propagator.clauses.merit(clause);
        if merit.glue > super::forgetting::KEPT_GLUE {
            let glue = self.glue(propagator.clauses.literals(clause), &propagator.assignment);
            propagator.clauses.set_merit(clause, super::forgetting::after_use(merit, glue));
        }
    }

    /// Whether the reasons of a false literal all lie in the clause, or follow from it in turn.
    fn follows(&mut self, literal: Lit, depth: usize, propagator: &Propagator) -> bool {
        let assignment = &propagator.assignment;
        let reason = assignment.reason(literal.var());
        if reason == Reason::None || depth > DEEPEST {
            return false;
        }
        let start = self.reasons.len();
        propagator.explain(!literal, reason, &mut self.reasons);
        let mut follows = true;
        for at in start..self.reasons.len() {
            let other = self.reasons[at];
            let (var, level) = (other.var(), assignment.level_of(other.var()));
            if level > 0 && self.marks[var.index()] == Mark::Unseen {
                // Only a literal of a level that the clause has can follow from it.
                let is_implied =
                    self.level_stamps[level] == self.stamp && self.follows(other, depth + 1, propagator);
                self.marks[var.index()] = if is_implied { Mark::Implied } else { Mark::Independent };
                self.marked.push(var);
            }
            if self.marks[var.index()] == Mark::Independent {
                follows = false;
                break;
            }
        }
        self.reasons.truncate(start);
        follows
    }

    /// The decisions from which the values of `literals` follow.
    pub(super) fn decisions_behind(&mut self, literals: &[Lit], propagator: &Propagator) -> Vec<Lit> {
        let assignment = &propagator.assignment;
        let mut decisions = Vec::new();
        self.reasons.extend(literals);
        while let Some(literal) = self.reasons.pop() {
            if self.mark_new(literal.var(), assignment) {
                let holding = literal.signed(assignment.is_true(literal));
                match assignment.reason(literal.var()) {
                    Reason::None => decisions.push(holding),
                    reason => propagator.explain(holding, reason, &mut self.reasons),
                }
            }
        }
        self.unmark();
        decisions
    }
}
