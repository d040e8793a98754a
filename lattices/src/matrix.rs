//! The small square matrix of a linear recurrence, and its poles.

use num_complex::Complex64;

/// A response that lasts longer than two to this power of steps counts as one that never ends.
const MOST_SQUARINGS: usize = 22;
const ROUNDS_OF_ROOT_FINDING: usize = 500;

#[derive(Clone, PartialEq, Debug)]
pub struct Matrix {
    rows: Vec<Vec<f64>>,
}

impl Matrix {
    pub fn new(rows: Vec<Vec<f64>>) -> Self {
        assert!(rows.iter().all(|row| row.len() == rows.len()), "the matrix is square");
        Matrix { rows }
    }

    pub fn order(&self) -> usize {
        self.rows.len()
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let in_row = |(row, entries): (usize, &'_ Vec<f64>)| {
            entries.clone().into_iter().enumerate().map(move |(column, entry)| (row, column, entry))
        };
        self.rows.iter().enumerate().flat_map(in_row)
    }

    pub fn is_zero(&self) -> bool {
        self.entries().all(|(.., entry)| entry == 0.0)
    }

    pub fn is_identity(&self) -> bool {
        self.entries().all(|(row, column, entry)| entry == f64::from(row == column))
    }

    /// Sets `result` to `weights` times the matrix, and adds the size of each product to `sizes`.
    pub(crate) fn apply_to_row(&self, weights: &[f64], result: &mut [f64], sizes: &mut [f64]) {
        result.fill(0.0);
        for (row, weight) in self.rows.iter().zip(weights) {
            for ((entry, sum), size) in row.iter().zip(&mut *result).zip(&mut *sizes) {
                *sum += weight * entry;
                *size += (weight * entry).abs();
            }
        }
    }

    fn times(&self, other: &Matrix) -> Matrix {
        let mut sizes = vec![0.0; self.order()];
        let mut product = self.clone();
        for (row, result) in self.rows.iter().zip(&mut product.rows) {
            other.apply_to_row(row, result, &mut sizes);
        }
        product
    }

    /// Whether its powers die away. This is an estimate, on which no bound rests.
    pub fn seems_stable(&self) -> bool {
        let powers = std::iter::successors(Some(self.clone()), |power| Some(power.times(power)));
        powers
            .take(MOST_SQUARINGS)
            .any(|power| power.entries().all(|(.., entry)| entry.abs() < 1e-6))
    }

    /// The highest power comes first, by the method of Faddeev and LeVerrier.
    fn characteristic_polynomial(&self) -> Vec<f64> {
        let order = self.order();
        let mut coefficients = vec![1.0];
        let mut power = Matrix::new(vec![vec![0.0; order]; order]);
        for degree in 1..=order {
            (0..order).for_each(|index| power.rows[index][index] += coefficients[degree - 1]);
            power = self.times(&power);
            let trace: f64 = (0..order).map(|index| power.rows[index][index]).sum();
            coefficients.push(-trace / degree as f64);
        }
        coefficients
    }

    /// An estimate of the pole that is farthest from zero, by the method of Durand and Kerner.
    pub fn dominant_pole(&self) -> Complex64 {
        let coefficients = self.characteristic_polynomial();
        let mut roots: Vec<Complex64> =
            (0..self.order()).map(|index| Complex64::new(0.4, 0.9).powu(index as u32)).collect();
        for index in (0..roots.len()).cycle().take(ROUNDS_OF_ROOT_FINDING * roots.len()) {
            let root = roots[index];
            let value = coefficients
                .iter()
                .fold(Complex64::ZERO, |sum, coefficient| sum * root + coefficient);
            let others = roots.iter().enumerate().filter(|(other, _)| *other != index);
            let correction = value / others.map(|(_, other)| root - other).product::<Complex64>();
            if correction.is_finite() {
                roots[index] -= correction;
            }
        }
        roots.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default()
    }
}
