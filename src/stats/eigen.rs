//! The eigenvalues and eigenvectors of a small symmetric matrix, by Jacobi's rotations.

/// The rotations converge quadratically, so this is never reached.
const MOST_SWEEPS: usize = 50;

/// Each eigenvalue with its vector, which has length 1.
pub(super) fn eigenpairs(mut matrix: Vec<Vec<f64>>) -> Vec<(f64, Vec<f64>)> {
    let size = matrix.len();
    let mut vectors: Vec<Vec<f64>> = (0..size).map(|row| (0..size).map(|at| f64::from(at == row)).collect()).collect();
    let negligible = 1e-14 * (0..size).map(|at| matrix[at][at].abs()).sum::<f64>();
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (first, second) in (0..size).flat_map(|second| (0..second).map(move |first| (first, second))) {
            if matrix[first][second].abs() <= negligible {
                continue;
            }
            is_diagonal = false;
            let tangent = 2.0 * matrix[first][second] / (matrix[first][first] - matrix[second][second]);
            let (sine, cosine) = (tangent.atan() / 2.0).sin_cos();
            let turn = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
            for row in &mut matrix {
                (row[first], row[second]) = turn(row[first], row[second]);
            }
            for rows in [&mut matrix, &mut vectors] {
                let (earlier, later) = rows.split_at_mut(second);
                earlier[first].iter_mut().zip(&mut later[0]).for_each(|(a, b)| (*a, *b) = turn(*a, *b));
            }
        }
        if is_diagonal {
            break;
        }
    }
    vectors.into_iter().enumerate().map(|(at, vector)| (matrix[at][at], vector)).collect()
}
