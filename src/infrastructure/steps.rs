//! Baby and giant steps in any field: walkers on two grids, with exact sites as the fallback.
//!
//! A giant step yields one nearly shortest μ at its point g. A baby step yields every ν that is nearly
//! shortest somewhere in its tile. If g − Log ε lies in a tile, that tile yields ν = μ/ε.

use super::grid::{Cursor, Move};
use super::key::{key_of_norm, walkers_have_keys};
use super::spectrum::Spectrum;
use super::stride::{SHORT_STRIDE, Stride};
use super::tile::Tile;
use super::walker::Walker;
use super::{Grid, Itinerary, Point, Side, Site, Steps, difference, magnitude};
use crate::arith::Int;
use crate::arith::lanes::Kernel;
use crate::control::Control;
use crate::field::Field;
use crate::lattice::{Frame, KERNEL_DIMENSION, with_dimension};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::OnceLock;

/// Steps in a segment, by degree: about as costly to walk again, after a hit, as the jump that starts it.
const BABY_SEGMENTS: [u64; 8] = [128, 128, 128, 128, 64, 32, 16, 8];
const GIANT_SEGMENT: u64 = 64;
/// Segment numbers must fit beside a fingerprint in the stock.
const MOST_SEGMENTS: u64 = 1 << 26;

/// Steps for the units in `giants` minus the tiles around the points of `babies`.
pub fn general_steps<'a>(
    field: &'a Field,
    babies: Grid,
    giants: Grid,
    control: &'a Control,
) -> Result<Box<dyn Steps + 'a>> {
    if field.degree() > KERNEL_DIMENSION {
        return Err(Error::limit(format!("a search needs a degree of at most {KERNEL_DIMENSION}")));
    }
    let spectrum =
        if control.kernel == Kernel::Plain || !walkers_have_keys(field) { None } else { Spectrum::new(field) };
    with_dimension!(field.degree(), D => Ok(Box::new(General::<D> {
        field,
        control,
        spectrum,
        tile: Tile::new(field, &babies.edges)?,
        courses: [Course::new(babies, BABY_SEGMENTS[field.degree().min(7)]), Course::new(giants, GIANT_SEGMENT)],
    })))
}

struct General<'a, const D: usize> {
    field: &'a Field,
    control: &'a Control,
    spectrum: Option<Spectrum>,
    tile: Tile<D>,
    courses: [Course<D>; 2],
}

/// A grid with its strides, forward and backward, each prepared when first needed.
struct Course<const D: usize> {
    grid: Grid,
    segment: u64,
    strides: Vec<[OnceLock<Result<Option<Stride<D>>>>; 2]>,
}

impl<const D: usize> Course<D> {
    fn new(grid: Grid, segment: u64) -> Self {
        let strides = grid.edges.iter().map(|_| Default::default()).collect();
        Course { segment: segment.max(grid.points().div_ceil(MOST_SEGMENTS)), grid, strides }
    }

    fn points(&self, segments: Range<u64>) -> Range<u64> {
        segments.start * self.segment..self.grid.points().min(segments.end * self.segment)
    }

    fn vector(&self, step: Move) -> Point {
        self.grid.edges[step.direction].iter().map(|x| if step.backward { -x } else { x.clone() }).collect()
    }
}

/// Which vectors a step yields.
#[derive(Clone, Copy)]
enum Choice {
    Tile,
    Shortest,
    NearlyShortest,
}

/// The lattice at the current point of a walk.
#[derive(Default)]
struct Position<'a, const D: usize> {
    walker: Option<Walker<D>>,
    site: Option<Site<'a>>,
}

impl<'a, const D: usize> General<'a, D> {
    /// Follows the cursor, which has made this move; or finds it, if it has made none.
    fn follow(
        &self,
        course: &Course<D>,
        cursor: &Cursor,
        step: Option<Move>,
        position: &mut Position<'a, D>,
    ) -> Result<()> {
        if let (Some(walker), Some(spectrum), Some(step)) = (&mut position.walker, &self.spectrum, step) {
            let stride = course.strides[step.direction][usize::from(step.backward)]
                .get_or_init(|| Stride::new(self.field, &course.vector(step), self.control));
            let stride = stride.as_ref().map_err(Error::clone)?;
            if let Some(stride) = stride
                && walker.advance(stride, spectrum).is_some()
            {
                return Ok(());
            }
        }
        self.restart(course, cursor, step, position)
    }

    #[cold]
    fn restart(
        &self,
        course: &Course<D>,
        cursor: &Cursor,
        step: Option<Move>,
        position: &mut Position<'a, D>,
    ) -> Result<()> {
        self.control.check()?;
        let site = match (position.site.take(), step.map(|step| course.vector(step))) {
            (Some(site), Some(vector)) if magnitude(&vector) <= 8.0 * SHORT_STRIDE => site.moved(&vector),
            _ => Site::at(self.field, &cursor.point(), self.control)?,
        };
        position.walker = self.spectrum.as_ref().and_then(|_| Walker::at(&site));
        position.site = position.walker.is_none().then_some(site);
        Ok(())
    }

