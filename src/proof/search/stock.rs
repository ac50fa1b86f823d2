//! The baby stock: a multimap from keys to segments, at one word an entry.
//!
//! A key's hash picks a shard and a slot; the slot holds the hash's low bits and the segment. Entries
//! are never replaced or dropped, so a lookup can give a false hit but never a false miss.

use crate::arith::Random;
use crate::{Error, Result};

/// The fullest that a shard gets, in sixteenths.
const LOAD: usize = 14;
/// How far ahead slots are fetched from memory.
const LOOKAHEAD: usize = 16;

/// The shard that owns a key, among this many.
#[inline]
pub fn owner(key: u64, shards: usize) -> usize {
    ((u128::from(Random::mix(key)) * shards as u128) >> 64) as usize
}

/// One thread's part of the stock. It takes lists in which keys and segments alternate.
pub struct Shard {
    slots: Vec<u64>,
    filled: usize,
    shards: u64,
    segment_bits: u32,
}

impl Shard {
    /// The keys that fit in this many bytes.
    pub fn capacity(bytes: u64) -> u64 {
        bytes / 8 * LOAD as u64 / 16
    }

    /// An empty shard with room for this many keys of segments below `segments`.
    pub fn new(keys: u64, shards: usize, segments: u64) -> Result<Shard> {
        let length = keys as usize * 16 / LOAD + 16;
        let mut slots = Vec::new();
        slots
            .try_reserve_exact(length)
            .map_err(|_| Error::limit("the system refused memory for the baby stock; lower --memory"))?;
        crate::arith::memory::prefer_huge_pages(&mut slots);
        slots.resize(length, 0);
        Ok(Shard { slots, filled: 0, shards: shards as u64, segment_bits: 64 - segments.leading_zeros() })
    }

    pub fn has_room_for(&self, keys: usize) -> bool {
        self.filled + keys <= self.slots.len() * LOAD / 16
    }

    /// A key's first slot and its fingerprint, in the high bits of an entry.
    #[inline]
    fn place(&self, key: u64) -> (usize, u64) {
        let hash = Random::mix(key);
        // What is left of the hash's leading bits after they have picked the shard.
        let slot = (u128::from(hash.wrapping_mul(self.shards)) * self.slots.len() as u128) >> 64;
        (slot as usize, hash << self.segment_bits)
    }

    #[inline]
    fn next(&self, slot: usize) -> usize {
        if slot + 1 == self.slots.len() { 0 } else { slot + 1 }
    }

    #[inline]
    fn prefetch(&self, pairs: &[[u64; 2]], position: usize) {
        if let Some(&[key, _]) = pairs.get(position + LOOKAHEAD) {
            let slot = self.place(key).0;
            crate::arith::memory::prefetch(&self.slots, slot);
            crate::arith::memory::prefetch(&self.slots, slot + 8);
        }
    }

    pub fn insert(&mut self, list: &[u64]) {
        let pairs = list.as_chunks().0;
        assert!(self.has_room_for(pairs.len()));
        for (position, &[key, segment]) in pairs.iter().enumerate() {
            self.prefetch(pairs, position);
            let (mut slot, fingerprint) = self.place(key);
            // Segments are stored from 1, so that 0 marks an empty slot.
            let entry = fingerprint | (segment + 1);
            while self.slots[slot] != 0 && self.slots[slot] != entry {
                slot = self.next(slot);
            }
            self.slots[slot] = entry;
        }
        self.filled += pairs.len();
    }

    /// Every segment stored with this key, and rarely others.
    #[inline]
    pub fn segments(&self, key: u64) -> impl Iterator<Item = u64> {
        let (slot, fingerprint) = self.place(key);
        let run = self.slots[slot..].iter().chain(&self.slots[..slot]).take_while(|&&entry| entry != 0);
        run.map(move |entry| entry ^ fingerprint)
            .filter(|rest| rest >> self.segment_bits == 0)
            .map(|segment| segment - 1)
    }

    /// The pairs of the list whose key has a segment here.
    pub fn hits(&self, list: &[u64]) -> Vec<[u64; 2]> {
        let pairs = list.as_chunks().0;
        let found = |&(position, pair): &(usize, &[u64; 2])| {
            self.prefetch(pairs, position);
            self.segments(pair[0]).next().is_some()
        };
        pairs.iter().enumerate().filter(found).map(|(_, pair)| *pair).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_shard_loses_no_colliding_key() {
        for segments in [1, 64, 1000] {
            let mut random = Random::new(segments);
            let pairs: Vec<[u64; 2]> = (0..3000).map(|_| [random.below(700), random.below(segments)]).collect();
            let mut shard = Shard::new(3000, 1, segments).unwrap();
            shard.insert(pairs.as_flattened());
            assert!(!shard.has_room_for(100));
            assert!(pairs.iter().all(|&[key, segment]| shard.segments(key).any(|found| found == segment)));
            assert_eq!(shard.hits(pairs.as_flattened()), pairs);
            assert!(shard.hits(&[700, 0, 701, 0]).is_empty());
        }
    }
}
