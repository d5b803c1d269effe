//! Functions as reduced ordered binary decision diagrams, for bags with too many loop atoms for a truth table.
//!
//! Between operations a diagram is the list of its nodes in depth-first order, which is canonical. So tables
//! and threads share no node store, and the store here can be thrown away at any time.

use rustc_hash::FxHashMap;

use super::{Clause, FALSE, Operation};
use crate::{Error, Limit, Result};

/// 0 is false, 1 is true, and `n` is `nodes[n - 2]`.
type Id = u32;

/// The store is emptied between operations once it has this many nodes.
const TIDY_NODES: usize = 1 << 16;

/// One operation may make this many nodes or remembered results. An id must fit in 24 bits.
const MAX_NODES: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    slot: u32,
    low: Id,
    high: Id,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Call {
    And(Id, Id),
    Or(Id, Id),
    Fix(Id, u32, bool),
}

#[derive(Default)]
pub(super) struct Diagrams {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Id>,
    results: FxHashMap<Call, Id>,
    pub(super) effort: u64,
}

impl Diagrams {
    pub(super) fn conjunction(&mut self, clauses: &[Clause], result: &mut Vec<u64>) -> Result<()> {
        let mut all = 1;
        for clause in clauses {
            let negative = clause.negative.iter().map(|&slot| Node { slot, low: 1, high: 0 });
            let mut any = 0;
            for literal in negative.chain(clause.positive.iter().map(|&slot| Node { slot, low: 0, high: 1 }))
            {
                let literal = self.make(literal);
                any = self.call(Call::Or(any, literal));
            }
            all = self.call(Call::And(all, any));
        }
        self.save(all, result)
    }

    pub(super) fn combine(
        &mut self,
        f: &[u64],
        g: &[u64],
        operation: &Operation,
        result: &mut Vec<u64>,
    ) -> Result<bool> {
        if self.nodes.len() + self.results.len() > TIDY_NODES {
            self.nodes.clear();
            self.ids.clear();
            self.results.clear();
        }
        let (f, g) = (self.load(f), self.load(g));
        let mut joined = self.convolve(f, g, &operation.convolved);
        for &slot in &operation.closed {
            joined = self.call(Call::Fix(joined, slot, true));
        }
        for &slot in &operation.forgotten {
            let is_complete =
                |flags: &super::Slots| self.holds(joined, |other| other == slot || flags.contains(&other));
            if operation.origin.as_ref().is_some_and(is_complete) {
                self.check()?;
                return Ok(false);
            }
            let off = self.call(Call::Fix(joined, slot, false));
            let on = self.call(Call::Fix(joined, slot, true));
            joined = self.call(Call::Or(off, on));
        }
        self.save(joined, result)?;
        Ok(true)
    }

    fn convolve(&mut self, f: Id, g: Id, flags: &[u32]) -> Id {
        let Some((&flag, rest)) = flags.split_first() else { return self.call(Call::And(f, g)) };
        let f_off = self.call(Call::Fix(f, flag, false));
        let g_off = self.call(Call::Fix(g, flag, false));
        if f_off == f {
            return self.convolve(f, g_off, rest);
        } else if g_off == g {
            return self.convolve(f_off, g, rest);
        }
        let by_f = self.convolve(f, g_off, rest);
        let by_g = self.convolve(f_off, g, rest);
        self.call(Call::Or(by_f, by_g))
    }

    pub(super) fn holds(&self, mut id: Id, is_true: impl Fn(u32) -> bool) -> bool {
        while id > 1 {
            let node = self.node(id);
            id = if is_true(node.slot) { node.high } else { node.low };
        }
        id == 1
    }

    /// A constant counts as a node below all variables.
    fn node(&self, id: Id) -> Node {
        if id > 1 { self.nodes[id as usize - 2] } else { Node { slot: u32::MAX, low: id, high: id } }
    }

