//! How the surplus moves between claims.

use super::Surplus;

/// The solution of dx/dt = c(x), up to the barrier.
#[derive(Debug, Clone)]
pub(crate) struct Flow {
    premium: f64,
    interest: f64,
    /// ∞ if there is none.
    barrier: f64,
    approach: Option<Approach>,
}

impl Flow {
    pub(crate) fn new(process: &Surplus) -> Self {
        let barrier = process.barrier.unwrap_or(f64::INFINITY);
        let is_smooth = barrier - process.smoothing < barrier;
        Self {
            approach: is_smooth.then(|| Approach::new(process, barrier)),
            ..Self::with_barrier(process, barrier)
        }
    }

    /// The flow with a sharp barrier in place of the process's own.
    pub(crate) fn with_barrier(process: &Surplus, barrier: f64) -> Self {
        Self { premium: process.premium, interest: process.interest, barrier, approach: None }
    }

    /// φ(t, x): the surplus after this time without claims.
    #[inline]
    pub(crate) fn after(&self, surplus: f64, time: f64) -> f64 {
        let growth =
            if self.interest == 0.0 { time } else { (self.interest * time).exp_m1() / self.interest };
        let free = surplus + (self.premium + self.interest * surplus) * growth;
        match &self.approach {
            Some(approach) if free > self.barrier - approach.width && surplus < self.barrier => {
                let entry = surplus.max(self.barrier - approach.width);
                let gap = approach.gap_after(self.barrier - entry, time - self.free_time(surplus, entry));
                (self.barrier - gap).max(entry)
            }
            _ => free.min(self.barrier),
        }
    }

    /// The time that the surplus takes to rise from one level to another: 0 if that is no higher, and ∞ if it never does.
    pub(crate) fn time(&self, from: f64, to: f64) -> f64 {
        match &self.approach {
            _ if to <= from => 0.0,
            _ if to > self.barrier || to == f64::INFINITY => f64::INFINITY,
            Some(_) if to == self.barrier => f64::INFINITY,
            Some(approach) if to > self.barrier - approach.width => {
                let entry = from.max(self.barrier - approach.width);
                let clock = |surplus: f64| approach.clock((self.barrier - surplus) / approach.width);
                self.free_time(from, entry) + approach.time_unit * (clock(to) - clock(entry)).max(0.0)
            }
            _ => self.free_time(from, to),
        }
    }

    fn free_time(&self, from: f64, to: f64) -> f64 {
        let without_compounding = (to - from) / (self.premium + self.interest * from);
        if self.interest == 0.0 {
            without_compounding
        } else {
            (self.interest * without_compounding).ln_1p() / self.interest
        }
    }
}

/// The way into a smoothed barrier a.
///
/// With z = (a − x)/ε, q = 10 − 15z + 6z² and κ = rε/(c + ra), time passes as −ε·dz/((c + ra)·z³·q·(1 − κz)), which
/// partial fractions integrate.
#[derive(Debug, Clone)]
struct Approach {
    width: f64,
    /// ε/(c + ra).
    time_unit: f64,
    kappa: f64,
    /// The weights in the integral of 1/z, ln z, ln(1 − κz), ln q and atan((12z − 15)/√15).
    weights: [f64; 5],
}

impl Approach {
    fn new(process: &Surplus, barrier: f64) -> Self {
        let time_unit = process.smoothing / (process.premium + process.interest * barrier);
        let kappa = (process.interest * time_unit).min(1.0 - 1e-15);
        let (second, first) = (0.1 * (1.5 + kappa), 0.1 * (1.65 + kappa * (1.5 + kappa)));
        let pole = kappa.powi(3) / (6.0 + kappa * (10.0 * kappa - 15.0));
        let slope = 6.0 * (kappa * pole - first);
        let angle = (6.0 * (pole - second) - 1.25 * slope) * 2.0 / 15f64.sqrt();
        Self {
            width: process.smoothing,
            time_unit,
            kappa,
            weights: [second, -first, kappa * pole, -slope / 12.0, -angle],
        }
    }

    /// The time at which z is reached, in `time_unit`s from some origin.
    fn clock(&self, z: f64) -> f64 {
        let z = z.min(1.0);
        let terms = [
            1.0 / z,
            z.ln(),
            (-self.kappa * z).ln_1p(),
            quadratic(z).ln(),
            ((12.0 * z - 15.0) / 15f64.sqrt()).atan(),
        ];
        0.05 / (z * z) + terms.iter().zip(self.weights).map(|(term, weight)| weight * term).sum::<f64>()
    }

    /// The distance from the barrier after this time. The clock is concave and nearly straight in v = 1/z², so Newton's
    /// method rises to the root.
    fn gap_after(&self, gap: f64, time: f64) -> f64 {
        let mut z = (gap / self.width).min(1.0);
        let target = self.clock(z) + time.max(0.0) / self.time_unit;
        if target > 1e40 {
            return 0.0;
        }
        for _ in 0..100 {
            let growth = 2.0 * quadratic(z) * (1.0 - self.kappa * z) * (target - self.clock(z)) * z * z;
            let is_close = growth < 1e-8 * (1.0 - self.kappa * z);
            z /= (1.0 + growth).sqrt();
            if is_close {
                break;
            }
        }
        self.width * z
    }
}

fn quadratic(z: f64) -> f64 {
    10.0 + z * (6.0 * z - 15.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Distribution, Error};

    #[test]
    fn the_flow_solves_its_differential_equation() -> Result<(), Error> {
        let one = Distribution::constant(1.0)?;
        for (interest, smoothing) in [(0.0, 1.0), (0.3, 0.5), (4.0, 3.0)] {
            let process = Surplus::new(2.0, one.clone(), one.clone())?.with_barrier(3.0);
            let flow = Flow::new(&process.with_interest(interest).with_smoothing(smoothing));
            let rate = |x: f64| {
                let z = f64::min((3.0 - x) / smoothing, 1.0);
                (2.0 + interest * x) * z.powi(3) * quadratic(z)
            };
            // The midpoint method, in steps of 1e-5.
            let mut surplus = 0.4;
            for time in (1..=6).map(|half| 0.5 * f64::from(half)) {
                (0..50_000).for_each(|_| surplus += 1e-5 * rate(surplus + 5e-6 * rate(surplus)));
                approx::assert_abs_diff_eq!(flow.after(0.4, time), surplus, epsilon = 1e-9);
                approx::assert_abs_diff_eq!(flow.time(0.4, flow.after(0.4, time)), time, epsilon = 1e-12);
            }
            assert_eq!(
                [flow.after(0.0, f64::INFINITY), flow.after(3.0, 1.0), flow.time(0.0, 3.0)],
                [3.0, 3.0, f64::INFINITY]
            );
        }
        Ok(())
    }
}
