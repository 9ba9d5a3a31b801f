//! The value below a node in terms of the value at it, and the sum over the cells where a claim may land.
//!
//! That sum is Σ (mⱼ − P)·Dⱼ, where mⱼ is the slope across cell j of a kernel K: the stop-loss transform of the retained
//! claim, at the distance from the node. Cell by cell, it would make the work quadratic in the nodes.
//!
//! So the cells are gathered into blocks of doubling lengths. Where K is close to a polynomial across a block, the block's
//! share is Σ wₖ·K(tₖ) over a few Chebyshev points, with weights that depend on the block alone. The last coefficients of
//! that polynomial tell whether it is close enough. If not, as at a kink, the halves are tried, and in the end the cells.
//! The points take in both ends, so the mean claim is exact, which a thin loading needs.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::mesh::Mesh;

/// The cells of the shortest block, and the points of every block.
const CELLS: usize = 32;
const POINTS: usize = 16;

/// The most that a block's last coefficients may weigh, as a share of the sum so far.
const ACCURACY: f64 = 1e-8;

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(Chebyshev::new);

/// The cells below the node that a sweep upwards has reached.
#[derive(Default)]
pub(super) struct Descent {
    cells: Vec<Link>,
    /// The blocks of `CELLS` cells, those of twice as many, and so on.
    levels: Vec<Vec<Block>>,
}

/// Across some cells, V below = keep·V above + gain. The leak is 1 − keep, but is never found as that difference.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub(super) keep: f64,
    pub(super) leak: f64,
    pub(super) gain: f64,
}

/// [a, b] for a·V + b, where V is the value at some node.
pub(super) type Affine = [f64; 2];

struct Block {
    link: Link,
    /// The tₖ, rising.
    points: [f64; POINTS],
    /// The wₖ, in the value at the block's upper end.
    weights: [Affine; POINTS],
}

struct Chebyshev {
    /// From 0 to 1.
    points: [f64; POINTS],
    /// For each degree, the weight in its coefficient of the height at each point.
    transform: [[f64; POINTS]; POINTS],
}

impl Link {
    /// Across no cell.
    const NONE: Self = Self { keep: 1.0, leak: 0.0, gain: 0.0 };

    /// The value above less that below.
    fn rise(self) -> Affine {
        [self.leak, -self.gain]
    }

    /// What is given in the value below, in the value above.
    #[inline]
    fn lift(self, [scale, offset]: Affine) -> Affine {
        [scale * self.keep, scale * self.gain + offset]
    }

    /// Across these cells and the `lower` ones.
    #[inline]
    fn then(self, lower: Self) -> Self {
        let [keep, gain] = self.lift([lower.keep, lower.gain]);
        // Numbers near underflow are slow.
        Self { keep: if keep > 1e-150 { keep } else { 0.0 }, leak: self.leak + self.keep * lower.leak, gain }
    }
}

impl Descent {
    /// Moves up across the next cell.
    pub(super) fn push(&mut self, mesh: &Mesh, link: Link) {
        self.cells.push(link);
        let top = self.cells.len();
        for level in (0..).take_while(|&level| top.is_multiple_of(CELLS << level)) {
            let block = if level == 0 { self.shortest_block(mesh) } else { self.joined_block(level - 1) };
            self.levels.resize_with(self.levels.len().max(level + 1), Vec::new);
            self.levels[level].push(block);
        }
    }

