//! Step 1: reading a certificate. Whatever is read has the right shape, and no part of it is oversized.

use super::FORMAT;
use super::format::{Bound, Certificate, Claim, ClassClaim, PrimeName};
use crate::arith::{Int, RatPoly};
use crate::field::Element;
use crate::lattice::MAX_DIMENSION;
use crate::{Error, Result};
use std::str::SplitAsciiWhitespace;

// The limits, which docs/certificate.md lists. Each is far beyond what a field within reach needs.
const MOST_BYTES: usize = 256 << 20;
const MOST_DIGITS: usize = 20_000;
const MOST_RAMIFIED: usize = 1000;
const MOST_WITNESSES: usize = 1000;
const LARGEST_WITNESS: u64 = 1 << 32;
const MOST_FACTORS: usize = 2048;
pub const LARGEST_NORM: u64 = 1 << 62;
pub const MOST_PRIMES_IN_A_RELATION: usize = 4096;
const MOST_CELLS: u64 = 256;
const MOST_HUNDREDTHS: u64 = 10_000;
const LARGEST_SMALL_PRIME: u64 = 10_000;
pub const LARGEST_POWER: u64 = 1 << 16;
pub const LARGEST_INDEX: u64 = 1 << 36;
const MOST_INVARIANTS: usize = 256;
const LARGEST_SPLIT_PRIME: u64 = 1 << 50;

/// The numbers of one line that have not been taken yet.
struct Line<'a> {
    number: usize,
    keyword: &'a str,
    words: SplitAsciiWhitespace<'a>,
}

/// A few characters of a word, safe to print.
fn excerpt(word: &str) -> String {
    word.chars().take(24).flat_map(char::escape_default).collect()
}

