//! Block LU factors modulo a 13-bit prime, at two bytes an entry. They prove the rank, and give the determinant's residue.
//!
//! Tile (i, j) is the block Sᵢⱼ of the Schur complement at the turn of block min(i, j). With D the diagonal tiles,
//! A = (D + lower)·D⁻¹·(D + upper). The diagonal tiles are kept inverted.

use super::tile::{ABREAST, PRIME_LIMIT, Residues, SIDE, Sums, Tile};
use crate::Result;
use crate::arith::lanes::{Kernel, ROUNDER, dot, vectorised};
use crate::control::Control;
use crate::relations::eliminate::Sparse;
use crate::relations::modulus::Modulus;
use crate::relations::quotient::Outcome;
use std::ops::Range;

/// The most rows that one job takes through the factors. They stay in the first cache.
const JOB_ROWS: usize = 64;
/// Columns of tiles that a solution shares out at a time. Their effect on each other is not shared.
const PANEL: usize = 4;

/// Some vectors, cut into blocks: the outer index is the block's.
type Blocks = Vec<Vec<Residues>>;

pub struct Factors {
    pub modulus: Modulus,
    /// det A, modulo p.
    pub determinant: f64,
    /// By column, then by row. The last block is filled up with the identity.
    tiles: Vec<Vec<Tile>>,
    /// The column and the row of A at each position.
    columns: Vec<usize>,
    rows: Vec<usize>,
}

impl Factors {
    /// The factors of the first rows that are regular, and their numbers. Each `attempt` takes another prime.
    pub fn new(
        matrix: &[Sparse],
        n: usize,
        attempt: usize,
        progress: &dyn Fn(f64),
        control: &Control,
    ) -> Result<Outcome<(Factors, Vec<usize>)>> {
        let blocks = n.div_ceil(SIDE);
        let mut factors = Factors {
            modulus: Modulus::below(PRIME_LIMIT, attempt),
            determinant: 1.0,
            tiles: (0..blocks).map(|_| Vec::with_capacity(blocks)).collect(),
            columns: (0..n).collect(),
            rows: (0..n).collect(),
        };
        let (mut regular, mut pending, mut next) = (Vec::new(), Vec::new(), 0);
        while regular.len() < n {
            let (first, wanted) = (regular.len(), SIDE.min(n - regular.len()));
            let fresh = next..matrix.len().min(next + wanted - pending.len());
            next = fresh.end;
            pending.extend(fresh.clone().zip(factors.reduced(&matrix[fresh], control)?));
            let rows: Vec<&[i16]> = pending.iter().map(|(_, row)| &row[..n]).collect();
            let pivots = vectorised!(control.kernel, Pivots::find(&rows, first..n, factors.modulus));
            if pivots.columns.len() == wanted {
                let (numbers, rows): (Vec<usize>, Vec<Vec<i16>>) = pending.drain(..).unzip();
                regular.extend(numbers);
                factors.append(rows, &pivots);
                progress((regular.len() as f64 / n as f64).powi(2));
            } else if next == matrix.len() {
                let without_pivot = (first..n).filter(|position| !pivots.columns.contains(position));
                return Ok(Err(without_pivot.map(|position| factors.columns[position]).collect()));
            } else {
                let mut is_independent = (0..pending.len()).map(|k| pivots.rows[..pivots.columns.len()].contains(&k));
                pending.retain(|_| is_independent.next() == Some(true));
            }
        }
        Ok(Ok((factors, regular)))
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// What would be the next rows of the tiles.
    fn reduced(&self, rows: &[Sparse], control: &Control) -> Result<Vec<Vec<i16>>> {
        let mut positions = vec![0; self.size()];
        self.columns.iter().enumerate().for_each(|(position, &column)| positions[column] = position);
        let per_job = rows.len().div_ceil(control.workers()).next_multiple_of(ABREAST).clamp(ABREAST, JOB_ROWS);
        let jobs: Vec<&[Sparse]> = rows.chunks(per_job).collect();
        let found = control.share_numbers(jobs.len(), |job| {
            let mut blocks = self.zeros(jobs[job].len());
            for (k, row) in jobs[job].iter().enumerate() {
                for &(column, entry) in row {
                    let position = positions[column as usize];
                    blocks[position / SIDE][k][position % SIDE] = self.modulus.reduce(entry.into()) as i16;
                }
            }
            self.eliminate(&mut blocks, control.kernel);
            let mut joined = Vec::new();
            (0..jobs[job].len()).for_each(|k| blocks.iter().for_each(|block| joined.extend(&block[k])));
            joined
        })?;
        Ok(found.iter().flat_map(|rows| rows.chunks(SIDE * self.tiles.len())).map(<[i16]>::to_vec).collect())
    }

    fn eliminate(&self, blocks: &mut Blocks, kernel: Kernel) {
        let (done, mut multipliers) = (self.tiles[0].len(), Blocks::new());
        for (j, block) in blocks.iter_mut().enumerate() {
            let mut sums = vec![[0.0; SIDE]; block.len()];
            self.add_products(j, 0..j.min(done), &multipliers, &mut sums, kernel);
            self.subtract(block, &sums, kernel);
            if j < done {
                multipliers.push(self.over_diagonal(j, block, kernel));
            }
        }
    }

    /// Adds a row of tiles, after moving the columns of its pivots to the diagonal.
    fn append(&mut self, mut rows: Vec<Vec<i16>>, pivots: &Pivots) {
        let done = self.tiles[0].len();
        // The pivots ascend, so none is moved before its turn.
        for (a, &b) in (done * SIDE..).zip(&pivots.columns).filter(|(a, b)| a != *b) {
            self.columns.swap(a, b);
            self.determinant = -self.determinant;
            rows.iter_mut().for_each(|row| row.swap(a, b));
            for (block, i) in (0..done).flat_map(|block| (0..SIDE).map(move |i| (block, i))) {
                let first = self.tiles[a / SIDE][block].at(i, a % SIDE);
                let second = std::mem::replace(self.tiles[b / SIDE][block].at_mut(i, b % SIDE), first);
                *self.tiles[a / SIDE][block].at_mut(i, a % SIDE) = second;
            }
        }
        self.determinant = self.modulus.reduce(self.determinant * pivots.determinant);
        rows.resize(SIDE, vec![0; SIDE * self.tiles.len()]);
        for (block, column) in self.tiles.iter_mut().enumerate() {
            if block == done {
                column.push(Tile::from_fn(|i, j| pivots.inverse[i][j] as i16));
            } else {
                column.push(Tile::from_fn(|i, j| rows[i][block * SIDE + j]));
            }
        }
    }

    /// Makes these the factors of the transpose.
    pub fn transpose(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.columns);
        let flipped = |tile: &Tile| Tile::from_fn(|i, j| tile.at(j, i));
        for a in 0..self.tiles.len() {
            for b in 0..=a {
                (self.tiles[a][b], self.tiles[b][a]) = (flipped(&self.tiles[b][a]), flipped(&self.tiles[a][b]));
            }
        }
    }

