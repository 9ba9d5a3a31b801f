use super::sums::Sums;
use crate::{Error, Estimate};

/// What an [`Integration`](crate::Integration) found: an estimate of each output, with its standard error.
///
/// The part that a [range of chunks](crate::Integration::with_chunks) gives is an unbiased estimate from its own points.
/// With the feature `serde` it can be stored or sent, in any format that keeps every bit of an `f64` (`serde_json`
/// needs its feature `float_roundtrip`).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(try_from = "Stored"))]
pub struct Integral {
    job: Job,
    /// For each replicate in turn, the sum of each output.
    sums: Sums,
    #[cfg_attr(feature = "serde", serde(skip))]
    estimates: Vec<Estimate>,
}

/// What the parts of one job have in common.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Job {
    pub(super) fingerprint: u64,
    /// The points of each replicate in the whole job, if its size is fixed.
    pub(super) points: Option<u64>,
    pub(super) replicates: usize,
    pub(super) outputs: usize,
    pub(super) tolerance: Tolerance,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Tolerance {
    pub(super) absolute: f64,
    pub(super) relative: f64,
    pub(super) coverage_factor: f64,
}

impl Integral {
    pub(super) fn new(job: Job, sums: Sums) -> Result<Self, Error> {
        let points = (sums.points().end - sums.points().start) as f64;
        let estimate = |output: usize| {
            let mean = |replicate: usize| sums.total(replicate * job.outputs + output) / points;
            mean_with_error(&(0..job.replicates).map(mean).collect::<Vec<_>>())
                .ok_or_else(|| Error::NotFinite { what: format!("the sum of output {output}") })
        };
        let estimates = (0..job.outputs).map(estimate).collect::<Result<_, _>>()?;
        Ok(Self { job, sums, estimates })
    }

    /// The integral and its standard error: that of the first output, if there are several.
    pub fn estimate(&self) -> Estimate {
        self.estimates[0]
    }

    /// The integral of each output, and its standard error.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// Whether every output meets the tolerance. If not, the estimates and their errors still stand.
    pub fn is_converged(&self) -> bool {
        let Tolerance { absolute, relative, coverage_factor } = self.job.tolerance;
        let meets = |estimate: &Estimate| {
            coverage_factor * estimate.error <= absolute.max(relative * estimate.value.abs())
        };
        self.estimates.iter().all(meets)
    }

    /// The number of standard errors that had to fit in the tolerance. Unless it was set, this many on each side of the
    /// value make a 99% confidence interval.
    pub fn coverage_factor(&self) -> f64 {
        self.job.tolerance.coverage_factor
    }

    /// The points taken from each replicate.
    pub fn points(&self) -> u64 {
        self.sums.points().end - self.sums.points().start
    }

    /// The points taken from all replicates.
    pub fn evaluations(&self) -> u64 {
        self.points() * self.job.replicates as u64
    }

    /// Appends the part whose chunks follow this one's: see [`with_chunks`](crate::Integration::with_chunks).
    /// That both had the same integrand is for the caller to see to.
    ///
    /// # Errors
    /// [`Error::NotAdjacent`] if `next` has other points or options, or does not start where this part ends, and
    /// [`Error::NotFinite`] if a sum overflows.
    pub fn merge(mut self, next: &Self) -> Result<Self, Error> {
        if self.job != next.job || self.sums.points().end != next.sums.points().start {
            return Err(Error::NotAdjacent);
        }
        self.sums.append(&next.sums);
        Self::new(self.job, self.sums)
    }
}

/// The mean of independent values and its standard error, if both are finite.
fn mean_with_error(values: &[f64]) -> Option<Estimate> {
    Some(Estimate::of_replicates(values)).filter(|mean| mean.value.is_finite() && mean.error.is_finite())
}

/// An integral as it was read, before it is checked.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(rename = "Integral")]
struct Stored {
    job: Job,
    sums: Sums,
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Integral {
    type Error = Error;

    fn try_from(Stored { job, sums }: Stored) -> Result<Self, Error> {
        use crate::check::{self, InvalidParameter};
        check::within("replicates", job.replicates, 2, super::MAX_REPLICATES)?;
        check::within("outputs", job.outputs, 1, super::MAX_SUMS / job.replicates)?;
        if !sums.is_sound(job.replicates * job.outputs) {
            let requirement = "one for each output and replicate, over an unbroken range of points";
            return Err(InvalidParameter::new("sums", requirement, "damaged").into());
        }
        Self::new(job, sums)
    }
}

#[cfg(all(test, feature = "serde"))]
mod tests {
    use super::*;
    use crate::{Integration, Sobol};

    type Outcome = Result<(), Box<dyn std::error::Error>>;

    fn part(chunks: std::ops::Range<u64>) -> Result<Integral, Error> {
        Integration::default()
            .with_points(11_000)
            .with_chunks(chunks)
            .run(&Sobol::new(2)?, |x| (x[0] * x[1]).exp())
    }

    #[test]
    fn parts_sent_as_json_merge_to_the_bytes_of_the_single_run() -> Outcome {
        let whole = part(0..11)?;
        for cut in 1..11 {
            let sent = serde_json::to_string(&[part(0..cut)?, part(cut..11)?])?;
            let [first, second]: [Integral; 2] = serde_json::from_str(&sent)?;
            let merged = first.merge(&second)?;
            assert_eq!(serde_json::to_string(&merged)?, serde_json::to_string(&whole)?);
            assert_eq!(merged, whole);
        }
        Ok(())
    }

    #[test]
    fn a_damaged_part_is_not_read() -> Outcome {
        let sound = serde_json::to_value(part(0..3)?)?;
        for (path, value) in [
            ("/job/outputs", 0),
            ("/job/replicates", 4),
            ("/sums/0/points/end", 5),
            ("/sums/1/points/end", 0),
        ] {
            let mut damaged = sound.clone();
            *damaged.pointer_mut(path).ok_or(path)? = value.into();
            assert!(serde_json::from_value::<Integral>(damaged).is_err(), "{path}");
        }
        Ok(())
    }
}
