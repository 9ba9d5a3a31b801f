//! The chance that noise alone gives a feature's best split so large a statistic.

use std::f64::consts::LN_2;

use qmc_core::normal;

/// Below this many rows the approximation for a continuous feature does not hold.
const FEWEST_ROWS: usize = 20;
/// A factor with more levels than this is tested by χ² alone, and gets a warning.
pub(crate) const MANY_LEVELS: usize = 50;
/// Tails below this count as 0, so that features far out in the tail compete by their gains.
const NEGLIGIBLE: f64 = 1e-250;

/// The set of splits that a statistic was the greatest of.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Tail {
    Numeric { rows: usize, candidates: usize, has_repeats: bool, has_missing: bool },
    Factor { levels: usize },
}

impl Tail {
    /// Every cut of a sequence of this length.
    pub(crate) fn sequence(rows: usize) -> Self {
        Self::Numeric { rows, candidates: rows - 1, has_repeats: false, has_missing: false }
    }

    pub(crate) fn at(self, statistic: f64) -> f64 {
        let any_of = |candidates: f64| candidates * chi_squared(1, statistic);
        let tail = match self {
            Self::Factor { levels } if levels > MANY_LEVELS => chi_squared(levels - 1, statistic),
            Self::Factor { levels } => {
                chi_squared(levels - 1, statistic).min(any_of(((1_u64 << (levels - 1)) - 1) as f64))
            }
            Self::Numeric { rows, candidates, has_repeats, has_missing } => {
                let bonferroni = any_of(candidates as f64);
                if rows < FEWEST_ROWS {
                    bonferroni
                } else if has_missing {
                    bonferroni.min(2.0 * yao_davis(rows, statistic))
                } else if has_repeats {
                    bonferroni.min(yao_davis(rows, statistic))
                } else {
                    yao_davis(rows, statistic)
                }
            }
        };
        if tail < NEGLIGIBLE { 0.0 } else { tail.min(1.0) }
    }

    /// The p-value of a split that was chosen among this many features.
    pub(crate) fn p_value(self, statistic: f64, features: usize) -> f64 {
        (features as f64 * self.at(statistic)).min(1.0)
    }
}

/// 1 − Φ(z)^(2·ln(n/2)), written so that it keeps its digits where Φ(z) rounds to 1.
fn yao_davis(rows: usize, statistic: f64) -> f64 {
    let rows = rows as f64;
    let log_log = rows.ln().ln();
    let z = statistic.sqrt() - (log_log.ln() + LN_2) / (2.0 * log_log).sqrt();
    -(2.0 * (rows / 2.0).ln() * (-normal::survival(z)).ln_1p()).exp_m1()
}

/// P(χ² > u). For whole degrees it is a finite sum of positive terms, so nothing cancels.
fn chi_squared(degrees: usize, statistic: f64) -> f64 {
    let half = 0.5 * statistic;
    if half <= 0.0 {
        return 1.0;
    }
    let term = |degrees: usize| {
        let power = 0.5 * degrees as f64;
        (power * half.ln() - half - libm::lgamma(power + 1.0)).exp()
    };
    let first = if degrees % 2 == 1 { libm::erfc(half.sqrt()) } else { 0.0 };
    first + (degrees % 2..degrees).step_by(2).map(term).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn chi_squared_matches_scipy_near_the_mean_and_far_out() {
        // scipy.stats.chi2.sf, which goes by the incomplete gamma function.
        for (degrees, statistic, tail) in [
            (1, 3.84, 5.004352124871e-02),
            (2, 0.1, 9.512294245007e-01),
            (3, 400.0, 2.213886593101e-86),
            (8, 8.0, 4.334701203667e-01),
            (49, 1000.0, 1.581532920740e-177),
            (5000, 5200.0, 2.381899802074e-02),
        ] {
            assert_relative_eq!(chi_squared(degrees, statistic), tail, max_relative = 1e-10, epsilon = 0.0);
        }
        assert_eq!((chi_squared(4, 0.0), chi_squared(5, f64::MAX)), (1.0, 0.0));
    }
}
