//! One path of the controlled surplus.

use qmc_core::random::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::PathPoint;
use super::motion::{Bridge, next_volatility};
use crate::dividends::{DividendModel, DividendPolicy, PayRegion, Payment};

/// Below this discount factor, a path is dropped or doubled.
const ROULETTE: f64 = 0.1;

/// No step is shorter than this share of the usual one, unless a claim or a fast outflow cuts it.
const SHORTEST: f64 = 0.01;

/// A model under a policy.
pub(super) struct Walk<'a> {
    model: &'a DividendModel,
    policy: &'a DividendPolicy,
    premium: f64,
    /// The distance over which the policy changes.
    pub(super) scale: f64,
    /// The longest step that the discount and the motion of the volatility allow.
    longest: f64,
    /// The surpluses at which the retention leaps.
    leaps: Vec<f64>,
}

/// Where a path has got to.
struct Firm {
    time: f64,
    surplus: f64,
    volatility: f64,
    /// The time that is left until the next claim.
    until_claim: f64,
    /// The discount factor.
    weight: f64,
    reward: f64,
    paid: f64,
    is_alive: bool,
}

impl Firm {
    fn point(&self) -> PathPoint {
        PathPoint {
            time: self.time,
            surplus: if self.is_alive { self.surplus } else { 0.0 },
            paid: self.paid,
        }
    }
}

impl<'a> Walk<'a> {
    pub(super) fn new(model: &'a DividendModel, policy: &'a DividendPolicy) -> Self {
        let wandering = model.stochastic_volatility.map_or(f64::INFINITY, |motion| 0.05 / motion.speed);
        // Where a flow starts matters little, if that is much nearer to ruin than the noise reaches.
        let reach = (model.volatility.powi(2) / model.drift.abs()).min(model.perpetuity());
        let least = if model.pays_at_a_rate() { 0.2 * reach } else { 0.0 };
        let scale = policy.highest_boundary().unwrap_or(model.perpetuity()).max(least);
        let longest = wandering.min(0.01 / model.discount);
        Self { model, policy, premium: model.premium(), scale, longest, leaps: leaps(policy) }
    }

    /// The discounted reward of one path and the steps that it took, which are cut off at `most_steps`.
    pub(super) fn reward(&self, surplus: f64, most_steps: u64, stream: &mut Stream) -> (f64, u64) {
        let (mut firm, mut steps) = (self.found(surplus, stream), 0);
        self.pay_what_is_due(&mut firm);
        while firm.is_alive && steps < most_steps {
            self.step(&mut firm, stream);
            steps += 1;
            while firm.is_alive && firm.weight < ROULETTE {
                firm.is_alive = stream.uniform() < 0.5;
                firm.weight *= 2.0;
            }
        }
        (firm.reward, steps)
    }

    /// The points of one path, for as long as it lasts.
    pub(super) fn trace(&self, surplus: f64, mut stream: Stream) -> impl Iterator<Item = PathPoint> {
        let mut firm = self.found(surplus, &mut stream);
        let start = firm.point();
        self.pay_what_is_due(&mut firm);
        let after_lump = (firm.paid > 0.0).then(|| firm.point());
        let steps = std::iter::from_fn(move || {
            firm.is_alive.then(|| self.step(&mut firm, &mut stream))?;
            Some(firm.point())
        });
        [start].into_iter().chain(after_lump).chain(steps)
    }

    fn found(&self, surplus: f64, stream: &mut Stream) -> Firm {
        let (volatility, until_claim) = (self.model.volatility, self.wait_for_claim(stream));
        Firm {
            time: 0.0,
            surplus,
            volatility,
            until_claim,
            weight: 1.0,
            reward: 0.0,
            paid: 0.0,
            is_alive: true,
        }
    }

    fn wait_for_claim(&self, stream: &mut Stream) -> f64 {
        self.model.jumps.as_ref().map_or(f64::INFINITY, |jumps| stream.sample::<f64, _>(Exp1) / jumps.rate)
    }

    /// Moves on by one step, to a claim at the furthest.
    fn step(&self, firm: &mut Firm, stream: &mut Stream) {
        let (model, policy, start) = (self.model, self.policy.at_volatility(firm.volatility), firm.surplus);
        let (retention, rate) = (policy.retention_at(start), policy.rate_at(start));
        let drift = retention * self.premium + model.interest * start - rate;
        let volatility = retention * firm.volatility;
        let (below, above) = neighbours(policy, start);
        let time = self.step_length(start, drift, volatility, above).min(firm.until_claim);

        let shock = if volatility > 0.0 { stream.sample(StandardNormal) } else { 0.0 };
        let end =
            start + drift * time * (1.0 + 0.5 * model.interest * time) + volatility * time.sqrt() * shock;
        let bridge = Bridge { start, end, variance: volatility * volatility * time };
        // Whatever is paid within the step is discounted to its middle.
        let half_discount = (-0.25 * time * (self.discount_at(start) + self.discount_at(end))).exp();
        firm.weight *= half_discount;
        firm.surplus = end;
        if let Some(region) = below.filter(|region| bridge.falls_below(region.end, stream)) {
            self.pay_on_touching(firm, region, region.end, 1.0);
        } else if below.is_none() && bridge.falls_below(0.0, stream) {
            firm.is_alive = false;
        } else if let Some((region, peak)) =
            above.and_then(|region| Some((region, bridge.peak_above(region.start, stream)?)))
        {
            self.pay_on_rising(firm, region, peak);
        }
        if rate > 0.0 {
            let duration = if firm.is_alive { time } else { 0.5 * time };
            let income =
                model.utility_power().map_or(model.after_tax() * rate, |power| rate.powf(power) / power);
            firm.reward += firm.weight * income * duration;
            firm.paid += rate * duration;
        }
        firm.weight *= half_discount;
        firm.time += time;
        firm.until_claim -= time;

        if let Some(motion) = model.stochastic_volatility {
            firm.volatility = next_volatility(motion, firm.volatility, time, shock, stream);
        }
        self.pay_what_is_due(firm);
        if let Some(jumps) = model.jumps.as_ref().filter(|_| firm.is_alive && firm.until_claim <= 0.0) {
            // The claim is shared as the premium was. A fresh retention here would be cover that nobody paid for.
            firm.surplus -= retention * stream.sample(&jumps.size);
            firm.until_claim = self.wait_for_claim(stream);
            self.pay_what_is_due(firm);
        }
    }

