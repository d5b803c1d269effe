//! How to take a component apart. Either direction follows one fixed order, so that different branches come to the
//! same components: orders that adapt to what is left took twice the decisions on random networks.

use super::component::Component;
use super::{ConeCounter, Direction, Step};
use crate::theory::Form;
use crate::theory::{Lit, Var};

/// Each root that is subtracted doubles the work, so more than this many are derived.
const MOST_SUBTRACTED: usize = 4;

impl ConeCounter<'_> {
    /// The two branches of `component`, the first one last.
    pub(super) fn branches(&self, component: usize) -> [Step; 2] {
        let members = self.stack.get(component);
        if self.direction == Direction::Backward
            && let Some(root) = self.root_to_subtract(members)
        {
            return [Step::Deny(root), Step::Release(root)];
        }
        // Under projection the shown choices come first, so that the two branches differ in what they show.
        let must_be_shown = self.job.project && self.is_shown(component);
        let may_decide = |var: Var| {
            self.gates.is_choice(var) && self.state.is_open(var) && (!must_be_shown || self.job.counts(var))
        };
        let preferred = match self.direction {
            Direction::Backward => {
                self.guess(members, may_decide).or_else(|| self.next_to_a_root(members, may_decide))
            }
            Direction::Forward => self.at_the_edge(members, may_decide),
        };
        let nearest = || members.choices().filter(|&var| may_decide(var)).min_by_key(|&var| self.rank(var));
        let choice =
            preferred.or_else(nearest).expect("gates without an open choice below them have a value");
        [Step::Decide(!choice.positive()), Step::Decide(choice.positive())]
    }

    fn rank(&self, var: Var) -> u32 {
        self.gates.ranks[var.index()]
    }

    fn open_inputs(&self, gate: Var) -> impl Iterator<Item = (Lit, u32)> + Clone {
        self.gates.inputs[gate.index()].iter().copied().filter(|(input, _)| self.state.is_open(input.var()))
    }

    /// A root that must be true, where counts can be subtracted. A circuit that may have no differences still
    /// has the complement of a single root.
    fn root_to_subtract(&self, members: Component<'_>) -> Option<Var> {
        let required = members.those(|block| block.required).filter(|&root| !self.gates.is_local(root));
        let first = required.clone().next()?;
        let are_few = if self.job.is_recording() && self.job.circuit != Some(Form::Differences) {
            members.roots().count() == 1
        } else {
            required.count() <= MOST_SUBTRACTED
        };
        let is_plain = |choice: Var| self.job.counts(choice) && !self.arithmetic.prices.has_cost(choice);
        if are_few && members.choices().all(is_plain) { Some(first) } else { None }
    }

    /// One of a few guesses, such as a queried atom. Deciding it makes a root, and roots that are denied together
    /// share one search, while one that comes later is searched anew at each end of the first.
    fn guess(&self, members: Component<'_>, may_decide: impl Fn(Var) -> bool) -> Option<Var> {
        let guesses = &self.gates.guesses;
        if self.job.circuit != Some(Form::Differences) || guesses.len() > MOST_SUBTRACTED {
            return None;
        }
        guesses.iter().copied().find(|&guess| may_decide(guess) && members.choices().any(|own| own == guess))
    }

    /// A choice that a root reads. Roots that read the same gate come one after the other.
    fn next_to_a_root(&self, members: Component<'_>, may_decide: impl Fn(Var) -> bool) -> Option<Var> {
        let mut best: Option<(u32, Var)> = None;
        for root in members.roots().filter(|&root| !self.gates.is_local(root)) {
            let (mut rank, mut choice) = (u32::MAX, None);
            for (input, _) in self.open_inputs(root) {
                rank = rank.min(self.rank(input.var()));
                if may_decide(input.var()) {
                    choice = Some(input.var());
                }
            }
            if let Some(choice) = choice
                && best.is_none_or(|(least, _)| rank < least)
            {
                best = Some((rank, choice));
            }
        }
        best.map(|(_, choice)| choice)
    }

    /// A choice of a gate that choices alone can make true.
    fn at_the_edge(&self, members: Component<'_>, may_decide: impl Fn(Var) -> bool) -> Option<Var> {
        let mut best: Option<(u32, Var)> = None;
        for gate in members.gates().filter(|&gate| !self.gates.is_local(gate)) {
            let mut choices = self.open_inputs(gate).filter(|(input, _)| self.gates.is_choice(input.var()));
            let weight: i64 = choices.clone().map(|(_, weight)| i64::from(weight)).sum();
            let rank = self.rank(gate);
            if weight >= self.state.status(gate).need
                && best.is_none_or(|(least, _)| rank < least)
                && let Some((choice, _)) = choices.find(|(input, _)| may_decide(input.var()))
            {
                best = Some((rank, choice.var()));
            }
        }
        best.map(|(_, choice)| choice)
    }
}
