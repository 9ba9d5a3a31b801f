//! The sum of risks under a given copula.

mod result;
mod tail;

use claims::{Distribution, RiskMeasure};
use qmc_core::{Chunks, Estimate, PointSet, Progress, Sobol, check};
use rayon::prelude::*;

pub use result::{Combined, Contribution, Diversified};
use tail::{Outcomes, Tail};

use crate::{Copula, Error, Warning, marginals};

/// The number of independently scrambled point sets.
const SETS: usize = 16;
/// The points that are transformed together.
const BLOCK: usize = 256;
/// With fewer points beyond the level, the figures come with a warning.
const FEWEST_IN_TAIL: f64 = 100.0;

/// Finds the value at risk and expected shortfall of a sum under a copula, and what each risk contributes.
///
/// The N points are 16 independently scrambled Sobol sets. Each figure comes from all of them together, and its error
/// is the standard deviation of the 16 sets' own figures, over 4.
///
/// The value at risk at the level α is the ⌈αN⌉th smallest sum. The *Euler allocation* of a risk is its mean over the
/// worst share 1 − α of the sums, in which the points at the value at risk count in part. To that is added the risk's
/// exact expected shortfall less that of its own sample, which takes out most of the noise of a heavy tail. The
/// expected shortfall of the sum is the total of the allocations. A comonotone sum has a closed form.
///
/// ```
/// use copulas::{Combination, Copula, Correlation, Distribution};
///
/// let lines = [Distribution::normal(10.0, 3.0)?, Distribution::normal(20.0, 5.0)?];
/// let sum = Combination::default().run(&lines, &Copula::gaussian(Correlation::common(2, 0.5)?), 0.99)?;
/// // The sum is normal, with a mean of 30 and a standard deviation of 7.
/// assert!((sum.value_at_risk().value() - 46.284).abs() < 4.0 * sum.value_at_risk().error());
/// # Ok::<(), copulas::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Combination {
    samples: u64,
    seed: u64,
    progress: Progress,
}

impl Default for Combination {
    fn default() -> Self {
        Self { samples: 1 << 18, seed: 0, progress: Progress::default() }
    }
}

impl Combination {
    /// The number of points N: at least 1,024, and rounded up to a power of two. The default is 262,144.
    #[must_use]
    pub fn with_samples(self, samples: u64) -> Self {
        Self { samples, ..self }
    }

    /// The seed of the scrambling. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback(done, total)` as points are drawn.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The figures at this level, such as 0.99.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there is a marginal for each of the copula's dimensions, the level is strictly
    /// between 0 and 1, and the samples fit in 8 GiB. [`Error::NotFinite`] if a tail is so heavy that a figure overflows.
    pub fn run(&self, marginals: &[Distribution], copula: &Copula, level: f64) -> Result<Combined, Error> {
        check::length("marginals", marginals.len(), copula.dimensions())?;
        let (var, es) = (RiskMeasure::value_at_risk(level)?, RiskMeasure::expected_shortfall(level)?);
        // Beside the outcomes, their sums are held twice, and a column is copied.
        let most = 1 << ((1 << 30) / (marginals.len() as u64 + 4)).ilog2();
        let samples = check::within("samples", self.samples, 1024, most)?.next_power_of_two();

        let has_mean = marginals::have_means(marginals);
        let alone = |law: &Distribution| Contribution {
            mean: law.mean(),
            value_at_risk: var.of(law),
            expected_shortfall: es.of(law),
            allocation: has_mean.then(|| Estimate::exact(es.of(law))),
        };
        let mut combined = Combined::comonotone(samples, marginals.iter().map(alone).collect());
        if !has_mean {
            combined.warnings.push(Warning::InfiniteMean);
        }
        if !copula.is_comonotone() {
            let sobol = Sobol::new(copula.inputs())?.with_seed(self.seed);
            let size = samples / SETS as u64;
            let chunks = Chunks::new(samples, size).with_progress(self.progress.clone());
            let sets =
                chunks.map(|set| draw(marginals, copula, &sobol.replicate(set.index()), size as usize));
            estimate(&mut combined, &sets.into_iter().collect::<Result<Vec<_>, _>>()?, level);
        }
        combined.checked()
    }
}

fn draw(
    marginals: &[Distribution],
    copula: &Copula,
    points: &Sobol,
    count: usize,
) -> Result<Outcomes, Error> {
    let size = BLOCK.min(count);
    let columns = marginals.iter().map(|_| Vec::with_capacity(count)).collect();
    let mut outcomes = Outcomes { columns, sums: vec![0.0; count] };
    let mut block = vec![0.0; copula.inputs() * size];
    for (sums, first) in outcomes.sums.chunks_exact_mut(size).zip((0..).step_by(size)) {
        for (input, values) in block.chunks_exact_mut(size).enumerate() {
            points.fill_coordinate(input, first, values)?;
        }
        let coordinates = copula.transform_block(&mut block).chunks_exact_mut(size);
        for ((values, law), column) in coordinates.zip(marginals).zip(&mut outcomes.columns) {
            law.quantile_in_place(values);
            sums.iter_mut().zip(&*values).for_each(|(sum, value)| *sum += value);
            column.extend_from_slice(values);
        }
    }
    Ok(outcomes)
}

/// Puts the simulated figures in the place of the comonotone ones.
fn estimate(combined: &mut Combined, sets: &[Outcomes], level: f64) {
    let exact: Vec<f64> = combined.marginals.iter().filter_map(|part| Some(part.allocation?.value)).collect();
    let (pooled, apart): (_, Vec<_>) = rayon::join(
        || Tail::of(sets, level, &exact),
        || sets.par_chunks(1).map(|set| Tail::of(set, level, &exact)).collect(),
    );
    let figure = |of: &dyn Fn(&Tail) -> f64| {
        let replicates: Vec<f64> = apart.iter().map(of).collect();
        Estimate::new(of(&pooled), Estimate::of_replicates(&replicates).error)
    };
    combined.value_at_risk.estimate = figure(&|tail| tail.value_at_risk);
    if let Some(shortfall) = &mut combined.expected_shortfall {
        shortfall.estimate = figure(&|tail| tail.allocations.iter().sum());
        for (j, part) in combined.marginals.iter_mut().enumerate() {
            part.allocation = Some(figure(&|tail| tail.allocations[j]));
        }
    }
    if combined.samples as f64 * (1.0 - level) < FEWEST_IN_TAIL {
        combined.warnings.push(Warning::ThinTail);
    }
    combined.sums = tail::joined(sets, |set| &set.sums);
}