    /// The z with z·A = v modulo p, for each v.
    pub fn solve(&self, sides: &[Vec<f64>], control: &Control) -> Result<Vec<Vec<f64>>> {
        let (count, kernel, mut blocks) = (self.tiles.len(), control.kernel, self.zeros(sides.len()));
        for (k, side) in sides.iter().enumerate() {
            for (block, columns) in blocks.iter_mut().zip(self.columns.chunks(SIDE)) {
                block[k].iter_mut().zip(columns).for_each(|(entry, &j)| *entry = self.modulus.reduce(side[j]) as i16);
            }
        }
        let panels: Vec<Range<usize>> =
            (0..count).step_by(PANEL).map(|first| first..count.min(first + PANEL)).collect();
        // First y·(D + upper) = v.
        for panel in &panels {
            let far = self.shared_products(panel, 0..panel.start, &blocks, control)?;
            for (j, mut sums) in panel.clone().zip(far) {
                self.add_products(j, panel.start..j, &blocks, &mut sums, kernel);
                self.subtract(&mut blocks[j], &sums, kernel);
                blocks[j] = self.over_diagonal(j, &blocks[j], kernel);
            }
        }
        // Then z·(D + lower) = y·D.
        for panel in panels.iter().rev() {
            let far = self.shared_products(panel, panel.end..count, &blocks, control)?;
            for (j, mut sums) in panel.clone().zip(far).rev() {
                self.add_products(j, j + 1..panel.end, &blocks, &mut sums, kernel);
                let later = self.residues(&sums, kernel);
                sums.fill([0.0; SIDE]);
                self.tiles[j][j].add_products(&later, &mut sums, kernel);
                self.subtract(&mut blocks[j], &sums, kernel);
            }
        }
        let mut solutions = vec![vec![0.0; self.size()]; sides.len()];
        for (k, solution) in solutions.iter_mut().enumerate() {
            for (block, rows) in blocks.iter().zip(self.rows.chunks(SIDE)) {
                block[k].iter().zip(rows).for_each(|(&entry, &i)| solution[i] = entry.into());
            }
        }
        Ok(solutions)
    }

