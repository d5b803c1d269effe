//! From rules to a theory: each rule is a clause, an atom on no loop needs a rule that supports it
//! (Clark's completion), and the rules for the atoms on a loop become that loop's check.
//!
//! Every variable that is not an atom is defined by the atoms, so solutions and answer sets correspond.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reduced;
use crate::base::lists::Lists;
use crate::program::{Dependencies, Rule};
use crate::theory::{Counter, Inner, Lit, Lits, Loop, LoopKind, LoopRule, LoopSum, Place, Range, Theory};
use crate::{Atom, Body, Literal, Program};

/// Up to this many heads, "no other head is true" is spelled out for each; beyond, they share a counter.
const SPELLED_OUT_HEADS: usize = 4;

/// A longer body on a loop gets a variable, so that it need not fit into one bag.
const SPELLED_OUT_BODY: usize = 3;

/// Where the translation of a rule is placed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// Nowhere, for the solver. Each body gets a variable, which equal bodies share, so that it can be learned about.
    None,
    /// Wherever the decomposition finds best.
    Free,
    /// All at one place, which follows those of the atoms, as in the incidence graphs.
    ByRule,
}

/// The place of the vertex of a program's graph: the atoms, then the rules.
pub fn place_of(vertex: usize) -> Place {
    Place(vertex as u32 + 1)
}

struct Translation<'a> {
    theory: Theory,
    program: &'a Program,
    binary_constraints: OnceCell<FxHashSet<[Lit; 2]>>,
    atoms: Vec<Lit>,
    dependencies: &'a Dependencies,
    rule_counts: Vec<u32>,
    placement: Placement,
    /// The variables of the bodies that are shared.
    bodies: FxHashMap<Lits, Lit>,
    /// Each atom on no loop with a conjunction that supports it.
    supports: Vec<(Atom, (Lits, Place))>,
}

/// The theory of `reduced`, and the literal for each atom.
pub fn translate(reduced: &Reduced, placement: Placement) -> (Theory, Vec<Lit>) {
    let program = &reduced.program;
    let rule_places = if placement == Placement::ByRule { program.rule_count() } else { 0 };
    let mut theory = Theory::new(place_of(program.atom_count() + rule_places).index());
    let atoms: Vec<Lit> = (program.atoms().zip(&reduced.decided))
        .map(|(atom, value)| {
            value.map_or_else(|| theory.add_var(place_of(atom.index())), |v| Lit::TRUE.signed(v))
        })
        .collect();
    let dependencies = Dependencies::of(program);
    for members in &dependencies.loops {
        let inner = |atom: &Atom| Inner { truth: atoms[atom.index()], place: place_of(atom.index()) };
        let atoms = members.iter().map(inner).collect();
        theory.loops.push(Loop { kind: LoopKind::Unfounded, atoms, rules: Vec::new() });
    }
    let mut rule_counts = vec![0; program.atom_count()];
    for atom in program.rules().flat_map(|rule| rule.head.atoms()) {
        rule_counts[atom.index()] += 1;
    }

    let mut translation = Translation {
        theory,
        program,
        binary_constraints: OnceCell::new(),
        atoms,
        dependencies: &dependencies,
        rule_counts,
        placement,
        bodies: FxHashMap::default(),
        supports: Vec::new(),
    };
    for (index, rule) in program.rules().enumerate() {
        translation
            .rule(rule, if rule_places > 0 { place_of(program.atom_count() + index) } else { Place::NONE });
    }

    let Translation { mut theory, atoms, mut supports, .. } = translation;
    let by_atom = supports.iter().enumerate().map(|(index, (atom, _))| (atom.index(), index));
    let by_atom = Lists::grouped(atoms.len(), by_atom);
    let mut reasons = Vec::new();
    for atom in
        program.atoms().filter(|&a| !atoms[a.index()].is_constant() && dependencies.loop_of(a).is_none())
    {
        reasons.clear();
        for &index in &by_atom[atom.index()] {
            let (reason, place) = &mut supports[index].1;
            reasons.push((std::mem::take(reason), *place));
        }
        theory.add_support(atoms[atom.index()], place_of(atom.index()), &reasons);
    }
    (theory, atoms)
}

/// The pairs of literals that a constraint forbids, the smaller first.
fn binary_constraints(program: &Program, atoms: &[Lit]) -> FxHashSet<[Lit; 2]> {
    let pair = |rule: Rule<'_>| match (rule.head.atoms(), rule.body) {
        ([], Body::All(&[a, b])) => Some([a, b].map(|l| atoms[l.atom().index()].signed(l.is_positive()))),
        _ => None,
    };
    program.rules().filter_map(pair).map(|[a, b]| [a.min(b), a.max(b)]).collect()
}

