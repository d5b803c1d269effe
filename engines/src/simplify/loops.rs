//! Shrinks the loop checks with what is known of their literals.
//!
//! This is well-founded propagation, followed by a new split into components. An atom that is then on no
//! loop only needs support, which is a clause.
//!
//! Take `a :- b, x.`, `b :- a.`, `b :- y.` and `a :- z.` If `x` turns out false, the first rule goes and no cycle is
//! left. The check gives way to the clauses `a -> z` and `b -> a | y`.

use smallvec::SmallVec;

use super::Simplifier;
use crate::base::components::cyclic_components;
use crate::theory::{Fixpoint, Inner, Lit, Lits, Loop, LoopKind, LoopRule, Place, normalize};

impl Simplifier<'_> {
    pub(super) fn simplify_loops(&mut self) {
        for mut check in std::mem::take(&mut self.theory.loops) {
            if check.kind == LoopKind::Refutation {
                self.simplify_refutation(check);
                continue;
            } else if check.has_sum() {
                self.theory.loops.push(check);
                continue;
            }
            check.rules =
                std::mem::take(&mut check.rules).into_iter().flat_map(|r| tidy(r, &check.atoms)).collect();
            let Some(mut check) = self.split(check) else { continue };
            if !self.anchor(&mut check) {
                self.unfold_single_rules(&mut check);
            }
            self.theory.loops.push(check);
        }
    }

    /// Adds that a loop atom implies each literal that all its rules need. The passes that read binary clauses then see that too.
    pub(super) fn state_needs_of_loop_atoms(&mut self) {
        let loops = std::mem::take(&mut self.theory.loops);
        for check in loops.iter().filter(|check| check.kind == LoopKind::Unfounded) {
            for (atom, rules) in check.atoms.iter().zip(check.in_heads().iter()) {
                let mut conditions = rules.iter().map(|&rule| &check.rules[rule as usize].condition);
                let mut common = conditions.next().cloned().unwrap_or_default();
                for condition in conditions {
                    common.retain(|literal| condition.contains(literal));
                }
                for literal in common {
                    self.theory.add_clause([!atom.truth, literal], atom.place);
                }
            }
        }
        self.theory.loops = loops;
    }

    /// Replaces `check` by its components, or gives it back if it is just one.
    fn split(&mut self, check: Loop) -> Option<Loop> {
        let atom_count = check.atoms.len();
        let possible = derivable(&check, &[], |_| true);
        let founded = derivable(&check, &[], is_unconditional);
        let open = |atom: &&u32| possible[**atom as usize] && !founded[**atom as usize];
        let mut edges = Vec::new();
        for (node, rule) in (atom_count as u32..).zip(&check.rules) {
            edges.extend(rule.body.iter().filter(open).map(|&atom| (atom, node)));
            edges.extend(rule.heads.iter().filter(open).map(|&atom| (node, atom)));
        }
        let mut parts: Vec<Loop> = Vec::new();
        let mut positions: Vec<Option<(usize, u32)>> = vec![None; atom_count];
        for mut members in cyclic_components(atom_count + check.rules.len(), &edges) {
            members.retain(|&node| (node as usize) < atom_count);
            if members.len() == atom_count {
                return Some(check);
            }
            members.sort_unstable();
            for (&atom, index) in members.iter().zip(0..) {
                positions[atom as usize] = Some((parts.len(), index));
            }
            let atoms = members.iter().map(|&atom| check.atoms[atom as usize]).collect();
            parts.push(Loop { kind: LoopKind::Unfounded, atoms, rules: Vec::new() });
        }

        let mut supports: Vec<Vec<(Lits, Place)>> = vec![Vec::new(); atom_count];
        for rule in &check.rules {
            let unless = |outside: &dyn Fn(u32) -> bool| -> Lits {
                let others = rule.heads.iter().filter(|&&head| outside(head));
                rule.condition
                    .iter()
                    .copied()
                    .chain(others.map(|&head| !check.atoms[head as usize].truth))
                    .collect()
            };
            for &head in &rule.heads {
                let Some((part, index)) = positions[head as usize] else {
                    supports[head as usize].push((unless(&|other| other != head), rule.place));
                    continue;
                };
                let inside = |atom: u32| positions[atom as usize].filter(|at| at.0 == part).map(|at| at.1);
                let heads: SmallVec<[u32; 2]> = rule.heads.iter().copied().filter_map(inside).collect();
                if heads[0] == index {
                    let body = rule.body.iter().copied().filter_map(inside).collect();
                    let condition = unless(&|other| inside(other).is_none());
                    parts[part].rules.push(LoopRule { condition, heads, body, sum: None, place: rule.place });
                }
            }
        }
        for (index, atom) in check.atoms.iter().enumerate() {
            if positions[index].is_none() && !founded[index] && atom.truth != Lit::FALSE {
                self.theory.add_support(
                    atom.truth,
                    atom.place,
                    if possible[index] { &supports[index] } else { &[] },
                );
            }
        }
        self.theory.loops.extend(parts);
        self.changes += positions.iter().filter(|position| position.is_none()).count().max(1);
        None
    }

    /// Puts the body of an atom's only rule in the atom's place wherever that makes nothing longer. The atom
    /// is then on no cycle, and the next split takes it out.
    fn unfold_single_rules(&mut self, check: &mut Loop) {
        let in_heads = check.in_heads();
        let in_bodies = check.in_bodies();
        let mut blocked = vec![false; check.atoms.len()];

        for atom in 0..check.atoms.len() {
            let [only] = in_heads[atom] else { continue };
            let LoopRule { heads, body, .. } = check.rules[only as usize].clone();
            let grows = body.len() > 1 && in_bodies[atom].len() > 1;
            if blocked[atom] || heads.len() > 1 || grows || body.contains(&heads[0]) {
                continue;
            }
            for user in in_bodies[atom].iter().map(|occurrence| occurrence.rule as usize) {
                check.rules[user].body.retain(|other| *other as usize != atom);
                check.rules[user].body.extend(body.iter().copied());
            }
            for &other in &body {
                blocked[other as usize] = true;
            }
            self.changes += 1;
        }
    }

    /// Where all atoms are true and follow from one, that one is in every unfounded set: this is saturation.
    fn anchor(&mut self, check: &mut Loop) -> bool {
        if !check.has_head_cycle() || check.atoms.iter().any(|atom| atom.truth != Lit::TRUE) {
            return false;
        }
        let mut consequences = vec![0usize; check.atoms.len()];
        let direct = check.rules.iter().filter(|rule| is_unconditional(rule) && rule.body.len() == 1);
        for rule in direct {
            consequences[rule.body[0] as usize] += 1;
        }
        let Some(anchor) = (0..check.atoms.len() as u32).max_by_key(|&atom| consequences[atom as usize])
        else {
            return false;
        };
        if derivable(check, &[anchor], is_unconditional).contains(&false) {
            return false;
        }
        check.rules.retain(|rule| !rule.body.contains(&anchor));
        for rule in &mut check.rules {
            rule.heads.retain(|head| *head != anchor);
        }
        check.kind = LoopKind::Refutation;
        self.changes += check.atoms.len();
        true
    }
}

