//! The algorithms of the DynASP report (Fichte, Hecher, Morak and Woltran, "Answer set solving using tree
//! decompositions and dynamic programming: the DynASP2 system", 2016), whose rows carry their counterwitnesses
//! explicitly.
//!
//! The three graphs differ only in what a bag shows of a rule, which is the business of [`bag`]. A node takes the
//! steps of a normalized decomposition: join the children, introduce what is missing, forget what ends here.

pub mod bag;
mod context;
mod full;
mod inverse;
mod purging;
mod rows;
mod view;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub use self::context::Context;

use self::bag::{Bag, Forget, Interpretation, Join};
use self::purging::Survivors;
use super::traversal::{Algorithm, Traversal};
use super::{Settings, Tabled};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::base::value::Value;
use crate::theory::Job;
use crate::{Counterwitnesses, Passes, Phase};

/// The steps of a normalized decomposition on one kind of table.
trait Operations: Sync {
    type Table: Send;

    fn bag(table: &Self::Table) -> &Bag;

    /// The table of a bag with at most one vertex.
    fn elementary(&self, bag: Bag) -> Result<Self::Table, Halt>;

    fn join(&self, join: Join, left: Self::Table, right: Self::Table) -> Result<Self::Table, Halt>;

    fn forget(&self, forget: Forget, vertex: u32, table: Self::Table) -> Result<Self::Table, Halt>;

    /// Sees a node's table before its parent does.
    fn finish(&self, node: usize, table: Self::Table) -> Result<Self::Table, Halt>;
}

/// Makes the table of a node by the steps of a normalized decomposition.
struct NodeSteps<'a, O> {
    context: &'a Context<'a>,
    operations: &'a O,
}

impl<O: Operations> Algorithm for NodeSteps<'_, O> {
    type Table = O::Table;

    async fn table(&self, node: usize, children: Vec<O::Table>) -> Result<O::Table, Halt> {
        let NodeSteps { context, operations } = *self;
        let join = |left: O::Table, right: O::Table| {
            operations.join(Join::new(context, O::bag(&left), O::bag(&right)), left, right)
        };
        let mut children = children.into_iter();
        let leaf = || operations.elementary(context.bag([]));
        let mut table = children.next().map_or_else(leaf, Ok)?;
        table = children.try_fold(table, join)?;
        for vertex in context.tree.bag(node).filter(|&vertex| context.is_open(vertex)) {
            if !O::bag(&table).has(vertex) {
                table = join(table, operations.elementary(context.bag([vertex]))?)?;
            }
        }
        for &vertex in context.tree.forgotten[node].iter().filter(|&&vertex| context.is_open(vertex)) {
            table = operations.forget(Forget::new(context, O::bag(&table), vertex), vertex, table)?;
        }
        operations.finish(node, table)
    }
}

/// A row with everything spelled out. With inverse counterwitnesses, the list holds those.
#[derive(Clone, Debug)]
pub struct RowView {
    pub witness: Interpretation,
    pub counterwitnesses: Vec<Interpretation>,
    pub value: Value,
}

/// What all steps of one pass over the decomposition share.
struct Environment<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget,
    work: &'a [f64],
    /// In pass 3, what the purges have left of each node.
    survivors: Option<&'a [Survivors]>,
    largest_table: AtomicUsize,
    /// The rows of each node, if someone wants to see them.
    views: Option<Mutex<Vec<Vec<RowView>>>>,
}

impl Environment<'_> {
    fn traversal(&self) -> Traversal<'_> {
        Traversal::new(self.context.tree, self.work, self.budget)
    }

    fn observe(&self, node: usize, rows: usize, view: impl FnOnce() -> Vec<RowView>) {
        self.largest_table.fetch_max(rows, Relaxed);
        if let Some(views) = &self.views {
            views.lock().expect("no panic under the lock")[node] = view();
        }
    }
}

/// `work` is the predicted work of each node.
pub(crate) fn run(
    context: &Context<'_>,
    kind: Counterwitnesses,
    work: &[f64],
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<Tabled, Halt> {
    let (mut tabled, views) = run_passes(context, kind, work, job, settings)?;
    if let Some(names) = settings.describe {
        tabled.nodes = view::describe(context, views, kind, names);
    }
    Ok(tabled)
}

pub fn run_passes(
    context: &Context<'_>,
    kind: Counterwitnesses,
    work: &[f64],
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<(Tabled, Vec<Vec<RowView>>), Halt> {
    let views = if settings.describe.is_some() {
        Some(Mutex::new(vec![Vec::new(); context.tree.len()]))
    } else {
        None
    };
    let environment = Environment {
        context,
        budget: job.budget,
        work,
        survivors: None,
        largest_table: AtomicUsize::new(0),
        views,
    };
    let mut purges = None;
    if settings.passes == Passes::Three {
        purges = Some(purging::purge_twice(&environment)?);
        job.budget.enter(Phase::Pass(3));
    }
    let environment =
        Environment { survivors: purges.as_ref().map(|purges| &purges.survivors[..]), ..environment };

    // A row here takes about as long as a hundred of the optimized ones.
    let pool = job.budget.pool(100.0 * work.iter().sum::<f64>() >= job.tuning.threaded_work);
    let mut value = match kind {
        Counterwitnesses::Inverse => {
            let steps = NodeSteps { context, operations: &inverse::Inverse { environment: &environment } };
            inverse::answer(finish(environment.traversal().run(&steps, pool))?)
        }
        _ => {
            let steps = NodeSteps { context, operations: &full::Full { environment: &environment } };
            full::answer(finish(environment.traversal().run(&steps, pool))?)
        }
    };
    value.cost += &context.base_cost;
    // The primal graph has no bag for a rule without atoms.
    if context.program.rules().any(|rule| rule.atoms().next().is_none()) {
        value = Value::default();
    }
    let largest_table = environment.largest_table.into_inner();
    let purged = purges.as_ref().map_or([0; 2], |purges| purges.purged);
    let views =
        environment.views.map_or_else(Vec::new, |views| views.into_inner().expect("no panic under the lock"));
    Ok((Tabled { value, largest_table, purged, ..Tabled::default() }, views))
}
