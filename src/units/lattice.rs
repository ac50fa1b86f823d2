//! A full-rank subgroup of the units modulo torsion, held by verified units in the canonical basis.

use super::basis::{Orthogonal, canonical_change};
use super::span::spanned;
use super::{ACCURACY, Unit};
use crate::arith::{Ball, Int, Matrix};
use crate::control::{Control, Event};
use crate::field::Field;
use crate::infrastructure::{Point, Site, combination, difference, magnitude, size};
use crate::{Error, Result};

/// Bits after the point in a stored logarithm. The membership test restores the rest.
const STORED_BITS: i64 = 48;

/// A logarithm as integers, for a checkpoint or a message.
pub fn to_stored(log: &[Ball]) -> Vec<Int> {
    log.iter().map(|x| x.shifted(STORED_BITS).round()).collect()
}

pub fn from_stored(log: &[Int]) -> Point {
    log.iter().map(|x| Ball::from_int(x, x.bits() as i64 + 64).shifted(-STORED_BITS)).collect()
}

#[derive(Clone)]
pub struct UnitLattice {
    units: Vec<Unit>,
    logs: Vec<Point>,
    orthogonal: Orthogonal,
}

impl UnitLattice {
    /// The lattice with this basis, in this order. None if some vector is no unit's logarithm.
    pub fn with_basis(field: &Field, basis: &[Point], control: &Control) -> Result<Option<UnitLattice>> {
        UnitLattice::verified(field, basis, |k| Unit::near(field, &basis[k], control), control)
    }

    /// The lattice with these units as its basis, as many as the rank. None if they are not surely independent.
    pub fn on_basis(field: &Field, units: Vec<Unit>, control: &Control) -> Result<Option<UnitLattice>> {
        assert_eq!(units.len(), field.rank());
        // A logarithm has about a bit for each factor, and as many again as the factors' own logarithms.
        let bits = ACCURACY + 2 * units.iter().map(|unit| unit.factors().len() as i64 + 16).max().unwrap_or(0);
        let logs = control.map(&units, |unit| Ok(unit.log(field, bits)))?;
        let orthogonal = Orthogonal::of(&logs);
        Ok(orthogonal.is_regular().then_some(UnitLattice { units, logs, orthogonal }))
    }

    pub fn stored(&self) -> Vec<Vec<Int>> {
        self.logs.iter().map(|log| to_stored(log)).collect()
    }

    /// The lattice of a stored basis, every unit verified anew.
    pub fn restored(field: &Field, stored: &[Vec<Int>], control: &Control) -> Result<UnitLattice> {
        let shaped = stored.len() == field.rank() && stored.iter().all(|log| log.len() == field.places.count());
        let basis: Vec<Point> = stored.iter().map(|log| from_stored(log)).collect();
        let lattice = if shaped { UnitLattice::with_basis(field, &basis, control)? } else { None };
        lattice.ok_or_else(|| Error::input("the stored logarithms are not those of independent units of this field"))
    }

    /// The lattice of the units that `unit` finds for each vector of a basis.
    fn verified(
        field: &Field,
        basis: &[Point],
        unit: impl Fn(usize) -> Result<Option<Unit>> + Sync,
        control: &Control,
    ) -> Result<Option<UnitLattice>> {
        if basis.len() != field.rank() {
            return Err(Error::internal("a basis of the wrong rank"));
        }
        // Coordinates in a skewed basis lose as many bits as its vectors have, twice over.
        let bits = ACCURACY + 2 * basis.iter().map(|vector| size(vector)).max().unwrap_or(0);
        let numbers: Vec<usize> = (0..basis.len()).collect();
        let verified = control.map(&numbers, |&k| Ok(unit(k)?.map(|unit| (unit.log(field, bits), unit))))?;
        let Some((logs, units)) = verified.into_iter().collect::<Option<(Vec<_>, Vec<_>)>>() else { return Ok(None) };
        let orthogonal = Orthogonal::of(&logs);
        Ok(orthogonal.is_regular().then_some(UnitLattice { units, logs, orthogonal }))
    }

