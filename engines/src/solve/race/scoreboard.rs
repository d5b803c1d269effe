//! The statistics of a race.

use super::entries::Role;
use super::scopes::Open;
use crate::solve::engines::Report;
use crate::{Engine, Method, Statistics};

#[derive(Default)]
pub(super) struct Scoreboard {
    pub(super) statistics: Statistics,
    /// The engine that has finished the largest scope, and the number of its variables.
    pub(super) winner: Option<(Engine, usize)>,
}

impl Scoreboard {
    /// Takes in the last report of a runner.
    pub(super) fn add_report(&mut self, report: &Report) {
        self.statistics.decisions += report.decisions;
        self.statistics.conflicts += report.conflicts;
        self.statistics.tabled_components += report.tabled_components;
    }

    /// Takes in that `role` has finished a scope of so many `variables`, which `planned` may have a layout for.
    pub(super) fn add_win(&mut self, role: Role, own: &Statistics, variables: usize, planned: Option<&Open>) {
        let statistics = &mut self.statistics;
        let width = match planned.and_then(|scope| scope.layout.as_ref()) {
            _ if role == Role::Tables => own.width,
            Some(layout) => layout.width,
            // Without a decomposition, one bag has all.
            None => planned
                .and_then(|scope| scope.part.as_ref())
                .map_or(variables, |part| part.variables())
                .saturating_sub(1),
        };
        statistics.width = statistics.width.max(width);
        statistics.largest_table = statistics.largest_table.max(own.largest_table);
        statistics.purged = [0, 1].map(|purge| statistics.purged[purge] + own.purged[purge]);
        if self.winner.is_none_or(|(_, most)| variables >= most) {
            self.winner = Some((role.entry().engine, variables));
            statistics.method = if role == Role::Tables { Method::Tables } else { Method::Search };
        }
    }
}
