//! Shrinks a check whose clauses must be unsatisfiable.
//!
//! Only satisfiability matters for the inner variables, so any of them may be resolved away. That is done
//! where it adds no clause. It leaves a saturated pair `a ; b` one variable.

use super::Simplifier;
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, Loop, LoopRule, Place, normalize};

/// The literals of a condition make a clique, so none may grow beyond this many.
const LONGEST_CONDITION: usize = 3;

impl Simplifier<'_> {
    pub(super) fn simplify_refutation(&mut self, mut check: Loop) {
        check.rules.retain_mut(tidy);
        self.resolve_away(&mut check);
        let is_closed = |rule: &LoopRule| rule.heads.is_empty() && rule.body.is_empty();
        if check.rules.iter().any(|rule| is_closed(rule) && rule.condition.is_empty()) {
            self.changes += 1;
        } else if check.rules.iter().all(is_closed) {
            let reasons: Vec<(Lits, Place)> =
                check.rules.into_iter().map(|r| (r.condition, r.place)).collect();
            self.theory.add_support(Lit::TRUE, Place::NONE, &reasons);
            self.changes += 1;
        } else {
            drop_unused_atoms(&mut check);
            self.theory.loops.push(check);
        }
    }

    fn resolve_away(&mut self, check: &mut Loop) {
        let in_bodies: Lists<u32> =
            check.in_bodies().iter().map(|uses| uses.iter().map(|own| own.rule)).collect();
        let sides = [check.in_heads(), in_bodies];
        let mut removed = vec![false; check.rules.len()];
        let mut blocked = vec![false; check.atoms.len()];
        let mut queue: Vec<u32> = (0..check.atoms.len() as u32).rev().collect();
        let mut resolvents = Vec::new();
        while let Some(atom) = queue.pop() {
            if blocked[atom as usize] {
                continue;
            }
            let live = |side: usize| {
                sides[side][atom as usize].iter().map(|&rule| rule as usize).filter(|&rule| !removed[rule])
            };
            let first: Vec<usize> = live(0).collect();
            let second: Vec<usize> = live(1).collect();
            let (few, many) = if first.len() <= second.len() { (first, second) } else { (second, first) };
            let pivot = few.first().map(|&rule| &check.rules[rule]);
            let is_alias = |rule: &LoopRule| rule.condition.is_empty() && atoms(rule).count() <= 2;
            if few.len() > 1 || many.len() > 1 && !pivot.is_none_or(is_alias) || many.is_empty() {
                continue;
            }
            let widens = |pivot: &LoopRule, other: &LoopRule| {
                let lengths = [pivot, other].map(|rule| rule.condition.len());
                !lengths.contains(&0) && lengths[0] + lengths[1] > LONGEST_CONDITION
            };
            if let Some(pivot) = pivot {
                if widens(pivot, &check.rules[many[0]]) {
                    continue;
                }
                for &other in &many {
                    let Some(resolvent) = resolve(&check.rules[other], pivot, atom) else { continue };
                    for neighbour in atoms(&resolvent) {
                        blocked[neighbour as usize] = true;
                    }
                    resolvents.push(resolvent);
                }
                if many.len() > 1 {
                    let place = |atom: u32| check.atoms[atom as usize].place.0;
                    for alias in atoms(pivot) {
                        self.places.union(place(alias), place(atom));
                    }
                }
            }
            for &rule in few.iter().chain(&many) {
                removed[rule] = true;
                let is_small = |other: &u32| sides.iter().all(|side| side[*other as usize].len() < 64);
                queue.extend(atoms(&check.rules[rule]).filter(is_small));
            }
            self.changes += 1;
        }
        let mut removed = removed.into_iter();
        check.rules.retain(|_| removed.next() == Some(false));
        check.rules.extend(resolvents);
    }
}

fn atoms(rule: &LoopRule) -> impl Iterator<Item = u32> {
    rule.heads.iter().chain(&rule.body).copied()
}

/// Sorts the parts of `rule`, and says whether it can ever be violated.
fn tidy(rule: &mut LoopRule) -> bool {
    for side in [&mut rule.heads, &mut rule.body] {
        side.sort_unstable();
        side.dedup();
    }
    normalize(&mut rule.condition, Lit::TRUE)
        && rule.heads.iter().all(|head| rule.body.binary_search(head).is_err())
}

fn resolve(first: &LoopRule, second: &LoopRule, atom: u32) -> Option<LoopRule> {
    let without = |a: &[u32], b: &[u32]| a.iter().chain(b).copied().filter(|&other| other != atom).collect();
    let mut resolvent = LoopRule {
        condition: first.condition.iter().chain(&second.condition).copied().collect(),
        heads: without(&first.heads, &second.heads),
        body: without(&first.body, &second.body),
        sum: None,
        place: first.place,
    };
    if tidy(&mut resolvent) { Some(resolvent) } else { None }
}

fn drop_unused_atoms(check: &mut Loop) {
    let mut numbers = vec![None; check.atoms.len()];
    let mut used = Vec::new();
    for atom in check.rules.iter_mut().flat_map(|rule| rule.heads.iter_mut().chain(&mut rule.body)) {
        *atom = *numbers[*atom as usize].get_or_insert_with(|| {
            used.push(check.atoms[*atom as usize]);
            used.len() as u32 - 1
        });
    }
    check.atoms = used;
}
