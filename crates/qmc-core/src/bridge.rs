use std::collections::VecDeque;

use crate::check::{self, InvalidParameter};
use crate::{Error, simd};

/// The most times of a bridge.
const MAX_TIMES: usize = 1 << 24;

/// Makes a Brownian path from standard normals so that the first few settle its broad shape.
///
/// The first dimensions of a point set are its most even, so this order can cut the error of an integral over paths
/// several times. The first normal gives W(tₙ) = √tₙ·Z. The rest halve the ranges of indices, breadth first: for times
/// l < m < r,
///
/// ```text
/// W(m) = ((r − m)·W(l) + (m − l)·W(r))/(r − l) + √((m − l)·(r − m)/(r − l))·Z
/// ```
///
/// The path has W(0) = 0 and the covariance min(s, t) exactly, so the order changes no expectation.
///
/// # Examples
/// ```
/// let mut path = [0.0; 4];
/// qmc_core::BrownianBridge::new([1.0, 2.0, 3.0, 4.0])?.fill(&[1.0, 0.0, 0.0, 0.0], &mut path)?;
/// assert_eq!(path, [0.5, 1.0, 1.5, 2.0]);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct BrownianBridge {
    times: Vec<f64>,
    /// What each normal after the first does.
    steps: Vec<Step>,
}

/// Sets one value of a path from two that are known. Time 0 is no part of a path: `right` stands in, with no weight.
#[derive(Debug, Clone, PartialEq)]
struct Step {
    left: usize,
    middle: usize,
    right: usize,
    left_weight: f64,
    right_weight: f64,
    deviation: f64,
}

impl Step {
    #[inline(always)]
    fn value(&self, left: f64, right: f64, normal: f64) -> f64 {
        self.left_weight * left + self.right_weight * right + self.deviation * normal
    }
}

impl BrownianBridge {
    /// The bridge on the times 0 < t₁ < … < tₙ.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2²⁴ times, which are finite, positive and rising.
    pub fn new(times: impl AsRef<[f64]>) -> Result<Self, Error> {
        let times = times.as_ref();
        check::within("times.len()", times.len(), 1, MAX_TIMES)?;
        times.iter().try_fold(0.0, |before, &time| {
            check::that("times", time, time > before, format_args!("finite and rising, so above {before}"))
        })?;
        // Places count from time 0, and so are one more than the indices of a path.
        let time = |place: usize| place.checked_sub(1).map_or(0.0, |index| times[index]);
        let (mut gaps, mut steps) = (VecDeque::from([(0, times.len())]), Vec::with_capacity(times.len()));
        while let Some((left, right)) = gaps.pop_front() {
            let middle = usize::midpoint(left, right);
            if middle == left {
                continue;
            }
            let (before, after) = (time(middle) - time(left), time(right) - time(middle));
            let span = time(right) - time(left);
            let (left_place, left_weight) = if left == 0 { (right, 0.0) } else { (left, after / span) };
            steps.push(Step {
                left: left_place - 1,
                middle: middle - 1,
                right: right - 1,
                left_weight,
                right_weight: before / span,
                deviation: (before * (after / span)).sqrt(),
            });
            gaps.extend([(left, middle), (middle, right)]);
        }
        Ok(Self { times: times.to_vec(), steps })
    }

    /// The bridge on `steps` equal steps up to `horizon`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2²⁴ steps and `horizon` is finite and positive.
    pub fn uniform(steps: usize, horizon: f64) -> Result<Self, Error> {
        let (steps, horizon) =
            (check::within("steps", steps, 1, MAX_TIMES)?, check::above("horizon", horizon, 0.0)?);
        Self::new((1..=steps).map(|step| step as f64 / steps as f64 * horizon).collect::<Vec<_>>())
    }

    /// The times at which a path has its values.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Writes the path W(t₁), …, W(tₙ) that n normals give.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `normals` and `path` have a value for each time.
    pub fn fill(&self, normals: &[f64], path: &mut [f64]) -> Result<(), Error> {
        check_length("normals", normals, self.times.len())?;
        check_length("path", path, self.times.len())?;
        let last = self.steps.len();
        path[last] = self.times[last].sqrt() * normals[0];
        for (step, &normal) in self.steps.iter().zip(&normals[1..]) {
            path[step.middle] = step.value(path[step.left], path[step.right], normal);
        }
        Ok(())
    }

    /// Writes many paths side by side, in vector registers, with the bits that [`fill`](Self::fill) gives each.
    ///
    /// Both buffers hold n rows, one after the other, with a column for each path. Row k of `normals` is the k-th normal
    /// of every path, as from [`fill_coordinate`](crate::PointSet::fill_coordinate), and row k of `paths` is W(tₖ).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the buffers have the same length, a multiple of n.
    pub fn fill_side_by_side(&self, normals: &[f64], paths: &mut [f64]) -> Result<(), Error> {
        let (width, last) = (normals.len().div_ceil(self.times.len()), self.steps.len());
        check_length("normals", normals, width * self.times.len())?;
        check_length("paths", paths, normals.len())?;
        let row = |index: usize| index * width..(index + 1) * width;
        simd::dispatch(
            #[inline(always)]
            || {
                let deviation = self.times[last].sqrt();
                paths[row(last)]
                    .iter_mut()
                    .zip(normals)
                    .for_each(|(value, normal)| *value = deviation * normal);
                for (index, step) in self.steps.iter().enumerate() {
                    let (earlier, rest) = paths.split_at_mut(step.middle * width);
                    let (middle, later) = rest.split_at_mut(width);
                    let right = &later[row(step.right - step.middle - 1)];
                    let left = if step.left < step.middle { &earlier[row(step.left)] } else { right };
                    let known = left.iter().zip(right).zip(&normals[row(index + 1)]);
                    for (value, ((&left, &right), &normal)) in middle.iter_mut().zip(known) {
                        *value = step.value(left, right, normal);
                    }
                }
            },
        );
        Ok(())
    }
}

fn check_length(name: &'static str, values: &[f64], length: usize) -> Result<(), InvalidParameter> {
    if values.len() == length {
        return Ok(());
    }
    Err(InvalidParameter::new(name, format_args!("{length} long"), format_args!("{} long", values.len())))
}
