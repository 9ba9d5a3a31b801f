//! Randomised quasi-Monte Carlo integration over the unit cube.

mod block;
mod integral;
mod student;
mod sums;

use std::ops::Range;

pub use block::Block;
pub use integral::Integral;

use crate::check::{self, InvalidParameter};
use crate::{Chunks, Error, PointSet, Progress};
use integral::{Job, Tolerance};
use sums::Sums;

/// The points of each replicate in a chunk.
const CHUNK: u64 = 1024;

/// The most sums, one for each output of each replicate, that a chunk may have.
const MAX_SUMS: usize = 1 << 20;

const MAX_REPLICATES: usize = 256;

/// Integrates over the unit cube with independent randomisations of one [`PointSet`].
///
/// Each of R replicates gives the mean mᵣ of the integrand over its first n points. Then
///
/// ```text
/// value = Σ mᵣ / R        error = √(Σ (mᵣ − value)² / (R·(R − 1)))
/// ```
///
/// A sequence starts with n = 256, and n is doubled, keeping the sums, until t·error ≤ max(absolute, relative·|value|)
/// or the budget is spent. Here t is Student's two-sided 99% point: 2.947 for the default R = 16. A lattice is used
/// whole. The seed is that of the point set, and the result has the same bytes on any number of threads.
///
/// # Limits
/// The integrand must have a finite variance, and the 99% holds as far as the means mᵣ are normal. No rule sees what
/// no point has hit: for a narrow peak or a rare event, [start](Self::with_first_points) with enough points to find it.
///
/// # Examples
/// ```
/// use qmc_core::{Integration, Sobol};
///
/// let integral = Integration::default().run(&Sobol::new(2)?, |x| (x[0] * x[1]).exp())?;
/// assert!(integral.is_converged() && (integral.estimate().value - 1.317902).abs() < 2e-4);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Integration {
    replicates: usize,
    absolute: f64,
    relative: f64,
    coverage_factor: Option<f64>,
    first_points: u64,
    budget: u64,
    points: Option<u64>,
    chunks: Option<Range<u64>>,
    progress: Progress,
}

impl Default for Integration {
    fn default() -> Self {
        Self {
            replicates: 16,
            absolute: 0.0,
            relative: 1e-4,
            coverage_factor: None,
            first_points: 256,
            budget: 1 << 26,
            points: None,
            chunks: None,
            progress: Progress::default(),
        }
    }
}

impl Integration {
    /// An output is good enough once its error is within this share of its size. The default is 1e-4.
    #[must_use]
    pub fn with_relative_tolerance(self, relative_tolerance: f64) -> Self {
        Self { relative: relative_tolerance, ..self }
    }

