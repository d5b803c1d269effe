//! What is known of the components met so far. Keys are compared in full, so a hit is never wrong.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;

/// What a cache can hold.
pub(super) trait Cached {
    /// The memory that it takes beside its own size.
    fn heap_bytes(&self) -> usize;
}

/// The memory that a number takes beside its own size.
pub(super) fn digit_bytes(number: &BigUint) -> usize {
    if number.bits() > 64 { 16 + number.bits() as usize / 8 } else { 0 }
}

struct Entry<T> {
    /// Where its key ends. It starts where that of the entry before it ends.
    key_end: usize,
    /// The number of insertions before its last use.
    used: u64,
    known: T,
}

pub(super) struct Cache<T> {
    /// The index of each entry, with the upper half of its key's hash, so that growing reads no key.
    table: HashTable<(u32, u32)>,
    entries: Vec<Entry<T>>,
    keys: Vec<u8>,
    insertions: u64,
    /// The bytes of the long numbers in the entries.
    digits: usize,
    capacity: usize,
}

fn short_hash(key: &[u8]) -> u32 {
    (FxBuildHasher.hash_one(key) >> 32) as u32
}

/// The table wants good bits at both ends.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Cached> Cache<T> {
    /// It forgets the older half of its entries whenever they take more than `capacity` bytes.
    pub(super) fn new(capacity: usize) -> Self {
        Cache {
            table: HashTable::new(),
            entries: Vec::new(),
            keys: Vec::new(),
            insertions: 0,
            digits: 0,
            capacity,
        }
    }

    /// A vector that grows is there one and a half times for a moment.
    pub(super) fn bytes(&self) -> usize {
        (size_of_val(&self.entries[..]) + self.keys.len()) / 2 * 3 + self.digits + 16 * self.table.len()
    }

    fn key(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].key_end);
        &self.keys[start..self.entries[index].key_end]
    }

    fn find(&self, key: &[u8], hash: u32) -> Option<usize> {
        let found =
            self.table.find(spread(hash), |&(index, own)| own == hash && self.key(index as usize) == key);
        found.map(|&(index, _)| index as usize)
    }

    pub(super) fn get(&mut self, key: &[u8]) -> Option<&T> {
        let index = self.find(key, short_hash(key))?;
        self.entries[index].used = self.insertions;
        Some(&self.entries[index].known)
    }

    pub(super) fn insert(&mut self, key: &[u8], known: T) {
        self.insertions += 1;
        self.digits += known.heap_bytes();
        let hash = short_hash(key);
        if let Some(index) = self.find(key, hash) {
            self.entries[index].known = known;
            return;
        }
        self.table.insert_unique(spread(hash), (self.entries.len() as u32, hash), |&(_, hash)| spread(hash));
        self.keys.extend_from_slice(key);
        self.entries.push(Entry { key_end: self.keys.len(), used: self.insertions, known });
        if self.bytes() > self.capacity {
            self.forget_older_half();
        }
    }

    fn forget_older_half(&mut self) {
        let mut times: Vec<u64> = self.entries.iter().map(|entry| entry.used).collect();
        let median = *times.select_nth_unstable(self.entries.len() / 2).1;
        let (mut start, mut kept_bytes) = (0, 0);
        self.table.clear();
        self.digits = 0;
        self.entries.retain_mut(|entry| {
            let key = std::mem::replace(&mut start, entry.key_end)..entry.key_end;
            if entry.used <= median {
                return false;
            }
            let hash = short_hash(&self.keys[key.clone()]);
            self.table
                .insert_unique(spread(hash), (self.table.len() as u32, hash), |&(_, hash)| spread(hash));
            self.keys.copy_within(key.clone(), kept_bytes);
            kept_bytes += key.len();
            entry.key_end = kept_bytes;
            self.digits += entry.known.heap_bytes();
            true
        });
        self.keys.truncate(kept_bytes);
    }
}

/// Appends a number to a key: seven bits a byte, the high bit saying that more follow.
#[inline]
pub(super) fn push_number(key: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}