fn is_unconditional(rule: &LoopRule) -> bool {
    rule.condition.is_empty() && rule.heads.len() == 1
}

/// What is left of `rule`: nothing if it never applies, and two rules if just one of two heads can be true.
fn tidy(mut rule: LoopRule, atoms: &[Inner]) -> SmallVec<[LoopRule; 1]> {
    let truth = |atom: u32| atoms[atom as usize].truth;
    let applies = normalize(&mut rule.condition, Lit::TRUE);
    let condition = &rule.condition;
    rule.heads
        .retain(|&mut head| truth(head) != Lit::FALSE && condition.binary_search(&!truth(head)).is_err());
    rule.body.sort_unstable();
    rule.body.dedup();
    let circular = rule.heads.iter().any(|head| rule.body.binary_search(head).is_ok());
    match rule.heads[..] {
        _ if !applies || circular => SmallVec::new(),
        [] => SmallVec::new(),
        [head] => {
            rule.condition.retain(|literal| *literal != truth(head));
            [rule].into()
        }
        [first, second] if truth(first) == !truth(second) => {
            let alone = |head: u32| tidy(LoopRule { heads: [head][..].into(), ..rule.clone() }, atoms);
            [first, second].into_iter().flat_map(alone).collect()
        }
        _ => [rule].into(),
    }
}

/// The atoms that follow from `given` when each `usable` rule derives all its heads.
fn derivable(check: &Loop, given: &[u32], usable: fn(&LoopRule) -> bool) -> Vec<bool> {
    let in_bodies = check.in_bodies();
    let mut fixpoint = Fixpoint::new(check.rules.len());
    for (rule, index) in check.rules.iter().zip(0..).filter(|(rule, _)| usable(rule)) {
        fixpoint.offer(index, rule.body.len() as u64);
    }
    let mut derived = vec![false; check.atoms.len()];
    let mut atoms = given;
    loop {
        for &atom in atoms {
            if !std::mem::replace(&mut derived[atom as usize], true) {
                fixpoint.derive(&in_bodies[atom as usize]);
            }
        }
        let Some(rule) = fixpoint.next_ready() else { return derived };
        atoms = &check.rules[rule as usize].heads;
    }
}
