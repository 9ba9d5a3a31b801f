use ndarray::Array2;
use qmc_core::check::{self, InvalidParameter};
use rand::{Rng, RngExt};

use crate::compound::product;
use crate::count::draw_binomial;
use crate::{Count, Distribution, Error};

/// The most periods, at which a covariance matrix takes 46 MB.
const MOST_PERIODS: usize = 2400;

/// A cash flow in which each of N claims pays an amount Z after a delay D of its own.
///
/// With aₜ = E[Z; D = t] and bₜ = E[Z²; D = t], the sums Cₜ paid in each period have, for any count,
///
/// ```text
/// E Cₜ = E N·aₜ        cov(Cₛ, Cₜ) = E N·bₜ·1{s = t} + (var N − E N)·aₛ·aₜ
/// ```
///
/// For a Poisson count the periods are independent. As the exposure grows they become jointly normal: Engler (2026),
/// doctoral thesis, Stockholm University, section 2.1.
///
/// ```
/// use claims::{Count, DelayedPayments, Distribution};
///
/// let flow = DelayedPayments::new(Count::negative_binomial(10.0, 5.0)?, [0.75, 0.25], [Distribution::constant(2.0)?])?;
/// assert_eq!((flow.means(), flow.covariance()[[0, 1]]), (vec![15.0, 5.0], 15.0));
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct DelayedPayments {
    count: Count,
    delay: Vec<f64>,
    severities: Vec<Distribution>,
}

impl DelayedPayments {
    /// From the count, the probability of each delay, and the claim size: one law, or one for each delay.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 probabilities that add up to 1 within 1e-9, and the claim sizes
    /// match them and are never negative.
    pub fn new(
        count: Count,
        delay: impl AsRef<[f64]>,
        severity: impl AsRef<[Distribution]>,
    ) -> Result<Self, Error> {
        let (delay, severities) = (delay.as_ref(), severity.as_ref());
        let periods = delay.len();
        if !(1..=MOST_PERIODS).contains(&periods) {
            return Err(InvalidParameter::new(
                "delay",
                "a list of 1 to 2,400",
                format_args!("{periods} long"),
            )
            .into());
        }
        let total =
            delay.iter().map(|&share| check::at_least("delay", share, 0.0)).sum::<Result<f64, _>>()?;
        if (total - 1.0).abs() > 1e-9 {
            let found = format_args!("one that adds up to {total}");
            return Err(InvalidParameter::new("delay", "a list that adds up to 1", found).into());
        }
        if ![1, periods].contains(&severities.len()) {
            let requirement = format_args!("one law, or one for each of the {periods} delays");
            return Err(InvalidParameter::new("severity", requirement, severities.len()).into());
        }
        severities.iter().try_for_each(|severity| severity.never_negative("severity"))?;
        let severities = severities.iter().cycle().take(periods).cloned().collect();
        Ok(Self { count, delay: delay.iter().map(|share| share / total).collect(), severities })
    }

    /// The law of N.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The probability of each delay.
    pub fn delay(&self) -> &[f64] {
        &self.delay
    }

    /// The law of a claim that is paid in each period.
    pub fn severities(&self) -> &[Distribution] {
        &self.severities
    }

    /// E Cₜ for each period.
    pub fn means(&self) -> Vec<f64> {
        (0..self.delay.len()).map(|period| product(self.count.mean(), self.first_moment(period))).collect()
    }

    /// The covariance matrix of the periods. It is as exact as the count's moments, and ∞ where a claim's are.
    pub fn covariance(&self) -> Array2<f64> {
        self.covariance_at(self.count.mean())
    }

    /// The part of the covariance that grows with the exposure. For a renewal count of rate λ and exposure α it is αΣ,
    /// where (C − E C)/√α tends to a normal law with
    ///
    /// ```text
    /// Σₛₜ = λ·(bₜ·1{s = t} + (λ²·var W − 1)·aₛ·aₜ)
    /// ```
    ///
    /// For other counts it is the whole [`covariance`](Self::covariance).
    pub fn large_exposure_covariance(&self) -> Array2<f64> {
        self.covariance_at(self.count.leading_mean())
    }

    fn covariance_at(&self, count: f64) -> Array2<f64> {
        let first: Vec<f64> = (0..self.delay.len()).map(|period| self.first_moment(period)).collect();
        let dispersion = self.count.variance() - count;
        Array2::from_shape_fn((first.len(), first.len()), |(s, t)| {
            let shared = product(dispersion, product(first[s], first[t]));
            let claim = &self.severities[t];
            match product(count * self.delay[t], claim.variance() + claim.mean().powi(2)) {
                _ if s != t => shared,
                f64::INFINITY => f64::INFINITY,
                own => own + shared,
            }
        })
    }

    fn first_moment(&self, period: usize) -> f64 {
        product(self.delay[period], self.severities[period].mean())
    }
}

/// The sum paid in each period.
impl rand::distr::Distribution<Vec<f64>> for DelayedPayments {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        let (mut unpaid, mut later) = (rng.sample(&self.count), 0.0);
        let mut payments = self.delay.clone();
        for share in payments.iter_mut().rev() {
            later += *share;
            *share /= later.max(f64::MIN_POSITIVE);
        }
        for (payment, severity) in payments.iter_mut().zip(&self.severities) {
            let paid = draw_binomial(unpaid, *payment, rng);
            unpaid -= paid;
            *payment = severity.sample_sum(paid, rng);
        }
        payments
    }
}