    /// The lattice that exactly these units' logarithms generate, or else their rank, if it is too low.
    /// `logs` gives them with errors under about 2^-bits.
    pub fn generated(
        field: &Field,
        logs: impl Fn(i64) -> Result<Vec<Point>>,
        earlier: Option<&UnitLattice>,
        control: &Control,
    ) -> Result<std::result::Result<UnitLattice, usize>> {
        UnitLattice::spanned_by(field, logs, &[], earlier, control)
    }

    /// The same for verified units. In high degree this is much faster, since their arguments are known too.
    pub fn of_units(
        field: &Field,
        units: &[Unit],
        earlier: Option<&UnitLattice>,
        control: &Control,
    ) -> Result<std::result::Result<UnitLattice, usize>> {
        let logs = |bits: i64| control.map(units, |unit| Ok(unit.log(field, bits)));
        UnitLattice::spanned_by(field, logs, if field.degree() > 8 { units } else { &[] }, earlier, control)
    }

    /// `known` is empty, or has the unit of each logarithm.
    fn spanned_by(
        field: &Field,
        logs: impl Fn(i64) -> Result<Vec<Point>>,
        known: &[Unit],
        earlier: Option<&UnitLattice>,
        control: &Control,
    ) -> Result<std::result::Result<UnitLattice, usize>> {
        let failed = || Error::internal("a basis computed from units is not one of the group they generate");
        let largest = logs(16)?.iter().map(|vector| size(vector)).max().unwrap_or(0);
        let mut generators = Vec::new();
        let kept = |bits: i64| {
            generators = logs(bits)?;
            Ok(generators.clone())
        };
        let spanned = spanned(&field.places, kept, largest)?.ok_or_else(failed)?;
        if spanned.basis.len() < field.rank() {
            return Ok(Err(spanned.basis.len()));
        }
        let exponents = &canonical_change(&spanned.basis)? * &Matrix::from_rows(spanned.exponents);
        let basis: Vec<Point> = exponents.iter().map(|row| combination(row, &generators)).collect();
        let products = multiplied_out(field, known, &exponents, &basis, control)?;
        let unit = |k: usize| match earlier.and_then(|old| old.unit_at(&basis[k])).or(products[k].as_ref()) {
            Some(unit) => Ok(Some(unit.clone())),
            None => Unit::near(field, &basis[k], control),
        };
        let lattice = UnitLattice::verified(field, &basis, unit, control)?.ok_or_else(failed)?;
        if lattice.is_generated_by(field, &generators, &exponents) { Ok(Ok(lattice)) } else { Err(failed()) }
    }

    fn unit_at(&self, point: &[Ball]) -> Option<&Unit> {
        let position = self.logs.iter().position(|log| magnitude(&difference(log, point)) < 1e-9)?;
        Some(&self.units[position])
    }

    /// Whether the basis is these combinations of some units' logarithms, and the lattice contains them all. Both
    /// are exact statements, since logarithms of units that are within the gap are equal.
    fn is_generated_by(&self, field: &Field, generators: &[Point], exponents: &Matrix) -> bool {
        let is_product = |(log, row): (&Point, &[Int])| {
            magnitude(&difference(log, &combination(row, generators))) < field.places.gap()
        };
        exponents.rows() == self.rank()
            && self.logs.iter().zip(exponents.iter()).all(is_product)
            && self.coordinates_of_units(field, generators).is_some()
    }

