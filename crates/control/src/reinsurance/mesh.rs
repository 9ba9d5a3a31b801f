//! The surpluses at which the value is found.

use super::Asymptote;
use super::problem::Problem;
use crate::Error;

/// The coarsest step of the coordinate in which the nodes are evenly spaced.
const STEP: f64 = 0.2;

/// The coordinate ξ(x) = ln(1 + x/near) + far·tanh(x/far)/cell: fine near 0, even while an exponential decay matters,
/// and geometric beyond.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spacing {
    near: f64,
    far: f64,
    cell: f64,
    /// The rate at which the value falls up to `far`, and that at which it goes on falling, or 0.
    rate: f64,
    pub(super) decay: f64,
    /// The end of the first mesh to try.
    pub(super) first_end: f64,
}

/// Nodes from 0 to an end, where the value is taken to be 0.
#[derive(Debug, Clone)]
pub(super) struct Mesh {
    pub(super) spacing: Spacing,
    step: f64,
    pub(super) nodes: Vec<f64>,
    /// For each cell: 1/h, and the rates of crossing it upwards and downwards at unit speed.
    pub(super) inverse_widths: Vec<f64>,
    pub(super) rates: Vec<[f64; 2]>,
}

impl Spacing {
    /// `limit` is how the value falls far out, and `may_cede` whether the retention is free.
    pub(super) fn new(
        problem: &Problem<'_>,
        limit: Option<Asymptote>,
        may_cede: bool,
        highest: f64,
    ) -> Result<Self, Error> {
        let (claim, treaty) = (&problem.model.severity, problem.model.treaty);
        let (mean, excess) = (claim.mean(), 0.5 * (claim.mean() + claim.variance() / claim.mean()));
        let (decay, rate, size) = match limit {
            Some(Asymptote { retention, adjustment_coefficient }) => {
                let (share, cap) = treaty.share_and_cap(retention);
                (adjustment_coefficient, adjustment_coefficient, share * excess.min(0.5 * cap))
            }
            None => {
                // Ceding everything puts ruin off for a known time. And under a thin loading, even a heavy tail first
                // falls as a diffusion would.
                let decay = if may_cede { -problem.discount / problem.premium(0.0)? } else { 0.0 };
                let mut best = (0.0, excess);
                for share in
                    (1..=20).map(|step| f64::from(step) / 20.0).filter(|&share| may_cede || share == 1.0)
                {
                    let premium = problem.premium(share * treaty.full_retention())?;
                    let rate = (premium - share * mean) / (share * share * mean * excess);
                    best = if rate > best.0 { (rate, share * excess) } else { best };
                }
                (decay, decay.max(best.0), 0.5 * best.1)
            }
        };
        // Cells much wider than a claim would add a diffusion of their own.
        let (length, cell) = (rate.recip().min(1e9 * mean), (4.0 / rate).min(16.0 * size));
        let needed = highest.min(if decay > 0.0 { 18.0 } else { 8.0 } * length);
        let first_end = if decay > 0.0 {
            needed + 10.0 / decay.max(length.recip())
        } else {
            4.0 * highest.min(1e30 * mean) + 50.0 * mean
        };
        Ok(Self {
            near: mean.min(2.0 * length),
            far: 1.2 * needed + 4.0 * length,
            cell,
            rate,
            decay,
            first_end,
        })
    }

    /// From 0 where the cells are even to 1 where they are geometric.
    pub(super) fn remoteness(&self, surplus: f64) -> f64 {
        1.0 - 1.0 / (1.0 + (surplus / self.far).powi(4))
    }

    fn coordinate(&self, surplus: f64) -> f64 {
        (surplus / self.near).ln_1p() + self.far * (surplus / self.far).tanh() / self.cell
    }

    /// The inverse, by Newton's method from a lower surplus. As the coordinate is concave, it never overshoots.
    fn surplus(&self, coordinate: f64, mut surplus: f64) -> f64 {
        for _ in 0..6 {
            let slope = (self.near + surplus).recip() + (surplus / self.far).cosh().powi(-2) / self.cell;
            surplus += (coordinate - self.coordinate(surplus)) / slope;
        }
        surplus
    }

    /// The cells of the coarsest mesh that reaches `end`.
    pub(super) fn cells(&self, end: f64) -> f64 {
        (self.coordinate(end) / STEP).ceil().max(8.0)
    }
}

impl Mesh {
    pub(super) fn new(spacing: Spacing, cells: usize) -> Self {
        let next = |surplus: &mut f64, node: usize| {
            *surplus = spacing.surplus(node as f64 * STEP, *surplus);
            Some(*surplus)
        };
        Self::on(spacing, STEP, (0..=cells).scan(0.0, next).collect())
    }

    pub(super) fn halved(&self) -> Self {
        let split =
            |(cell, &low): (usize, &f64)| [low, self.spacing.surplus((cell as f64 + 0.5) * self.step, low)];
        let nodes = self.nodes[..self.cells()].iter().enumerate().flat_map(split).chain([self.end()]);
        Self::on(self.spacing, 0.5 * self.step, nodes.collect())
    }

    fn on(spacing: Spacing, step: f64, nodes: Vec<f64>) -> Self {
        let widths = nodes.windows(2).map(|pair| pair[1] - pair[0]);
        // The drift's difference is exact for the decay that is to be expected.
        let rates = |cell: &[f64]| {
            let (width, decay) = (
                cell[1] - cell[0],
                spacing.decay.max(0.6 * spacing.rate / (2.0 * cell[0] / spacing.far).cosh().powi(2)),
            );
            if decay * width < 1e-12 {
                [width.recip(); 2]
            } else {
                [-decay / (-decay * width).exp_m1(), decay / (decay * width).min(30.0).exp_m1()]
            }
        };
        Self {
            spacing,
            step,
            inverse_widths: widths.map(f64::recip).collect(),
            rates: nodes.windows(2).map(rates).collect(),
            nodes,
        }
    }

    pub(super) fn cells(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(super) fn cell(&self, index: usize) -> [f64; 2] {
        [self.nodes[index], self.nodes[index + 1]]
    }

    pub(super) fn end(&self) -> f64 {
        self.nodes[self.cells()]
    }

    pub(super) fn is_coarse(&self) -> bool {
        self.step >= 0.5 * STEP
    }
}
