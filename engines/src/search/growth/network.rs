//! A theory with linear loops as a network: each rule is an arc, and a sum may bound the length of a chain of arcs.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sets::{Atoms, Literals, Mask};
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, Place, Propagator, Range, Reason, Theory, Var};

/// The growth is tried if a sum allows chains of at most so many arcs, or if there are at most so many loop atoms
/// beside the twins.
const LONGEST_CHAIN: u64 = 32;
const FEW_ATOMS: usize = 20;

/// A counter with very many bounds has its terms in each, and an atom can anchor all that comes after it in a long ring. Each of
/// these lists may be so many times the size of the theory.
const MOST_GROWTH: usize = 20;

/// A rule. It founds its head if its tail is founded and both its literals hold.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) tail: usize,
    pub(super) head: usize,
    /// Its condition and the truth of its head, each with what a chain through this arc spends on it at least.
    pub(super) literals: [(Lit, u64); 2],
}

/// A term of an inequality, as its variable sees it.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub(super) inequality: usize,
    /// What the inequality gains when the variable gives up its idle value.
    pub(super) gain: i64,
}

pub(super) struct Network {
    /// That of each loop atom.
    pub(super) truths: Vec<Lit>,
    /// By their tails. The last list is that of the *root*, for the rules without a loop atom in their body.
    pub(super) arcs: Lists<Arc>,
    /// For each variable, its *idle* literal. The loop atoms that force that literal by being false are its *anchors*.
    pub(super) idle: Vec<Lit>,
    /// For each loop atom, the complements of the idle literals that it anchors.
    pub(super) ruled_out: Lists<Mask>,
    /// For each variable, the heads of the arcs that have it.
    switched: Lists<usize>,
    /// All clauses and counters. The true terms of each must weigh its need.
    pub(super) terms: Lists<(Lit, u64)>,
    pub(super) needs: Vec<u64>,
    pub(super) occurrences: Lists<Occurrence>,
    /// The inequality that chains spend. All its terms are idle, so it only loses weight.
    pub(super) bound: Option<usize>,
    /// How many atoms have arcs to the same atoms as an earlier one. Only those can be interchangeable.
    pub(super) twin_count: usize,
}

/// Terms that may weigh so much at most.
struct Allowance {
    terms: Vec<(Lit, u64)>,
    most: u64,
    /// The counter that says so, and whether the terms are its own or their complements.
    counter: usize,
    is_positive: bool,
}

impl Network {
    /// The network, and a propagator for all but the loops and the bound. `None` if the growth does not suit `theory`.
    /// The variables that the network needs are added to `theory`, each with its definition.
    pub(super) fn of(theory: &mut Theory) -> Result<Option<(Self, Propagator)>, Halt> {
        let spelled_out: usize = theory.counters.iter().map(|own| own.terms.len() * own.ranges.len()).sum();
        let is_light = theory.counters.iter().all(|counter| counter.total() < 1 << 61);
        if spelled_out > MOST_GROWTH * theory.size() || !is_light {
            return Ok(None);
        }
        let (mut truths, mut arcs) = arcs_of(theory);
        let (allowance, twin_count) = (find_allowance(theory, &mut arcs), count_twins(truths.len(), &arcs));
        if allowance.is_none() && truths.len() - twin_count > FEW_ATOMS {
            return Ok(None);
        }
        // All that a chain makes true must be false while it is idle. So an atom that is the complement of such a literal gets a
        // variable of its own.
        let spent = allowance.iter().flat_map(|own| &own.terms).map(|&(literal, _)| literal);
        let mut false_when_idle = FxHashSet::from_iter(spent);
        for truth in truths.iter_mut().filter(|truth| !truth.is_constant()) {
            if false_when_idle.contains(&!*truth) {
                let copy = theory.add_var(Place::NONE);
                theory.add_clause([copy, !*truth], Place::NONE);
                theory.add_clause([!copy, *truth], Place::NONE);
                *truth = copy;
            }
            false_when_idle.insert(*truth);
        }
        let theory = without_loops_and_bound(theory, allowance.as_ref());
        let mut propagator = Propagator::new(&theory)?;
        let Some(forced) = forced_by_absence(&truths, &mut propagator, MOST_GROWTH * theory.size())? else {
            return Ok(None);
        };
        let (idle, ruled_out) = find_anchors(truths.len(), &forced, &false_when_idle, &propagator);

        let clauses =
            theory.clauses.iter().map(|clause| (clause.iter().map(|&literal| (literal, 1)).collect(), 1));
        let mut inequalities: Vec<(Vec<(Lit, u64)>, u64)> =
            clauses.chain(theory.counters.iter().flat_map(|counter| counter.inequalities())).collect();
        let bound = allowance.map(|Allowance { terms, most, .. }| {
            let total: u64 = terms.iter().map(|&(_, weight)| weight).sum();
            inequalities.push((
                terms.into_iter().map(|(literal, weight)| (!literal, weight)).collect(),
                total - most,
            ));
            inequalities.len() - 1
        });
        let needs = inequalities.iter().map(|&(_, need)| need).collect();
        let terms: Lists<(Lit, u64)> = inequalities.into_iter().map(|(terms, _)| terms).collect();
        let occurrences = terms.pairs().map(|(inequality, &(literal, weight))| {
            let gain = if idle[literal.var().index()] == literal { -(weight as i64) } else { weight as i64 };
            (literal.var().index(), Occurrence { inequality, gain })
        });
        let occurrences = Lists::grouped(idle.len(), occurrences);
        let switches =
            arcs.iter().flat_map(|arc| arc.literals.map(|(literal, _)| (literal.var().index(), arc.head)));
        let truths_too = truths.iter().enumerate().map(|(atom, truth)| (truth.var().index(), atom));
        let switched = Lists::grouped(idle.len(), switches.chain(truths_too));
        let arcs = Lists::grouped(truths.len() + 1, arcs.iter().map(|&arc| (arc.tail, arc)));
        Ok(Some((
            Network { truths, arcs, idle, ruled_out, switched, terms, needs, occurrences, bound, twin_count },
            propagator,
        )))
    }

