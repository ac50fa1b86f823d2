//! Step 6: the order of the group that the relations present.

use super::require;
use crate::certificate::format::{Certificate, Claim};
use crate::control::Control;
use crate::relations::{LARGEST_ENTRY, MOST_ROWS, Quotient};
use crate::{Error, Result};

/// The most rows of the core beyond its columns.
pub const MOST_SPARE_ROWS: usize = 1000;
/// Generators that are substituted at a time. That bounds the memory.
const BLOCK: usize = 32;
/// About what the exact linear algebra holds for each entry of the core.
const BYTES_PER_ENTRY: u64 = 40;

/// The group, once its order is found to be the one claimed.
pub fn check_order(certificate: &Certificate, control: &Control) -> Result<Quotient> {
    let (size, n) = (certificate.primes.len(), certificate.generators);
    let rows = core(&certificate.relations, size, n, control)?.ok_or_else(entry_too_large)?;
    let singular = |_| Error::input("the matrix of relations is singular");
    let quotient = Quotient::new(&rows, n, rows.len(), control)?.map_err(singular)?;
    require(quotient.order == certificate.order, || "the group has another order")?;
    Ok(quotient)
}

pub fn entry_too_large() -> Error {
    Error::limit(format!("an entry of the matrix of relations reaches {LARGEST_ENTRY}"))
}

/// The relations beyond the definitions, in terms of the first n of `size` primes. None if an entry is too large.
pub fn core(relations: &[Claim], size: usize, n: usize, control: &Control) -> Result<Option<Vec<Vec<i32>>>> {
    require(n <= size, || "there are more generators than primes")?;
    require(relations.len() >= size, || "there are fewer relations than primes")?;
    let (definitions, others) = relations.split_at(size - n);
    for (own, definition) in (n as u32..).zip(definitions) {
        let is_definition =
            definition.primes.split_last().is_some_and(|(&last, rest)| last == own && !rest.contains(&own));
        require(is_definition, || format!("relation {} does not define prime {}", own as usize - n + 1, own + 1))?;
    }
    let bytes = BYTES_PER_ENTRY * (others.len() * n) as u64;
    if others.len() > MOST_ROWS.min(n + MOST_SPARE_ROWS) || bytes > control.table_bytes() {
        return Err(Error::limit(format!("a core of {} rows and {n} columns is too large", others.len())));
    }
    let products: Vec<&[u32]> = others.iter().map(|relation| &relation.primes[..]).collect();
    substituted(&products, definitions, n, control)
}

/// Products of primes in ascending order, in terms of the n generators. None if an entry is too large.
pub fn substituted(
    products: &[&[u32]],
    definitions: &[Claim],
    n: usize,
    control: &Control,
) -> Result<Option<Vec<Vec<i32>>>> {
    let used = products.iter().filter_map(|primes| primes.last()).max().map_or(0, |&last| last as usize + 1);
    let mut values = vec![[0; BLOCK]; used.max(n)];
    let mut rows = vec![Vec::new(); products.len()];
    for first in (0..n).step_by(BLOCK) {
        control.check()?;
        for (k, value) in values[..n].iter_mut().enumerate() {
            *value = std::array::from_fn(|lane| i32::from(k == first + lane));
        }
        for (own, definition) in (n..used).zip(definitions) {
            let Some(total) = sum(&definition.primes[..definition.primes.len() - 1], &values) else { return Ok(None) };
            values[own] = total.map(i32::wrapping_neg);
        }
        for (row, primes) in rows.iter_mut().zip(products) {
            let Some(total) = sum(primes, &values) else { return Ok(None) };
            row.extend(&total[..BLOCK.min(n - first)]);
        }
    }
    Ok(Some(rows))
}

/// None if an entry is too large. At most 2^12 terms under 2^16 cannot wrap.
fn sum(primes: &[u32], values: &[[i32; BLOCK]]) -> Option<[i32; BLOCK]> {
    let mut total = [0i32; BLOCK];
    for &k in primes {
        for (entry, &term) in total.iter_mut().zip(&values[k as usize]) {
            *entry = entry.wrapping_add(term);
        }
    }
    let bits = total.iter().fold(0, |bits, entry| bits | entry.unsigned_abs());
    (i64::from(bits) < LARGEST_ENTRY).then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;
    /// Each prime is defined as the inverse square of the one before. Unchecked, the entries would wrap to 0.
    #[test]
    fn an_entry_that_outgrows_its_limit_gives_no_row() {
        let definitions: Vec<Claim> =
            (0..40).map(|k| Claim { element: Vec::new(), primes: vec![k, k, k + 1] }).collect();
        let row = |primes: &[u32]| substituted(&[primes], &definitions, 1, &Control::default()).unwrap();
        assert_eq!(row(&[15]), Some(vec![vec![-32768]]));
        assert_eq!([row(&[15, 15]), row(&[16]), row(&[40])], [None, None, None]);
    }
}
