//! The first-to-default swap.

use qmc_core::check;

use super::Interval;
use crate::Error;

/// Two times that differ by no more than this share are the same time.
const ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(super) struct Swap {
    /// 1 − R for each name.
    losses: Vec<f64>,
    rate: f64,
    /// The payment times after the first, which is 0.
    times: Vec<f64>,
    /// At k, the present value of the premiums that are paid before `times[k]`.
    annuities: Vec<f64>,
}

impl Swap {
    pub(super) fn new(recoveries: &[f64], rate: f64, payment_times: &[f64]) -> Result<Self, Error> {
        let loss = |&recovery: &f64| Ok(1.0 - check::within("recoveries", recovery, 0.0, 1.0)?);
        let losses = recoveries.iter().map(loss).collect::<Result<_, Error>>()?;
        let rate = check::at_least("rate", rate, 0.0)?;
        let requirement = "two or more times that rise from 0";
        if payment_times.len() < 2 {
            let found = format_args!("a list of {}", payment_times.len());
            return Err(Error::invalid("payment_times", requirement, found));
        }
        check::that("payment_times", payment_times[0], payment_times[0] == 0.0, requirement)?;
        let (mut annuities, mut paid) = (Vec::new(), 0.0);
        for &[earlier, later] in payment_times.array_windows() {
            check::that("payment_times", later, later > earlier, requirement)?;
            paid += (-rate * earlier).exp();
            annuities.push(paid);
        }
        Ok(Self { losses, rate, times: payment_times[1..].to_vec(), annuities })
    }

    pub(super) fn value(&self, defaults: &[f64]) -> f64 {
        let first = defaults.iter().copied().fold(f64::INFINITY, f64::min);
        let tied = defaults.iter().zip(&self.losses).filter(|(time, _)| **time <= first * (1.0 + ROUNDING));
        tied.map(|(_, loss)| *loss).fold(0.0, f64::max) * self.per_premium(first, -ROUNDING)
    }

    /// The ratio falls with time, so each name that can be first gives least at the latest and most at its earliest.
    pub(super) fn range(&self, defaults: &[Interval]) -> Interval {
        let latest = defaults.iter().map(|time| time.high()).fold(f64::INFINITY, f64::min);
        let (mut least_loss, mut most) = (1.0_f64, 0.0_f64);
        for (time, &loss) in defaults.iter().zip(&self.losses) {
            if time.low() < latest * (1.0 - ROUNDING) || time.high() == latest {
                least_loss = least_loss.min(loss);
                most = most.max(loss * self.per_premium(time.low(), ROUNDING));
            }
        }
        Interval::new(least_loss * self.per_premium(latest, -ROUNDING), most)
    }

    /// The ratio for a loss of 1. It jumps at each payment, where the sign of `nudge` picks the side.
    fn per_premium(&self, time: f64, nudge: f64) -> f64 {
        let paid = self.times.partition_point(|&due| due < time * (1.0 + nudge));
        self.annuities.get(paid).map_or(0.0, |annuity| (-self.rate * time).exp() / annuity)
    }
}
