use super::piece::{Piece, Sampler};
use crate::check::{self, InvalidParameter};
use crate::{Error, Estimate};

/// Adaptive quadrature, for integrands with kinks, jumps, singular ends and infinite ranges.
///
/// Each piece of the range takes a 20-node Gauss-Legendre rule. Its error is judged by the four highest Legendre
/// coefficients of the interpolant, and by how well that predicts the integrand at the piece's ends. The worst pieces
/// are halved until the errors add up to at most max(absolute, relative·|integral|), or to the rounding of ∫|f|.
///
/// Towards an infinite end, or a finite one where halving is slow, the variable becomes the logarithm of the distance.
/// What remains after thirty decades, or where x runs out of digits, is extrapolated as a power. So x^−0.99 at 0 and
/// x^−1.01 at ∞ both converge. The integrand is not called at an end or a break point.
///
/// # Limits
/// Sampling can miss a narrow peak, or mass beyond a long stretch of zeros: put break points around it. A singularity
/// inside the range must be a break point. Kinks and jumps need not be, but are then much cheaper. An integrand that
/// oscillates for ever is refused, unless it dies away fast.
///
/// # Examples
/// ```
/// use qmc_core::quadrature::Adaptive;
///
/// let integral = Adaptive::default().with_breaks([1.0]).integrate(|x| (x - 1.0).abs().powf(-0.5), 0.0, 2.0)?;
/// assert!((integral.value - 4.0).abs() <= integral.error && integral.error < 4e-10);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Adaptive {
    relative_tolerance: f64,
    absolute_tolerance: f64,
    breaks: Vec<f64>,
    scale: Option<f64>,
    max_evaluations: usize,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self {
            relative_tolerance: 1e-10,
            absolute_tolerance: 0.0,
            breaks: Vec::new(),
            scale: None,
            max_evaluations: 200_000,
        }
    }
}

impl Adaptive {
    /// The error allowed as a share of the integral: 1e-10 by default.
    #[must_use]
    pub fn with_relative_tolerance(self, relative_tolerance: f64) -> Self {
        Self { relative_tolerance, ..self }
    }

