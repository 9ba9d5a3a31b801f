//! Independent randomisations of a point set, and the estimate that their spread gives.

use crate::check::{self, InvalidParameter};
use crate::{Error, PointSet};

#[derive(Debug, Clone)]
pub(super) struct Replicates<P> {
    pub(super) points: P,
    /// The number of points in each, if the caller chose it.
    pub(super) nodes: Option<usize>,
    pub(super) count: usize,
}

impl<P: PointSet> Replicates<P> {
    pub(super) fn new(points: P) -> Self {
        Self { points, nodes: None, count: 16 }
    }

    /// The points of each replicate, one after the other.
    pub(super) fn draw(&self, max_nodes: usize) -> Result<Vec<Vec<f64>>, Error> {
        let whole = usize::try_from(self.points.point_count()).unwrap_or(usize::MAX);
        let is_extensible = self.points.is_extensible();
        let nodes = self.nodes.unwrap_or(if is_extensible { 1024 } else { whole });
        if !is_extensible && nodes != whole {
            return Err(InvalidParameter::new(
                "nodes",
                format_args!("all {whole} points of the lattice"),
                nodes,
            )
            .into());
        }
        let length = check::within("nodes", nodes, 2, max_nodes)?.saturating_mul(self.points.dimensions());
        let count = check::within("replicates", self.count, 2, 256)?;
        check::within("replicates × nodes × dimensions", count.saturating_mul(length), 1, 1 << 27)?;
        let draw = |index| {
            let mut points = vec![0.0; length];
            self.points.replicate(index).fill(0, &mut points).map(|()| points)
        };
        (0..count as u64).map(draw).collect()
    }
}

pub(super) fn check_in_cube(x: &[f64], dimensions: usize) -> Result<(), InvalidParameter> {
    if x.len() != dimensions {
        let requirement = format_args!("a point with {dimensions} coordinates");
        return Err(InvalidParameter::new("x", requirement, format_args!("one with {}", x.len())));
    }
    x.iter().try_for_each(|&coordinate| check::within("x", coordinate, 0.0, 1.0).map(drop))
}
