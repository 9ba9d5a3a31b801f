//! The value between the nodes.

use std::sync::Arc;

use qmc_core::{Estimate, check};

use super::{EXTRAPOLATION, Nodes};
use crate::Error;
use crate::dividends::DividendModel;

/// The value on one grid: a line of values along the surplus for each volatility.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub(crate) nodes: &'a Nodes,
    /// The logarithms of the volatilities, if there are several.
    pub(crate) levels: &'a [f64],
    pub(crate) values: &'a [f64],
}

/// The value on the last few grids, from which it is extrapolated, and how to read it.
#[derive(Debug, Clone)]
pub(crate) struct Surfaces {
    grids: Vec<Arc<Stored>>,
    today: f64,
    has_reinsurance: bool,
    beyond: Beyond,
    /// The least error, as a share of the value.
    floor: f64,
}

#[derive(Debug)]
struct Stored {
    nodes: Nodes,
    levels: Vec<f64>,
    values: Vec<f64>,
}

/// What is known of the value far out.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Beyond {
    /// Past the last node it has this slope.
    Linear(f64),
    /// Past this surplus it is not known.
    Unknown(f64),
}

impl Surfaces {
    /// Without any grid yet.
    pub(crate) fn new(model: &DividendModel) -> Self {
        let (today, beyond) = (model.volatility.ln(), Beyond::Linear(model.after_tax()));
        Self { grids: Vec::new(), today, has_reinsurance: model.has_reinsurance, beyond, floor: 0.0 }
    }

    pub(crate) fn with_beyond(self, beyond: Beyond) -> Self {
        Self { beyond, ..self }
    }

    /// With an error, as a share of each value, that comparing the grids may not show.
    pub(crate) fn with_floor(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// These and one finer, without those that are no longer needed.
    pub(crate) fn and(&self, Surface { nodes, levels, values }: Surface<'_>) -> Self {
        let finer = Stored { nodes: nodes.clone(), levels: levels.to_vec(), values: values.to_vec() };
        let needed = &self.grids[(self.grids.len() + 1).saturating_sub(EXTRAPOLATION.grids())..];
        Self { grids: needed.iter().cloned().chain([Arc::new(finer)]).collect(), ..*self }
    }

    /// The size of the finest grid.
    pub(crate) fn nodes(&self) -> usize {
        self.grids.last().map_or(0, |grid| grid.values.len())
    }

    /// The extrapolated value, at today's volatility unless another is given.
    pub(crate) fn estimate(&self, surplus: f64, volatility: Option<f64>) -> Result<Estimate, Error> {
        if let Beyond::Unknown(reach) = self.beyond {
            let requirement = format_args!("at most {reach}, as far as the model was solved");
            check::that("surplus", surplus, surplus <= reach, requirement)?;
        }
        let read = |grid: &Arc<Stored>| {
            let surface = Surface { nodes: &grid.nodes, levels: &grid.levels, values: &grid.values };
            self.read_at(surface, surplus, volatility.map_or(self.today, f64::ln))
        };
        let found = EXTRAPOLATION.estimate(&self.grids.iter().map(read).collect::<Vec<_>>());
        Ok(Estimate::new(found.value, found.error.max(self.floor * found.value)))
    }

    /// The value on one grid, at today's volatility.
    pub(crate) fn read(&self, surface: Surface<'_>, surplus: f64) -> f64 {
        self.read_at(surface, surplus, self.today)
    }

    fn read_at(&self, Surface { nodes, levels, values }: Surface<'_>, surplus: f64, level: f64) -> f64 {
        let line =
            |index: usize| self.along(nodes, &values[index * nodes.at.len()..][..nodes.at.len()], surplus);
        if levels.is_empty() { line(0) } else { cubic(levels, line, level) }
    }

    fn along(&self, nodes: &Nodes, values: &[f64], surplus: f64) -> f64 {
        let (low, high) = (4 * nodes.split, 6 * nodes.split);
        if surplus >= nodes.end() {
            let slope = if let Beyond::Linear(slope) = self.beyond { slope } else { 0.0 };
            values[nodes.last()] + slope * (surplus - nodes.end())
        } else if self.has_reinsurance && surplus < nodes.at[low] && values[low] > 0.0 {
            // Near ruin the value is a power of the surplus, which the first few nodes follow poorly.
            let power = (values[high] / values[low]).ln() / (nodes.at[high] / nodes.at[low]).ln();
            if surplus > 0.0 { values[low] * (surplus / nodes.at[low]).powf(power) } else { 0.0 }
        } else {
            cubic(&nodes.at, |node| values[node], surplus)
        }
    }
}

/// Interpolates through four nodes about `place`: those that bend least, so as not to reach across a kink.
fn cubic(nodes: &[f64], value: impl Fn(usize) -> f64, place: f64) -> f64 {
    let cell = nodes.partition_point(|&node| node <= place).clamp(1, nodes.len() - 1) - 1;
    if place == nodes[cell] {
        return value(cell);
    }
    let through = |first: usize| {
        let at = &nodes[first..first + 4];
        let mut differences: [f64; 4] = std::array::from_fn(|index| value(first + index));
        let span = at[3] - at[0];
        for order in 1..4 {
            for index in (order..4).rev() {
                differences[index] =
                    (differences[index] - differences[index - 1]) * (span / (at[index] - at[index - order]));
            }
        }
        let found =
            (0..4).rev().fold(0.0, |sum, index| differences[index] + sum * (place - at[index]) / span);
        (differences[3].abs() * ((nodes[cell + 1] - nodes[cell]) / span).powi(3), found)
    };
    let candidates = (cell.saturating_sub(2)..=cell.min(nodes.len() - 4)).map(through);
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(f64::NAN, |(_, found)| found)
}
