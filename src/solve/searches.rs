//! The searches of a run. Each is a *runner* that can pause, and none knows of the others.
//!
//! A count by components always runs. With costs, an optimizer runs beside it, and when that has the optimum, a
//! second count starts that keeps to it. A lister runs on whichever theory has only optimal solutions. Once much
//! effort has gone by, the theory is simplified thoroughly, and if that shrinks it everything starts anew.

use std::sync::OnceLock;

use super::Answer;
use crate::base::budget::{Halt, Reservation};
use crate::base::value::Value;
use crate::circuit::Circuit;
use crate::search::{Guide, Lister, Optimizer, Search};
use crate::simplify::{Pass, Simplified, simplify};
use crate::tables::Job;
use crate::theory::{Lit, Theory};
use crate::{Method, Statistics};

/// The effort of setting up a solver, for each literal of the theory.
const SETUP_EFFORT: u64 = 12;

/// What a lister's share is divided by once the solutions are plainly too many.
const SWAMPED: u64 = 32;

/// A thorough simplification is tried up to this size. It is worth a fresh start if it leaves this share or less.
const LARGEST_SIMPLIFIED: usize = 200_000;
const SHRINKAGE: f64 = 0.85;

enum Engine<'a> {
    Counter(Option<Box<Search<'a>>>),
    Lister(Option<Box<Lister<'a>>>),
    Optimizer(Option<Box<Optimizer<'a>>>),
    /// With the literals to keep.
    Simplifier(&'a [Lit]),
}

/// An engine, which is set up only when it has been granted the effort for that.
pub(super) struct Runner<'a> {
    theory: &'a Theory,
    engine: Engine<'a>,
    /// What it may spend in its next turn.
    credit: u64,
}

/// What a runner has come to.
pub(super) enum Finding {
    End(Box<Ending>),
    /// The theory with only its optimal solutions.
    Optimum(Box<Theory>),
    Nothing,
}

/// What ends the run on one theory.
pub(super) enum Ending {
    Answer(Answer),
    /// A much smaller theory to run on instead.
    Smaller(Simplified),
}

#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    job: Job<'a>,
    record: bool,
    /// Whether the tables take part.
    handovers: bool,
}

pub(super) struct Searches<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) runners: Vec<Runner<'a>>,
    /// The home of the theory with its optimum as a constraint.
    bounded: &'a OnceLock<Theory>,
    /// Why the last runner that ran out of room did.
    too_large: Option<Halt>,
    /// The memory that the counters may take without asking.
    set_aside: Reservation<'a>,
}

impl<'a> Searches<'a> {
    /// The theory is simplified further only if the literals to `keep` are given.
    pub(super) fn new(
        theory: &'a Theory,
        bounded: &'a OnceLock<Theory>,
        job: Job<'a>,
        (method, record): (Method, bool),
        keep: Option<&'a [Lit]>,
    ) -> crate::Result<Self> {
        let setting = Setting { job, record, handovers: method == Method::Automatic };
        let mut searches = Searches {
            setting,
            runners: Vec::new(),
            bounded,
            too_large: None,
            set_aside: job.budget.reservation(),
        };
        if method != Method::Tables {
            let counters = 1 + usize::from(!theory.costs.is_empty());
            searches.set_aside.resize(counters * job.budget.search_room(), || "the search".into())?;
            searches.add_counters(theory, theory.costs.is_empty());
            let optimizer = Optimizer::applies(theory).then_some(Engine::Optimizer(None));
            let engines = optimizer
                .into_iter()
                .chain(keep.filter(|_| theory.size() <= LARGEST_SIMPLIFIED).map(Engine::Simplifier));
            searches.runners.extend(engines.map(|engine| Runner { theory, engine, credit: 0 }));
        }
        Ok(searches)
    }

    fn add_counters(&mut self, theory: &'a Theory, all_optimal: bool) {
        let lister = (all_optimal && self.setting.job.tuning.listing).then_some(Engine::Lister(None));
        let engines = lister.into_iter().chain([Engine::Counter(None)]);
        self.runners.splice(..0, engines.map(|engine| Runner { theory, engine, credit: 0 }));
    }

    /// Shares `effort` among the runners. A lister whose end may be near gets `listing` if that is more: where
    /// solutions are few, it can beat even tables that are predicted to be quick. A fresh start can pay only if
    /// the end of the tables `is_far`.
    pub(super) fn grant(&mut self, effort: u64, listing: u64, is_far: bool) {
        let share = effort / self.runners.iter().filter(|runner| !runner.is_swamped()).count().max(1) as u64;
        for runner in &mut self.runners {
            runner.credit += match runner.engine {
                _ if runner.is_swamped() => share / SWAMPED,
                Engine::Lister(ref lister) if lister.as_ref().is_none_or(|lister| lister.has_found()) => {
                    share.max(listing)
                }
                Engine::Simplifier(_) if !is_far => 0,
                _ => share,
            } + 1;
        }
    }

