//! A good first vertex.

use qmc_core::random::Stream;
use rand::seq::SliceRandom;

use super::tensor::Shape;

/// More passes than this gain little.
const MOST_PASSES: usize = 50;

/// n cells that meet every slice once. They start at random, and two of them trade slices while that lowers the cost.
pub(super) fn local_optimum(shape: Shape, costs: &[f64], stream: &mut Stream) -> Vec<usize> {
    let shuffled = |axis| {
        let mut offsets: Vec<usize> = (0..shape.grid).map(|slice| slice * shape.stride(axis)).collect();
        offsets.shuffle(stream);
        offsets
    };
    let mut axes: Vec<Vec<usize>> = (0..shape.dimensions).map(shuffled).collect();
    let mut cells: Vec<usize> =
        (0..shape.grid).map(|i| axes.iter().map(|offsets| offsets[i]).sum()).collect();
    for _ in 0..MOST_PASSES {
        let before = cells.clone();
        for offsets in &mut axes {
            for (i, j) in (0..shape.grid).flat_map(|j| (0..j).map(move |i| (i, j))) {
                let traded = (cells[i] - offsets[i] + offsets[j], cells[j] - offsets[j] + offsets[i]);
                if costs[traded.0] + costs[traded.1] < costs[cells[i]] + costs[cells[j]] - 1e-14 {
                    (cells[i], cells[j]) = traded;
                    offsets.swap(i, j);
                }
            }
        }
        if cells == before {
            break;
        }
    }
    cells
}

/// The north-west corner rule: a path through these cells that moves along one axis at a time. Its d·(n − 1) + 1 cells
/// are a basis.
pub(super) fn staircase(shape: Shape, cells: &[usize]) -> Vec<usize> {
    let (mut cell, mut path) = (cells[0], vec![cells[0]]);
    for &[from, to] in cells.array_windows() {
        for (axis, (old, new)) in shape.slices(from).zip(shape.slices(to)).enumerate() {
            cell = cell - old * shape.stride(axis) + new * shape.stride(axis);
            path.push(cell);
        }
    }
    path
}