    /// For each column of a panel, the products of its tiles in some rows, modulo p.
    fn shared_products(
        &self,
        panel: &Range<usize>,
        rows: Range<usize>,
        blocks: &Blocks,
        control: &Control,
    ) -> Result<Vec<Vec<Sums>>> {
        let zeros = vec![[0.0; SIDE]; blocks[0].len()];
        let mut totals = vec![zeros.clone(); panel.len()];
        let parts = control.workers().div_ceil(panel.len()).min(rows.len());
        let edge = |part: usize| rows.start + part * rows.len() / parts;
        let found = control.share_numbers(panel.len() * parts, |job| {
            let (j, part, mut sums) = (panel.start + job / parts, job % parts, zeros.clone());
            self.add_products(j, edge(part)..edge(part + 1), blocks, &mut sums, control.kernel);
            self.residues(&sums, control.kernel).into_flattened()
        })?;
        for (job, residues) in found.iter().enumerate() {
            totals[job / parts].as_flattened_mut().iter_mut().zip(residues).for_each(|(sum, &x)| *sum += f64::from(x));
        }
        Ok(totals)
    }

    fn zeros(&self, vectors: usize) -> Blocks {
        vec![vec![[0; SIDE]; vectors.next_multiple_of(ABREAST)]; self.tiles.len()]
    }

    /// sums += Σ blocksᵢ·Sᵢⱼ over some rows i. Each adds less than 2^31, so the sums are exact.
    fn add_products(&self, j: usize, rows: Range<usize>, blocks: &Blocks, sums: &mut [Sums], kernel: Kernel) {
        rows.for_each(|i| self.tiles[j][i].add_products(&blocks[i], sums, kernel));
    }

    /// block·Sⱼⱼ⁻¹.
    fn over_diagonal(&self, j: usize, block: &[Residues], kernel: Kernel) -> Vec<Residues> {
        let mut sums = vec![[0.0; SIDE]; block.len()];
        self.tiles[j][j].add_products(block, &mut sums, kernel);
        self.residues(&sums, kernel)
    }

    fn residues(&self, sums: &[Sums], kernel: Kernel) -> Vec<Residues> {
        let mut block = vec![[0; SIDE]; sums.len()];
        vectorised!(kernel, add_multiple(&mut block, 1.0, sums, self.modulus));
        block
    }

    fn subtract(&self, block: &mut [Residues], sums: &[Sums], kernel: Kernel) {
        vectorised!(kernel, add_multiple(block, -1.0, sums, self.modulus));
    }
}

#[inline(always)]
fn add_multiple(block: &mut [Residues], factor: f64, sums: &[Sums], modulus: Modulus) {
    for (entry, sum) in block.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
        // The low bits of this float are those of the integer.
        *entry = (modulus.reduce(f64::from(*entry) + factor * sum) + ROUNDER).to_bits() as i16;
    }
}

/// The first columns in which a few rows have their full rank.
struct Pivots {
    columns: Vec<usize>,
    /// The rows, with as many independent ones first.
    rows: Vec<usize>,
    /// If all rows are independent: the inverse and the determinant of their block in those columns.
    inverse: Vec<Sums>,
    determinant: f64,
}

impl Pivots {
    /// Gauss and Jordan's elimination. It keeps only the product of its row operations, and applies that to one column at a time.
    #[inline(always)]
    fn find(rows: &[&[i16]], candidates: Range<usize>, modulus: Modulus) -> Pivots {
        let mut operations: Vec<Sums> = (0..SIDE).map(|i| std::array::from_fn(|j| f64::from(i == j))).collect();
        let (mut columns, mut order, mut determinant) = (Vec::new(), (0..rows.len()).collect::<Vec<_>>(), 1.0);
        let mut column = [0.0; SIDE];
        for candidate in candidates {
            let rank = columns.len();
            if rank == rows.len() {
                break;
            }
            column.iter_mut().zip(rows).for_each(|(entry, row)| *entry = row[candidate].into());
            let entry = |operation: &Sums| modulus.reduce(dot(operation, &column));
            let Some(pivot) = (rank..rows.len()).find(|&i| entry(&operations[i]) != 0.0) else { continue };
            operations.swap(rank, pivot);
            order.swap(rank, pivot);
            let value = entry(&operations[rank]);
            determinant = modulus.reduce(determinant * if pivot == rank { value } else { -value });
            let (inverse, mut scaled) = (modulus.inverse(value), operations[rank]);
            scaled.iter_mut().for_each(|x| *x = modulus.reduce(*x * inverse));
            for operation in &mut operations[..rows.len()] {
                let factor = entry(operation);
                for j in 0..SIDE {
                    operation[j] = modulus.reduce(operation[j] - factor * scaled[j]);
                }
            }
            operations[rank] = scaled;
            columns.push(candidate);
        }
        Pivots { columns, rows: order, inverse: operations, determinant }
    }
}