    /// The values at all the nodes, if that at the top is 0.
    pub(super) fn values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.cells.len() + 1];
        for (cell, link) in self.cells.iter().enumerate().rev() {
            values[cell] = link.keep * values[cell + 1] + link.gain;
        }
        values
    }

    /// The Dⱼ of the cell just below a node, in the value at that node.
    pub(super) fn rise_to(&self, node: usize) -> Affine {
        self.cells[..node].last().map_or([0.0; 2], |link| link.rise())
    }

    /// Σ (mⱼ − `ruin`)·Dⱼ over the cells from the `node` down to the surplus `lowest`, in the value at the node. The
    /// `kernel` is a convex function of the surplus. A block may go on below, but holds no cell under the `floor`.
    #[inline]
    pub(super) fn sum(
        &self,
        mesh: &Mesh,
        node: usize,
        [floor, lowest]: [f64; 2],
        ruin: f64,
        kernel: impl Fn(f64) -> f64,
    ) -> Affine {
        let (mut top, mut level, mut passed, mut sum) = (node, 0, Link::NONE, [0.0; 2]);
        while mesh.nodes[top] > lowest {
            let length = CELLS << level;
            let block = (top.is_multiple_of(length) && mesh.nodes[top - length + 1] > floor)
                .then(|| &self.levels[level][top / length - 1]);
            if let Some((block, more)) =
                block.and_then(|block| Some((block, block.add(sum, passed, ruin, &kernel)?)))
            {
                (top, passed, sum) = (top - length, passed.then(block.link), more);
                level += usize::from(top.is_multiple_of(2 * length));
            } else if level > 0 {
                level -= 1;
            } else {
                let (bottom, mut nearer) = ((top - 1) / CELLS * CELLS, kernel(mesh.nodes[top]));
                while top > bottom && mesh.nodes[top] > lowest {
                    top -= 1;
                    let (farther, rise) = (kernel(mesh.nodes[top]), passed.lift(self.cells[top].rise()));
                    let rate = (nearer - farther) * mesh.inverse_widths[top] - ruin;
                    sum = [sum[0] + rate * rise[0], sum[1] + rate * rise[1]];
                    (nearer, passed) = (farther, passed.then(self.cells[top]));
                }
            }
        }
        sum
    }

    /// The block of the last few cells. Each weighs K at its two ends by its slope.
    fn shortest_block(&self, mesh: &Mesh) -> Block {
        let (top, mut link, mut masses) = (self.cells.len(), Link::NONE, [(0.0, [0.0; 2]); CELLS + 1]);
        let mut above = [0.0; 2];
        for (mass, cell) in masses.iter_mut().zip((top - CELLS..top).rev()) {
            let slope = link.lift(self.cells[cell].rise()).map(|part| part * mesh.inverse_widths[cell]);
            *mass = (mesh.nodes[cell + 1], [slope[0] - above[0], slope[1] - above[1]]);
            (above, link) = (slope, link.then(self.cells[cell]));
        }
        masses[CELLS] = (mesh.nodes[top - CELLS], above.map(|part| -part));
        Block::new(link, [mesh.nodes[top - CELLS], mesh.nodes[top]], masses)
    }

    /// The block of the last two of this level.
    fn joined_block(&self, level: usize) -> Block {
        let blocks = &self.levels[level];
        let (lower, upper) = (&blocks[blocks.len() - 2], &blocks[blocks.len() - 1]);
        let lifted = lower.weights.map(|weight| upper.link.lift(weight));
        let masses = lower.points.into_iter().zip(lifted).chain(upper.points.into_iter().zip(upper.weights));
        Block::new(upper.link.then(lower.link), [lower.points[0], upper.points[POINTS - 1]], masses)
    }
}

impl Block {
    /// With weights that make the same sum of any polynomial as these `masses`, each at its place.
    fn new(link: Link, [low, high]: [f64; 2], masses: impl IntoIterator<Item = (f64, Affine)>) -> Self {
        let (Chebyshev { points, transform }, mut moments) = (&*CHEBYSHEV, [[0.0; 2]; POINTS]);
        for (place, mass) in masses {
            let cosine = 1.0 - 2.0 * ((place - low) / (high - low));
            let (mut last, mut height) = (cosine, 1.0);
            for moment in &mut moments {
                *moment = [moment[0] + height * mass[0], moment[1] + height * mass[1]];
                (last, height) = (height, 2.0 * cosine * height - last);
            }
        }
        // The transform is symmetric.
        let weights = transform.map(|row| combine(&row, &moments));
        Self { link, points: points.map(|share| (1.0 - share) * low + share * high), weights }
    }

