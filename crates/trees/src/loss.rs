/// What the target is, and so how the error of a prediction is measured.
///
/// For rows with targets y and weights w, where W = Σw and Y = Σy:
///
/// | | `Squared` | `Poisson` |
/// |---|---|---|
/// | value m | Σwy / W | Y / W |
/// | deviance | Σ w·(y − m)² | 2·Σ (y·ln(y / wm) − y + wm) |
/// | residual e | w·(y − m) | y − wm |
/// | dispersion φ | Σe² / W | max(1, Σe² / Y) |
///
/// These dispersions hold whether or not the weights are inverse variances, and a tiny exposure cannot blow them up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Loss {
    /// The target is an amount, and the weight is the volume behind it, such as the claims in an average cost.
    #[default]
    Squared,
    /// The target is a count, and the weight is its exposure. Values are counts per unit of exposure.
    Poisson,
}

impl Loss {
    /// One row's residual e.
    #[inline(always)]
    pub(crate) fn residual(self, target: f64, weight: f64, value: f64) -> f64 {
        match self {
            Self::Squared => weight * (target - value),
            Self::Poisson => target - weight * value,
        }
    }

    /// One row's part of the deviance.
    pub(crate) fn deviance(self, target: f64, weight: f64, value: f64) -> f64 {
        match self {
            Self::Squared => weight * (target - value).powi(2),
            Self::Poisson => {
                let expected = weight * value;
                (2.0 * (log_likelihood_ratio(target, expected) + (expected - target))).max(0.0)
            }
        }
    }

    /// φ, from Σe², W and Y.
    pub(crate) fn dispersion(self, squares: f64, weight: f64, count: f64) -> f64 {
        match self {
            Self::Squared => squares / weight,
            Self::Poisson => (squares / count).max(1.0),
        }
    }
}

/// y·ln(y / μ), which is 0 at y = 0.
#[inline(always)]
pub(crate) fn log_likelihood_ratio(count: f64, expected: f64) -> f64 {
    if count > 0.0 { count * (count / expected).ln() } else { 0.0 }
}
