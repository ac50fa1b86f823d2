//! From the dependencies among relations to logarithms of units.

use crate::Result;
use crate::arith::{Ball, Int, Matrix};
use crate::control::Control;
use crate::field::{Element, Field};
use crate::infrastructure::Point;
use crate::relations::{Dependencies, Presentation};
use crate::units::span;

/// Logarithms are computed in jobs of this many.
const CHUNK: usize = 32;

/// A basis for the units that a presentation's relations yield, perhaps of too low a rank.
pub fn unit_logarithms(field: &Field, presentation: &Presentation, control: &Control) -> Result<Vec<Point>> {
    let dependencies = presentation.dependencies(control)?;
    if dependencies.kernel.rows() == 0 {
        return Ok(Vec::new());
    }
    // Rounding errors of the logarithms grow with the row operations, and then with the kernel's entries.
    let mut errors = vec![4.0; dependencies.relations.len()];
    for operation in dependencies.operations {
        errors[operation.target as usize] += f64::from(operation.factor).abs() * errors[operation.pivot as usize];
    }
    let total: f64 = dependencies.rows.iter().map(|&row| errors[row as usize]).sum();
    let growth = dependencies.kernel.bits() as i64 + total.max(1.0).log2() as i64 + 2;
    let logs = |bits: i64| {
        let units = &*dependencies.kernel * &row_logarithms(field, &dependencies, bits + growth, control)?;
        let (error, precision) = (Ball::from_f64(1.0, 64).shifted(-bits), units.bits() as i64 + 16);
        let entry = |x: &Int| Ball::from_int(x, precision).shifted(-bits - growth).widened(&error);
        Ok(units.iter().map(|row| field.places.trace_free(&row.iter().map(entry).collect::<Point>())).collect())
    };
    Ok(span(&field.places, logs, growth)?.unwrap_or_default())
}

/// The logarithms of the rows that the kernel combines, times 2^point.
fn row_logarithms(field: &Field, dependencies: &Dependencies, point: i64, control: &Control) -> Result<Matrix> {
    let Dependencies { relations, operations, rows, .. } = dependencies;
    let mut needed = vec![false; relations.len()];
    rows.iter().for_each(|&row| needed[row as usize] = true);
    for operation in operations.iter().rev() {
        needed[operation.pivot as usize] |= needed[operation.target as usize];
    }
    let log = |k: usize| if needed[k] { fixed_point_log(field, relations[k].element(), point) } else { Vec::new() };
    let firsts: Vec<usize> = (0..relations.len()).step_by(CHUNK).collect();
    let chunk = |&first: &usize| Ok((first..relations.len().min(first + CHUNK)).map(log).collect::<Vec<_>>());
    let mut logs: Vec<Vec<Int>> = control.map(&firsts, chunk)?.into_iter().flatten().collect();
    for operation in operations.iter().filter(|operation| needed[operation.target as usize]) {
        let pair = [operation.target as usize, operation.pivot as usize];
        let [target, pivot] = logs.get_disjoint_mut(pair).expect("two rows");
        target.iter_mut().zip(pivot).for_each(|(a, b)| a.sub_mul(&operation.factor.into(), b));
    }
    Ok(Matrix::from_rows(rows.iter().map(|&row| std::mem::take(&mut logs[row as usize]))))
}

/// An element's logarithm, times 2^point, off by less than 4.
fn fixed_point_log(field: &Field, element: &[Int], point: i64) -> Vec<Int> {
    let values = field.places.absolute_values(&Element::integral(element.to_vec()), point + 4);
    if field.degree() == 2 {
        // Only the difference of the two matters.
        return vec![(&values[0] / &values[1]).at(point + 16).log().shifted(point).round(), Int::ZERO];
    }
    values.iter().map(|value| value.at(point + 16).log().shifted(point).round()).collect()
}