    /// An error that is allowed however small the integral: 0 by default.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute_tolerance: f64) -> Self {
        Self { absolute_tolerance, ..self }
    }

    /// Places where the integrand is not smooth, in any order. Those outside the range are ignored.
    #[must_use]
    pub fn with_breaks(self, breaks: impl IntoIterator<Item = f64>) -> Self {
        let mut breaks: Vec<f64> = breaks.into_iter().collect();
        breaks.sort_by(f64::total_cmp);
        Self { breaks, ..self }
    }

    /// A typical distance from the last finite end or break x to the mass beyond it: max(1, |x|) by default.
    ///
    /// Only an infinite range uses it, and a guess within a few decades will do.
    #[must_use]
    pub fn with_scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// The number of evaluations after which no more pieces are halved: 200,000 by default.
    #[must_use]
    pub fn with_max_evaluations(self, max_evaluations: usize) -> Self {
        Self { max_evaluations, ..self }
    }

    /// The integral from `low` to `high`. Either may be infinite, and swapping them changes the sign.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an end or break that is NaN, a negative tolerance, a scale that is not positive or a
    /// budget above 10⁸; [`Error::NotFinite`] if a value of the integrand is not finite; and [`Error::NotConverged`]
    /// if the integral diverges or the tolerance is out of reach.
    pub fn integrate(
        &self,
        mut integrand: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Estimate, Error> {
        self.check(low, high)?;
        if low == high {
            return Ok(Estimate::exact(0.0));
        }
        let integral = self.refine(self.start(&mut integrand, low.min(high), low.max(high))?)?;
        Ok(Estimate::new(if low < high { integral.value } else { -integral.value }, integral.error))
    }

    fn check(&self, low: f64, high: f64) -> Result<(), InvalidParameter> {
        check::at_least("relative_tolerance", self.relative_tolerance, 0.0)?;
        check::at_least("absolute_tolerance", self.absolute_tolerance, 0.0)?;
        check::above("scale", self.scale.unwrap_or(1.0), 0.0)?;
        check::within("max_evaluations", self.max_evaluations, 1, 100_000_000)?;
        let mut places =
            [("low", low), ("high", high)].into_iter().chain(self.breaks.iter().map(|&x| ("breaks", x)));
        places
            .find(|(_, x)| x.is_nan())
            .map_or(Ok(()), |(name, x)| Err(InvalidParameter::new(name, "a number", x)))
    }

    fn start<'a>(
        &self,
        integrand: &'a mut dyn FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Sampler<'a>, Error> {
        let mut sampler = Sampler::new(integrand);
        let has_finite_place =
            low.is_finite() || high.is_finite() || self.breaks.iter().any(|x| x.is_finite());
        for (low, high) in super::cut(low, high, if has_finite_place { &self.breaks } else { &[0.0] }) {
            if low.is_finite() && high.is_finite() {
                sampler.add_segment(low, high)?;
                continue;
            }
            let (origin, direction) = if low.is_finite() { (low, 1.0) } else { (high, -1.0) };
            let scale = self.scale.unwrap_or(origin.abs().max(1.0)).max(1e-9 * origin.abs());
            let turn = origin + direction * scale;
            sampler.add_segment(origin.min(turn), origin.max(turn))?;
            sampler.add_infinite_end(origin, turn - origin)?;
        }
        // The integrand may live so close to an end that every sample has missed it.
        if sampler.pieces.iter().all(|piece| piece.magnitude == 0.0 && piece.error == 0.0) {
            for piece in std::mem::take(&mut sampler.pieces).iter().filter(|piece| piece.can_split()) {
                sampler.split(piece, true)?;
            }
        }
        Ok(sampler)
    }

    fn refine(&self, mut sampler: Sampler) -> Result<Estimate, Error> {
        loop {
            let total = |part: fn(&Piece) -> f64| sampler.pieces.iter().map(part).sum::<f64>();
            let (value, error) = (total(|piece| piece.value), total(|piece| piece.error));
            let rounding = 16.0 * f64::EPSILON * total(|piece| piece.magnitude);
            if !rounding.is_finite() {
                return Err(Error::NotFinite { what: "the integral".into() });
            }
            let allowed =
                self.absolute_tolerance.max(self.relative_tolerance * value.abs()).max(16.0 * rounding);
            if error + rounding <= allowed {
                return Ok(Estimate::new(value, error + rounding));
            }
            let worst = worst_error(&sampler.pieces);
            let stuck = total(|piece| if piece.can_split() { 0.0 } else { piece.error });
            if stuck.is_infinite() || worst == 0.0 || sampler.evaluations >= self.max_evaluations {
                return Err(failure(&sampler, value, error));
            }
            for piece in std::mem::take(&mut sampler.pieces) {
                if piece.can_split()
                    && piece.error >= worst / 8.0
                    && sampler.evaluations < self.max_evaluations
                {
                    sampler.split(&piece, false)?;
                } else {
                    sampler.pieces.push(piece);
                }
            }
        }
    }
}

/// The largest error that splitting can reduce.
fn worst_error(pieces: &[Piece]) -> f64 {
    pieces.iter().filter(|piece| piece.can_split()).map(|piece| piece.error).fold(0.0, f64::max)
}

fn failure(sampler: &Sampler, value: f64, error: f64) -> Error {
    let place = sampler.pieces.iter().max_by(|a, b| a.error.total_cmp(&b.error)).map_or(0.0, Piece::place);
    let reason = if error.is_finite() {
        let evaluations = sampler.evaluations;
        format!(
            "it is {value:.6e} ± {error:.1e} after {evaluations} evaluations, and is hardest near {place:?}"
        )
    } else {
        format!("the integrand does not die away fast enough towards {place:?}")
    };
    Error::NotConverged { what: "the integral", reason }
}
