//! The cheapest way to search the box for a given N. Sizes are logarithms, since a user's subgroup
//! can have a regulator beyond the range of floats.

use super::costs::{Costs, key_seconds};
use crate::field::Field;
use crate::infrastructure::{Point, SHORT_STRIDE, quadratic, tile_radius};
use crate::proof::region::{Layout, Region};

/// The quadratic kernel's set-up pays from this reach on.
const LEAST_REACH: f64 = 16384.0;
/// More steps than this on either side could not be counted, let alone walked.
const MOST_STEPS: f64 = 1e18;

/// A search with its predicted cost.
#[derive(Clone, Debug)]
pub struct Priced {
    pub region: Region,
    /// Seconds on one thread.
    pub baby_seconds: f64,
    pub giant_seconds: f64,
    pub setup_seconds: f64,
    pub keys: f64,
}

/// The shape of a lattice and the means at hand.
pub struct Designer<'a> {
    pub field: &'a Field,
    pub costs: &'a Costs,
    /// The logarithm of each basis vector's length, and each vector scaled to length 1.
    lengths: Vec<f64>,
    directions: Vec<Vec<f64>>,
    /// Keys that the stock can hold.
    pub capacity: f64,
    pub line: bool,
    pub seed: u64,
    /// How many directions may be cut.
    pub most_cuts: usize,
}

impl Priced {
    pub fn seconds(&self, workers: f64) -> f64 {
        self.setup_seconds + (self.baby_seconds + self.giant_seconds) / workers
    }
}

