//! Pell's equation.
//!
//! The solutions are the units of Z[√D]. That order has some conductor f in the field's maximal order,
//! and its fundamental unit is the least power of the field's that is rational modulo f.

use super::pipeline::Run;
use super::{FORMAT, Options, Polynomial, Proof, group};
use crate::arith::{Ball, Int, RatPoly};
use crate::control::Control;
use crate::field::Field;
use crate::formats::expression;
use crate::infrastructure::scaled;
use crate::units::Unit;
use crate::{Error, Result};
use serde::Serialize;

/// The continued fraction of √D is tried this far first. It needs no factors of D.
const SHORT_PERIOD: usize = 300;
/// Digits shown at each end of a long number.
const END_DIGITS: u64 = 20;

/// The least solution in positive integers of x² − Dy² = ±1, if there is one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pell {
    /// The version of this layout as JSON.
    pub format: u32,
    /// D.
    pub d: String,
    /// The right-hand side.
    pub norm: i32,
    /// Whether there is a solution. If not, the fields that describe it are empty.
    pub solvable: bool,
    /// x, unless it is long.
    pub x: Option<String>,
    /// y, unless x is long.
    pub y: Option<String>,
    /// The number of digits of x.
    pub digits: Option<String>,
    /// The length and the two ends of x and of y.
    pub ends: Option<[LongNumber; 2]>,
    /// x + y√D as a product of powers of polynomials in `x`, which here stands for √D.
    pub factors: Vec<[String; 2]>,
    /// Whether the answer is proved: that the solution is the least, or that there is none.
    pub proved: bool,
    /// The proof of the field's unit; None if a short continued fraction settled the matter.
    pub proof: Option<Proof>,
}

/// What can be shown of a number too long to write.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LongNumber {
    /// How many digits it has.
    pub digits: String,
    /// Its first 20 digits.
    pub first: String,
    /// Its last 20 digits.
    pub last: String,
}

/// Solves x² − Dy² = 1, or −1 if `negative`, for a positive D that is not a square.
///
/// ```
/// let solution = fundunit::pell("61", false, &fundunit::Options::default())?;
/// assert_eq!((solution.x.unwrap(), solution.y.unwrap()), ("1766319049".into(), "226153980".into()));
/// # Ok::<(), fundunit::Error>(())
/// ```
pub fn pell(d: &str, negative: bool, options: &Options) -> Result<Pell> {
    let d = expression::integer(d).map_err(|error| error.at("cannot read D"))?;
    if d.sign() <= 0 {
        return Err(Error::input(format!("D = {d} is not positive, so the equation has at most trivial solutions")));
    } else if d.sqrt().pow(2) == d {
        return Err(Error::input(format!(
            "D is the square of {}, so the equation has at most trivial solutions",
            d.sqrt()
        )));
    }
    options.run(|control| {
        by_continued_fraction(&d, negative, options).map_or_else(|| by_units(&d, negative, options, control), Ok)
    })
}

impl Pell {
    fn unsolvable(d: &Int, negative: bool) -> Pell {
        let norm = if negative { -1 } else { 1 };
        Pell {
            format: FORMAT,
            d: d.to_string(),
            norm,
            solvable: false,
            x: None,
            y: None,
            digits: None,
            ends: None,
            factors: Vec::new(),
            proved: true,
            proof: None,
        }
    }

    fn with_ends(self, ends: [LongNumber; 2]) -> Pell {
        Pell { solvable: true, digits: Some(ends[0].digits.clone()), ends: Some(ends), ..self }
    }

    fn with_solution(self, solution: &[Int], options: &Options) -> Pell {
        let [x, y] = [&solution[0], &solution[1]].map(Int::to_string);
        let ends = [&x, &y].map(|text| {
            let shown = text.len().min(END_DIGITS as usize);
            LongNumber {
                digits: text.len().to_string(),
                first: text[..shown].to_owned(),
                last: text[text.len() - shown..].to_owned(),
            }
        });
        let (x, y) = (x.len() as f64 <= options.expansion()).then_some((x, y)).unzip();
        Pell { x, y, ..self.with_ends(ends) }
    }
}

/// Lagrange's solution, if the period is short.
fn by_continued_fraction(d: &Int, negative: bool, options: &Options) -> Option<Pell> {
    let (root, mut shift, mut divisor) = (d.sqrt(), Int::ZERO, Int::ONE);
    let (mut previous, mut current) = ([Int::ZERO, Int::ONE], [Int::ONE, Int::ZERO]);
    let mut period = None;
    for length in 1..=2 * SHORT_PERIOD {
        let quotient = (&root + &shift).div_floor(&divisor);
        (0..2).for_each(|k| previous[k].add_mul(&quotient, &current[k]));
        std::mem::swap(&mut previous, &mut current);
        shift = &(&quotient * &divisor) - &shift;
        divisor = (d - &shift.pow(2)).div_exact(&divisor);
        // Now x² − Dy² = (−1)^length · divisor.
        period = period.or(divisor.is_one().then_some(length));
        if divisor.is_one() && (length % 2 == 1) == negative {
            let factors = vec![[RatPoly::new(current.to_vec(), Int::ONE).to_string(), "1".to_owned()]];
            return Some(Pell { factors, ..Pell::unsolvable(d, negative).with_solution(&current, options) });
        } else if divisor.is_one() && negative {
            return Some(Pell::unsolvable(d, negative));
        } else if period.is_none() && length == SHORT_PERIOD {
            break;
        }
    }
    None
}