    pub(super) fn root(&self) -> usize {
        self.truths.len()
    }

    /// Whether the variable of `literal` has a say in an arc to one of `atoms`.
    #[inline]
    pub(super) fn leads_to_any(&self, literal: Lit, atoms: &Atoms) -> bool {
        self.switched[literal.var().index()].iter().any(|&head| atoms.contains(head))
    }

    #[inline]
    pub(super) fn is_idle(&self, literal: Lit) -> bool {
        self.idle[literal.var().index()] == literal
    }
}

/// The truths of the loops' atoms, and their arcs. `theory` gains a variable for each long condition.
fn arcs_of(theory: &mut Theory) -> (Vec<Lit>, Vec<Arc>) {
    let loops = std::mem::take(&mut theory.loops);
    let truths: Vec<Lit> = loops.iter().flat_map(|check| &check.atoms).map(|atom| atom.truth).collect();
    let (mut arcs, mut first) = (Vec::new(), 0);
    for check in &loops {
        for rule in &check.rules {
            let head = first + rule.heads[0] as usize;
            let tail = rule.body.first().map_or(truths.len(), |&atom| first + atom as usize);
            // A founded tail is true.
            let is_new = |literal: &Lit| *literal != truths[head] && Some(literal) != truths.get(tail);
            let condition: Lits = rule.condition.iter().copied().filter(is_new).collect();
            let condition = theory.conjunction(&condition, Place::NONE);
            arcs.push(Arc { tail, head, literals: [(condition, 0), (truths[head], 0)] });
        }
        first += check.atoms.len();
    }
    theory.loops = loops;
    (truths, arcs)
}

/// The number of atoms that are the *twin* of an earlier one. Twins have arcs to the same heads,
/// or to the same heads and to each other, as in a clique.
fn count_twins(atom_count: usize, arcs: &[Arc]) -> usize {
    let heads = Lists::grouped(atom_count + 1, arcs.iter().map(|arc| (arc.tail, arc.head)));
    let mut seen: FxHashSet<BTreeSet<usize>> = FxHashSet::default();
    let is_twin = |&atom: &usize| {
        let others = BTreeSet::from_iter(heads[atom].iter().copied());
        let with_itself = others.iter().copied().chain([atom]).collect();
        let are_new = [seen.insert(others), seen.insert(with_itself)];
        are_new.contains(&false)
    };
    (0..atom_count).filter(is_twin).count()
}

/// What the propagator gets of `theory`. Once the bound is used up, a propagator would go through all of its terms, which is the
/// very work that the growth avoids.
fn without_loops_and_bound(theory: &Theory, allowance: Option<&Allowance>) -> Theory {
    let mut theory = theory.clone();
    theory.loops.clear();
    if let Some(allowance) = allowance {
        let counter = &mut theory.counters[allowance.counter];
        if allowance.is_positive {
            counter.ranges[0].max = counter.total();
        } else {
            counter.ranges[0].min = 0;
        }
    }
    theory
}