impl Translation<'_> {
    fn literal(&self, literal: Literal) -> Lit {
        self.atoms[literal.atom().index()].signed(literal.is_positive())
    }

    fn rule(&mut self, rule: Rule<'_>, place: Place) {
        let heads = rule.head.atoms();
        let Some(body) = self.body(rule, place) else { return };
        let truths: Lits = heads.iter().map(|atom| self.atoms[atom.index()]).collect();
        let exclusive = !rule.head.is_choice();
        if exclusive {
            let clause_place = match heads {
                [only] if place == Place::NONE => place_of(only.index()),
                _ => place,
            };
            self.theory.add_clause(body.iter().map(|&l| !l).chain(truths.iter().copied()), clause_place);
        }

        let spelled_out = if self.placement == Placement::ByRule { 2 } else { SPELLED_OUT_HEADS };
        let mut several = None;
        for (&atom, &truth) in heads.iter().zip(&truths) {
            if self.dependencies.loop_of(atom).is_some() {
                continue;
            }
            let mut reason = body.clone();
            if exclusive && heads.len() <= spelled_out {
                reason.extend(truths.iter().filter(|&&other| other != truth).map(|&other| !other));
            } else if exclusive {
                let terms = || truths.iter().map(|&truth| (truth, 1)).collect();
                reason.push(!*several.get_or_insert_with(|| self.theory.at_least(2, terms(), place)));
            }
            self.supports.push((atom, (reason, place)));
        }
        self.loop_rules(rule, &body, place);
    }

    /// The body as a conjunction, or `None` if the rule is a constraint that a counter has taken over.
    fn body(&mut self, rule: Rule<'_>, place: Place) -> Option<Lits> {
        let heads = rule.head.atoms();
        let literals = match rule.body {
            Body::All(literals) => literals,
            Body::AtLeast(bound, terms) => {
                let terms =
                    terms.iter().map(|&(literal, weight)| (self.literal(literal), weight.into())).collect();
                if heads.is_empty() {
                    let ranges = vec![Range::at_most(Lit::TRUE, bound - 1)];
                    self.theory.counters.push(Counter { terms, ranges, place });
                    return None;
                }
                return Some([self.theory.at_least(bound, terms, place)].into_iter().collect());
            }
        };
        let mut body: Lits = literals.iter().map(|&literal| self.literal(literal)).collect();
        // A literal that a constraint makes follow from another says nothing. The dependency on it stays.
        if !heads.is_empty() && (2..=SPELLED_OUT_BODY).contains(&literals.len()) {
            let constraints =
                self.binary_constraints.get_or_init(|| binary_constraints(self.program, &self.atoms));
            for at in (0..body.len()).rev() {
                if body
                    .iter()
                    .any(|&other| constraints.contains(&[other.min(!body[at]), other.max(!body[at])]))
                {
                    body.remove(at);
                }
            }
        }
        if self.placement == Placement::None && !heads.is_empty() && body.len() > 1 {
            return Some([self.shared_conjunction(body)].into_iter().collect());
        }
        let named = match *heads {
            [] => false,
            _ if self.placement == Placement::ByRule => true,
            [only] if self.dependencies.loop_of(only).is_some() => body.len() > SPELLED_OUT_BODY,
            [only] => self.rule_counts[only.index()] > 1,
            _ => true,
        };
        Some(if named && body.len() > 1 {
            [self.theory.conjunction(&body, place)].into_iter().collect()
        } else {
            body
        })
    }

    fn shared_conjunction(&mut self, body: Lits) -> Lit {
        *self.bodies.entry(body).or_insert_with_key(|body| self.theory.conjunction(body, Place::NONE))
    }

    /// Adds `rule` to each loop on which one of its heads lies.
    fn loop_rules(&mut self, rule: Rule<'_>, body: &Lits, place: Place) {
        let dependencies = self.dependencies;
        // Sorted by loop, so that a long head over many loops takes linear time.
        let mut looped: SmallVec<[(usize, Atom); 4]> =
            rule.head.atoms().iter().filter_map(|&atom| Some((dependencies.loop_of(atom)?, atom))).collect();
        looped.sort_unstable();
        for own in looped.chunk_by(|a, b| a.0 == b.0) {
            let component = own[0].0;
            let index = |atom: Atom| dependencies.index_in(component, atom);
            let heads: SmallVec<[u32; 2]> = own.iter().filter_map(|&(_, atom)| index(atom)).collect();
            let mut shared = LoopRule {
                condition: body.clone(),
                heads: SmallVec::new(),
                body: rule.body.positive_atoms().filter_map(index).collect(),
                sum: None,
                place,
            };
            if let Body::AtLeast(bound, terms) = rule.body
                && !shared.body.is_empty()
            {
                let mut sum = LoopSum { bound, weights: Vec::new(), others: Vec::new() };
                for &(literal, weight) in terms {
                    if literal.is_positive() && index(literal.atom()).is_some() {
                        sum.weights.push(weight);
                    } else {
                        sum.others.push((self.literal(literal), weight));
                    }
                }
                shared.sum = Some(Box::new(sum));
            }
            let rules = &mut self.theory.loops[component].rules;
            if rule.head.is_choice() {
                rules.extend(heads.chunks(1).map(|head| LoopRule { heads: head.into(), ..shared.clone() }));
            } else {
                let outside = rule.head.atoms().iter().filter(|&&atom| index(atom).is_none());
                shared.condition.extend(outside.map(|atom| !self.atoms[atom.index()]));
                rules.push(LoopRule { heads, ..shared });
            }
        }
    }
}