    /// Takes in how the turn of each runner has ended, and returns the first ending.
    pub(super) fn review(&mut self, outcomes: Vec<Result<Finding, Halt>>) -> Result<Option<Ending>, Halt> {
        let (mut optimum, mut stays) = (None, Vec::new());
        for outcome in outcomes {
            stays.push(matches!(outcome, Err(Halt::Allowance)));
            match outcome {
                Ok(Finding::End(ending)) => return Ok(Some(*ending)),
                Ok(Finding::Nothing) => {}
                Ok(Finding::Optimum(theory)) => optimum = Some(*theory),
                Err(Halt::Empty) => return Ok(Some(Ending::Answer(Answer::default()))),
                Err(Halt::Allowance) => {}
                Err(halt) if halt.is_too_large() => self.too_large = Some(halt),
                Err(halt) => return Err(halt),
            }
        }
        let mut stays = stays.into_iter();
        self.runners.retain(|_| stays.next() == Some(true));
        if let Some(theory) = optimum {
            let theory = simplify(theory, &[], &[], self.setting.job.budget)?.theory;
            self.add_counters(self.bounded.get_or_init(|| theory), true);
        }
        // A lister that is swamped would never end, so it alone keeps no run going.
        if self.runners.iter().all(Runner::is_swamped) {
            self.runners.clear();
        }
        self.too_large.take_if(|_| self.runners.is_empty() && !self.setting.handovers).map_or(Ok(None), Err)
    }

    pub(super) fn add_to(&self, statistics: &mut Statistics) {
        for runner in &self.runners {
            match &runner.engine {
                Engine::Lister(Some(lister)) => statistics.conflicts += lister.conflicts(),
                Engine::Counter(Some(search)) => {
                    statistics.decisions += search.decisions;
                    statistics.conflicts += search.conflicts();
                    statistics.tabled_components += search.tabled_components;
                }
                _ => {}
            }
        }
    }
}

impl<'a> Runner<'a> {
    fn is_swamped(&self) -> bool {
        matches!(&self.engine, Engine::Lister(Some(lister)) if lister.is_swamped())
    }

    /// Spends the credit. `guide` is called only if it is needed.
    pub(super) fn turn(
        &mut self,
        setting: Setting<'a>,
        guide: impl FnOnce() -> Guide,
    ) -> Result<Finding, Halt> {
        let (theory, Setting { job, record, handovers }) = (self.theory, setting);
        if let Engine::Simplifier(keep) = self.engine {
            self.credit.checked_sub(job.tuning.thorough_effort).ok_or(Halt::Allowance)?;
            let simplified = simplify(theory.clone(), keep, Pass::THOROUGH, job.budget)?;
            let is_smaller = simplified.theory.size() as f64 <= SHRINKAGE * theory.size() as f64;
            return Ok(if is_smaller {
                Finding::End(Box::new(Ending::Smaller(simplified)))
            } else {
                Finding::Nothing
            });
        } else if let Engine::Counter(None) | Engine::Lister(None) | Engine::Optimizer(None) = self.engine {
            self.credit =
                self.credit.checked_sub(SETUP_EFFORT * theory.size() as u64).ok_or(Halt::Allowance)?;
            self.engine = match self.engine {
                Engine::Counter(_) => {
                    Engine::Counter(Search::new(theory, job, record, handovers).map(Box::new))
                }
                Engine::Lister(_) => Engine::Lister(Lister::new(theory, job, record).map(Box::new)),
                _ => Engine::Optimizer(Some(Box::new(Optimizer::new(theory, job)))),
            };
        }
        let effort = std::mem::take(&mut self.credit);
        match &mut self.engine {
            Engine::Counter(Some(search)) => {
                Ok(answer(search.resume(effort, &guide())?, search.circuit.take()))
            }
            Engine::Lister(Some(lister)) => Ok(answer(lister.resume(effort)?, lister.circuit.take())),
            Engine::Optimizer(Some(optimizer)) => Ok(Finding::Optimum(Box::new(optimizer.resume(effort)?))),
            // Propagation alone has refuted the theory.
            _ => Err(Halt::Empty),
        }
    }
}

fn answer(value: Value, circuit: Option<Circuit>) -> Finding {
    Finding::End(Box::new(Ending::Answer(Answer {
        circuit: circuit.filter(|_| !value.is_zero()),
        value,
        ..Answer::default()
    })))
}
