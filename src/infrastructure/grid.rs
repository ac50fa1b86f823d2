//! A grid of points, numbered along a snake so that each is a neighbour of the one before.

use super::{Point, add_times};
use crate::arith::Int;

/// The points origin + Σ kⱼ·edgeⱼ with 0 ≤ kⱼ < countⱼ. The first direction changes fastest.
#[derive(Clone)]
pub struct Grid {
    pub origin: Point,
    pub edges: Vec<Point>,
    pub counts: Vec<u64>,
}

/// A step along one edge.
#[derive(Clone, Copy)]
pub struct Move {
    pub direction: usize,
    pub backward: bool,
}

/// A place on the snake.
pub struct Cursor<'a> {
    grid: &'a Grid,
    digits: Vec<u64>,
    backward: Vec<bool>,
}

impl Grid {
    pub fn points(&self) -> u64 {
        self.counts.iter().product()
    }

    pub fn cursor(&self, mut index: u64) -> Cursor<'_> {
        let mut cursor = Cursor { grid: self, digits: Vec::new(), backward: Vec::new() };
        for &count in &self.counts {
            let digit = index % count;
            index /= count;
            cursor.backward.push(index % 2 == 1);
            cursor.digits.push(if index % 2 == 1 { count - 1 - digit } else { digit });
        }
        cursor
    }
}

impl Cursor<'_> {
    pub fn point(&self) -> Point {
        let mut point = self.grid.origin.clone();
        self.grid
            .edges
            .iter()
            .zip(&self.digits)
            .for_each(|(edge, &digit)| add_times(&mut point, edge, &Int::from(digit)));
        point
    }

    /// Goes to the next point, which must exist.
    #[inline]
    pub fn advance(&mut self) -> Move {
        let mut direction = 0;
        loop {
            let (digit, backward) = (&mut self.digits[direction], self.backward[direction]);
            if *digit != if backward { 0 } else { self.grid.counts[direction] - 1 } {
                *digit = if backward { *digit - 1 } else { *digit + 1 };
                return Move { direction, backward };
            }
            self.backward[direction] = !backward;
            direction += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn the_snake_visits_every_point_once_from_any_start() {
        let grid = Grid { origin: Vec::new(), edges: Vec::new(), counts: vec![3, 1, 4, 2, 5] };
        let mut cursor = grid.cursor(0);
        let mut seen = HashSet::from([cursor.digits.clone()]);
        for index in 1..grid.points() {
            let mut expected = cursor.digits.clone();
            let step = cursor.advance();
            expected[step.direction] = expected[step.direction] + 1 - 2 * u64::from(step.backward);
            assert_eq!((&cursor.digits, &cursor.backward), (&expected, &grid.cursor(index).backward));
            assert_eq!(cursor.digits, grid.cursor(index).digits);
            assert!(cursor.digits.iter().zip(&grid.counts).all(|(digit, count)| digit < count));
            assert!(seen.insert(expected));
        }
        assert_eq!(seen.len(), 120);
    }
}
