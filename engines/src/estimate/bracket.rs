//! What is known of a count so far.

use std::sync::{Mutex, MutexGuard};

use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::Fraction;
use crate::base::float::Float;
use crate::base::monitor::Bounds;
use crate::base::rounding::Rounding;
use crate::base::value::Cost;
use crate::theory::Lit;
use crate::{Error, Result};

/// Bounds are widened by this share, which is far more than all rounding on the way to them.
const SLACK: f64 = 1e-9;

/// Below this, an `f64` has each whole number.
const WHOLE_NUMBERS: f64 = 1e15;

/// How good an estimate must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    /// Both bounds are to be within a factor of 1 + ε of the estimate. By default 0.1.
    pub epsilon: f64,
    /// The count may be outside the bounds with probability δ. By default 0.05.
    pub delta: f64,
    /// Whether the engines that count exactly stay out, which is of use for testing the estimates.
    pub excludes_exact: bool,
}

impl Default for Accuracy {
    fn default() -> Self {
        Accuracy::new(0.1, 0.05)
    }
}

impl Accuracy {
    /// With the engines that count exactly.
    pub fn new(epsilon: f64, delta: f64) -> Self {
        Accuracy { epsilon, delta, excludes_exact: false }
    }

    #[doc(hidden)]
    pub fn check(self) -> Result<()> {
        if !(1e-6..=1e6).contains(&self.epsilon) {
            Err(Error::Options(format!(
                "epsilon must be from 0.000001 to a million, and {} is not",
                self.epsilon
            )))
        } else if !(self.delta >= 1e-100 && self.delta < 1.0) {
            Err(Error::Options(format!("delta must be from 1e-100 and below 1, and {} is not", self.delta)))
        } else {
            Ok(())
        }
    }

    /// The most that the upper bound may be over the lower one.
    pub(super) fn spread(self) -> f64 {
        (1.0 + self.epsilon).powi(2) * (1.0 - SLACK)
    }
}

/// The weights of a question, as whole numbers.
pub struct LiteralWeights {
    /// For each literal of the question: its own weight, and that of its complement.
    pub(crate) pairs: Vec<[BigUint; 2]>,
    /// What turns a count under those into the true one, rounded down and up.
    scale: [Float; 2],
}

impl LiteralWeights {
    pub fn new(pairs: Vec<[BigUint; 2]>, scale: &Fraction) -> Self {
        LiteralWeights { pairs, scale: [Rounding::Down.float(scale), Rounding::Up.float(scale)] }
    }
}

/// The engines narrow it, in any order, with bounds on the count under the whole-number weights.
pub struct Bracket {
    /// `None` for a count that is to be exact, which still hears of the bounds that come for free.
    pub(crate) accuracy: Option<Accuracy>,
    weights: Option<LiteralWeights>,
    known: Mutex<Known>,
}

struct Known {
    proven: Span,
    /// This lies within the proven one, unless a route has been unlucky.
    likely: Span,
    /// No solution costs less than the first, and some solution costs the second.
    least_cost: Cost,
    best_cost: Option<Cost>,
}

#[derive(Clone, Copy)]
struct Span {
    lower: Float,
    upper: Option<Float>,
}

impl Span {
    fn narrow(&mut self, lower: Float, upper: Option<Float>) {
        if lower > self.lower {
            self.lower = lower;
        }
        if upper.is_some_and(|upper| self.upper.is_none_or(|known| upper < known)) {
            self.upper = upper;
        }
    }
}

impl Bracket {
    pub fn new(accuracy: Option<Accuracy>, weights: Option<LiteralWeights>) -> Self {
        let open = Span { lower: Float::zero(), upper: None };
        let known = Known { proven: open, likely: open, least_cost: Cost::ZERO, best_cost: None };
        Bracket { accuracy, weights, known: Mutex::new(known) }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().expect("no panic under the lock")
    }

    pub(super) fn wanted(&self) -> Accuracy {
        self.accuracy.expect("the routes run for estimates only")
    }

    pub fn is_weighted(&self) -> bool {
        self.weights
            .as_ref()
            .is_some_and(|weights| weights.pairs.iter().flatten().any(|weight| !weight.is_one()))
    }

    /// The weight of each literal of `var_count` variables, among which those of the question have these `images`.
    pub fn weights_of(&self, images: &[Lit], var_count: usize) -> Vec<BigUint> {
        let mut all = vec![BigUint::one(); 2 * var_count];
        for (&image, [if_true, if_false]) in
            images.iter().zip(self.weights.iter().flat_map(|weights| &weights.pairs))
        {
            all[image.index()] *= if_true;
            all[(!image).index()] *= if_false;
        }
        all
    }

    /// Takes in bounds that are certain.
    pub(crate) fn prove(&self, lower: Float, upper: Option<Float>) {
        let mut known = self.known();
        known.proven.narrow(lower, upper);
        known.likely.narrow(lower, upper);
    }

    /// Takes in bounds that hold but for the risk of their route.
    pub(super) fn narrow(&self, lower: Float, upper: Option<Float>) {
        self.known().likely.narrow(lower, upper);
    }

    pub fn note_costs(&self, least: &Cost, best: &Cost) {
        let mut known = self.known();
        known.least_cost = least.max(&known.least_cost).clone();
        known.best_cost = Some(known.best_cost.as_ref().map_or(best, |known| known.min(best)).clone());
    }

    /// A cost that no solution is below, and that of the best solution so far.
    pub fn costs(&self) -> (Cost, Option<Cost>) {
        let known = self.known();
        (known.least_cost.clone(), known.best_cost.clone())
    }

    /// The bounds on the true count.
    pub fn bounds(&self) -> Bounds {
        let Known { proven, mut likely, .. } = *self.known();
        // Bounds that cross show that a route has been unlucky, which the risk allows for. They should still make sense.
        if let Some(upper) = likely.upper.filter(|&upper| upper < likely.lower) {
            let within_proven = |bound: Float| match proven.upper {
                Some(most) if bound > most => most,
                _ if bound < proven.lower => proven.lower,
                _ => bound,
            };
            likely = Span { lower: within_proven(upper), upper: Some(within_proven(likely.lower)) };
        }
        let is_proven = (likely.lower, likely.upper) == (proven.lower, proven.upper);
        let [least, most] = self.weights.as_ref().map_or([Float::one(); 2], |weights| weights.scale);
        Bounds {
            lower: widened(likely.lower, 1.0 - SLACK, f64::ceil).around_product(least)[0],
            upper: likely.upper.map(|upper| widened(upper, 1.0 + SLACK, f64::floor).around_product(most)[1]),
            confidence: if is_proven { 1.0 } else { (1.0 - self.wanted().delta).min(1.0 - f64::EPSILON) },
        }
    }

    /// Whether the bounds are as near each other as the accuracy asks.
    pub(crate) fn is_tight(&self) -> bool {
        let Bounds { lower, upper, .. } = self.bounds();
        self.accuracy
            .zip(upper)
            .is_some_and(|(accuracy, upper)| upper <= lower * Float::of(accuracy.spread()))
    }
}

/// A count under whole-number weights is whole, so a small bound may be rounded towards it again.
fn widened(bound: Float, factor: f64, round: fn(f64) -> f64) -> Float {
    let wide = bound * Float::of(factor);
    if wide.to_f64() < WHOLE_NUMBERS { Float::of(round(wide.to_f64())) } else { wide }
}