impl<'a> Designer<'a> {
    pub fn new(field: &'a Field, basis: &[Point], costs: &'a Costs, capacity: f64) -> Designer<'a> {
        let measure = |vector: &Point| {
            let size = crate::infrastructure::size(vector);
            let scaled: Vec<f64> = vector.iter().map(|x| x.shifted(-size).to_f64()).collect();
            let length = scaled.iter().map(|x| x * x).sum::<f64>().sqrt();
            (
                length.ln() + size as f64 * std::f64::consts::LN_2,
                scaled.iter().map(|x| (x / length).abs()).collect::<Vec<f64>>(),
            )
        };
        let (lengths, directions) = basis.iter().map(measure).unzip();
        Designer { field, costs, lengths, directions, capacity, line: false, seed: 0, most_cuts: basis.len() }
    }

    /// The best search that bounds the index by e^`cut`, with about e^`giants` giant steps if given.
    pub fn design(&self, cut: f64, giants: Option<f64>) -> Option<Priced> {
        let mut longest: Vec<usize> = (0..self.lengths.len()).collect();
        longest.sort_by(|&a, &b| self.lengths[b].total_cmp(&self.lengths[a]));
        let options = (1..=self.most_cuts).filter_map(|count| {
            // The cut directions all come out equally wide.
            let width = (longest[..count].iter().map(|&j| self.lengths[j]).sum::<f64>() - cut) / count as f64;
            let mut cuts = vec![0.0; self.lengths.len()];
            longest[..count].iter().for_each(|&j| {
                cuts[j] = if count == 1 { cut } else { (self.lengths[j] - width) * (1.0 - 1e-12) - 1e-12 }
            });
            cuts.iter().all(|&cut| cut >= 0.0).then_some(cuts)
        });
        let priced =
            options.flat_map(|cuts| [self.grids(&cuts, giants), self.line.then(|| self.line(&cuts, giants)).flatten()]);
        priced.flatten().min_by(|a, b| a.seconds(1.0).total_cmp(&b.seconds(1.0)))
    }

    /// The logarithm of the box's width in direction j.
    fn width(&self, cuts: &[f64], j: usize) -> f64 {
        let half = self.lengths[j] - if cuts[j] < 0.7 { std::f64::consts::LN_2 } else { cuts[j] };
        if j + 1 == cuts.len() { half } else { half + std::f64::consts::LN_2 }
    }

    /// Giant steps take whole directions, one tile thick, so that they are as short as baby steps. At
    /// most one direction is shared, and only a step in that one is long.
    fn grids(&self, cuts: &[f64], wanted_giants: Option<f64>) -> Option<Priced> {
        let (rank, costs) = (cuts.len(), self.costs);
        let widths: Vec<f64> = (0..rank).map(|j| self.width(cuts, j).exp()).collect();
        let edge = self.tile_edge(&widths);
        let tiles: Vec<f64> = widths.iter().map(|width| (width / edge).ceil().max(1.0)).collect();
        let total: f64 = tiles.iter().product();
        let mut order: Vec<usize> = (0..rank).collect();
        order.sort_by(|&a, &b| tiles[a].total_cmp(&tiles[b]));
        let key = key_seconds((total.sqrt() * costs.keys_per_tile).min(self.capacity));
        let baby = costs.tile + key * costs.keys_per_tile;
        let price = |giant: f64| {
            let balanced = (total * baby / giant).sqrt();
            let mut wanted = wanted_giants
                .map_or(balanced, f64::exp)
                .max(total * costs.keys_per_tile / self.capacity)
                .clamp(1.0, total);
            let (mut babies, mut giants, mut long, mut run) = (tiles.clone(), vec![1.0; rank], 0.0, 1.0);
            for &j in &order {
                babies[j] = (tiles[j] / wanted.round().clamp(1.0, tiles[j])).ceil();
                giants[j] = (tiles[j] / babies[j]).ceil();
                wanted /= giants[j];
                if babies[j] * edge > SHORT_STRIDE && giants[j] > 1.0 {
                    long += 1.0 / run;
                }
                run *= giants[j];
            }
            let (baby_count, giant_count) = (babies.iter().product::<f64>(), run);
            let counts = |values: Vec<f64>| values.into_iter().map(|count| count as u64).collect();
            (baby_count < MOST_STEPS && giant_count < MOST_STEPS).then(|| Priced {
                region: Region {
                    cuts: cuts.to_vec(),
                    layout: Layout::Grids { babies: counts(babies), giants: counts(giants), seed: self.seed },
                },
                baby_seconds: baby_count * baby,
                giant_seconds: giant_count * (costs.short_giant + key + long * costs.long_giant),
                // The unit 1 always hits, and the tiles around it are then walked again.
                setup_seconds: costs.jump * if long > 0.0 { 9.0 } else { 6.0 }
                    + baby * baby_count.min(2.5f64.powi(rank as i32)),
                keys: baby_count * costs.keys_per_tile,
            })
        };
        let both = [price(costs.short_giant + key), price(costs.short_giant + key + costs.long_giant)];
        both.into_iter().flatten().min_by(|a, b| a.seconds(1.0).total_cmp(&b.seconds(1.0)))
    }

    /// The longest edge that keeps tiles within their radius. Thin directions leave room for the others.
    fn tile_edge(&self, widths: &[f64]) -> f64 {
        let diameter = |edge: f64| {
            let at = |place: usize| {
                self.directions
                    .iter()
                    .zip(widths)
                    .map(|(direction, width)| direction[place] * width.min(edge))
                    .sum::<f64>()
            };
            (0..=widths.len()).map(at).fold(0.0, f64::max)
        };
        let wanted = 2.0 * tile_radius(self.field);
        // The diameter is at most proportional to the edge, so no step overshoots.
        (0..3).fold(wanted / widths.len() as f64, |edge, _| (edge * wanted / diameter(edge)).min(1e6))
    }

    fn line(&self, cuts: &[f64], wanted_giants: Option<f64>) -> Option<Priced> {
        let (costs, extent) = (self.costs, self.width(cuts, 0).exp() / std::f64::consts::SQRT_2);
        let price = |sparsity: u64| {
            let density = quadratic::DENSITY / sparsity as f64;
            let margin = quadratic::margin(self.field, sparsity);
            // The reach and the cost of a key depend on each other, and two rounds settle them.
            let (mut baby, mut giant, mut reach) = (0.0, 0.0, extent.sqrt());
            for _ in 0..2 {
                let key = key_seconds(reach * density);
                (baby, giant) =
                    (costs.distance + density * (costs.stop + key), costs.composition + key + costs.distance / density);
                let balanced = wanted_giants
                    .map_or((extent * giant / (2.0 * baby)).sqrt(), |giants| extent / (2.0 * giants.exp()));
                reach = balanced.min(self.capacity / density).clamp(LEAST_REACH, 9e14).max(4.0 * margin).ceil();
            }
            let giants = extent / (2.0 * reach - margin);
            (giants < MOST_STEPS && reach < extent).then(|| Priced {
                region: Region { cuts: cuts.to_vec(), layout: Layout::Line { reach, sparsity } },
                baby_seconds: reach * baby,
                giant_seconds: giants * giant,
                setup_seconds: 12.0 * costs.jump,
                keys: reach * density,
            })
        };
        let sparsities = (0..24).map(|k| (quadratic::LEAST_SPARSITY as f64 * 1.4f64.powi(k)) as u64);
        sparsities.filter_map(price).min_by(|a, b| a.seconds(1.0).total_cmp(&b.seconds(1.0)))
    }
}
