//! An interval with a guarantee, where the exact count is out of reach.

use engines::base::rounding::Rounding;
use engines::estimate::{Accuracy, Bracket};
use engines::solve::{Answer, Goal, Piece, Question, Steering, solve};
use engines::theory::Form;
use engines::theory::Lit;
use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::{Ranking, Task, Weights};
use crate::{Bounds, Error, Float, Fraction, Method, Result};

/// What is known of the number, or the weight, of the optimal answer sets.
#[derive(Debug)]
#[non_exhaustive]
pub struct Interval {
    /// The count lies between these with their confidence.
    pub bounds: Bounds,
    /// Both bounds are within a factor 1 + ε of it. Missing if the run was stopped before that.
    pub estimate: Option<Float>,
    /// The count itself, if an exact engine has been first.
    pub exact: Option<Fraction>,
    /// No answer set costs less than this, at each minimize level, most significant first.
    pub least_cost: Vec<i128>,
    /// The cost of the best answer set so far. Once it is the least cost, it is the optimum.
    pub best_cost: Option<Vec<i128>>,
    /// False if the program has costs, and they were ignored or bounded. The two costs above then say nothing.
    pub is_optimal: bool,
    /// The limit or the cancellation that has stopped the run, if the bounds are wider than was asked.
    pub stopped_by: Option<Error>,
}

impl Interval {
    /// The two bounds in scientific notation, rounded outwards to so many `digits`. An exact count that is so short is both.
    pub fn decimals(&self, digits: u32) -> (String, Option<String>) {
        let Some(exact) = &self.exact else { return self.bounds.decimals(digits) };
        (Rounding::Down.decimal(exact, digits.max(1)), Some(Rounding::Up.decimal(exact, digits.max(1))))
    }
}

impl Task<'_> {
    /// Bounds the number of its answer sets, or with `weights` their weight. A limit or a cancellation is no error here: the
    /// result has the bounds so far.
    pub(crate) fn estimate(mut self, accuracy: Accuracy, weights: Option<&Weights>) -> Result<Interval> {
        accuracy.check()?;
        let strategy = &self.options.strategy;
        if strategy.implied_method()? == Method::Tables || strategy.decomposition.is_some() {
            return Err(Error::Options(
                "an estimate needs the solver, so it cannot keep to the tables or to a decomposition".into(),
            ));
        }
        self.steering = Steering::Effort;
        let none = Weights::default();
        let weights = weights.or(self.original.factor().map(|_| &none));
        let (whole_weights, scale) = weights.map(|weights| self.keep_weights(weights)).transpose()?.unzip();
        let bracket = Bracket::new(Some(accuracy), whole_weights);
        let outcome = narrow(self.clone(), &bracket);

        let (levels, (least_cost, best_cost)) = (self.levels(), bracket.costs());
        let is_optimal = self.ranking() == Ranking::Optimal;
        let mut interval = Interval {
            bounds: bracket.bounds(),
            estimate: None,
            exact: None,
            least_cost: levels.unpack(&least_cost),
            best_cost: best_cost.filter(|_| is_optimal).map(|cost| levels.unpack(&cost)),
            is_optimal,
            stopped_by: None,
        };
        match outcome {
            Ok(Some(count)) => {
                let exact = Fraction::from(BigInt::from(count)) * scale.unwrap_or_else(Fraction::one);
                let (lower, upper) = (Rounding::Down.float(&exact), Rounding::Up.float(&exact));
                interval.bounds = Bounds { lower, upper: Some(upper), confidence: 1.0 };
                (interval.estimate, interval.exact) = (Some(lower), Some(exact));
            }
            Ok(None) => interval.estimate = interval.bounds.middle(),
            Err(error @ (Error::Limit { .. } | Error::Cancelled)) => interval.stopped_by = Some(error),
            Err(error) => return Err(error),
        }
        Ok(interval)
    }
}

/// Narrows `bracket` until it is tight, unless the exact count under its weights comes first.
fn narrow(mut task: Task<'_>, bracket: &Bracket) -> Result<Option<BigUint>> {
    if task.has_costs_and_assumptions() {
        // Assumptions pick among the optimal answer sets of the whole, so its optimum comes first, and then is a bound.
        let optimum = task.unassumed_optimum(Piece::default(), Some(bracket))?.unwrap_or_default();
        if optimum.is_zero() {
            return Ok(Some(BigUint::ZERO));
        }
        bracket.note_costs(&optimum.cost, &optimum.cost);
        task.require_at_most(&task.levels().unpack(&optimum.cost))?;
    }
    let goal = if bracket.is_weighted() { Goal::Circuit(Form::Disjoint) } else { Goal::Count };
    let question = Question { bracket: Some(bracket), ..task.question(goal) };
    let Answer { value, circuit, literals, is_estimate, .. } =
        solve(&task.constrained(), question, &task.options.strategy, &task.budget)?;
    if is_estimate {
        return Ok(None);
    } else if !value.is_zero() {
        bracket.note_costs(&value.cost, &value.cost);
    }
    let Some(circuit) = circuit else { return Ok(Some(value.count)) };
    let weights = bracket.weights_of(&literals, circuit.var_count());
    let weight = |literal: Lit| weights[literal.index()].clone();
    Ok(Some(circuit.trimmed().total(&weight, &task.budget)? * weight(Lit::TRUE)))
}