/// Finds the bound of `theory` that allows the shortest chains, if those are short, and writes its weights on the `arcs`.
fn find_allowance(theory: &Theory, arcs: &mut [Arc]) -> Option<Allowance> {
    let prices = Prices::of(arcs);
    let mut candidates = Vec::new();
    for (index, counter) in theory.counters.iter().enumerate() {
        let Some(&Range { guard: Lit::TRUE, min, max }) = counter.ranges.first() else { continue };
        for (is_positive, most) in [(true, max), (false, counter.total().saturating_sub(min))] {
            let terms = counter.terms.iter().map(|&(literal, weight)| (literal.signed(is_positive), weight));
            let on_all_arcs: u128 = terms.clone().map(|term| prices.on_all_arcs(term)).sum();
            let priced_arcs: usize = terms.map(|(literal, _)| prices.arcs_with(literal)).sum();
            if most < counter.total() && 2 * priced_arcs >= arcs.len() && on_all_arcs > 0 {
                candidates.push((
                    u128::from(most) * arcs.len() as u128 / on_all_arcs,
                    index,
                    is_positive,
                    most,
                ));
            }
        }
    }
    let (_, index, is_positive, most) =
        candidates.into_iter().min().filter(|own| own.0 <= LONGEST_CHAIN.into())?;
    let counter = &theory.counters[index];
    let terms =
        Vec::from_iter(counter.terms.iter().map(|&(literal, weight)| (literal.signed(is_positive), weight)));
    let weights: FxHashMap<Lit, u64> = terms.iter().copied().collect();
    for (literal, price) in arcs.iter_mut().flat_map(|arc| &mut arc.literals) {
        *price = weights.get(literal).map_or(0, |&weight| prices.on_one_arc((*literal, weight)));
    }
    Some(Allowance { terms, most, counter: index, is_positive })
}

/// A literal is paid for once, however many arcs of a chain have it. So each of those is charged only a share of its weight.
struct Prices {
    /// For each literal, the number of its arcs, and the most of those that one chain can have.
    uses: FxHashMap<Lit, (usize, u64)>,
}

impl Prices {
    fn of(arcs: &[Arc]) -> Self {
        let mut by_literal: FxHashMap<Lit, Vec<&Arc>> = FxHashMap::default();
        for arc in arcs {
            arc.literals.iter().for_each(|&(literal, _)| by_literal.entry(literal).or_default().push(arc));
        }
        // A shortest chain enters no atom twice, and does not go there and back between two.
        let uses = |own: Vec<&Arc>| {
            let heads = FxHashSet::from_iter(own.iter().map(|arc| arc.head));
            let links =
                FxHashSet::from_iter(own.iter().map(|arc| (arc.tail.min(arc.head), arc.tail.max(arc.head))));
            (own.len(), heads.len().min(links.len()) as u64)
        };
        Prices { uses: by_literal.into_iter().map(|(literal, own)| (literal, uses(own))).collect() }
    }

    fn arcs_with(&self, literal: Lit) -> usize {
        self.uses.get(&literal).map_or(0, |&(arcs, _)| arcs)
    }

    fn on_one_arc(&self, (literal, weight): (Lit, u64)) -> u64 {
        self.uses.get(&literal).map_or(0, |&(_, in_one_chain)| weight / in_one_chain)
    }

    fn on_all_arcs(&self, term: (Lit, u64)) -> u128 {
        u128::from(self.on_one_arc(term)) * self.arcs_with(term.0) as u128
    }
}

/// Each literal with each atom that forces it by being false, unless those pairs are over the `most`. An atom that cannot be false
/// is made true.
fn forced_by_absence(
    truths: &[Lit],
    propagator: &mut Propagator,
    most: usize,
) -> Result<Option<Vec<(Lit, usize)>>, Halt> {
    let mut forced: Vec<(Lit, usize)> = Vec::new();
    for (&truth, atom) in truths.iter().zip(0..) {
        if !propagator.assignment.is_open(truth) {
            continue;
        }
        let known = propagator.assignment.trail().len();
        propagator.assignment.decide(!truth);
        let may_be_false = propagator.propagate().is_ok();
        if may_be_false {
            forced.extend(propagator.assignment.trail()[known..].iter().map(|&literal| (literal, atom)));
        }
        propagator.backtrack(0);
        if !may_be_false {
            propagator.imply(truth, Reason::None)?;
            propagator.propagate()?;
        }
        if forced.len() > most {
            return Ok(None);
        }
    }
    Ok(Some(forced))
}

/// The idle literal of each variable, and what each atom rules out by being false.
fn find_anchors(
    atom_count: usize,
    forced: &[(Lit, usize)],
    false_when_idle: &FxHashSet<Lit>,
    propagator: &Propagator,
) -> (Vec<Lit>, Lists<Mask>) {
    let var_count = propagator.assignment.var_count();
    let mut idle: Vec<Lit> = (0..var_count).map(|index| !Var::new(index).positive()).collect();
    // Of these, the later ones count.
    let absences = false_when_idle.iter().map(|&literal| !literal);
    let fixed = propagator.assignment.trail().iter().copied();
    for literal in forced.iter().map(|&(literal, _)| literal).chain(absences).chain(fixed) {
        idle[literal.var().index()] = literal;
    }
    let anchored = forced.iter().filter(|&&(literal, _)| idle[literal.var().index()] == literal);
    let by_atom = Lists::grouped(atom_count, anchored.map(|&(literal, atom)| (atom, !literal)));
    let ruled_out = by_atom.iter().map(|literals| Literals::masks(literals.to_vec())).collect();
    (idle, ruled_out)
}
