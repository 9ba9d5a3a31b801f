//! The value between the nodes.

use std::sync::Arc;

use qmc_core::Estimate;

use super::{EXTRAPOLATION, Nodes};
use crate::dividends::DividendModel;
use crate::interpolate::least_bent_cubic;
use crate::{Error, checks};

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

    /// The surplus past which the value is not known, if there is one.
    pub(crate) fn solved_to(&self) -> Option<f64> {
        if let Beyond::Unknown(reach) = self.beyond { Some(reach) } else { None }
    }

    /// The extrapolated value, at today's volatility unless another is given.
    pub(crate) fn estimate(&self, surplus: f64, volatility: Option<f64>) -> Result<Estimate, Error> {
        checks::solved(surplus, self.solved_to())?;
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
        if levels.is_empty() { line(0) } else { least_bent_cubic(levels, line, level) }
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
            least_bent_cubic(&nodes.at, |node| values[node], surplus)
        }
    }
}