    fn make(&mut self, node: Node) -> Id {
        self.effort += 4;
        if node.low == node.high {
            return node.low;
        }
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id + 1
        })
    }

    /// Gives up with a wrong result when the store is full, which [`check`](Self::check) then reports.
    fn call(&mut self, call: Call) -> Id {
        let (f, g) = match call {
            Call::And(0, _) | Call::And(_, 0) => return 0,
            Call::Or(1, _) | Call::Or(_, 1) => return 1,
            Call::And(1, f) | Call::And(f, 1) | Call::Or(0, f) | Call::Or(f, 0) => return f,
            Call::And(f, g) | Call::Or(f, g) if f == g => return f,
            Call::And(f, g) | Call::Or(f, g) => (f, g),
            Call::Fix(f, slot, value) => match self.node(f) {
                node if node.slot > slot => return f,
                node if node.slot == slot => return if value { node.high } else { node.low },
                _ => (f, f),
            },
        };
        if let Some(&known) = self.results.get(&call) {
            return known;
        } else if self.results.len() > MAX_NODES {
            return 0;
        }
        let slot = self.node(f).slot.min(self.node(g).slot);
        let [(f_low, f_high), (g_low, g_high)] = [f, g].map(|id| {
            let node = self.node(id);
            if node.slot == slot { (node.low, node.high) } else { (id, id) }
        });
        let [low, high] = [(f_low, g_low), (f_high, g_high)].map(|(f, g)| match call {
            Call::And(..) => self.call(Call::And(f, g)),
            Call::Or(..) => self.call(Call::Or(f, g)),
            Call::Fix(_, slot, value) => self.call(Call::Fix(f, slot, value)),
        });
        let id = self.make(Node { slot, low, high });
        self.effort += 6;
        self.results.insert(call, id);
        id
    }

    fn check(&self) -> Result<()> {
        if self.results.len() > MAX_NODES {
            return Err(Error::limit(
                Limit::Size,
                format!("a loop's function needs more than {MAX_NODES} nodes"),
            ));
        }
        Ok(())
    }

    pub(super) fn load(&mut self, function: &[u64]) -> Id {
        if function == FALSE {
            return 0;
        }
        let mut ids = vec![0, 1];
        for &word in function {
            let child = |shift: u32| ids[(word >> shift) as usize & 0xff_ffff];
            ids.push(self.make(Node { slot: (word >> 48) as u32, low: child(24), high: child(0) }));
        }
        ids[ids.len() - 1]
    }

    fn save(&self, id: Id, result: &mut Vec<u64>) -> Result<()> {
        self.check()?;
        if self.write(id, &mut FxHashMap::default(), result) == 0 {
            result.extend(FALSE);
        }
        Ok(())
    }

    fn write(&self, id: Id, written: &mut FxHashMap<Id, u64>, result: &mut Vec<u64>) -> u64 {
        if id <= 1 {
            return id.into();
        } else if let Some(&known) = written.get(&id) {
            return known;
        }
        let Node { slot, low, high } = self.node(id);
        let low = self.write(low, written, result);
        let high = self.write(high, written, result);
        result.push(u64::from(slot) << 48 | low << 24 | high);
        written.insert(id, result.len() as u64 + 1);
        result.len() as u64 + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Slot i implies slot `count + i`. In this order of the slots, that takes about 2^(count + 1) nodes.
    fn implications(count: u32) -> Vec<Clause> {
        (0..count)
            .map(|slot| Clause { negative: [slot][..].into(), positive: [count + slot][..].into() })
            .collect()
    }

    #[test]
    fn a_function_outlives_the_emptying_of_the_store() {
        let mut diagrams = Diagrams::default();
        let mut function = Vec::new();
        diagrams.conjunction(&implications(15), &mut function).unwrap();
        assert!(diagrams.nodes.len() + diagrams.results.len() > TIDY_NODES);
        let mut same = Vec::new();
        assert!(diagrams.combine(&function, &[], &Operation::default(), &mut same).unwrap());
        assert_eq!(same, function);
        let root = diagrams.load(&same);
        assert!(diagrams.holds(root, |slot| slot % 15 == 7));
        assert!(!diagrams.holds(root, |slot| slot == 7));
    }

    #[test]
    fn a_full_store_gives_an_error_and_no_function() {
        let outcome = Diagrams::default().conjunction(&implications(22), &mut Vec::new());
        assert!(matches!(outcome, Err(Error::Limit { limit: Limit::Size, .. })));
    }
}
