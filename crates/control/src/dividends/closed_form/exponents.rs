/// The roots g₁ > 0 > g₂ of ½σ²g² + μg − c = 0. While the firm waits, its value is a sum of exp(g₁x) and exp(g₂x).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exponents {
    pub(super) rising: f64,
    pub(super) falling: f64,
    /// −(g₁ + g₂) = 2μ/σ², free of the cancellation in that sum.
    skew: f64,
}

impl Exponents {
    /// For a drift of either sign.
    pub(crate) fn new(drift: f64, volatility: f64, discount: f64) -> Self {
        let variance = volatility * volatility;
        let sum = drift.abs() + drift.hypot(volatility * (2.0 * discount).sqrt());
        let (small, large) = (2.0 * discount / sum, sum / variance);
        let (rising, falling) = if drift >= 0.0 { (small, -large) } else { (large, -small) };
        Self { rising, falling, skew: 2.0 * drift / variance }
    }

    /// g₁ − g₂.
    pub(crate) fn spread(self) -> f64 {
        self.rising - self.falling
    }

    /// 2·ln(−g₂/g₁)/(g₁ − g₂), or 0 for a firm that makes no profit.
    pub(crate) fn best_barrier(self) -> f64 {
        2.0 * (self.skew.max(0.0) / self.rising).ln_1p() / self.spread()
    }

    /// The value of any barrier b: w(x)/w′(b) up to it, with w(x) = exp(g₁x) − exp(g₂x), and then a slope of 1.
    pub(crate) fn barrier_value(self, barrier: f64, surplus: f64) -> f64 {
        let kept = surplus.min(barrier);
        let height = -(-self.spread() * kept).exp_m1() * (self.rising * (kept - barrier)).exp();
        height / (self.rising - self.falling * (-self.spread() * barrier).exp()) + (surplus - kept)
    }

    /// The solution with this value and a slope of 1 at 0, and its slope, at `distance`. Both are divided by
    /// exp(g₁·distance), lest they overflow.
    pub(super) fn scaled_from(self, value: f64, distance: f64) -> (f64, f64) {
        let fading = (self.rising * value - 1.0) / self.spread() * (-self.spread() * distance).exp_m1();
        (value + fading, 1.0 + self.falling * fading)
    }

    /// The solution U that touches a barrier at 0, with U′ = 1 and U″ = 0 there, and its slope, at `depth` below it.
    pub(super) fn below_barrier(self, depth: f64) -> (f64, f64) {
        let Self { rising, falling, skew } = self;
        let (slow, fast) = ((-rising * depth).exp_m1(), (-falling * depth).exp_m1());
        let value =
            -skew / (rising * falling) + (rising / falling * fast - falling / rising * slow) / self.spread();
        (value, 1.0 + (rising * fast - falling * slow) / self.spread())
    }

    /// How far below a barrier U/U′ has this value.
    pub(super) fn depth_at_ratio(self, ratio: f64) -> f64 {
        let arrival = (-ratio * self.rising).ln_1p() - (-ratio * self.falling).ln_1p();
        (self.best_barrier() + arrival / self.spread()).max(0.0)
    }
}
