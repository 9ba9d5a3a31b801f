//! Dividends under an omega clock, which closes the firm at the hazard rate q while the surplus is below y.
//!
//! In distress the discount rate is c + q, and on its own that has the barrier b₀. There are three regimes:
//! - y ≤ yₗ: it is worth climbing out of distress from anywhere, to one barrier above y.
//! - yₗ < y < yᵤ: it is worth it only from above some l. So the firm pays from b₀ to l, and again from a barrier above y.
//! - y ≥ yᵤ = b₀ + μ/c − μ/(c + q): it is never worth it, and b₀ is the only barrier.

use qmc_core::roots;

use super::Exponents;
use crate::Error;
use crate::dividends::model::Distress;
use crate::dividends::{DividendModel, PayRegion, Payment};

#[derive(Debug, Clone)]
pub(super) struct Distressed {
    zones: Zones,
    level: f64,
    /// yₗ and yᵤ.
    pub(super) thresholds: [f64; 2],
    regime: Regime,
}

/// The solutions of the waiting equation on both sides of the distress level.
#[derive(Debug, Clone, Copy)]
struct Zones {
    safe: Exponents,
    distressed: Exponents,
}

#[derive(Debug, Clone, Copy)]
enum Regime {
    Low { barrier: f64 },
    Middle { climb_from: f64, barrier: f64 },
    High,
}

impl Distressed {
    pub(super) fn new(model: &DividendModel, Distress { level, rate }: Distress) -> Result<Self, Error> {
        let DividendModel { drift, volatility, discount, .. } = *model;
        let zones = Zones {
            safe: Exponents::new(drift, volatility, discount),
            distressed: Exponents::new(drift, volatility, discount + rate),
        };
        let inner = zones.distressed.best_barrier();
        let upper = inner + drift / discount * (rate / (discount + rate));
        let lower = crossing(|level| zones.misfit(inner, level), inner, upper)?;
        let regime = if level <= lower {
            let ratio = zones.distressed.barrier_value(level, level);
            Regime::Low { barrier: level + zones.safe.depth_at_ratio(ratio) }
        } else if level < upper {
            let climb_from = crossing(|start| -zones.misfit(start, level), inner, level)?;
            let (value, slope) = zones.climb(climb_from, level);
            Regime::Middle { climb_from, barrier: level + zones.safe.depth_at_ratio(value / slope) }
        } else {
            Regime::High
        };
        Ok(Self { zones, level, thresholds: [lower, upper], regime })
    }

    pub(super) fn value(&self, surplus: f64) -> f64 {
        let Zones { safe, distressed } = self.zones;
        match self.regime {
            Regime::Low { barrier } | Regime::Middle { barrier, .. } if surplus >= self.level => {
                safe.below_barrier((barrier - surplus).max(0.0)).0 + (surplus - barrier).max(0.0)
            }
            Regime::Low { barrier } => {
                distressed.barrier_value(self.level, surplus) * safe.below_barrier(barrier - self.level).1
            }
            Regime::Middle { climb_from, .. } if surplus > climb_from => {
                self.zones.climb(climb_from, surplus).0 * (distressed.rising * (surplus - climb_from)).exp()
            }
            Regime::Middle { .. } | Regime::High => self.zones.staying(surplus),
        }
    }

    pub(super) fn regions(&self) -> Vec<PayRegion> {
        let region = |start, end| PayRegion { start, end, payment: Payment::Excess };
        let inner = self.zones.distressed.best_barrier();
        match self.regime {
            Regime::Low { barrier } => vec![region(barrier, f64::INFINITY)],
            Regime::Middle { climb_from, barrier } => {
                vec![region(inner, climb_from), region(barrier, f64::INFINITY)]
            }
            Regime::High => vec![region(inner, f64::INFINITY)],
        }
    }
}

impl Zones {
    /// The value of a firm that never leaves distress.
    fn staying(self, surplus: f64) -> f64 {
        self.distressed.barrier_value(self.distressed.best_barrier(), surplus)
    }

    /// The value of waiting that leaves [`staying`](Self::staying) smoothly at `start`, and its slope, at `surplus`.
    /// They are scaled as by [`Exponents::scaled_from`].
    fn climb(self, start: f64, surplus: f64) -> (f64, f64) {
        self.distressed.scaled_from(self.staying(start), surplus - start)
    }

    /// The logarithm of the slope with which that value reaches the `level`, over the slope that the safe side has.
    fn misfit(self, start: f64, level: f64) -> f64 {
        let (value, slope) = self.climb(start, level);
        let safe_slope = self.safe.below_barrier(self.safe.depth_at_ratio(value / slope)).1;
        self.distressed.rising * (level - start) + (slope / safe_slope).ln()
    }
}

/// Where a rising function crosses 0. If rounding hides the crossing, it is at an end.
fn crossing(function: impl Fn(f64) -> f64, low: f64, high: f64) -> Result<f64, Error> {
    Ok(if function(low) >= 0.0 {
        low
    } else if function(high) <= 0.0 {
        high
    } else {
        roots::find(function, low, high)?.value
    })
}
