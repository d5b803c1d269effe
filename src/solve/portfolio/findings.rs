//! What the engines' findings mean: who has won, who is dropped, and what the listener hears.

use std::sync::Arc;

use super::{Pending, Portfolio, Race};
use crate::base::halt::Halt;
use crate::base::monitor::Engine;
use crate::solve::engines::{Finding, Report, Role, Scope};
use crate::solve::scheduler::Ending;
use crate::solve::{Answer, Appetite, Listener, Method};
use crate::{Result, Statistics};

impl Portfolio<'_> {
    /// Takes in what a round has brought. Returns the answer if that settles it.
    pub(super) fn take_round(
        &mut self,
        mut ended: Vec<Ending>,
        listener: Listener<'_>,
    ) -> Result<Option<Answer>> {
        if self.pass_on_listed(&mut ended, listener) == Appetite::Nothing {
            return Ok(Some(Answer::default()));
        }
        // An engine that a winner has dismissed ends with an error, so the winner comes first.
        ended.sort_by_key(|ending| !matches!(ending.outcome, Ok(Finding::Answer(_)) | Err(Halt::Empty)));
        let part = self.current.as_ref().map(|race| Arc::clone(&race.part));
        for ending in ended {
            self.add_statistics(&ending.link.report());
            // Once the round's part is over, what its other engines have found says nothing about the next part.
            let is_same_part = part
                .as_ref()
                .zip(self.current.as_ref())
                .is_some_and(|(part, race)| Arc::ptr_eq(part, &race.part));
            if ending.role.scope == Scope::Part && !is_same_part {
                continue;
            }
            if let Some(answer) = self.take(ending.role, ending.outcome)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Tells the listener what a solver has listed. The first one to list is the only one from then on, for another
    /// would go through the answer sets in another order.
    fn pass_on_listed(&mut self, ended: &mut Vec<Ending>, listener: Listener<'_>) -> Appetite {
        // An engine with the answer of the whole has dismissed all others, and those could not finish a list.
        let has_won = |ending: &&Ending| {
            ending.role.scope == Scope::Whole && matches!(ending.outcome, Ok(Finding::Answer(_)))
        };
        let mut listers: Vec<_> =
            ended.iter().filter(has_won).map(|ending| (ending.role, &ending.link)).collect();
        if listers.is_empty() {
            listers.extend(ended.iter().map(|ending| (ending.role, &ending.link)));
            listers.extend(self.scheduler.entries.iter().map(|entry| (entry.role, &entry.link)));
        }
        let mut batches = listers.into_iter().map(|(role, link)| (role, link.report(), link.take_listed()));
        let Some((lister, Report { optimum: Some(cost), .. }, batch)) =
            batches.find(|(.., batch)| !batch.is_empty())
        else {
            return Appetite::Any;
        };
        let appetite = listener(&cost, batch);
        let is_dismissed = |role: Role| {
            role != lister
                && (appetite != Appetite::Any
                    || role.scope == Scope::Whole && role.engine != Engine::Simplifier)
        };
        self.dismiss(is_dismissed);
        self.later_solvers.clear();
        ended.retain(|ending| !is_dismissed(ending.role));
        if appetite == Appetite::OneByOne {
            self.current = None;
        }
        appetite
    }

    /// Takes in what an engine has ended with. Returns the answer if that settles it.
    fn take(&mut self, role: Role, outcome: Result<Finding, Halt>) -> Result<Option<Answer>> {
        let answer = match outcome {
            Ok(Finding::Answer(answer)) => *answer,
            Err(Halt::Empty) => Answer::default(),
            Ok(Finding::Parts(parts)) => {
                self.total_size -= self.end_part().map_or(0, |race| race.part.theory.size());
                self.total_size += parts.iter().map(|part| part.theory.size()).sum::<usize>();
                let may_shrink = role.scope == Scope::Whole && self.problem.options.decomposition.is_none();
                self.pending.extend(parts.into_iter().map(|part| Pending { part, may_shrink }));
                return Ok(self.start_next_part());
            }
            Ok(Finding::Nothing) => return Ok(None),
            Err(halt) if halt.is_too_large() => {
                self.too_large = Some(halt.into_error());
                return Ok(None);
            }
            Err(halt) => return Err(halt.into_error()),
        };

        let Statistics { width, largest_table, purged, .. } = answer.statistics;
        let planned =
            self.current.as_ref().and_then(|race| race.news.layout.as_ref()).map(|layout| layout.width);
        let statistics = &mut self.statistics;
        statistics.method = if role.engine == Engine::Tables { Method::Tables } else { Method::Search };
        statistics.width =
            statistics.width.max(if role.engine == Engine::Tables { width } else { planned.unwrap_or(0) });
        statistics.largest_table = statistics.largest_table.max(largest_table);
        statistics.purged = [0, 1].map(|purge| statistics.purged[purge] + purged[purge]);
        if role.engine != Engine::Tables && planned.is_none() {
            // Without a decomposition, one bag has all.
            let vars = self
                .current
                .as_ref()
                .map_or(self.problem.open_atoms(), |race| race.part.theory.var_count() - 1);
            statistics.width = statistics.width.max(vars.saturating_sub(1));
        }
        if role.scope == Scope::Whole || answer.value.is_zero() {
            return Ok(Some(answer));
        }
        let race = self.end_part().expect("an engine of a part has a part");
        self.finished_size += race.part.theory.size();
        self.statistics.variables += race.part.theory.var_count() - 1;
        self.finished.add(&race.part, answer.value, answer.circuit);
        Ok(self.start_next_part())
    }

    fn end_part(&mut self) -> Option<Race> {
        self.dismiss(|role| role.scope == Scope::Part);
        self.current.take()
    }
}
