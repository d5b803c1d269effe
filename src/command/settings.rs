//! Flags, resolved once into the library's options.

use std::ffi::OsString;

use crate::{
    Assumption, Configuration, Counterwitnesses, GraphKind, Heuristic, Method, Options, Passes, Subset,
    TreeDecomposition,
};

use crate::command::arguments::{
    Common, CountArguments, CounterwitnessName, Decomposing, GraphName, HeuristicName, MethodName, OptMode,
    PassesName, ProgramArguments, SubsetName,
};
use crate::command::failure::{Failure, Outcome, note};
use crate::command::files;

const MAX_THREADS: usize = 1024;

impl Common {
    pub fn options(&self) -> Outcome<Options> {
        if self.threads.is_some_and(|threads| threads.get() > MAX_THREADS) {
            return Err(Failure::Usage(format!("--threads can be at most {MAX_THREADS}")));
        }
        let mut options = Options::default();
        options.limits.threads = self.threads;
        options.strategy.seed = self.seed;
        options.strategy.method = match self.method {
            None | Some(MethodName::Auto) => Method::Automatic,
            Some(MethodName::Tables) => Method::Tables,
            Some(MethodName::Search) => Method::Search,
            Some(MethodName::Orders) => Method::Orders,
        };
        self.without.iter().try_for_each(|name| options.strategy.switch_off(name))?;
        Ok(options)
    }
}

impl ProgramArguments {
    pub fn apply(&self, options: &mut Options) -> Outcome {
        let literals = |texts: &[OsString]| {
            texts.iter().map(|text| Assumption::parse(text.as_encoded_bytes())).collect()
        };
        options.assumptions = literals(&self.assume);
        options.requirements = literals(&self.require);
        options.project = self.project;
        options.subset = match self.subset {
            Some(SubsetName::Min) => Some(Subset::Min),
            Some(SubsetName::Max) => Some(Subset::Max),
            Some(SubsetName::Heuristic) => Some(Subset::Heuristic),
            None => self.enum_mode.as_ref().map(|_| Subset::Heuristic),
        };
        options.ignore_costs = self.opt_mode == Some(OptMode::Ignore);
        options.max_cost = self.max_cost.clone().map(|cost| cost.0);
        options.normalize = self.normalize;
        options.ignore_weights = self.reading.ignore_weights;
        Ok(())
    }
}

impl Decomposing {
    pub fn apply(&self, options: &mut Options) -> Outcome {
        use {CounterwitnessName::*, GraphName::*};
        let (graph, counterwitnesses) = match self.configuration {
            None => (self.graph, self.counterwitnesses),
            Some(1) => (Some(Primal), Some(Full)),
            Some(2) => (Some(Primal), Some(Optimized)),
            Some(3) => (Some(Primal), Some(Inverse)),
            Some(4) => (Some(Incidence), Some(Full)),
            Some(5) => (Some(SemiIncidence), Some(Full)),
            Some(_) => (Some(SemiIncidence), Some(Optimized)),
        };
        let counterwitnesses = match counterwitnesses {
            None | Some(Optimized) => Counterwitnesses::Optimized,
            Some(Full) => Counterwitnesses::Full,
            Some(Inverse) => Counterwitnesses::Inverse,
        };
        let graph = match graph {
            None if counterwitnesses == Counterwitnesses::Optimized => None,
            None | Some(Primal) => Some(GraphKind::Primal),
            Some(SemiIncidence) => Some(GraphKind::SemiIncidence),
            Some(Incidence) => Some(GraphKind::Incidence),
        };
        options.strategy.dynasp =
            graph.map(|_| Configuration { graph, counterwitnesses, ..Configuration::default() });
        options.strategy.heuristic = self.heuristic.map(|name| match name {
            HeuristicName::Mf => Heuristic::MinFill,
            HeuristicName::Mcs => Heuristic::MaximumCardinality,
        });
        options.strategy.decomposition =
            self.td.as_deref().map(|path| files::read(path, TreeDecomposition::read)).transpose()?;
        Ok(())
    }
}

impl CountArguments {
    /// Whether some flag says how to solve, or asks how that went.
    pub fn is_about_solving(&self) -> bool {
        let Decomposing { configuration, graph, counterwitnesses, heuristic, td } = &self.decomposing;
        let paths = [td, &self.write_graph, &self.write_td, &self.dot];
        let choices = [
            configuration.is_some(),
            graph.is_some(),
            counterwitnesses.is_some(),
            heuristic.is_some(),
            self.passes.is_some(),
            self.max_children.is_some(),
            self.slice.is_some(),
        ];
        let switches = [
            self.no_weak_normalization,
            self.no_reduct_speedup,
            self.decompose_only,
            self.common.stats,
            self.trace,
        ];
        paths.into_iter().any(Option::is_some) || choices.contains(&true) || switches.contains(&true)
    }

    /// Applies DynASP's flags, and says which of them have nothing to change.
    pub fn apply(&self, options: &mut Options) -> Outcome {
        self.decomposing.apply(options)?;
        let is_dynasp = options.strategy.dynasp.is_some();
        let flags = Configuration {
            passes: if self.passes == Some(PassesName::Three) { Passes::Three } else { Passes::One },
            weak_normalization: is_dynasp && !self.no_weak_normalization,
            max_children: self.max_children.unwrap_or(if is_dynasp { 3 } else { 0 }),
            whole_reducts: self.no_reduct_speedup,
            ..options.strategy.dynasp.unwrap_or_default()
        };
        options.strategy.dynasp = Some(flags).filter(|flags| *flags != Configuration::default());

        let no_tables = match options.strategy.method {
            _ if self.decompose_only => Some("-d fills no tables"),
            Method::Search => Some("the search fills no tables"),
            _ => None,
        };
        let no_reducts = match (flags.counterwitnesses, flags.passes) {
            (Counterwitnesses::Optimized, _) => Some("optimized counterwitnesses build no reduct"),
            (Counterwitnesses::Inverse, Passes::One) => {
                Some("inverse counterwitnesses share nothing in one pass")
            }
            _ => None,
        };
        let unnormalized =
            if is_dynasp { None } else { Some("only the decompositions of -c and --graph are normalized") };
        let idle_flags = [
            ("-p", self.passes.is_some(), no_tables),
            ("-l", self.max_children.is_some(), no_tables),
            ("-n", self.no_weak_normalization, no_tables.or(unnormalized)),
            ("-r", self.no_reduct_speedup, no_tables.or(no_reducts)),
        ];
        for (flag, is_given, why_idle) in idle_flags {
            if is_given && let Some(why) = why_idle {
                note(format_args!("{flag} has no effect here: {why}"));
            }
        }
        Ok(())
    }
}
