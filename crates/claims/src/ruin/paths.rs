//! The Gerber-Shiu function by quasi-Monte Carlo.

use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::Streams;
use qmc_core::{Estimate, Halton, Integration, PointSet, Progress, Sobol};

use super::flow::Flow;
use super::table::Quantiles;
use super::{GerberShiu, Ruin};
use crate::Error;

const REPLICATES: u64 = 16;
const FIRST_POINTS: u64 = 1024;

/// The coordinates that come from the sequence. Later ones matter too little to gain by it.
const DIMENSIONS: usize = 512;

/// About the most claims that are simulated for a tolerance, which is a minute or two of work.
const BUDGET: u64 = 1 << 30;

/// Finds a [`GerberShiu`] function by simulating paths that are never ruined, on scrambled low-discrepancy points.
///
/// At each claim a path collects the penalty of being ruined by it, weighted by the chance of that, and goes on with a
/// claim drawn from those that it survives. With F and Q for distribution and quantile functions, φ for the growth
/// between claims, and the next two coordinates u and v:
///
/// ```text
/// p = F_W(T − t)      W = Q_W(u·p)      weight ×= p·exp(−δW)      z = φ(W, x)
/// sum += weight·(1 − F_Y(z))·w(z, Q_Y(1 − v·(1 − F_Y(z))) − z)
/// weight ×= F_Y(z)    x = z − Q_Y(v·F_Y(z))
/// ```
///
/// So the result is a continuous function of the point, which is what quasi-Monte Carlo needs to beat plain simulation.
/// A path ends when its weight is below a thousandth of the tolerance. The error is the standard error over 16
/// scramblings, whose points are doubled from 1,024 until it meets the tolerance.
///
/// # Limits
/// Only a barrier, a discount or a horizon makes the weights die away, so one of them is needed, and a high barrier
/// alone makes paths too long. The penalty must have a finite variance for the error to mean anything.
#[derive(Debug, Clone)]
pub struct Paths {
    sequence: Sequence,
    tolerance: f64,
    points: Option<u64>,
    seed: u64,
    progress: Progress,
}

/// The points that drive [`Paths`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sequence {
    /// Sobol's, with Owen's scrambling.
    #[default]
    Sobol,
    /// Halton's, with Owen's scrambling.
    Halton,
}

impl Default for Paths {
    fn default() -> Self {
        Self {
            sequence: Sequence::Sobol,
            tolerance: 1e-4,
            points: None,
            seed: 0,
            progress: Progress::default(),
        }
    }
}

impl Paths {
    /// The sequence; Sobol's unless set.
    #[must_use]
    pub fn with_sequence(self, sequence: Sequence) -> Self {
        Self { sequence, ..self }
    }

    /// The standard error allowed, as a share of max(|V|, |w(m, m)|) at the median claim m; 1e-4 unless set.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Takes just this many paths in each of the 16 scramblings, whatever error that leaves. A power of two is best.
    #[must_use]
    pub fn with_points(self, points: u64) -> Self {
        Self { points: Some(points), ..self }
    }

    /// The seed of the scramblings.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback(done, total)` as paths finish. The total is the most that the tolerance may take.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The function's value at each initial surplus.
    ///
    /// # Errors
    /// - [`Error::Parameter`] for a value out of range, or if there is no barrier, discount or horizon.
    /// - [`Error::NotFinite`] if the penalty or its expectation is not finite.
    /// - [`Error::EndlessPaths`] or [`Error::MissedTolerance`] if about 10⁹ claims are not enough.
    pub fn solve(&self, problem: &GerberShiu<'_>, surpluses: impl AsRef<[f64]>) -> Result<Ruin, Error> {
        check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        if problem.process.barrier.is_none() && problem.discount == 0.0 && problem.horizon.is_none() {
            let found = "simulation, whose paths never end without a `barrier`, a `discount` or a `horizon`";
            return Err(InvalidParameter::new("method", "Nyström's for this model", found).into());
        }
        problem.solve_with(surpluses.as_ref(), |surpluses| match self.sequence {
            Sequence::Sobol => {
                self.integrate(problem, surpluses, &Sobol::new(DIMENSIONS)?.with_seed(self.seed))
            }
            Sequence::Halton => {
                self.integrate(problem, surpluses, &Halton::new(DIMENSIONS)?.with_seed(self.seed))
            }
        })
    }