    /// It is also good enough within this error. The default is 0, so an integral that may be zero needs one.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute_tolerance: f64) -> Self {
        Self { absolute: absolute_tolerance, ..self }
    }

    /// How many standard errors must fit in the tolerance, in place of Student's 99% point. With 1, the tolerance
    /// bounds the standard error itself.
    #[must_use]
    pub fn with_coverage_factor(self, coverage_factor: f64) -> Self {
        Self { coverage_factor: Some(coverage_factor), ..self }
    }

    /// The most evaluations, over all replicates, to spend on the tolerance. The default is 2²⁶.
    #[must_use]
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// The number of randomisations, from 2 to 256. The default is 16.
    #[must_use]
    pub fn with_replicates(self, replicates: usize) -> Self {
        Self { replicates, ..self }
    }

    /// The points of each replicate before the first doubling: a power of two. The default is 256.
    #[must_use]
    pub fn with_first_points(self, first_points: u64) -> Self {
        Self { first_points, ..self }
    }

    /// Takes just this many points of each replicate, whatever the tolerance and the budget. Sobol points are at their
    /// best in a power of two.
    #[must_use]
    pub fn with_points(self, points: u64) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Runs only these of the [`chunk_count`](Self::chunk_count) chunks of a job of fixed size, so that it can be
    /// spread over machines. [`Integral::merge`] joins the parts to the bytes of the single run.
    ///
    /// ```
    /// use qmc_core::{Integration, Sobol};
    ///
    /// let (job, sobol) = (Integration::default().with_points(8192), Sobol::new(2)?);
    /// let part = |chunks| job.clone().with_chunks(chunks).run(&sobol, |x| x[0].hypot(x[1]));
    /// assert_eq!(part(0..3)?.merge(&part(3..8)?)?, part(0..job.chunk_count(&sobol)?)?);
    /// # Ok::<(), qmc_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_chunks(self, chunks: Range<u64>) -> Self {
        Self { chunks: Some(chunks), ..self }
    }

    /// Calls `callback(done, total)` as evaluations finish. The total is the most that the job can take, and `done`
    /// jumps to it if the tolerance is met sooner.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The number of chunks that a job of fixed size is cut into.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the size is fixed, by [`with_points`](Self::with_points) or by a lattice.
    pub fn chunk_count(&self, set: &impl PointSet) -> Result<u64, Error> {
        Ok(self.fixed_points(set)?.ok_or_else(size_not_fixed)?.div_ceil(CHUNK))
    }

    /// The integral of a function of a point.
    ///
    /// A missed tolerance is no error: ask [`Integral::is_converged`].
    ///
    /// # Errors
    /// [`Error::Parameter`] if an option is out of its range or the budget does not cover the first points, and
    /// [`Error::NotFinite`] if a value of the integrand or a sum of them is not finite.
    pub fn run(
        &self,
        set: &impl PointSet,
        integrand: impl Fn(&[f64]) -> f64 + Sync,
    ) -> Result<Integral, Error> {
        self.run_blocks(set, 1, |block, sums| block.sum(&integrand).map(|sum| sums[0] = sum))
    }

    /// Several integrals at once, from a function that works on a [`Block`] of points.
    ///
    /// `add` gets `outputs` zeros, and adds to each the values of one integrand at the block's points. This suits paths
    /// that advance side by side in vector registers. The points are doubled until every output meets the tolerance.
    ///
    /// # Errors
    /// As for [`run`](Self::run), with at most 2²⁰ outputs over all replicates; or the error of the earliest block
    /// for which `add` fails.
    ///
    /// # Examples
    /// ```
    /// use qmc_core::{Error, Integration, Sobol};
    ///
    /// // The means of U₁, U₁·U₂ and U₁·U₂·U₃.
    /// let means = Integration::default().run_blocks(&Sobol::new(3)?, 3, |block, sums| {
    ///     let (mut products, mut factors) = (vec![1.0; block.point_count()], vec![0.0; block.point_count()]);
    ///     for (dimension, sum) in sums.iter_mut().enumerate() {
    ///         block.fill_coordinate(dimension, &mut factors)?;
    ///         products.iter_mut().zip(&factors).for_each(|(product, factor)| *product *= factor);
    ///         *sum = products.iter().sum();
    ///     }
    ///     Ok::<(), Error>(())
    /// })?;
    /// assert!((means.estimates()[2].value - 0.125).abs() < 2e-5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn run_blocks<P: PointSet, E: From<Error> + Send>(
        &self,
        set: &P,
        outputs: usize,
        add: impl Fn(&Block<'_, P>, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Integral, E> {
        let job = self.job(set, outputs)?;
        let (mut round, last) = self.plan(set)?;
        let replicates: Vec<P> = (0..self.replicates as u64).map(|index| set.replicate(index)).collect();
        let (width, tasks) = (self.replicates * outputs, self.replicates as u64);
        let (origin, total) = (round.start, (last - round.start) * tasks);
        // Chunks run in waves, so that memory does not grow with the job and a failure ends it soon.
        let wave = CHUNK * (MAX_SUMS / width).min(256) as u64;
        let mut sums = Sums::default();
        loop {
            for start in round.clone().step_by(wave as usize) {
                let points = start..round.end.min(start + wave);
                let chunk = |index: u64| start + index * CHUNK..points.end.min(start + (index + 1) * CHUNK);
                let count = (points.end - start).div_ceil(CHUNK) * tasks;
                let progress =
                    self.wave_progress((start - origin) * tasks, (points.end - start) * tasks, total);
                let (values, outcomes) = Chunks::new(count * outputs as u64, outputs as u64)
                    .with_progress(progress)
                    .fill(|task, sums| {
                        let replicate = task.index() % tasks;
                        add(
                            &Block::new(
                                &replicates[replicate as usize],
                                replicate,
                                chunk(task.index() / tasks),
                            ),
                            sums,
                        )
                    })?;
                outcomes.into_iter().collect::<Result<(), E>>()?;
                for (index, values) in (0..).zip(values.chunks_exact(width)) {
                    check_sums(values, outputs, &chunk(index))?;
                    sums.push(chunk(index), values.to_vec());
                }
            }
            let integral = Integral::new(job.clone(), sums.clone())?;
            if round.end == last {
                return Ok(integral);
            }
            if integral.is_converged() {
                self.progress.report(total, total);
                return Ok(integral);
            }
            round = round.end..2 * round.end;
        }
    }

    /// Turns the progress of one wave, which follows `before` evaluations and has `size`, into that of the job.
    fn wave_progress(&self, before: u64, size: u64, total: u64) -> Progress {
        let progress = self.progress.clone();
        Progress::new(move |done, all| progress.report(before + size * done / all, total))
    }

    fn job(&self, set: &impl PointSet, outputs: usize) -> Result<Job, Error> {
        let replicates = check::within("replicates", self.replicates, 2, MAX_REPLICATES)?;
        let factor = self.coverage_factor.unwrap_or_else(|| student::two_sided_point(0.99, replicates - 1));
        let tolerance = Tolerance {
            absolute: check::at_least("absolute_tolerance", self.absolute, 0.0)?,
            relative: check::at_least("relative_tolerance", self.relative, 0.0)?,
            coverage_factor: check::above("coverage_factor", factor, 0.0)?,
        };
        let outputs = check::within("outputs", outputs, 1, MAX_SUMS / replicates)?;
        Ok(Job {
            fingerprint: fingerprint(set)?,
            points: self.fixed_points(set)?,
            replicates,
            outputs,
            tolerance,
        })
    }

    fn fixed_points(&self, set: &impl PointSet) -> Result<Option<u64>, InvalidParameter> {
        let all = set.point_count();
        match self.points {
            None => Ok((!set.is_extensible()).then_some(all)),
            Some(points) if set.is_extensible() || points == all => {
                check::within("points", points, 1, all).map(Some)
            }
            Some(points) => {
                Err(InvalidParameter::new("points", format_args!("all {all} of the lattice"), points))
            }
        }
    }

    /// The indices of the first round, and the end of the last round that may follow it.
    fn plan(&self, set: &impl PointSet) -> Result<(Range<u64>, u64), Error> {
        let affordable = self.budget / self.replicates as u64;
        let afford = |points: u64| {
            let requirement = format_args!("at least {} replicates × {points} points", self.replicates);
            (points <= affordable)
                .then_some(())
                .ok_or_else(|| InvalidParameter::new("budget", requirement, self.budget))
        };
        let Some(points) = self.fixed_points(set)? else {
            if self.chunks.is_some() {
                return Err(size_not_fixed().into());
            }
            let first = check::within("first_points", self.first_points, 1, set.point_count())?;
            if !first.is_power_of_two() {
                return Err(InvalidParameter::new("first_points", "a power of two", first).into());
            }
            afford(first)?;
            return Ok((0..first, 1 << affordable.min(set.point_count()).ilog2()));
        };
        if self.points.is_none() {
            afford(points)?;
        }
        let count = points.div_ceil(CHUNK);
        let chunks = self.chunks.clone().unwrap_or(0..count);
        if chunks.start >= chunks.end.min(count) {
            let requirement = format_args!("a range that holds some of the chunks 0..{count}");
            return Err(InvalidParameter::new("chunks", requirement, format_args!("{chunks:?}")).into());
        }
        let end = chunks.end.saturating_mul(CHUNK).min(points);
        Ok((chunks.start * CHUNK..end, end))
    }
}

fn size_not_fixed() -> InvalidParameter {
    InvalidParameter::new("points", "fixed for a job to be cut into chunks", "left to the tolerance")
}

/// Tells point sets apart by one of their points, which depends on their kind, dimensions, scrambling and seed.
fn fingerprint(set: &impl PointSet) -> Result<u64, Error> {
    let mut point = vec![0.0; set.dimensions()];
    set.replicate(0).fill(set.point_count() - 1, &mut point)?;
    Ok(point
        .iter()
        .fold(0, |hash: u64, x| (hash.rotate_left(29) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

fn check_sums(sums: &[f64], outputs: usize, points: &Range<u64>) -> Result<(), Error> {
    let Some(at) = sums.iter().position(|sum| !sum.is_finite()) else { return Ok(()) };
    let (output, replicate) = (at % outputs, at / outputs);
    Err(Error::NotFinite {
        what: format!("the sum of output {output} over points {points:?} of replicate {replicate}"),
    })
}
