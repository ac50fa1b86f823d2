//! The value of an expression, as a polynomial, an integer or an unexpanded product of powers.
//! Every step is checked against the limits before it is taken.

use super::excerpt;
use super::syntax::{Kind, Node, parse};
use super::tokens::unreadable;
use crate::arith::{Int, Poly, RatPoly};
use crate::{Error, Result};

/// The largest degree met on the way to a value.
const LARGEST_DEGREE: usize = 2000;
/// The most bits in all coefficients of one value, and in all values on the way.
const MOST_BITS: u64 = 1 << 28;
const MOST_WORK: u64 = 1 << 31;
/// The most digits in a coefficient of a field's polynomial, and in an exponent of a unit's factor.
const COEFFICIENT_DIGITS: usize = 2000;
const EXPONENT_DIGITS: usize = 20_000;

struct Evaluator<'a> {
    /// The only polynomial allowed in `Mod`.
    modulus: Option<&'a Poly>,
    work: u64,
}

/// The polynomial of a field.
pub fn polynomial(text: &str) -> Result<RatPoly> {
    let (node, variable) = parse(text)?;
    let mut evaluator = Evaluator { modulus: None, work: 0 };
    let value = match (&node.kind, &variable) {
        (Kind::List(items), None) => items.iter().rev().try_fold(RatPoly::constant(Int::ZERO), |sum, item| {
            Ok::<_, Error>(evaluator.times(&sum, &RatPoly::variable(), item.column)?.plus(&evaluator.value(item)?))
        })?,
        _ => evaluator.value(&node)?,
    };
    if let Some(name) = variable
        .filter(|name| value.degree() == 1 && name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('_'))
    {
        return Err(Error::input(format!("`{}` may be a variable or a power; write powers with ^", excerpt(&name))));
    }
    if value.bits() > COEFFICIENT_DIGITS as u64 * 10 / 3 {
        return Err(Error::limit(format!("a coefficient has more than {COEFFICIENT_DIGITS} digits")));
    }
    Ok(value)
}

/// An integer, such as `10^40 + 1`.
pub fn integer(text: &str) -> Result<Int> {
    let value = Evaluator { modulus: None, work: 0 }.integer(&parse(text)?.0)?;
    if value.digits() > COEFFICIENT_DIGITS {
        Err(Error::limit(format!("the number has more than {COEFFICIENT_DIGITS} digits")))
    } else {
        Ok(value)
    }
}

/// An element of the field of `modulus`, multiplied out.
pub fn element(text: &str, modulus: &Poly) -> Result<RatPoly> {
    Evaluator { modulus: Some(modulus), work: 0 }.value(&parse(text)?.0)
}

/// An element of the field of `modulus`, up to sign, as factors with exponents.
pub fn product(text: &str, modulus: &Poly) -> Result<Vec<(RatPoly, Int)>> {
    let mut factors = Vec::new();
    Evaluator { modulus: Some(modulus), work: 0 }.flatten(&parse(text)?.0, &Int::ONE, &mut factors)?;
    Ok(factors)
}