    /// Short enough for the noise to be a twentieth of the scale, and shorter where the policy or the discount changes
    /// within a small distance.
    fn step_length(&self, surplus: f64, drift: f64, volatility: f64, above: Option<&PayRegion>) -> f64 {
        let model = self.model;
        let usual = self.longest.min((0.05 * self.scale.max(surplus) / volatility).powi(2));
        // The noise must not span a band of waiting, nor move a retention or a rate that shrinks with the surplus.
        let mut room = above.map_or(f64::INFINITY, |region| region.start / 6.0);
        if model.has_reinsurance {
            room = room.min(0.1 * surplus);
        } else if model.utility_power().is_some() {
            room = room.min(0.3 * surplus);
        }
        let mut time = if room < volatility * usual.sqrt() { (room / volatility).powi(2) } else { usual };
        if model.has_reinsurance && drift * time > 0.1 * surplus {
            time = 0.1 * surplus / drift;
        }
        let is_within_reach = |level: f64, time: f64| {
            (surplus - level).abs() < 3.0 * volatility * time.sqrt() + drift.abs() * time
        };
        if self.leaps.iter().any(|&leap| is_within_reach(leap, time)) {
            time *= 0.05;
        }
        if let Some(distress) = model.distress {
            if is_within_reach(distress.level, time) {
                time = time.min(0.02 / distress.rate);
            } else if surplus < distress.level {
                time = time.min(0.1 / distress.rate);
            }
        }
        time = time.max(SHORTEST * usual);
        if drift < 0.0 { time.min(0.1 * surplus.max(1e-3 * self.scale) / -drift) } else { time }
    }

    fn discount_at(&self, surplus: f64) -> f64 {
        let distress = self.model.distress.filter(|distress| surplus < distress.level);
        self.model.discount + distress.map_or(0.0, |distress| distress.rate)
    }

    /// Pays for a step that rose into a region, as far as `peak`.
    fn pay_on_rising(&self, firm: &mut Firm, region: &PayRegion, peak: f64) {
        match region.payment {
            Payment::Excess => {
                self.pay(firm, peak - region.start, 0.0);
                firm.surplus = region.start - (peak - firm.surplus);
            }
            Payment::DownTo(target) if target > 0.0 || self.model.volatility == 0.0 => {
                let lumps = 1.0 + ((peak - region.start) / (region.start - target)).floor();
                self.pay_on_touching(firm, region, region.start, lumps);
            }
            _ => self.pay_on_touching(firm, region, region.start, 1.0),
        }
    }

    /// Pays the lump that is due at the surplus `touched`, so many times. The rest of the step goes on from there.
    fn pay_on_touching(&self, firm: &mut Firm, region: &PayRegion, touched: f64, lumps: f64) {
        let left = region.leaves(touched);
        self.pay(firm, lumps * (touched - left), lumps);
        firm.surplus = left + (firm.surplus - touched) - (lumps - 1.0) * (touched - left);
        firm.is_alive &= region.payment != Payment::WindUp && !self.is_ruined_at(left);
    }

    /// Ends a firm that is ruined, and pays any lump that its surplus calls for.
    fn pay_what_is_due(&self, firm: &mut Firm) {
        firm.is_alive &= !self.is_ruined_at(firm.surplus);
        let region = self.policy.at_volatility(firm.volatility).region_at(firm.surplus);
        if let Some(region) = region.filter(|region| firm.is_alive && is_lumpy(region)) {
            self.pay_on_touching(firm, region, firm.surplus, 1.0);
        }
    }

    fn pay(&self, firm: &mut Firm, amount: f64, lumps: f64) {
        firm.reward += firm.weight * (self.model.after_tax() * amount - lumps * self.model.fixed_cost);
        firm.paid += amount;
    }

    /// With any volatility, a surplus of 0 falls below 0 at once.
    fn is_ruined_at(&self, surplus: f64) -> bool {
        !(surplus > 0.0 || (surplus == 0.0 && self.model.volatility == 0.0))
    }
}

/// Where the retention falls sharply from one point to the next, or rises much faster than the surplus.
fn leaps(policy: &DividendPolicy) -> Vec<f64> {
    let leap = |&[low, high]: &[(f64, f64); 2]| {
        (high.1 < 0.75 * low.1 || 0.75 * high.1 * low.0 > low.1 * high.0).then_some(high.0)
    };
    policy.retention.0.array_windows().filter_map(leap).collect()
}

fn is_lumpy(region: &PayRegion) -> bool {
    !matches!(region.payment, Payment::AtRate(_))
}

/// The nearest regions below and above a waiting surplus that pay lumps.
fn neighbours(policy: &DividendPolicy, surplus: f64) -> (Option<&PayRegion>, Option<&PayRegion>) {
    let (below, above) =
        policy.regions.split_at(policy.regions.partition_point(|region| region.start < surplus));
    (below.iter().rfind(|region| is_lumpy(region)), above.iter().find(|region| is_lumpy(region)))
}