    fn select(&self, choice: Choice, frame: &Frame<D>, visit: &mut dyn FnMut(&[i64; D])) -> Result<()> {
        let complete = match choice {
            Choice::Tile => self.tile.select(frame, visit),
            Choice::Shortest => frame.shortest().map(|x| visit(&x)).is_some(),
            Choice::NearlyShortest => frame.nearly_shortest(visit),
        };
        complete.then_some(()).ok_or_else(uncertain)
    }

    fn select_exactly(&self, choice: Choice, site: &Site, mut visit: impl FnMut(u64, &[i64])) -> Result<()> {
        let d = self.field.degree();
        let (frame, _) = site.approximation.frame().ok_or_else(uncertain)?;
        self.select(choice, &frame, &mut |x| visit(key_of_norm(self.field, &site.norm(&x[..d])), &x[..d]))
    }
}

/// Adds a vector's key and position, unless the last few hold them already. Offsets are within gap/32,
/// and merging costs as much again.
pub(super) fn note(found: &mut Vec<(u64, Point)>, key: u64, log: Point, gap: f64) {
    let repeats = |(other, place): &(u64, Point)| *other == key && magnitude(&difference(place, &log)) < gap / 32.0;
    if !found.iter().rev().take(64).any(repeats) {
        found.push((key, log));
    }
}

fn uncertain() -> Error {
    Error::limit("a lattice of the search is too ill-conditioned to enumerate with certainty")
}

impl<const D: usize> Steps for General<'_, D> {
    fn segments(&self, side: Side) -> u64 {
        let course = &self.courses[side as usize];
        course.grid.points().div_ceil(course.segment)
    }

    /// A giant point and a tile settle their difference, whichever vectors the floats choose there.
    fn itinerary(&self) -> Result<Itinerary> {
        let mut lengths = Vec::new();
        for course in &self.courses {
            lengths.push(Int::from(course.segment));
            lengths.extend(course.grid.counts.iter().map(|&count| Int::from(count)));
        }
        Ok(Itinerary { lengths, ideals: Vec::new() })
    }

    /// The lengths follow from the region's integers and this file's constants.
    fn has_lengths_of_format_1(&self) -> bool {
        (BABY_SEGMENTS, GIANT_SEGMENT, MOST_SEGMENTS) == ([128, 128, 128, 128, 64, 32, 16, 8], 64, 1 << 26)
    }

    fn walk(&self, side: Side, segments: Range<u64>, sink: &mut dyn FnMut(u64, &[u64])) -> Result<()> {
        let course = &self.courses[side as usize];
        let choice = if side == Side::Baby { Choice::Tile } else { Choice::Shortest };
        let first = segments.start * course.segment;
        let (mut cursor, mut position, mut keys) = (course.grid.cursor(first), Position::default(), Vec::new());
        for segment in segments {
            self.control.check()?;
            keys.clear();
            for index in course.points(segment..segment + 1) {
                let step = (index > first).then(|| cursor.advance());
                self.follow(course, &cursor, step, &mut position)?;
                match (&position.walker, &position.site) {
                    (Some(walker), _) => self.select(choice, &walker.frame, &mut |x| keys.push(walker.key(x)))?,
                    (_, Some(site)) => self.select_exactly(choice, site, |key, _| keys.push(key))?,
                    _ => return Err(Error::internal("a walk lost its position")),
                }
            }
            // A hit is traced to every vector of the segment with its key, so repeats add nothing.
            keys.dedup();
            keys.sort_unstable();
            keys.dedup();
            sink(segment, &keys);
        }
        Ok(())
    }

    fn locate(&self, side: Side, segment: u64, wanted: &dyn Fn(u64) -> bool) -> Result<Vec<(u64, Point)>> {
        let course = &self.courses[side as usize];
        // This walk starts elsewhere, so its floats differ, and it may break a near tie the other way.
        let choice = if side == Side::Baby { Choice::Tile } else { Choice::NearlyShortest };
        let points = course.points(segment..segment + 1);
        let (mut cursor, mut position) = (course.grid.cursor(points.start), Position::default());
        let mut found: Vec<(u64, Point)> = Vec::new();
        for index in points.clone() {
            let step = (index > points.start).then(|| cursor.advance());
            self.follow(course, &cursor, step, &mut position)?;
            let mut offsets: Vec<(u64, Option<Point>)> = Vec::new();
            if let Some(walker) = &position.walker {
                self.select(choice, &walker.frame, &mut |x| {
                    let key = walker.key(x);
                    if wanted(key) {
                        offsets.push((key, walker.offset(&self.field.places, x)));
                    }
                })?;
            }
            if position.walker.is_none() || offsets.iter().any(|(_, offset)| offset.is_none()) {
                let site = match &position.site {
                    Some(site) => site,
                    None => &Site::at(self.field, &cursor.point(), self.control)?,
                };
                self.select_exactly(choice, site, |key, x| {
                    if wanted(key) {
                        offsets.push((key, Some(site.offset(x))));
                    }
                })?;
            }
            for (key, offset) in offsets {
                let Some(offset) = offset else { continue };
                let log: Point = cursor.point().iter().zip(&offset).map(|(x, y)| x + y).collect();
                note(&mut found, key, log, self.field.places.gap());
            }
        }
        Ok(found)
    }
}
