//! What the first of three passes hands to the second. The *witness* of a row is the values of its variables.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::key::Key;
use super::run::Run;
use super::table::{Price, Table};
use crate::base::halt::Halt;

/// What a pass does with the witnesses of each node's table.
pub enum Witnesses<K> {
    Ignored,
    /// They are noted, in the order of the nodes.
    Collected(Mutex<Vec<NodeWitnesses<K>>>),
    /// For each node, those that may stay.
    Allowed(Vec<FxHashSet<K>>),
}

pub struct NodeWitnesses<K> {
    /// The step of the node's table in the trace.
    pub step: u32,
    /// The witness of each row.
    pub keys: Vec<K>,
}

impl<K: Key> Witnesses<K> {
    /// Notes or filters the rows of the finished table of `node`.
    pub(super) fn visit<'a, C: Price>(
        &self,
        run: &Run<'a>,
        node: usize,
        table: &mut Table<'a, K, C>,
    ) -> Result<(), Halt> {
        let witnesses = || {
            let mut mask = K::zero(run.plan.words);
            for column in &table.scope {
                if run.plan.is_equated(column.item) {
                    mask.fill(run.plan.field(column.item));
                }
            }
            table.rows.keys.iter().map(move |key| key.and(&mask))
        };
        match self {
            Witnesses::Ignored => {}
            Witnesses::Collected(nodes) => {
                let own = NodeWitnesses { step: table.step, keys: witnesses().collect() };
                nodes.lock().expect("no panic under the lock").push(own);
            }
            Witnesses::Allowed(nodes) => {
                let allowed = witnesses().zip(0..).filter(|(key, _)| nodes[node].contains(key));
                let rows: Vec<u32> = allowed.map(|(_, row)| row).collect();
                if rows.len() < table.len() {
                    run.keep_rows(table, &rows)?;
                }
            }
        }
        Ok(())
    }

    pub fn into_collected(self) -> Vec<NodeWitnesses<K>> {
        match self {
            Witnesses::Collected(nodes) => nodes.into_inner().expect("no panic under the lock"),
            Witnesses::Ignored | Witnesses::Allowed(_) => Vec::new(),
        }
    }
}
