use qmc_core::{normal, simd};

use crate::distribution::law::Law;

#[derive(Debug)]
pub(in crate::distribution) struct Lognormal {
    pub(in crate::distribution) mu: f64,
    pub(in crate::distribution) sigma: f64,
}

impl Lognormal {
    fn score(&self, x: f64) -> f64 {
        (x.ln() - self.mu) / self.sigma
    }

    fn at_score(&self, score: f64) -> f64 {
        (self.mu + self.sigma * score).exp()
    }
}

impl Law for Lognormal {
    fn cdf(&self, x: f64) -> f64 {
        normal::cdf(self.score(x))
    }

    fn survival(&self, x: f64) -> f64 {
        normal::survival(self.score(x))
    }

    fn density(&self, x: f64) -> f64 {
        if x > 0.0 { normal::density(self.score(x)) / self.sigma / x } else { 0.0 }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.at_score(normal::quantile(p))
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        normal::quantile_in_place(values);
        let (mu, sigma) = (self.mu, self.sigma);
        simd::map_in_place(
            values,
            #[inline(always)]
            |score| simd::exp(mu + sigma * score),
        );
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.at_score(-normal::quantile(q))
    }

    fn mean(&self) -> f64 {
        self.at_score(0.5 * self.sigma)
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * (self.sigma * self.sigma).exp_m1()
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        let score = self.score(limit);
        self.mean() * normal::cdf(score - self.sigma) + limit * normal::survival(score)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let score = self.score(retention);
        self.mean() * normal::survival(score - self.sigma) - retention * normal::survival(score)
    }

    fn decay_rate(&self) -> f64 {
        0.0
    }
}