    /// The coordinates of some units' logarithms, however long, if they are all in the lattice.
    fn coordinates_of_units(&self, field: &Field, logs: &[Point]) -> Option<Vec<Vec<Int>>> {
        let all = |lattice: &UnitLattice| {
            logs.iter().map(|log| lattice.coordinates(log, field.places.gap())).collect::<Option<_>>()
        };
        all(self).or_else(|| all(&self.sharpened(field, 2 * logs.iter().map(|log| size(log)).max().unwrap_or(0))))
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    pub fn logs(&self) -> &[Point] {
        &self.logs
    }

    pub fn rank(&self) -> usize {
        self.units.len()
    }

    /// The coordinates of a lattice vector within `radius` of the point, if rounding finds one.
    /// For a unit's logarithm and a radius under the gap, that vector is the point itself.
    pub fn coordinates(&self, point: &[Ball], radius: f64) -> Option<Vec<Int>> {
        let (coordinates, rest) = self.orthogonal.split(&self.logs, point);
        (magnitude(&rest) < radius).then_some(coordinates)
    }

    /// Whether a unit is in the lattice. A wrong "no" would show as an enlargement of index 1.
    pub fn contains(&self, field: &Field, unit: &Unit) -> bool {
        let bits = ACCURACY + 2 * unit.factors().len() as i64;
        self.coordinates(&unit.log(field, bits), field.places.gap()).is_some()
    }

    /// The same lattice, accurate enough to split points whose coordinates have this many bits.
    pub fn sharpened(&self, field: &Field, point_bits: i64) -> UnitLattice {
        let bits = ACCURACY + point_bits + 2 * self.logs.iter().map(|log| size(log)).max().unwrap_or(0);
        let logs: Vec<Point> = self.units.iter().map(|unit| unit.log(field, bits)).collect();
        UnitLattice { orthogonal: Orthogonal::of(&logs), logs, units: self.units.clone() }
    }

    /// The point less a nearby lattice vector.
    pub fn remainder(&self, point: &[Ball]) -> Point {
        self.orthogonal.split(&self.logs, point).1
    }

    /// Adds a unit, and returns the index of the old lattice in the new.
    pub fn enlarge(&mut self, field: &Field, unit: &Unit, control: &Control) -> Result<Int> {
        self.enlarge_by(field, std::slice::from_ref(unit), control)
    }

    /// The same for several units.
    pub fn enlarge_by(&mut self, field: &Field, units: &[Unit], control: &Control) -> Result<Int> {
        let lost = || Error::internal("an enlargement lost a unit");
        let all = [&self.units, units].concat();
        let larger = UnitLattice::of_units(field, &all, Some(self), control)?.map_err(|_| lost())?;
        let index =
            Matrix::from_rows(larger.coordinates_of_units(field, &self.logs).ok_or_else(lost)?).determinant().abs();
        *self = larger;
        Ok(index)
    }

    pub fn regulator(&self, field: &Field) -> Ball {
        regulator_from(field, &self.orthogonal)
    }

    /// Tells the observer the regulator, which the true one divides.
    pub fn report(&self, field: &Field, control: &Control) {
        if control.observer.is_some() {
            let name =
                if field.is_subfield { "multiple of a subfield's regulator" } else { "multiple of the regulator" };
            control.report(Event::Known(name, &self.regulator(field).decimal(20).unwrap_or_default()));
        }
    }

    /// The regulator to about this many bits.
    pub fn regulator_to(&self, field: &Field, bits: i64) -> Ball {
        let logs: Vec<Point> =
            self.units.iter().map(|unit| unit.log(field, bits + 2 * unit.factors().len() as i64 + 32)).collect();
        regulator_from(field, &Orthogonal::of(&logs))
    }
}

/// Those products of the units that need only one factor, where their conjugates give them. Row k of the exponents
/// has the logarithm `logs[k]`.
fn multiplied_out(
    field: &Field,
    units: &[Unit],
    exponents: &Matrix,
    logs: &[Point],
    control: &Control,
) -> Result<Vec<Option<Unit>>> {
    let is_short = |log: &Point| !units.is_empty() && Site::doublings(field, log) == 0;
    let Some(largest) = logs.iter().filter(|log| is_short(log)).map(|log| magnitude(log)).reduce(f64::max) else {
        return Ok(vec![None; logs.len()]);
    };
    let bits = 72 + exponents.bits() as i64 + (largest * std::f64::consts::LOG2_E) as i64;
    let parts = control.map(units, |unit| Ok((unit.log(field, bits), unit.turns(field, bits))))?;
    let (sizes, turns): (Vec<Point>, Vec<Point>) = parts.into_iter().unzip();
    let product = |row: &[Int]| Unit::with_arguments(field, &combination(row, &sizes), &combination(row, &turns));
    control.map(&exponents.iter().zip(logs).collect::<Vec<_>>(), |(row, log)| {
        Ok(is_short(log).then(|| product(row)).flatten())
    })
}

/// The lattice lies in the hyperplane with normal (deg₁, …), whence the factor beside its covolume.
fn regulator_from(field: &Field, orthogonal: &Orthogonal) -> Ball {
    let complex = field.places.count() - field.places.real;
    let squared = orthogonal.norms.iter().fold(Ball::from_f64(1.0, 64), |product, norm| &product * norm);
    squared.over(&Int::from(field.places.real + 4 * complex)).sqrt().shifted(complex as i64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::tests::parsed;
    use crate::formats::expression::polynomial;

    fn units(field: &Field, texts: &[&str]) -> Vec<Unit> {
        texts.iter().map(|text| Unit::explicit(field, field.element(&polynomial(text).unwrap())).unwrap()).collect()
    }

    /// A faulty `span` could offer a lattice that is too large or too small, and either would misstate the index.
    #[test]
    fn a_lattice_that_the_generators_do_not_generate_is_caught() {
        let (field, control) = (parsed("x^2 - 2"), Control::default());
        let generators: Vec<Point> =
            units(&field, &["(x + 1)^6", "(x + 1)^10"]).iter().map(|unit| unit.log(&field, 200)).collect();
        let passes = |text: &str, exponents: [i32; 2]| {
            let lattice = UnitLattice::of_units(&field, &units(&field, &[text]), None, &control).unwrap().unwrap();
            lattice.is_generated_by(&field, &generators, &Matrix::from_rows([exponents.map(Int::from).to_vec()]))
        };
        assert!(passes("(x + 1)^2", [2, -1]));
        assert!(!passes("(x + 1)^4", [-1, 1]) && !passes("x + 1", [2, -1]));
    }

    #[test]
    fn products_from_conjugates_are_the_units_of_the_membership_test() {
        let (field, control) = (parsed("x^12+x^11+x^10+x^9+x^8+x^7+x^6+x^5+x^4+x^3+x^2+x+1"), Control::default());
        let given =
            units(&field, &["(x + 1)^3", "x^2 + 1", "(x^3 + 1)*(x + 1)^9", "x^4 + 1", "x^5 + 1", "x^6 + 1", "x"]);
        let fast = UnitLattice::of_units(&field, &given, None, &control).unwrap().unwrap();
        let exponents = Matrix::identity(given.len());
        let logs: Vec<Point> = given.iter().map(|unit| unit.log(&field, 200)).collect();
        let products = multiplied_out(&field, &given, &exponents, &logs, &control).unwrap();
        assert!(products.iter().zip(&given).all(|(a, b)| a.as_ref().is_none_or(|a| a.factors() == b.factors())));
        assert!(products.iter().flatten().count() >= 6);
        let plain = UnitLattice::with_basis(&field, fast.logs(), &control).unwrap().unwrap();
        for (a, b) in fast.units().iter().zip(plain.units()) {
            assert_eq!(a.clone().normalised(&field).factors(), b.clone().normalised(&field).factors());
        }
    }

    /// The unit that is offered for the logarithm is the square of its own.
    #[test]
    fn a_basis_that_is_not_the_span_of_the_logarithms_is_an_error() {
        let (field, control) = (parsed("x^2 - 2"), Control::default());
        let [unit, square] = ["x + 1", "(x + 1)^2"].map(|text| units(&field, &[text]));
        let logs = |bits: i64| Ok(vec![unit[0].log(&field, bits)]);
        assert!(UnitLattice::spanned_by(&field, logs, &unit, None, &control).is_ok());
        assert!(matches!(UnitLattice::spanned_by(&field, logs, &square, None, &control), Err(Error::Internal(_))));
    }
}