impl Evaluator<'_> {
    /// Accounts for a value of this size before it is made.
    fn afford(&mut self, degree: usize, bits: u64, column: usize) -> Result<()> {
        let size = (degree as u64 + 1).saturating_mul(bits.saturating_add(64));
        self.work = self.work.saturating_add(size);
        if degree > LARGEST_DEGREE {
            Err(Error::limit(format!("column {column}: the degree passes {LARGEST_DEGREE}")))
        } else if size > MOST_BITS || self.work > MOST_WORK {
            Err(Error::limit(format!("column {column}: the expression is too large to multiply out")))
        } else {
            Ok(())
        }
    }

    fn times(&mut self, a: &RatPoly, b: &RatPoly, column: usize) -> Result<RatPoly> {
        self.afford(a.degree() + b.degree(), a.bits() + b.bits(), column)?;
        Ok(a.times(b))
    }

    fn reciprocal(value: &RatPoly, column: usize) -> Result<RatPoly> {
        value.reciprocal().ok_or_else(|| {
            unreadable(
                column,
                if value.is_zero() { "division by zero" } else { "a polynomial cannot divide by its variable" },
            )
        })
    }

    fn integer(&mut self, node: &Node) -> Result<Int> {
        self.value(node)?.as_integer().ok_or_else(|| unreadable(node.column, "expected an integer"))
    }

    fn value(&mut self, node: &Node) -> Result<RatPoly> {
        match &node.kind {
            Kind::Number(value) => Ok(RatPoly::constant(value.clone())),
            Kind::Variable => Ok(RatPoly::variable()),
            Kind::Sum(terms) => terms.iter().try_fold(RatPoly::constant(Int::ZERO), |sum, (negated, term)| {
                let value = self.value(term)?;
                self.afford(
                    sum.degree().max(value.degree()),
                    sum.bits().max(value.bits()) + sum.denominator().bits() + value.denominator().bits(),
                    term.column,
                )?;
                Ok(sum.plus(&if *negated { value.negated() } else { value }))
            }),
            Kind::Product(factors) => {
                factors.iter().try_fold(RatPoly::constant(Int::ONE), |product, (divides, factor)| {
                    let value = self.value(factor)?;
                    self.times(
                        &product,
                        &if *divides { Self::reciprocal(&value, factor.column)? } else { value },
                        factor.column,
                    )
                })
            }
            Kind::Power(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.integer(exponent)?);
                let base = if exponent.is_negative() { Self::reciprocal(&base, node.column)? } else { base };
                let count = exponent.abs().to_u64().unwrap_or(u64::MAX);
                self.afford(
                    base.degree().saturating_mul(count as usize).min(LARGEST_DEGREE + 1),
                    base.bits().saturating_sub(1).max(1).saturating_mul(count),
                    node.column,
                )?;
                (0..64 - count.leading_zeros()).rev().try_fold(RatPoly::constant(Int::ONE), |power, bit| {
                    let square = self.times(&power, &power, node.column)?;
                    if count >> bit & 1 == 1 { self.times(&square, &base, node.column) } else { Ok(square) }
                })
            }
            Kind::List(_) => Err(unreadable(
                node.column,
                "a comma belongs only in a list of coefficients; write numbers without separators",
            )),
            Kind::Residue(element, modulus) => {
                self.check_modulus(modulus)?;
                self.value(element)
            }
        }
    }

    fn check_modulus(&mut self, node: &Node) -> Result<()> {
        if Some(&self.value(node)?.numerator().primitive_part()) == self.modulus {
            Ok(())
        } else {
            Err(unreadable(node.column, "Mod is allowed only with the field's own polynomial"))
        }
    }

    fn flatten(&mut self, node: &Node, exponent: &Int, out: &mut Vec<(RatPoly, Int)>) -> Result<()> {
        match &node.kind {
            Kind::Sum(terms) if terms.len() == 1 => self.flatten(&terms[0].1, exponent, out),
            Kind::Product(factors) => factors.iter().try_for_each(|(divides, factor)| {
                self.flatten(factor, &if *divides { -exponent } else { exponent.clone() }, out)
            }),
            Kind::Power(base, power) => {
                let exponent = exponent * &self.integer(power)?;
                if exponent.digits() > EXPONENT_DIGITS {
                    return Err(Error::limit(format!(
                        "column {}: an exponent has more than {EXPONENT_DIGITS} digits",
                        node.column
                    )));
                }
                self.flatten(base, &exponent, out)
            }
            Kind::Residue(element, modulus) => {
                self.check_modulus(modulus)?;
                self.flatten(element, exponent, out)
            }
            _ => {
                self.afford(0, exponent.bits(), node.column)?;
                out.push((self.value(node)?, exponent.clone()));
                Ok(())
            }
        }
    }
}
