//! The Cholesky factor of a small symmetric matrix, grown a row at a time.
//!
//! Growing it is what finds a dependent predictor, and what lets the LASSO path add one cheaply.

use super::dot;

/// A row is dependent when the earlier ones leave less than this share of its diagonal unexplained.
const DEPENDENT: f64 = 1e-11;

#[derive(Clone, Debug, Default)]
pub(super) struct Cholesky {
    /// The lower triangle, row after row.
    packed: Vec<f64>,
    size: usize,
}

impl Cholesky {
    /// Factors the matrix whose `entry(row, column)` is asked for `column <= row`, unless it is singular.
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut factor = Self::default();
        (0..size).all(|row| factor.push(|column| entry(row, column))).then_some(factor)
    }

    /// Adds the row with these entries, the last being its diagonal. A dependent row is refused and changes nothing.
    pub fn push(&mut self, entry: impl Fn(usize) -> f64) -> bool {
        let start = self.packed.len();
        for column in 0..self.size {
            let earlier = self.row(column);
            let value = (entry(column) - dot(earlier, &self.packed[start..])) / earlier[column];
            self.packed.push(value);
        }
        let diagonal = entry(self.size);
        let unexplained = diagonal - dot(&self.packed[start..], &self.packed[start..]);
        let independent = unexplained > DEPENDENT * diagonal;
        if independent {
            self.packed.push(unexplained.sqrt());
            self.size += 1;
        } else {
            self.packed.truncate(start);
        }
        independent
    }

    /// Keeps the first `size` rows.
    pub fn truncate(&mut self, size: usize) {
        self.size = self.size.min(size);
        self.packed.truncate(self.size * (self.size + 1) / 2);
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.packed[index * (index + 1) / 2..][..=index]
    }

    /// The inverse of the factor, times `vector`.
    pub fn forward(&self, vector: &[f64]) -> Vec<f64> {
        let mut solved = Vec::with_capacity(self.size);
        for index in 0..self.size {
            let row = self.row(index);
            solved.push((vector[index] - dot(row, &solved)) / row[index]);
        }
        solved
    }

    /// The inverse of the matrix, times `vector`.
    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let mut solved = self.forward(vector);
        for index in (0..self.size).rev() {
            let row = self.row(index);
            let value = solved[index] / row[index];
            solved[index] = value;
            solved[..index].iter_mut().zip(row).for_each(|(earlier, weight)| *earlier -= weight * value);
        }
        solved
    }

    /// `vector`, times the inverse of the matrix, times `vector`.
    pub fn inverse_form(&self, vector: &[f64]) -> f64 {
        let solved = self.forward(vector);
        dot(&solved, &solved)
    }

    pub fn inverse(&self) -> Vec<Vec<f64>> {
        let unit = |index: usize| (0..self.size).map(|other| f64::from(other == index)).collect::<Vec<_>>();
        (0..self.size).map(|index| self.solve(&unit(index))).collect()
    }

    pub fn log_determinant(&self) -> f64 {
        (0..self.size).map(|index| 2.0 * self.row(index)[index].ln()).sum()
    }
}
