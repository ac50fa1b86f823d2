//! Reading a user's subgroup: units, logarithm vectors, or a multiple of the regulator.

pub use super::units::products;
use super::{excerpt, expression};
use crate::arith::{Ball, Complex, Int};
use crate::field::Field;
use crate::infrastructure::Point;
use crate::units::Product;
use crate::{Error, Result};
use serde::Deserialize;
use serde_json::value::RawValue;

/// The most digits in a decimal, before or after the point.
const MOST_DIGITS: usize = 100_000;

/// A decimal, taken to be right to one unit in its last place.
#[derive(Clone, Debug)]
pub struct Decimal {
    pub value: Ball,
    /// The power of ten of the last place.
    pub last_place: i64,
    /// Significant digits, and whether it was a bare `0`, which is exact.
    pub digits: usize,
    pub exact: bool,
}

impl Decimal {
    pub fn parse(text: &str) -> Result<Decimal> {
        let bad = || {
            Error::input(format!(
                "`{}` is not a decimal number{}",
                excerpt(text),
                if text.contains(',') { "; use a point and no separators" } else { "" }
            ))
        };
        // GP writes a space before its exponent.
        let plain = text.trim().replace('−', "-").replace(" E", "e").replace(" e", "e").to_lowercase();
        let (mantissa, exponent) = plain.split_once('e').unwrap_or((&plain, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let whole = whole.strip_prefix('+').unwrap_or(whole);
        let (integer, exponent) =
            (Int::parse(&format!("{whole}{fraction}")).ok_or_else(bad)?, exponent.parse::<i32>().map_err(|_| bad())?);
        let last_place = i64::from(exponent) - fraction.len() as i64;
        if fraction.starts_with('-') {
            return Err(bad());
        } else if integer.digits() > MOST_DIGITS || last_place.unsigned_abs() > MOST_DIGITS as u64 {
            return Err(Error::limit(format!("`{}` has more than {MOST_DIGITS} digits", excerpt(text))));
        }
        let (value, ten) = (
            Ball::from_int(&integer, integer.bits() as i64 + 4 * last_place.max(0) + 96),
            Int::from(10).pow(last_place.unsigned_abs()),
        );
        let value = if last_place < 0 { value.over(&ten) } else { value.times(&ten) };
        Ok(Decimal {
            value,
            last_place,
            digits: integer.abs().to_string().len(),
            exact: integer.is_zero() && last_place >= -1,
        })
    }

    /// One unit in the last place.
    pub fn error(&self) -> f64 {
        if self.exact { 0.0 } else { 10f64.powi(self.last_place.clamp(-300, 300) as i32) }
    }

    /// A JSON string or number, with all its digits.
    fn of(value: &RawValue) -> Result<Decimal> {
        Decimal::parse(&unquoted(value))
    }
}

fn unquoted(value: &RawValue) -> String {
    serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().to_owned())
}

pub fn product(text: &str, field: &Field) -> Result<Product> {
    in_field(expression::product(text, &field.polynomial)?, field)
}

pub(super) fn in_field(factors: expression::Factors, field: &Field) -> Result<Product> {
    let factors: Vec<_> = factors
        .into_iter()
        .filter(|(_, exponent)| !exponent.is_zero())
        .map(|(f, exponent)| (field.element(&f), exponent))
        .collect();
    if factors.iter().any(|(element, _)| element.is_zero()) {
        Err(Error::input("not a unit: a factor is 0 in the field"))
    } else {
        Ok(Product(factors))
    }
}

/// The JSON object in a text, without a title above it or comments within.
pub fn bare_json(text: &str) -> Result<String> {
    let is_comment = |line: &str| ["#", "//", "```"].iter().any(|mark| line.trim_start().starts_with(mark));
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let mut begun = false;
    // Dropped lines stay as blanks, so that messages count lines as the file does.
    let kept = text.split(['\n', '\r']).map(|line| {
        begun |= line.trim_start().starts_with('{');
        if begun && !is_comment(line) { line } else { "" }
    });
    let kept = kept.collect::<Vec<_>>().join("\n").trim_end_matches([';', '\n', ' ']).to_owned();
    if begun { Ok(kept) } else { Err(Error::input("not a JSON object: no line starts with `{`")) }
}

pub fn from_json<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T> {
    serde_json::from_str(json).map_err(|cause| Error::input(format!("cannot read the JSON: {cause}")))
}

/// `1.5`, `1.5 - 2.5*I`, `1.5+2.5i` or `[1.5, 2.5]`, with the error of its coarser part.
fn place(value: &RawValue) -> Result<(Complex, f64)> {
    let (re, im) = match (serde_json::from_str::<[&RawValue; 2]>(value.get()), unquoted(value)) {
        (Ok([re, im]), _) => (Decimal::of(re)?, Decimal::of(im)?),
        (_, text) if text.trim_end_matches([')', ' ']).ends_with(['I', 'i', 'j']) => {
            let text: String = text.replace('−', "-").chars().filter(|c| !" ()*Iij".contains(*c)).collect();
            let cut = text
                .rmatch_indices(['+', '-'])
                .map(|(k, _)| k)
                .find(|&k| !text[..k].ends_with(['e', 'E']))
                .unwrap_or(0);
            let imaginary = if matches!(&text[cut..], "" | "+" | "-") { "1" } else { &text[cut..] };
            (Decimal::parse(if cut == 0 { "0" } else { &text[..cut] })?, Decimal::parse(imaginary)?)
        }
        _ => (Decimal::of(value)?, Decimal::parse("0")?),
    };
    let error = re.error().max(im.error());
    // A place is a pair of conjugate roots.
    Ok((Complex { re: re.value, im: im.value.abs() }, error))
}

/// For each of the field's places, its position in the user's list.
fn match_places(given: &[&RawValue], field: &Field) -> Result<Vec<usize>> {
    let roots = field.places.roots(0);
    if given.len() != roots.len() {
        return Err(Error::input(format!(
            "`places` has {} entries, but the field has {} places (one for each pair of complex roots)",
            given.len(),
            roots.len()
        )));
    }
    let mut positions = vec![usize::MAX; roots.len()];
    for (k, value) in given.iter().enumerate() {
        let at = |error: Error| error.at(format!("place {}", k + 1));
        let (z, error) = place(value).map_err(at)?;
        let distance = |root: &Complex| (root - &z).norm().to_f64().sqrt();
        let mut near: Vec<(f64, usize)> = roots.iter().map(distance).zip(0..).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Floats computed elsewhere are often wrong in their last few digits.
        if near[0].0 > 2.0 * error + 1e-9 * z.norm().to_f64().sqrt() {
            return Err(at(Error::input("this is not a root of the polynomial")));
        } else if near.get(1).is_some_and(|next| next.0 <= 2.0 * near[0].0) {
            return Err(at(Error::input("too few digits to tell which root this is")));
        } else if std::mem::replace(&mut positions[near[0].1], k) != usize::MAX {
            return Err(at(Error::input("this is the same place as an earlier one")));
        }
    }
    Ok(positions)
}

/// A logarithm vector in the field's order of places, and where it stood.
pub struct GivenLog {
    pub source: String,
    pub entries: Vec<Decimal>,
}

pub fn logs(text: &str, field: &Field) -> Result<Vec<GivenLog>> {
    #[derive(Deserialize)]
    struct File<'a> {
        #[serde(borrow)]
        places: Vec<&'a RawValue>,
        #[serde(borrow)]
        logs: Vec<&'a RawValue>,
    }
    let json = bare_json(text)?;
    let file: File = from_json(&json)?;
    let positions = match_places(&file.places, field)?;
    let (mut vectors, mut line, mut counted) = (Vec::new(), 1, 0);
    for (k, vector) in file.logs.iter().enumerate() {
        // A raw value is a slice of the text, so its address tells its line.
        let start = vector.get().as_ptr().addr() - json.as_ptr().addr();
        (line, counted) = (line + json[counted..start].matches('\n').count(), start);
        let source = format!("line {line}, vector {}", k + 1);
        let entries = from_json::<Vec<&RawValue>>(vector.get()).ok().filter(|entries| entries.len() == positions.len());
        let entries = entries.ok_or_else(|| {
            Error::input(format!("{source}: expected a list of {} numbers, one for each place", positions.len()))
        })?;
        let entries = positions
            .iter()
            .map(|&position| Decimal::of(entries[position]))
            .collect::<Result<_>>()
            .map_err(|error| error.at(&source))?;
        vectors.push(GivenLog { source, entries });
    }
    Ok(vectors)
}

impl GivenLog {
    pub fn point(&self) -> Point {
        self.entries.iter().map(|entry| entry.value.clone()).collect()
    }
}
