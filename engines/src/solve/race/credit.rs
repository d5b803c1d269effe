//! Turns shares into turns. Every runner earns credit in proportion to its share, and the one with the most has the next
//! lane, and pays for it.

use std::collections::BTreeMap;

use super::events::RunnerId;

/// One that has a share of the time.
pub(super) struct Claimant {
    pub(super) id: RunnerId,
    pub(super) share: f64,
    /// The lanes that it could still use.
    pub(super) room: usize,
}

/// The seconds that each runner is owed. They add up to about zero.
#[derive(Default)]
pub(super) struct Credits(BTreeMap<RunnerId, f64>);

impl Credits {
    fn of(&mut self, id: RunnerId) -> &mut f64 {
        self.0.entry(id).or_default()
    }

    /// Deals out up to `free` lanes for `length` seconds each. Returns who gets each.
    pub(super) fn deal(&mut self, claimants: &mut [Claimant], free: usize, length: f64) -> Vec<RunnerId> {
        let mut dealt = Vec::new();
        while dealt.len() < free && claimants.iter().any(|claimant| claimant.room > 0) {
            self.earn(&*claimants, length);
            // Among equals, the first.
            let able = claimants.iter_mut().rev().filter(|claimant| claimant.room > 0);
            let Some(next) = able.max_by(|a, b| self.0[&a.id].total_cmp(&self.0[&b.id])) else { break };
            next.room -= 1;
            *self.of(next.id) -= length;
            dealt.push(next.id);
        }
        // What a runner is owed beyond a turn goes to the others, or it would crowd them out later.
        let (owed, others): (Vec<&Claimant>, Vec<&Claimant>) =
            claimants.iter().partition(|own| *self.of(own.id) > length);
        let excess: f64 = owed.iter().map(|own| std::mem::replace(self.of(own.id), length) - length).sum();
        self.earn(others, excess);
        dealt
    }

    /// Takes in that a turn has taken so many `seconds` more than was paid for. They all earn those, or one whose turns
    /// run long would wait until those with the least shares had caught up with it.
    pub(super) fn correct(&mut self, id: RunnerId, seconds: f64, claimants: &[Claimant]) {
        *self.of(id) -= seconds;
        self.earn(claimants, seconds);
    }

    pub(super) fn forget(&mut self, id: RunnerId) {
        self.0.remove(&id);
    }

    fn earn<'c>(&mut self, claimants: impl IntoIterator<Item = &'c Claimant> + Clone, seconds: f64) {
        let all: f64 = claimants.clone().into_iter().map(|claimant| claimant.share).sum();
        for claimant in claimants {
            *self.of(claimant.id) += seconds * claimant.share / all;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn turns(shares: &[(f64, usize)], lanes: usize) -> Vec<usize> {
        let (mut credits, mut turns) = (Credits::default(), vec![0; shares.len()]);
        for _ in 0..1000 {
            let claimant = |(id, &(share, room))| Claimant { id: RunnerId(id), share, room };
            for id in
                credits.deal(&mut shares.iter().enumerate().map(claimant).collect::<Vec<_>>(), lanes, 1.0)
            {
                turns[id.0] += 1;
            }
        }
        turns.iter().map(|count| (count + 5) / 10).collect()
    }

    #[test]
    fn turns_are_in_proportion_to_shares_as_far_as_each_can_use_them() {
        assert_eq!(turns(&[(0.7, 1), (0.2, 1), (0.1, 1)], 1), [70, 20, 10]);
        assert_eq!(turns(&[(0.7, 2), (0.2, 1), (0.1, 1)], 2), [140, 40, 20]);
        assert_eq!(turns(&[(0.7, 1), (0.2, 1), (0.1, 1)], 2), [100, 67, 33]);
    }
}
