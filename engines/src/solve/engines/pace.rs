//! Whether an engine gets on.

/// It does while it gets through this share of its work as its effort doubles. The searches that won on the public
/// programs did a hundredth or more, and most that lost a millionth or less.
const LEAST_GAIN: f64 = 0.005;

#[derive(Default)]
pub(super) struct Pace {
    /// The effort at the last review, and the share of the work that was done by then.
    effort: u64,
    done: f64,
    gets_on: bool,
}

impl Pace {
    /// Takes in the engine's `effort` so far, and the share of its work that is `done`.
    pub(super) fn gets_on(&mut self, effort: u64, done: f64) -> bool {
        let has_gained = done - self.done >= LEAST_GAIN;
        if effort >= 2 * self.effort {
            *self = Pace { effort, done, gets_on: has_gained };
        }
        self.gets_on || has_gained
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_counts_at_once_and_until_the_effort_has_doubled_without_one() {
        let mut pace = Pace::default();
        let steps = [(10, 0.0), (15, 0.1), (20, 0.1), (39, 0.1), (40, 0.101), (41, 0.2)];
        assert_eq!(
            steps.map(|(effort, done)| pace.gets_on(effort, done)),
            [false, true, true, true, false, true]
        );
    }
}
