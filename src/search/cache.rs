//! What is known of the components met so far. Keys are compared in full, so a hit is never wrong.

use rustc_hash::FxHashMap;

use crate::base::value::Value;
use crate::circuit::Node;
use crate::theory::Cost;

#[derive(Clone)]
pub(super) enum Known {
    Exactly(Value, Node),
    /// The component has solutions, and each costs at least this.
    AtLeast(Cost),
}

pub(super) struct Cache {
    /// Each entry with the time of its last use.
    entries: FxHashMap<Box<[u8]>, (Known, u64)>,
    clock: u64,
    pub(super) bytes: usize,
    capacity: usize,
}

impl Cache {
    pub(super) fn new(capacity: usize) -> Self {
        Cache { entries: FxHashMap::default(), clock: 0, bytes: 0, capacity }
    }

    pub(super) fn get(&mut self, key: &[u8]) -> Option<&Known> {
        let (known, used) = self.entries.get_mut(key)?;
        *used = self.clock;
        Some(known)
    }

    pub(super) fn insert(&mut self, key: &[u8], known: Known) {
        self.clock += 1;
        self.bytes += size(key, &known);
        if let Some((replaced, _)) = self.entries.insert(key.into(), (known, self.clock)) {
            self.bytes -= size(key, &replaced);
        }
        if self.bytes > self.capacity {
            let mut times: Vec<u64> = self.entries.values().map(|entry| entry.1).collect();
            let middle = times.len() / 2;
            let median = *times.select_nth_unstable(middle).1;
            self.entries.retain(|_, entry| entry.1 > median);
            self.bytes = self.entries.iter().map(|(key, entry)| size(key, &entry.0)).sum();
        }
    }
}

/// A hash table can be half empty, and is there three times over while it grows.
fn size(key: &[u8], known: &Known) -> usize {
    let digits = if let Known::Exactly(value, _) = known { value.count.bits() as usize / 8 } else { 0 };
    3 * size_of::<(Box<[u8]>, (Known, u64))>() + key.len() + digits + 16
}