    fn integrate(
        &self,
        problem: &GerberShiu<'_>,
        surpluses: &[f64],
        set: &impl PointSet,
    ) -> Result<Vec<Estimate>, Error> {
        check_penalty(problem)?;
        let walker = Walker {
            problem,
            flow: Flow::new(&problem.process),
            waits: Quantiles::new(&problem.process.waiting),
            claims: Quantiles::new(&problem.process.severity),
            least_weight: self.tolerance / 1000.0,
        };
        let streams = Streams::new(self.seed).branch(u64::MAX);

        // A few paths from the highest surplus, where they are longest, show how many can be afforded.
        let highest = surpluses.iter().copied().fold(0.0, f64::max);
        let affordable = BUDGET / (REPLICATES * FIRST_POINTS);
        let claims = walker.run(highest, set, 0..16, streams, 4 * affordable)?.1.div_ceil(16);
        let budget = (BUDGET / (claims * surpluses.len() as u64)).max(REPLICATES * FIRST_POINTS);

        let (scale, progress) = (problem.penalty_scale(), self.progress.clone());
        let mut integration = Integration::default()
            .with_first_points(FIRST_POINTS)
            .with_coverage_factor(1.0)
            .with_absolute_tolerance(self.tolerance * scale)
            .with_relative_tolerance(self.tolerance)
            .with_budget(budget)
            .with_progress(move |done, total| progress.report(done, total));
        if let Some(points) = self.points {
            integration = integration.with_points(points);
        }
        let integral = integration.run_blocks(set, surpluses.len(), |block, sums| {
            let streams = streams.branch(block.replicate());
            for (sum, &surplus) in sums.iter_mut().zip(surpluses) {
                *sum = walker.run(surplus, block.point_set(), block.indices(), streams, 64 * affordable)?.0;
            }
            Ok::<(), Error>(())
        })?;
        if self.points.is_none() && !integral.is_converged() {
            let shares = integral.estimates().iter().map(|found| found.error / found.value.abs().max(scale));
            let reached = shares.fold(0.0, f64::max);
            return Err(Error::MissedTolerance {
                what: "the simulation of ruin".into(),
                reached,
                tolerance: self.tolerance,
            });
        }
        Ok(integral.estimates().to_vec())
    }
}

/// Refuses at once a penalty whose mean is infinite, which no number of paths would show.
fn check_penalty(problem: &GerberShiu<'_>) -> Result<(), Error> {
    let surplus = problem.typical_claim().min(problem.process.barrier.unwrap_or(f64::INFINITY));
    let penalty = |claim: f64| if claim > surplus { problem.penalty(surplus, claim - surplus) } else { 0.0 };
    match problem.process.severity.expectation(penalty, &[surplus]) {
        Err(Error::NotFinite { .. }) => Err(penalty_not_finite()),
        _ => Ok(()),
    }
}

fn penalty_not_finite() -> Error {
    Error::NotFinite { what: "the expectation of the `penalty`".into() }
}

struct Walker<'a> {
    problem: &'a GerberShiu<'a>,
    flow: Flow,
    waits: Quantiles<'a>,
    claims: Quantiles<'a>,
    least_weight: f64,
}

struct Path {
    /// Its place among the points.
    lane: usize,
    surplus: f64,
    time: f64,
    weight: f64,
}

impl Walker<'_> {
    /// Runs one path for each index, side by side. Returns the sum of their penalties, and the number of claims.
    fn run(
        &self,
        surplus: f64,
        set: &impl PointSet,
        indices: std::ops::Range<u64>,
        streams: Streams,
        most_claims: u64,
    ) -> Result<(f64, u64), Error> {
        let count = (indices.end - indices.start) as usize;
        let mut paths: Vec<_> =
            (0..count).map(|lane| Path { lane, surplus, time: 0.0, weight: 1.0 }).collect();
        let (mut coordinates, mut stream) =
            ([vec![0.0; count], vec![0.0; count]], streams.stream(indices.start));
        let (mut sum, mut claims) = (0.0, 0);
        for first_dimension in (0..2 * most_claims as usize).step_by(2) {
            for (values, dimension) in coordinates.iter_mut().zip(first_dimension..) {
                if dimension < DIMENSIONS {
                    set.fill_coordinate(dimension, indices.start, values)?;
                } else {
                    paths.iter().for_each(|path| values[path.lane] = stream.uniform());
                }
            }
            claims += paths.len() as u64;
            paths.retain_mut(|path| {
                sum += self.step(path, coordinates[0][path.lane], coordinates[1][path.lane]);
                path.weight >= self.least_weight
            });
            if !sum.is_finite() {
                return Err(penalty_not_finite());
            }
            if paths.is_empty() {
                return Ok((sum, claims));
            }
        }
        Err(Error::EndlessPaths { claims: most_claims })
    }

    /// Moves a path past its next claim, and returns the penalty that it collects.
    #[inline]
    fn step(&self, path: &mut Path, for_wait: f64, for_claim: f64) -> f64 {
        let (problem, claim) = (self.problem, &self.problem.process.severity);
        // The slack keeps a claim that falls on the horizon within it, despite the rounding of the sum of the waits.
        let in_time = problem
            .horizon
            .map_or(1.0, |horizon| problem.process.waiting.cdf(horizon * (1.0 + 1e-12) - path.time));
        let wait = self.waits.at(for_wait * in_time);
        path.time += wait;
        path.weight *=
            if problem.discount > 0.0 { in_time * (-problem.discount * wait).exp() } else { in_time };
        let before = self.flow.after(path.surplus, wait);
        if path.weight == 0.0 || before == f64::INFINITY {
            path.weight = 0.0;
            return 0.0;
        }

        let ruin = claim.survival(before);
        let mut penalty = path.weight * ruin;
        if !problem.has_unit_penalty() {
            let chance = for_claim * ruin;
            let deficit = || (claim.inverse_survival(chance) - before).max(f64::MIN_POSITIVE);
            penalty *= if chance > 1e-290 { problem.penalty(before, deficit()) } else { 0.0 };
        }
        path.weight *= 1.0 - ruin;
        path.surplus = (before - self.claims.at(for_claim * (1.0 - ruin))).max(0.0);
        penalty
    }
}
