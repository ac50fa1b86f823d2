//! The primes of a long range, by Eratosthenes' sieve on a wheel. `word::primes_in` is its plain twin.
//!
//! Byte j has a bit for each number 30j + w with w coprime to 30. The multiples q·(30i + w) of a prime q lie in the
//! bytes qi + ⌊qw/30⌋, so eight places and masks repeat every q bytes. Nothing wraps, since q is under 2^32.

use super::word::primes_in;
use std::hint::select_unpredictable;
use std::ops::Range;

const SPOKES: [usize; 8] = [1, 7, 11, 13, 17, 19, 23, 29];
/// Bytes in the widest vector.
const VECTOR: usize = 64;
/// The multiples of the primes below this are quicker to copy from a pattern than to strike out.
const PATTERNED: u64 = 128;
/// The primes below `SHORT` go through so many bytes at a time, which fit the first cache.
const BLOCK: usize = 1 << 15;
const SHORT: u64 = 1 << 12;
/// The bytes whose primes are handed over together.
const PART: usize = 1 << 11;

/// For each residue modulo 30, the mask that clears its bit.
const MASKS: [u8; 30] = {
    let (mut masks, mut k) = ([u8::MAX; 30], 0);
    while k < SPOKES.len() {
        masks[SPOKES[k]] = !(1 << k);
        k += 1;
    }
    masks
};

/// For each bit of a word, how far its number lies beyond the word's start.
const OFFSETS: [u8; 64] = {
    let (mut offsets, mut bit) = ([0; 64], 0);
    while bit < 64 {
        offsets[bit] = (30 * (bit / 8) + SPOKES[bit % 8]) as u8;
        bit += 1;
    }
    offsets
};

pub struct Wheel {
    end: u64,
    /// The primes below `least`, which strike out every composite below the end, and themselves too.
    small: Vec<u64>,
    least: u64,
    /// For the first of them from 7 on, what it leaves of the first q + `VECTOR` bytes.
    patterns: Vec<Vec<u8>>,
}

impl Wheel {
    /// For ranges that reach at most to `end`.
    pub fn new(end: u64) -> Wheel {
        let least = end.isqrt().max(5) + 1;
        let small = primes_in(0..least);
        let pattern = |&q: &u64| {
            let mut bytes = vec![u8::MAX; q as usize + VECTOR];
            strike(&mut bytes, 0, q);
            bytes
        };
        let patterns = small[3..].iter().take_while(|&&q| q < PATTERNED).map(pattern).collect();
        Wheel { end, small, least, patterns }
    }

    /// Cuts a range into parts, and hands over each in order with its primes. It takes a byte for every 30 numbers.
    #[inline(always)]
    pub fn each_part(&self, range: Range<u64>, mut take: impl FnMut(Range<u64>, &[u64])) {
        assert!(range.start <= range.end && range.end <= self.end);
        let mut start = self.least.clamp(range.start, range.end);
        if range.start < start {
            take(range.start..start, within(&self.small, &(range.start..start)));
        }
        let first = start / 30;
        let bytes = self.sieved(first, (range.end.div_ceil(30) - first) as usize);
        let mut primes = vec![0; 8 * PART.min(bytes.len())];
        for (first, bytes) in (first..).step_by(PART).zip(bytes.chunks(PART)) {
            let part = start..range.end.min(30 * (first + PART as u64));
            let count = list(bytes, first, &mut primes);
            start = part.end;
            take(part.clone(), within(&primes[..count], &part));
        }
    }

    /// At least so many bytes from the `first` on, in whole vectors.
    #[inline(always)]
    fn sieved(&self, first: u64, length: usize) -> Vec<u8> {
        let mut bytes = vec![u8::MAX; length.next_multiple_of(VECTOR)];
        let struck = &self.small[3 + self.patterns.len()..];
        let (short, long) = struck.split_at(struck.partition_point(|&q| q < SHORT));
        for (first, block) in (first..).step_by(BLOCK).zip(bytes.chunks_mut(BLOCK)) {
            for pattern in &self.patterns {
                copy_pattern(block, first, pattern);
            }
            for &q in short {
                strike(block, first, q);
            }
        }
        for &q in long.iter().filter(|_| length > 0) {
            strike(&mut bytes, first, q);
        }
        bytes
    }
}

fn within<'a>(sorted: &'a [u64], range: &Range<u64>) -> &'a [u64] {
    &sorted[sorted.partition_point(|&n| n < range.start)..sorted.partition_point(|&n| n < range.end)]
}