    /// The `sum` so far with this block's share, unless the kernel bends too much. The cells `passed` lie above it.
    #[inline]
    fn add(&self, sum: Affine, passed: Link, ruin: f64, kernel: impl Fn(f64) -> f64) -> Option<Affine> {
        let (mut heights, base) = ([0.0; POINTS], kernel(self.points[0]));
        for (height, &point) in heights[1..].iter_mut().zip(&self.points[1..]) {
            *height = kernel(point) - base;
        }
        let (share, rise) = (passed.lift(combine(&heights, &self.weights)), passed.lift(self.link.rise()));
        let sum = [0, 1].map(|part| sum[part] + share[part] - ruin * rise[part]);
        let coefficient =
            |row: &[f64; POINTS]| row.iter().zip(&heights).map(|(a, b)| a * b).sum::<f64>().abs();
        let misfit = CHEBYSHEV.transform[POINTS - 2..].iter().map(coefficient).sum::<f64>();
        let allowed = ACCURACY * (self.points[POINTS - 1] - self.points[0]);
        (0..2).all(|part| misfit * rise[part].abs() <= allowed * sum[part].abs()).then_some(sum)
    }
}

impl Chebyshev {
    fn new() -> Self {
        const LAST: usize = POINTS - 1;
        let cosine = |multiple: usize| (PI * multiple as f64 / LAST as f64).cos();
        let weight = |index: usize| if index == 0 || index == LAST { 0.5 } else { 1.0 };
        let entry =
            |degree, point| 2.0 / LAST as f64 * weight(degree) * weight(point) * cosine(degree * point);
        Self {
            points: std::array::from_fn(|point| 0.5 - 0.5 * cosine(point)),
            transform: std::array::from_fn(|degree| std::array::from_fn(|point| entry(degree, point))),
        }
    }
}

#[inline]
fn combine(factors: &[f64; POINTS], terms: &[Affine; POINTS]) -> Affine {
    let add =
        |sum: Affine, (factor, term): (&f64, &Affine)| [sum[0] + factor * term[0], sum[1] + factor * term[1]];
    factors.iter().zip(terms).fold([0.0; 2], add)
}

#[cfg(test)]
mod tests {
    use claims::Distribution;

    use super::super::mesh::Spacing;
    use super::super::problem::Problem;
    use super::*;
    use crate::{Error, ReinsuranceModel, Treaty};

    #[test]
    fn blocks_give_the_sum_over_their_cells() -> Result<(), Error> {
        let spike = [Distribution::exponential(1.0)?, Distribution::lognormal(2.0, 0.01)?];
        for claim in [
            Distribution::exponential(1.0)?,
            Distribution::pareto(1.5, 1.0)?,
            Distribution::gamma(0.3, 3.0)?,
            Distribution::uniform(1.0, 2.0)?,
            Distribution::empirical([0.5, 1.0, 30.0])?,
            Distribution::mixture([0.99, 0.01], spike)?,
        ] {
            let model = ReinsuranceModel::new(1.0, claim.clone(), Treaty::Proportional, 0.5, 0.7)?;
            let spacing = Spacing::new(&Problem::new(&model)?, None, false, 10.0)?;
            let mesh = (0..4).fold(Mesh::new(spacing, spacing.cells(1e4) as usize), |mesh, _| mesh.halved());
            let mut descent = Descent::default();
            for cell in 0..mesh.cells() {
                let leak = 0.002 * (1 + cell % 7) as f64;
                descent.push(&mesh, Link { keep: 1.0 - leak, leak, gain: 1.0 / (1.0 + mesh.nodes[cell]) });
            }
            let values = descent.values();
            for node in (0..mesh.cells()).step_by(37) {
                let kernel = |surplus: f64| claim.stop_loss(mesh.nodes[node] - surplus);
                let ruin = claim.survival(mesh.nodes[node]);
                let term = |cell: usize| {
                    let slope =
                        (kernel(mesh.nodes[cell + 1]) - kernel(mesh.nodes[cell])) * mesh.inverse_widths[cell];
                    (slope - ruin) * (values[cell + 1] - values[cell])
                };
                let [scale, offset] = descent.sum(&mesh, node, [0.0; 2], ruin, kernel);
                let (found, exact) = (scale * values[node] + offset, (0..node).map(term).sum::<f64>());
                assert!((found - exact).abs() <= 1e-7 * offset.abs(), "{found} is not {exact} for {claim:?}");
            }
        }
        Ok(())
    }
}