impl Line<'_> {
    fn unfit(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("line {}: {cause}", self.number))
    }

    fn oversized(&self, what: impl std::fmt::Display) -> Error {
        Error::limit(format!("line {}: {what}", self.number))
    }

    fn has_more(&self) -> bool {
        self.words.clone().next().is_some()
    }

    fn integer(&mut self) -> Result<Int> {
        let Some(word) = self.words.next() else {
            return Err(self.unfit(format!("`{}` has too few numbers", self.keyword)));
        };
        if !word.starts_with('+')
            && let Ok(short) = word.parse::<i64>()
        {
            return Ok(short.into());
        }
        let digits = word.strip_prefix('-').unwrap_or(word);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.unfit(format!("`{}` is not an integer", excerpt(word))));
        } else if digits.len() > MOST_DIGITS {
            return Err(self.oversized(format!("an integer has more than {MOST_DIGITS} digits")));
        }
        Int::parse(word).ok_or_else(|| self.unfit("an integer cannot be read"))
    }

    fn integers(&mut self, count: usize) -> Result<Vec<Int>> {
        (0..count).map(|_| self.integer()).collect()
    }

    /// A number that must be at least `least`, and is oversized beyond `most`.
    fn word(&mut self, what: &str, least: u64, most: u64) -> Result<u64> {
        let value = self.integer()?;
        match value.to_u64() {
            Some(word) if (least..=most).contains(&word) => Ok(word),
            _ if value < Int::from(least) => Err(self.unfit(format!("{what} is less than {least}"))),
            _ => Err(self.oversized(format!("{what} is more than {most}"))),
        }
    }

    fn positive(&mut self, what: &str) -> Result<Int> {
        let value = self.integer()?;
        if value.sign() > 0 { Ok(value) } else { Err(self.unfit(format!("{what} is not positive"))) }
    }

    fn denominator(&mut self) -> Result<Int> {
        self.positive("a denominator")
    }

    /// One of `size` primes, counted from 0.
    fn prime(&mut self, size: usize) -> Result<u32> {
        match self.integer()?.to_u64() {
            // A file within the limit has fewer than 2^32 lines.
            Some(number) if (1..=size as u64).contains(&number) => Ok(number as u32 - 1),
            _ => Err(self.unfit(format!("the primes are numbered from 1 to {size}"))),
        }
    }

    /// Items up to the end of the line.
    fn rest<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.has_more() {
            if items.len() == most {
                return Err(self.oversized(format!("`{}` lists more than {most} items", self.keyword)));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}

struct Reader<'a> {
    lines: Box<dyn Iterator<Item = (usize, &'a str)> + 'a>,
    next: Option<Line<'a>>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Reader<'a> {
        let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r'));
        let mut reader = Reader { lines: Box::new(lines.enumerate()), next: None };
        reader.advance();
        reader
    }

    /// Gives the coming line, and looks for the next that means something.
    fn advance(&mut self) -> Option<Line<'a>> {
        let following = self.lines.find_map(|(before, text)| {
            let mut words = text.split_ascii_whitespace();
            let keyword = words.next().filter(|word| !word.starts_with('#'))?;
            Some(Line { number: before + 1, keyword, words })
        });
        std::mem::replace(&mut self.next, following)
    }

    fn comes(&self, keyword: &str) -> bool {
        self.next.as_ref().is_some_and(|line| line.keyword == keyword)
    }

    /// Reads the whole of the coming line, which must have this keyword.
    fn take<T>(&mut self, keyword: &str, read: impl FnOnce(&mut Line<'a>) -> Result<T>) -> Result<T> {
        let Some(mut line) = self.advance() else {
            return Err(Error::input(format!("the file ends where a line `{keyword}` should come")));
        };
        if line.keyword != keyword {
            return Err(line.unfit(format!("`{}` stands where `{keyword}` should", excerpt(line.keyword))));
        }
        let value = read(&mut line)?;
        if line.has_more() { Err(line.unfit(format!("`{keyword}` has too many numbers"))) } else { Ok(value) }
    }

    fn header(&mut self) -> Result<()> {
        if !self.comes("fundunit-certificate") {
            return Err(Error::input(
                "the file does not begin with `fundunit-certificate`; write one with --certificate",
            ));
        }
        self.take("fundunit-certificate", |line| match line.integer()? {
            format if format == Int::from(FORMAT) => Ok(()),
            format => {
                Err(line
                    .unfit(format!("the format is {}, and this version reads {FORMAT}", excerpt(&format.to_string()))))
            }
        })
    }

    fn polynomial(&mut self) -> Result<RatPoly> {
        self.take("polynomial", |line| {
            let (denominator, coefficients) = (line.denominator()?, line.rest(MAX_DIMENSION + 1, Line::integer)?);
            if coefficients.len() < 2 || coefficients.last().is_some_and(Int::is_zero) {
                return Err(line.unfit("the polynomial is constant, or its leading coefficient is 0"));
            }
            Ok(RatPoly::new(coefficients, denominator))
        })
    }

    fn fraction(&mut self, keyword: &str, d: usize) -> Result<(Vec<Int>, Int)> {
        let (denominator, numerator) = self.take(keyword, |line| Ok((line.denominator()?, line.integers(d)?)))?;
        Ok((numerator, denominator))
    }

    fn units(&mut self, d: usize) -> Result<Vec<Vec<Element>>> {
        let mut units = Vec::new();
        // The rank is less than d, so any further one is out of place.
        while self.comes("unit") && units.len() < d {
            self.take("unit", |_| Ok(()))?;
            let mut factors = Vec::new();
            while factors.is_empty() || self.comes("factor") {
                if factors.len() == MOST_FACTORS {
                    return Err(Error::limit(format!("a unit has more than {MOST_FACTORS} factors")));
                }
                let (numerator, denominator) = self.fraction("factor", d)?;
                factors.push(Element::new(numerator, denominator));
            }
            units.push(factors);
        }
        Ok(units)
    }

    fn primes(&mut self, d: usize) -> Result<Vec<PrimeName>> {
        let below = |line: &mut Line| line.word("a prime", 2, LARGEST_NORM);
        let mut primes = Vec::new();
        loop {
            if self.comes("prime") {
                primes.push(self.take("prime", |line| Ok(PrimeName::Root { p: below(line)?, root: line.integer()? }))?);
            } else if self.comes("ideal") {
                primes.push(self.take("ideal", |line| {
                    let (p, mut elements) = (below(line)?, vec![line.integers(d)?]);
                    elements.extend(line.rest(d, |line| line.integers(d))?);
                    Ok(PrimeName::Ideal { p, elements })
                })?);
            } else {
                return Ok(primes);
            }
        }
    }

    fn relations(&mut self, d: usize, size: usize) -> Result<Vec<Claim>> {
        let prime = |line: &mut Line| line.prime(size);
        let mut relations = Vec::new();
        while self.comes("relation") {
            relations.push(self.take("relation", |line| {
                let (element, primes) = (line.integers(d)?, line.rest(MOST_PRIMES_IN_A_RELATION, prime)?);
                if primes.is_sorted() {
                    Ok(Claim { element, primes })
                } else {
                    Err(line.unfit("the primes are out of order"))
                }
            })?);
        }
        Ok(relations)
    }

    fn classes(&mut self, size: usize) -> Result<Option<ClassClaim>> {
        if !self.comes("classes") {
            return Ok(None);
        }
        let (cofactor_bound, split_below) =
            self.take("classes", |line| Ok((line.positive("k")?, line.word("B", 0, LARGEST_SPLIT_PRIME)?)))?;
        let mut claim = ClassClaim { cofactor_bound, split_below, invariants: Vec::new(), words: Vec::new() };
        let power = |line: &mut Line| Ok((line.prime(size)? as usize, line.positive("an exponent")?));
        while self.comes("class") {
            if claim.words.len() == MOST_INVARIANTS {
                return Err(Error::limit(format!("there are more than {MOST_INVARIANTS} lines `class`")));
            }
            let (invariant, word) =
                self.take("class", |line| Ok((line.positive("an invariant")?, line.rest(MOST_INVARIANTS, power)?)))?;
            claim.invariants.push(invariant);
            claim.words.push(word);
        }
        Ok(Some(claim))
    }

    fn bound(&mut self) -> Result<Bound> {
        let cells = |line: &mut Line| match line.word("M", 2, MOST_CELLS)? {
            cells if cells % 2 == 0 => Ok(cells),
            _ => Err(line.unfit("M is odd")),
        };
        if self.comes("friedman") {
            return self.take("friedman", |_| Ok(Bound::Friedman));
        } else if self.comes("cycles") {
            return self.take("cycles", |line| Ok(Bound::Cycles { cells: cells(line)? }));
        }
        self.take("hecke", |line| {
            Ok(Bound::Hecke {
                cells: cells(line)?,
                shift: line.word("τ", 1, LARGEST_POWER)?,
                hundredths: line.word("s", 101, MOST_HUNDREDTHS)?,
                small: line.word("X", 0, LARGEST_SMALL_PRIME)?,
            })
        })
    }
}

pub fn read(text: &str) -> Result<Certificate> {
    if text.len() > MOST_BYTES {
        return Err(Error::limit(format!("the file is larger than {} MiB", MOST_BYTES >> 20)));
    }
    let mut reader = Reader::new(text);
    reader.header()?;
    let polynomial = reader.polynomial()?;
    let d = polynomial.degree();
    let discriminant = reader.take("discriminant", Line::integer)?;
    let ramified = reader.take("ramified", |line| line.rest(MOST_RAMIFIED, Line::integer))?;
    let mut basis = Vec::new();
    for _ in 0..d {
        let (coefficients, denominator) = reader.fraction("basis", d)?;
        basis.push(RatPoly::new(coefficients, denominator));
    }
    let (torsion_order, torsion_generator) =
        reader.take("torsion", |line| Ok((line.word("w", 1, u64::MAX)?, line.integers(d)?)))?;
    let witness = |line: &mut Line| line.word("a witness", 3, LARGEST_WITNESS);
    let witnesses = reader.take("witnesses", |line| line.rest(MOST_WITNESSES, witness))?;
    let units = reader.units(d)?;
    let primes = reader.primes(d)?;
    let generators = reader.take("generators", |line| line.word("n", 0, u32::MAX.into()))? as usize;
    let relations = reader.relations(d, primes.len())?;
    let order = reader.take("order", Line::integer)?;
    let bound = reader.bound()?;
    let index = reader.take("index", |line| line.word("N", 0, LARGEST_INDEX))?;
    let classes = reader.classes(primes.len())?;
    reader.take("end", |_| Ok(()))?;
    if let Some(line) = reader.advance() {
        return Err(line.unfit("the certificate has ended"));
    }
    Ok(Certificate {
        polynomial,
        discriminant,
        ramified,
        basis,
        torsion_order,
        torsion_generator,
        witnesses,
        units,
        primes,
        generators,
        relations,
        order,
        bound,
        index,
        classes,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;

    /// `FUNDUNIT_MUTATIONS` asks for a longer run.
    #[test]
    fn any_bytes_are_refused_or_read_as_something_that_can_be_written_and_read_again() {
        let seeds = [
            include_str!("../../tests/certificates/classes.cert"),
            include_str!("../../tests/certificates/sextic.cert"),
        ];
        let rounds = std::env::var("FUNDUNIT_MUTATIONS").map_or(1000, |rounds| rounds.parse().unwrap());
        let (mut random, mut accepted) = (Random::new(17), 0);
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        for round in 0..rounds {
            let mut bytes = seeds[round % 2].as_bytes().to_vec();
            for _ in 0..=below(3) {
                // The short lines at both ends have most of the grammar.
                let near_an_end = below(bytes.len().min(300));
                let at = [near_an_end, bytes.len() - 1 - near_an_end, below(bytes.len())][below(3)];
                let end = bytes.len().min(at + below(40));
                let other = seeds[below(2)].as_bytes();
                let from = below(other.len() - 40);
                match below(6) {
                    0 => bytes[at] = below(256) as u8,
                    1 => bytes.insert(at, b"0123456789- \n\r\t#"[below(16)]),
                    2 => _ = bytes.drain(at.max(1)..end.max(1)),
                    3 => _ = bytes.splice(at..end, other[from..=from + below(40)].to_vec()),
                    4 => _ = bytes.splice(at..at, vec![b'0' + below(10) as u8; below(30)]),
                    _ => bytes.truncate(at + 1),
                }
            }
            match read(&String::from_utf8_lossy(&bytes)) {
                Ok(certificate) => {
                    let text = certificate.to_string();
                    assert_eq!(read(&text).unwrap().to_string(), text);
                    accepted += 1;
                }
                Err(error) => assert!(matches!(error, Error::Input(_) | Error::Limit(_)), "{error}"),
            }
        }
        assert!((rounds / 100..rounds / 2).contains(&accepted), "{accepted}");
    }
}