fn by_units(d: &Int, negative: bool, options: &Options, control: &Control) -> Result<Pell> {
    let polynomial = Polynomial(RatPoly::new(vec![-d, Int::ZERO, Int::ONE], Int::ONE));
    let run = Run::start(&polynomial, None, options, control)?.finish(options, &options.strategy())?;
    let (field, fundamental) = (&run.field, &run.lattice.units()[0]);
    let answer = Pell {
        proved: run.is_proved(),
        proof: run.is_proved().then(|| Proof::of(&run.ledger, options)),
        ..Pell::unsolvable(d, negative)
    };
    let mut power = least_power(field, fundamental, &(d << 2).div_exact(&field.discriminant).sqrt(), options, control)?;
    match (fundamental.norm(field) < 0 && power.residue(2) == 1, negative) {
        (false, true) => return Ok(answer),
        (true, false) => power = &power << 1,
        _ => {}
    }
    let log = scaled(&fundamental.log(field, power.bits() as i64 + 96), &Ball::from_int(&power, 64));
    let unit = Unit::near(field, &log, control)?
        .ok_or_else(|| Error::internal("a power of a unit is no unit"))?
        .normalised(field);
    let answer = Pell { factors: group::factors(field, unit.factors()), ..answer };
    let digits = log[1].to_f64() / std::f64::consts::LN_10;
    let ends = if digits > options.expansion() + d.digits() as f64 + 2.0 { ends(field, &unit, d) } else { None };
    match ends {
        Some(ends) => Ok(answer.with_ends(ends)),
        None if digits > 2.0 * Options::EXPANSION_LIMIT as f64 => {
            Err(Error::limit("the leading digits of the solution cannot be told without writing it out"))
        }
        None => Ok(answer
            .with_solution(field.polynomial_of(&unit.expanded(field, control)?).numerator().coefficients(), options)),
    }
}

/// The order of a unit in (O/f)*/(Z/f)*, a group of order ∏ p^(e−1)·(p − (Δ/p)).
fn least_power(field: &Field, unit: &Unit, conductor: &Int, options: &Options, control: &Control) -> Result<Int> {
    let residue = unit.residue(field, conductor);
    let is_rational = |power: &Int| field.order.power_mod(&residue, power, conductor)[1].is_zero();
    let (mut order, mut hints) = (Int::ONE, Vec::new());
    for (p, e) in control.factor(conductor, options.hints()?)? {
        let part = &p - &Int::from(field.discriminant.kronecker(&p));
        order = &(&order * &part) * &p.pow(e - 1);
        hints.extend([p, part]);
    }
    if !is_rational(&order) {
        return Err(Error::internal("a unit's order does not divide the group's"));
    }
    for (p, _) in control.factor(&order, hints)? {
        while let Some(smaller) = order.checked_div(&p).filter(is_rational) {
            order = smaller;
        }
    }
    Ok(order)
}

/// The ends of x and y, for a unit η = x + y√D far larger than √D. None if a run of equal digits
/// hides the leading ones.
fn ends(field: &Field, unit: &Unit, d: &Int) -> Option<[LongNumber; 2]> {
    let tens = Int::from(10).pow(END_DIGITS);
    // With √D = s + tω, the coordinates (a, b) of η give y = b/t and x = a − sy.
    let root = field.element(&RatPoly::variable()).numerator;
    let residue = unit.residue(field, &(&tens * &root[1].abs()));
    let y = residue[1].div_exact(&root[1]);
    let lasts = [&residue[0] - &(&root[0] * &y), y]
        .map(|last| format!("{:0>width$}", last.modulo(&tens), width = END_DIGITS as usize));
    let attempt = |bits: i64| {
        let log = unit.log(field, bits).remove(1);
        let number = |value: &Int| Ball::from_int(value, log.precision()).log();
        // log x and log y differ from log(η/2) and log(η/2√D) by less than 2/η².
        let log = log.widened(&(-&log).exp());
        let end = |divisor: Ball, last: &String| {
            let decimal = &(&log - &divisor) / &number(&Int::from(10));
            let digits = &decimal.floor()? + &Int::ONE;
            let first = (&(&decimal - &Ball::from_int(&(&digits - &Int::from(END_DIGITS)), 64))
                * &number(&Int::from(10)))
                .exp()
                .floor()?;
            Some(LongNumber { digits: digits.to_string(), first: first.to_string(), last: last.clone() })
        };
        Some([end(number(&Int::from(2)), &lasts[0])?, end(number(&(d << 2)).shifted(-1), &lasts[1])?])
    };
    [200, 4000, 80_000].into_iter().find_map(attempt)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_group_and_the_continued_fraction_agree() {
        let options = Options { expand: true, ..Options::default() };
        let squares = [1u64, 4, 9, 25, 64, 49 * 9];
        for d in (2..130u64).flat_map(|d| squares.map(|square| Int::from(d * square))).filter(|d| d.sqrt().pow(2) != *d)
        {
            for negative in [false, true] {
                let Some(wanted) = by_continued_fraction(&d, negative, &options) else { continue };
                let found = by_units(&d, negative, &options, &Control::default()).unwrap();
                assert_eq!((found.x, found.y, found.solvable), (wanted.x, wanted.y, wanted.solvable), "D = {d}");
            }
        }
    }

    #[test]
    fn the_ends_of_a_long_solution_are_those_of_its_expansion() {
        for d in ["410286423278424", "1000099", "4 * 9999889"] {
            let short = pell(d, false, &Options::default()).unwrap();
            let long = pell(d, false, &Options { expand: true, ..Options::default() }).unwrap();
            assert!(short.x.is_none() && long.x.is_some());
            assert_eq!(short.ends, long.ends);
        }
    }
}
