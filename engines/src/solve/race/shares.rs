//! What each runner deserves, as a function of the state. Nothing predicts a search, and the prediction for the tables
//! can be off by any factor, so every engine that can still win keeps a minimum share of the time.

use std::collections::BTreeMap;

use super::contest::{Contest, rivals};
use super::entries::Role;
use super::events::RunnerId;
use super::numbers as n;
use super::scopes::ScopeId;
use super::state::{Runner, State};
use crate::solve::HeadStart;
use crate::solve::engines::{News, Outlook};

#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    /// In relation to that of the others. With 0 it waits.
    pub(super) time: f64,
    /// Its turn ends when it holds more bytes than this.
    pub(super) memory: usize,
}

/// Each open part is a contest of its own, in which the runners on the whole take part too.
pub(super) fn shares(state: &State) -> BTreeMap<RunnerId, Share> {
    let mut all: BTreeMap<RunnerId, Share> = BTreeMap::new();
    let parts = state.scopes.open_parts();
    let contests = if parts.is_empty() { vec![None] } else { parts.into_iter().map(Some).collect() };
    for part in contests {
        let rivals = rivals(state, part);
        let mut shares = Contest::new(state, part, &rivals).shares();
        if let Some(HeadStart { engine, seconds }) = state.setup.head_start
            && state.now < seconds
            && rivals.iter().any(|rival| rival.can_win_alone(engine))
        {
            for (rival, share) in rivals.iter().zip(&mut shares) {
                share.time = f64::from(rival.can_win_alone(engine) || rival.role == Role::Splitter);
            }
        }
        let total: f64 = shares.iter().map(|share| share.time).sum();
        for (rival, share) in rivals.iter().zip(shares) {
            for id in &rival.runners {
                let of_runner = all.entry(*id).or_insert(Share { time: 0.0, ..share });
                if total > 0.0 && state.runners[id].progress.bytes <= share.memory {
                    of_runner.time += share.time / total / rival.runners.len() as f64;
                }
            }
        }
    }
    // A runner that waits for another must not wait for one that has gone.
    if all.values().all(|share| share.time == 0.0) {
        for (id, share) in &mut all {
            let runner = &state.runners[id];
            *share = Share { time: f64::from(can_finish(runner) || is_hopeless(runner)), memory: usize::MAX };
        }
    }
    all
}

/// Whether it could end its scope, or lead to a runner that can.
pub(super) fn can_finish(runner: &Runner) -> bool {
    match runner.role {
        Role::Decomposer => !runner.progress.report.has_layout,
        Role::ThoroughSimplifier => false,
        _ => !is_hopeless(runner),
    }
}

pub(super) fn is_hopeless(runner: &Runner) -> bool {
    runner.progress.report.outlook == Outlook::Hopeless
}

/// What the runners on the whole or a part should know.
pub(super) fn news_of(state: &State, scope: ScopeId) -> News {
    let layout = state.scopes.open(scope).layout.clone();
    // A better layout is worth the time that the tables still need.
    let worth = tables_on(state, scope).map(|tables| seconds_left(state, tables) / n::EFFORT_SECONDS);
    News { scale: worth.zip(layout.as_ref()).map_or(1.0, |(worth, layout)| worth / layout.work), layout }
}

pub(super) fn tables_on(state: &State, scope: ScopeId) -> Option<&Runner> {
    state.runners.values().find(|runner| runner.scope == scope && runner.role == Role::Tables)
}

/// The time that the tables still need, at their speed so far. Before their first turn, as predicted.
pub(super) fn seconds_left(state: &State, tables: &Runner) -> f64 {
    let progress = &tables.progress;
    if !progress.report.has_layout {
        return state.scopes.open(tables.scope).layout.as_ref().map_or(0.0, |layout| layout.work)
            * n::EFFORT_SECONDS;
    }
    let step = progress.seconds / (progress.effort + 1) as f64;
    progress.report.effort_left * step.clamp(n::EFFORT_SECONDS / 10.0, 10.0 * n::EFFORT_SECONDS)
}