#[inline(always)]
fn copy_pattern(bytes: &mut [u8], first: u64, pattern: &[u8]) {
    let q = pattern.len() - VECTOR;
    let (mut phase, step) = ((first % q as u64) as usize, VECTOR % q);
    for vector in bytes.as_chunks_mut::<VECTOR>().0 {
        let masks: [u8; VECTOR] = *pattern[phase..].first_chunk().expect("the phase is under q");
        vector.iter_mut().zip(masks).for_each(|(byte, mask)| *byte &= mask);
        phase = phase.wrapping_add(step);
        phase = phase.min(phase.wrapping_sub(q));
    }
}

/// Clears the multiples of q in at least 8 bytes, from the `first` on.
#[inline(always)]
fn strike(bytes: &mut [u8], first: u64, q: u64) {
    let (phase, q) = ((first % q) as usize, q as usize);
    let (mut places, mut masks) = ([0; 8], [0; 8]);
    for (k, spoke) in SPOKES.into_iter().enumerate() {
        let multiple = q.wrapping_mul(spoke);
        let place = (multiple / 30).wrapping_sub(phase);
        (places[k], masks[k]) = (place.min(place.wrapping_add(q)), MASKS[multiple % 30]);
    }
    let mut turns = bytes.chunks_exact_mut(q);
    for turn in &mut turns {
        for k in 0..8 {
            turn[places[k]] &= masks[k];
        }
    }
    let rest = turns.into_remainder().len();
    let whole = bytes.len() - rest;
    for k in 0..8 {
        // A miss clears no bit of an early byte, which avoids a branch.
        let hits = places[k] < rest;
        bytes[select_unpredictable(hits, whole.wrapping_add(places[k]), k)] &=
            select_unpredictable(hits, masks[k], u8::MAX);
    }
}

/// Writes the numbers whose bits are left in some whole words, and returns their count.
#[inline(always)]
fn list(bytes: &[u8], first: u64, numbers: &mut [u64]) -> usize {
    let mut count = 0usize;
    for (first, word) in (first..).step_by(8).zip(bytes.as_chunks().0) {
        let (start, mut word) = (30 * first, u64::from_le_bytes(*word));
        let slots: &mut [u64; 64] = numbers[count..].first_chunk_mut().expect("a slot for each bit");
        count += word.count_ones() as usize;
        // Most words hold fewer primes than this. What is written beyond the count does no harm.
        for slots in slots.chunks_mut(12) {
            for slot in slots {
                *slot = start.wrapping_add(OFFSETS[word.trailing_zeros() as usize % 64].into());
                word &= word.wrapping_sub(1);
            }
            if word == 0 {
                break;
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::arith::lanes::{Kernel, vectorised};

    fn check(wheel: &Wheel, range: Range<u64>) {
        let wanted = primes_in(range.clone());
        for kernel in [Kernel::Auto, Kernel::Portable] {
            let (mut found, mut end) = (Vec::new(), range.start);
            let take = |part: Range<u64>, primes: &[u64]| {
                assert!(part.start == end && primes.iter().all(|p| part.contains(p)), "{range:?}");
                end = part.end;
                found.extend_from_slice(primes);
            };
            vectorised!(kernel, wheel.each_part(range.clone(), take));
            assert!(end == range.end && found == wanted, "{range:?}");
        }
    }

    #[test]
    fn every_short_range_has_the_primes_of_the_plain_sieve() {
        for end in 0..190 {
            let wheel = Wheel::new(end);
            (0..=end).for_each(|start| check(&wheel, start..end));
        }
    }

    /// Only the largest prime that sieves can strike out its own square.
    #[test]
    fn a_square_that_ends_the_range_is_struck_out() {
        for q in [7u64, 127, 131, 4093, 4099, 65537, 1_000_003] {
            let end = q * q + 1;
            check(&Wheel::new(end), end.saturating_sub(5000)..end);
        }
    }

    #[test]
    fn long_ranges_have_the_primes_of_the_plain_sieve() {
        let mut random = Random::new(51);
        check(&Wheel::new(2_500_000), 0..2_500_000);
        for bits in [25, 32, 40, 44] {
            let (wheel, start) = (Wheel::new((1 << bits) + 3_000_000), (1 << bits) - random.below(1 << 20));
            check(&wheel, start..(1 << bits) + 2_000_000 + random.below(1_000_000));
            for bytes in [PART, BLOCK] {
                let start = start.next_multiple_of(30);
                (0..2).for_each(|more| check(&wheel, start..start + 30 * bytes as u64 + more));
            }
        }
    }
}
