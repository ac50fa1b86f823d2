//! Sharing long arrays of numbers among ranks. They go as they are, where other values go as text.

use super::Control;
use crate::{Error, Result};

/// A number that fills a whole fraction of a word.
pub trait Number: Copy + Send {
    const BITS: usize;
    fn to_word(self) -> u64;
    /// From the low bits of a word.
    fn from_word(word: u64) -> Self;
}

impl Number for i16 {
    const BITS: usize = 16;

    fn to_word(self) -> u64 {
        u64::from(self as u16)
    }

    fn from_word(word: u64) -> i16 {
        word as i16
    }
}

impl Number for f64 {
    const BITS: usize = 64;

    fn to_word(self) -> u64 {
        self.to_bits()
    }

    fn from_word(word: u64) -> f64 {
        f64::from_bits(word)
    }
}

impl Control {
    /// Shares numbered jobs among all threads of all ranks. Every rank gets every result, in order.
    pub fn share_numbers<T: Number>(&self, jobs: usize, work: impl Fn(usize) -> Vec<T> + Sync) -> Result<Vec<Vec<T>>> {
        let own = self.map(&self.own(0..jobs as u64), |&job| Ok(work(job as usize)));
        if self.crew.is_none() || jobs == 0 {
            return own;
        }
        let mut by_rank: Vec<_> = self.gather_arrays(own)?.into_iter().map(Vec::into_iter).collect();
        let next = |job: usize| by_rank[job % self.ranks()].next().ok_or_else(garbled);
        (0..jobs).map(next).collect()
    }

    /// Every rank's arrays, or the same error in all ranks if one of them failed.
    pub fn gather_arrays<T: Number>(&self, own: Result<Vec<Vec<T>>>) -> Result<Vec<Vec<Vec<T>>>> {
        let Some(crew) = &self.crew else { return Ok(vec![own?]) };
        // Only a rank that has failed sends nothing.
        let message = own.as_ref().map_or(Vec::new(), |arrays| packed(arrays));
        let messages = crew.exchange(vec![message; crew.size()]);
        if messages.iter().any(Vec::is_empty) {
            self.gather_status(own)?;
        }
        messages.iter().map(|message| unpacked(message).ok_or_else(garbled)).collect()
    }
}

fn garbled() -> Error {
    Error::internal("a message between ranks is garbled")
}

/// The number of arrays, then each one's length and words.
fn packed<T: Number>(arrays: &[Vec<T>]) -> Vec<u64> {
    let word = |numbers: &[T]| numbers.iter().enumerate().fold(0, |word, (k, x)| word | x.to_word() << (k * T::BITS));
    let mut words = vec![arrays.len() as u64];
    for array in arrays {
        words.push(array.len() as u64);
        words.extend(array.chunks(64 / T::BITS).map(word));
    }
    words
}

fn unpacked<T: Number>(words: &[u64]) -> Option<Vec<Vec<T>>> {
    let ((&count, mut rest), per_word) = (words.split_first()?, 64 / T::BITS);
    let mut arrays = Vec::new();
    for _ in 0..count {
        let length = usize::try_from(*rest.split_off_first()?).ok()?;
        let words = rest.split_off(..length.div_ceil(per_word))?;
        arrays.push((0..length).map(|k| T::from_word(words[k / per_word] >> (k % per_word * T::BITS))).collect());
    }
    Some(arrays)
}
