//! The statistics behind the routes.
//!
//! The first two rest on Ville's inequality: a fair bet that never goes below zero multiplies its stake by 1 / δ
//! with probability at most δ, however long it goes on. So they hold for all numbers of draws at once.

/// The least and the greatest probability of a hit that `hits` among `draws` leave possible, but for the `risk`.
///
/// Against each probability p, bet on all others alike (Robbins, "Statistical methods related to the law of the
/// iterated logarithm", 1970). After n draws the stake has grown by at least exp(n KL(hits / n, p)) / (n + 1).
pub(super) fn hit_rate(hits: u64, draws: u64, risk: f64) -> (f64, f64) {
    let (draws, rate) = (draws as f64, hits as f64 / draws as f64);
    let term = |seen: f64, supposed: f64| if seen == 0.0 { 0.0 } else { seen * (seen / supposed).ln() };
    let is_refuted =
        |p: f64| draws * (term(rate, p) + term(1.0 - rate, 1.0 - p)) >= ((draws + 1.0) / risk).ln();
    (boundary(rate, 0.0, is_refuted), boundary(rate, 1.0, is_refuted))
}

/// The logarithm of a lower bound on the common mean of independent numbers that are not negative, but for the `risk`.
/// They are given as their logarithms, all to base 2.
///
/// Against each mean m, bet nine tenths of the stake on each number at the odds m (Waudby-Smith and Ramdas,
/// "Estimating means of bounded random variables by betting", 2024). If m is the mean or more, that is no better than fair.
pub(super) fn least_mean(logarithms: &[f64], risk: f64) -> f64 {
    let greatest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let gain = |excess: f64| if excess > 60.0 { excess - 1.0 } else { (0.1 + 0.9 * excess.exp2()).log2() };
    let is_refuted = |mean: f64| logarithms.iter().map(|own| gain(own - mean)).sum::<f64>() >= -risk.log2();
    // Here the greatest number alone wins enough, even if all others lose.
    let refuted = greatest + risk.log2() - 4.0 * logarithms.len() as f64;
    if greatest.is_finite() { boundary(greatest, refuted, is_refuted) } else { greatest }
}

/// A point that is refuted, or is `far`, and is next to those on the side of `near` that are not.
fn boundary(mut near: f64, mut far: f64, is_refuted: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..100 {
        let middle = (near + far) / 2.0;
        if is_refuted(middle) { far = middle } else { near = middle }
    }
    far
}

/// How many cells to list, so that the median of their sizes is within `deviations` of their mean, but for a risk.
///
/// Under pairwise independent hashing, the variance of a cell's size is at most its mean. By Chebyshev's inequality,
/// one cell is further off with probability at most 1 / deviations², and the median only if half of all are.
#[derive(Clone, Copy)]
pub(super) struct Median {
    pub(super) cells: usize,
    deviations: f64,
}

impl Median {
    /// The plan that lists the fewest solutions, whose number is in proportion to cells times deviations².
    pub(super) fn for_risk(risk: f64) -> Self {
        let plan = |cells: usize| {
            let miss = boundary(0.5, 0.0, |miss| half_or_more(cells, miss) <= risk);
            Median { cells, deviations: miss.sqrt().recip() }
        };
        let effort = |plan: &Median| plan.cells as f64 * plan.deviations.powi(2);
        let most = 3 * (1.0 - risk.log2()) as usize;
        (1..=most)
            .step_by(2)
            .map(plan)
            .min_by(|a, b| effort(a).total_cmp(&effort(b)))
            .expect("one cell is a plan")
    }

    /// The least and the greatest mean from which `size` is not too far off.
    pub(super) fn means(self, size: f64) -> (f64, f64) {
        let half = self.deviations / 2.0;
        let root = (size + half * half).sqrt();
        ((root - half).powi(2), (root + half).powi(2))
    }

    /// The size from which the greatest mean is at most `spread` times the least.
    pub(super) fn size_for(self, spread: f64) -> f64 {
        self.deviations.powi(2) * spread.sqrt() / (spread.sqrt() - 1.0).powi(2)
    }
}

/// The probability that more than half of an odd number of `trials` miss.
fn half_or_more(trials: usize, miss: f64) -> f64 {
    let (mut total, mut ln_ways) = (0.0, 0.0);
    for right in 0..=trials / 2 {
        total += (ln_ways + (trials - right) as f64 * miss.ln() + right as f64 * (1.0 - miss).ln()).exp();
        ln_ways += ((trials - right) as f64 / (right + 1) as f64).ln();
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hit_rate_is_missed_at_some_time_no_more_often_than_the_risk_allows() {
        let mut rng = fastrand::Rng::with_seed(1);
        let is_ever_missed = |_: &u32| {
            let mut hits = 0;
            (1..200).any(|draws| {
                hits += u64::from(rng.f64() < 0.3);
                let (least, most) = hit_rate(hits, draws, 0.5);
                !(least..=most).contains(&0.3)
            })
        };
        assert!((0..100).filter(is_ever_missed).count() <= 50);
        let (least, most) = hit_rate(3000, 10_000, 0.05);
        assert!(least > 0.27 && most < 0.33);
    }

    #[test]
    fn one_number_gives_markovs_bound_and_many_give_nearly_their_mean() {
        assert!((least_mean(&[10.0], 0.25).exp2() - 1024.0 * 0.9 / 3.9).abs() < 1e-6);
        assert!((9.8..10.0).contains(&least_mean(&[10.0; 100], 0.01)));
        assert_eq!(least_mean(&[f64::NEG_INFINITY], 0.1), f64::NEG_INFINITY);
    }

    #[test]
    fn a_small_risk_takes_a_median_and_a_large_one_a_single_cell() {
        let single = Median::for_risk(0.25);
        assert_eq!((single.cells, single.deviations.round()), (1, 2.0));
        let (least, most) = single.means(single.size_for(3.0));
        assert!((most / least - 3.0).abs() < 1e-9);
        assert!(Median::for_risk(1e-6).cells > 5);
        assert!((half_or_more(3, 0.1) - 0.028).abs() < 1e-12);
    }
}
