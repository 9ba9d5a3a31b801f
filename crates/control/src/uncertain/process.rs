use std::f64::consts::PI;

use qmc_core::quadrature::Adaptive;
use qmc_core::{Estimate, check};

use crate::Error;
use crate::checks::amount;

/// Beliefs whose log-odds are beyond ± this have a weight below 1e-34, and are left out of an expectation.
const EXTREME_ODDS: f64 = 80.0;

/// A process of Liu's uncertainty theory, which describes what experts believe where there are no data to count.
///
/// At each degree of belief α between 0 and 1 it has an *α-path*, which it is believed to that degree to stay below.
/// For the processes here that path is a straight line from 0, and the α-paths of a sum add up.
///
/// | Process | Slope of its α-path |
/// |---|---|
/// | Liu process C | (√3/π)·ln(α/(1 − α)) |
/// | V-jump process J | α/2r₁ up to r₁; then ½ up to r₂; then ½ + (α − r₂)/(2(1 − r₂)) |
///
/// ```
/// use control::UncertainProcess;
///
/// let noise = UncertainProcess::liu(0.5)?.plus(UncertainProcess::v_jump(0.4, 0.2, 0.6)?);
/// assert_eq!(noise.alpha_path(0.5, 10.0)?, 2.0);
/// assert!((noise.mean_slope() - 0.22).abs() < 1e-15);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct UncertainProcess {
    liu: f64,
    jumps: Vec<VJump>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct VJump {
    scale: f64,
    lower: f64,
    upper: f64,
}

impl UncertainProcess {
    /// A Liu process, times `scale`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the scale is negative or not finite.
    pub fn liu(scale: f64) -> Result<Self, Error> {
        Ok(Self { liu: amount("scale", scale)?, jumps: Vec::new() })
    }

    /// A V-jump process with the beliefs r₁ = `lower` and r₂ = `upper`, times `scale`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the scale is finite and not negative, and 0 < r₁ < r₂ < 1.
    pub fn v_jump(scale: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        check::between("upper", upper, check::between("lower", lower, 0.0, 1.0)?, 1.0)?;
        Ok(Self { liu: 0.0, jumps: vec![VJump { scale: amount("scale", scale)?, lower, upper }] })
    }

    /// The sum of this process and an independent one.
    #[must_use]
    pub fn plus(mut self, other: Self) -> Self {
        self.liu += other.liu;
        self.jumps.extend(other.jumps);
        self
    }

    /// Where the α-path of this `belief` is at this `time`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the belief is strictly between 0 and 1, and the time is finite and not negative.
    pub fn alpha_path(&self, belief: f64, time: f64) -> Result<f64, Error> {
        Ok(self.slope(log_odds(check::between("belief", belief, 0.0, 1.0)?)) * amount("time", time)?)
    }

    /// The expected growth per unit of time: 0 for a Liu process, and (3 − r₁ − r₂)/4 for a V-jump process.
    pub fn mean_slope(&self) -> f64 {
        self.jumps.iter().fold(0.0, |sum, jump| sum + jump.scale * (3.0 - jump.lower - jump.upper) / 4.0)
    }

    /// The expected value of a quantity that is monotone in the path. It is the integral over α of what the quantity is
    /// on the α-path, which `quantity` gives from that path's slope.
    ///
    /// # Errors
    /// [`Error::Numerical`] if the quantity is not finite, or too rough to integrate.
    pub fn expectation(&self, quantity: impl Fn(f64) -> f64) -> Result<Estimate, Error> {
        // In the log-odds, the logarithmic ends become tails that die away.
        let integrand = |odds: f64| quantity(self.slope(odds)) / (2.0 + 2.0 * odds.cosh());
        let kinks = self.jumps.iter().flat_map(|jump| [jump.lower, jump.upper]).map(log_odds);
        let quadrature = Adaptive::default().with_breaks(kinks.chain([-20.0, -5.0, 0.0, 5.0, 20.0]));
        // A quantity of both signs may have an expectation of 0, which no relative tolerance would reach.
        let size = integrand(-1.0).abs() + integrand(1.0).abs();
        let allowed = if size.is_finite() { 1e-13 * size } else { 0.0 };
        Ok(quadrature.with_absolute_tolerance(allowed).integrate(integrand, -EXTREME_ODDS, EXTREME_ODDS)?)
    }

    /// The slope of the α-path whose belief has these log-odds.
    fn slope(&self, odds: f64) -> f64 {
        let belief = (1.0 + (-odds).exp()).recip();
        let jump = |&VJump { scale, lower, upper }: &VJump| {
            0.5 * scale * ((belief / lower).min(1.0) + (belief - upper).max(0.0) / (1.0 - upper))
        };
        self.liu * 3.0_f64.sqrt() / PI * odds + self.jumps.iter().map(jump).sum::<f64>()
    }
}

fn log_odds(belief: f64) -> f64 {
    (belief / (1.0 - belief)).ln()
}
