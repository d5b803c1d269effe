//! Lower bounds from random walks down the search tree (Knuth, "Estimating the efficiency of backtrack programs", 1975).
//!
//! A *probe* decides one variable after the other. Where the solver finds a solution on both sides, it tosses a coin
//! (Gogate and Dechter, "SampleSearch", 2011). It ends in one solution, and its value is that solution's weight over
//! the probability of getting there. Each solution adds its weight to the mean, so the mean is the count. A few rare
//! probes may carry most of it, so probes give no upper bound.

use fastrand::Rng;
use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::confidence::least_mean;
use super::{Bracket, PROBING_RISK};
use crate::base::float::Float;
use crate::base::halt::Halt;
use crate::search::Descent;
use crate::theory::{Job, Lit, Theory};

/// Each batch of probes is this many times as large as the one before. The mean of a larger one is nearer the count.
const GROWTH: f64 = 1.3;

struct Prober<'a> {
    descent: Descent<'a>,
    theory: &'a Theory,
    job: Job<'a>,
    /// Lists of literals of which exactly one holds.
    groups: Vec<Vec<Lit>>,
    weights: Vec<Float>,
    rng: Rng,
}

/// Never ends by itself. `weights` has that of each literal.
pub(crate) async fn bound_by_probing(
    theory: &Theory,
    weights: &[BigUint],
    job: Job<'_>,
    seed: u64,
    bracket: &Bracket,
) -> Result<(), Halt> {
    let mut descent = Descent::new(theory, job).await?;
    let groups = groups(theory, job, &mut descent);
    let weights = weights.iter().map(Float::from).collect();
    let mut prober = Prober { descent, theory, job, groups, weights, rng: Rng::with_seed(seed) };
    let (mut means, mut size) = (Vec::new(), 1.0f64);
    loop {
        let mut sum = Float::zero();
        for _ in 0..size as u64 {
            let (weight, probability) = prober.probe().await?;
            bracket.prove(weight, None);
            sum = sum + weight / probability;
        }
        means.push((sum / Float::of(size.floor())).log2());
        bracket.narrow(Float::exp2(least_mean(&means, PROBING_RISK * bracket.wanted().delta)), None);
        size *= GROWTH;
    }
}

/// The clauses and counters of which one literal seems to rule the others out. They only steer the probes.
fn groups(theory: &Theory, job: Job<'_>, descent: &mut Descent<'_>) -> Vec<Vec<Lit>> {
    let needing_one = theory
        .counters
        .iter()
        .filter(|counter| counter.ranges.iter().any(|range| range.guard == Lit::TRUE && range.min > 0));
    let counted = needing_one.map(|counter| counter.terms.iter().map(|&(literal, _)| literal).collect());
    let mut groups: Vec<Vec<Lit>> =
        theory.clauses.iter().filter(|clause| clause.len() > 2).map(<[Lit]>::to_vec).chain(counted).collect();
    groups.retain(|group| {
        group.iter().all(|literal| job.counts(literal.var())) && descent.excludes(group[0], &group[1..])
    });
    groups
}

impl Prober<'_> {
    /// The weight of a random solution, and the probability of reaching it.
    async fn probe(&mut self) -> Result<(Float, Float), Halt> {
        self.descent.restart().await?;
        let mut probability = Float::one();
        let job = self.job;
        let mut vars = self.theory.vars().filter(|&var| job.counts(var));
        loop {
            let (literal, chance) = match self.smallest_group() {
                Some((literal, size)) => (literal, 1.0 / size as f64),
                None => match vars.find(|var| self.descent.is_open(var.positive())) {
                    Some(var) => (var.positive(), self.chance_by_weight(var.positive())),
                    None => break,
                },
            };
            if self.descent.has_both_sides(literal).await? {
                let holds = self.rng.f64() < chance;
                probability = probability * Float::of(if holds { chance } else { 1.0 - chance });
                self.descent.take(literal.signed(holds))?;
            }
        }
        // A hidden variable is in no solution's weight, so any of its values will do.
        let literals = self.theory.vars().map(|var| self.descent.in_solution(var)).chain([Lit::TRUE]);
        Ok((
            literals.fold(Float::one(), |weight, literal| weight * self.weights[literal.index()]),
            probability,
        ))
    }

    /// An open literal of the group with the fewest, and their number. If they get equal chances, probes vary far less.
    fn smallest_group(&mut self) -> Option<(Lit, usize)> {
        self.descent.spend(self.groups.iter().map(Vec::len).sum());
        let open =
            self.groups.iter().map(|group| group.iter().filter(|&&literal| self.descent.is_open(literal)));
        let choices = open.filter_map(|mut literals| Some((*literals.next()?, 1 + literals.count())));
        choices.filter(|&(_, size)| size > 1).min_by_key(|&(_, size)| size)
    }

    /// Each side must keep some chance.
    fn chance_by_weight(&self, literal: Lit) -> f64 {
        let [own, other] = [literal, !literal].map(|literal| self.weights[literal.index()]);
        if (own + other).is_zero() { 0.5 } else { (own / (own + other)).to_f64().clamp(0.001, 0.999) }
    }
}
