//! Dividend problems with one paying region, solved by smooth fit and without a grid.
//!
//! Below the boundary b the value is ψ(x)/ψ′(b), where ψ is the increasing solution of the equation for waiting.

use anyhow::Result;
use claims::Distribution;
use qmc_core::{equations::Volterra, roots};

/// The model that the checks vary.
pub(super) const DRIFT: f64 = 1.0;
pub(super) const VOLATILITY: f64 = 2.0;
pub(super) const DISCOUNT: f64 = 0.1;

const VARIANCE: f64 = VOLATILITY * VOLATILITY;

/// No boundary of these checks is further out.
const FAR: f64 = 20.0;

/// The function ψ.
pub(super) struct Increasing(Box<dyn Fn(f64) -> f64>);

impl Increasing {
    /// exp(g₁x) − exp(g₂x).
    pub(super) fn plain() -> Self {
        let [up, down] = exponents();
        Self(Box::new(move |x| (up * x).exp() - (down * x).exp()))
    }

    /// With interest: two confluent hypergeometric functions, combined to be 0 at 0.
    pub(super) fn with_interest(interest: f64) -> Self {
        let order = -DISCOUNT / (2.0 * interest);
        let pair = move |x: f64| {
            let s = (DRIFT + interest * x) / (VOLATILITY * interest.sqrt());
            (kummer(order, 0.5, s * s), s * kummer(order + 0.5, 1.5, s * s))
        };
        Self(Box::new(move |x| pair(x).1 * pair(0.0).0 - pair(x).0 * pair(0.0).1))
    }

    /// With claims: the solution of a Volterra equation.
    pub(super) fn with_jumps(rate: f64, size: &Distribution) -> Result<Self> {
        let premium = DRIFT + rate * size.mean();
        let kernel = |x: f64, u: f64| {
            2.0 * (DISCOUNT * (x - u) + rate * size.limited_mean(x - u) - premium) / VARIANCE
        };
        let solution = Volterra::default().with_steps(512).solve(kernel, |x| x, 0.0, FAR + 1.0)?;
        Ok(Self(Box::new(move |x| solution.at(x).map_or(f64::NAN, |found| found.value))))
    }

    /// With reinsurance: a power up to where all the business is kept, and exponentials from there.
    pub(super) fn with_reinsurance() -> Self {
        let power = DISCOUNT / (DISCOUNT + DRIFT * DRIFT / (2.0 * VARIANCE));
        let (join, [up, down]) = (VARIANCE * (1.0 - power) / DRIFT, exponents());
        let rising = (power / join - down) / (up - down);
        Self(Box::new(move |x| match x < join {
            true => (x / join).powf(power),
            false => rising * (up * (x - join)).exp() + (1.0 - rising) * (down * (x - join)).exp(),
        }))
    }

    /// With exponential claims of mean 1 and no volatility.
    pub(super) fn without_volatility(rate: f64) -> Self {
        let premium = DRIFT + rate;
        let [up, down] = quadratic_roots(premium, premium - rate - DISCOUNT, -DISCOUNT);
        Self(Box::new(move |x| (1.0 + up) * (up * x).exp() - (1.0 + down) * (down * x).exp()))
    }

    /// The value at a surplus below the boundary.
    pub(super) fn value(&self, boundary: f64, surplus: f64) -> f64 {
        self.0(surplus) / self.slope(boundary)
    }

    /// The barrier, where ψ′ is least.
    pub(super) fn barrier(&self) -> Result<f64> {
        Ok(roots::minimum(|x| self.slope(x), 0.1, FAR)?.location.value)
    }

    /// The target and the boundary under a fixed cost: ψ′ is the same at both, and the lump just pays for its cost.
    pub(super) fn lumps(&self, cost: f64) -> Result<[f64; 2]> {
        let barrier = self.barrier()?;
        let target = |boundary: f64| {
            roots::find(|x| self.slope(x) - self.slope(boundary), 0.1, barrier)
                .map_or(f64::NAN, |root| root.value)
        };
        let gain = |b: f64| b - target(b) - cost - (self.value(b, b) - self.value(b, target(b)));
        let boundary = roots::find(gain, barrier + 0.1, FAR)?.value;
        Ok([target(boundary), boundary])
    }

    /// The boundary for winding up, where the value touches the reward.
    pub(super) fn stopping(&self, cost: f64) -> Result<f64> {
        Ok(roots::find(|b| self.value(b, b) - (b - cost), cost, FAR)?.value)
    }

    fn slope(&self, x: f64) -> f64 {
        let central = |step: f64| (self.0(x + step) - self.0(x - step)) / (2.0 * step);
        (4.0 * central(0.01) - central(0.02)) / 3.0
    }
}

/// With both claims and reinsurance, the value is x^γ and the retention n·x near ruin. This is γ and n.
pub(super) fn near_ruin(rate: f64, size: &Distribution) -> Result<[f64; 2]> {
    let premium = DRIFT + rate * size.mean();
    let shortfall = |power: f64, n: f64| {
        let kept = size
            .expectation(|y| (1.0 - n * y).max(0.0).powf(power), &[n.recip()])
            .map_or(f64::NAN, |mean| mean.value);
        0.5 * VARIANCE * n * n * power * (1.0 - power) - premium * n * power + DISCOUNT + rate * (1.0 - kept)
    };
    let least = |power: f64| {
        roots::Search::default().with_relative_tolerance(1e-5).minimum(|n| shortfall(power, n), 0.05, 2.0)
    };
    let search = roots::Search::default().with_relative_tolerance(1e-8);
    let power = search.root(|power| least(power).map_or(f64::NAN, |found| found.value), 0.2, 0.9)?.value;
    Ok([power, least(power)?.location.value])
}

fn exponents() -> [f64; 2] {
    quadratic_roots(0.5 * VARIANCE, DRIFT, -DISCOUNT)
}

fn quadratic_roots(a: f64, b: f64, c: f64) -> [f64; 2] {
    [1.0, -1.0].map(|sign| (sign * (b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a))
}

/// ₁F₁(a; b; −z), by Kummer's transformation to a series of positive terms.
fn kummer(a: f64, b: f64, z: f64) -> f64 {
    let terms = (0..200).map(f64::from).scan(1.0, |term, n| {
        *term *= (b - a + n) / (b + n) * z / (n + 1.0);
        Some(*term)
    });
    (-z).exp() * (1.0 + terms.sum::<f64>())
}
