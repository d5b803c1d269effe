//! Lets two solvers of one theory use each other's best clauses (Hamadi, Jabbour and Saïs, "ManySAT: a parallel SAT
//! solver", 2009).
//!
//! Invariant: a clause that is passed on holds in every optimal solution. A solver adds only bounds that those keep,
//! and variables of its own, and no clause with such a variable is passed on.

use std::sync::{Mutex, MutexGuard};

use super::Solver;
use crate::theory::{Lits, Merit};

/// Clauses of at most this glue are passed on. With 3, planning problems took longer.
const SHARED_GLUE: u16 = 8;

/// A solver that lists does not read its mail, so no more than this many clauses wait for it.
const MOST_WAITING: usize = 10_000;

#[derive(Clone)]
struct Learned {
    literals: Lits,
    glue: u16,
}

/// Its owner moves the clauses between turns only, so a run that is steered by effort repeats.
#[derive(Default)]
pub(crate) struct Mailbox {
    outgoing: Mutex<Vec<Learned>>,
    incoming: Mutex<Vec<Learned>>,
}

impl Mailbox {
    /// Hands what its solver has learned to the `others`.
    pub(crate) fn send<'m>(&self, others: impl Iterator<Item = &'m Mailbox>) {
        let clauses = std::mem::take(&mut *lock(&self.outgoing));
        for other in others {
            let mut incoming = lock(&other.incoming);
            if incoming.len() < MOST_WAITING {
                incoming.extend_from_slice(&clauses);
            }
        }
    }
}

fn lock(clauses: &Mutex<Vec<Learned>>) -> MutexGuard<'_, Vec<Learned>> {
    clauses.lock().expect("no panic under the lock")
}

pub(super) struct Exchange<'a> {
    mailbox: &'a Mailbox,
    /// The variables below this number mean the same to every solver of the theory.
    common_vars: usize,
}

impl<'a> Solver<'a> {
    /// It must be new, and its theory that of the others who write to `mailbox`.
    pub(crate) fn exchange_through(&mut self, mailbox: &'a Mailbox) {
        self.exchange = Some(Exchange { mailbox, common_vars: self.assignment().var_count() });
    }

    /// Offers the clause that has just been learned.
    pub(super) fn export(&self, glue: u16) {
        let clause = &self.analysis.clause;
        if let Some(Exchange { mailbox, common_vars }) = self.exchange
            && glue <= SHARED_GLUE
            && clause.iter().all(|literal| literal.var().index() < common_vars)
        {
            lock(&mailbox.outgoing).push(Learned { literals: Lits::from_slice(clause), glue });
        }
    }

    /// Takes in the clauses of the others. If there are any, it undoes all decisions.
    pub(super) fn import(&mut self) {
        let Some(Exchange { mailbox, .. }) = self.exchange else { return };
        let clauses = std::mem::take(&mut *lock(&mailbox.incoming));
        for Learned { literals, glue } in clauses {
            self.backtrack(0);
            self.forgetting.note_learned();
            let merit = Merit { glue: glue.max(1), grace: 1, is_vivified: false };
            self.is_refuted |= self.propagator.add_learned(&literals, merit).is_err();
        }
    }
}
