use anyhow::Result;
use valuation::{
    ArGarch, Autoregressive, CashFlow, CostOfCapital, Distribution, Garch, Gaussian, Life, Lsm, Markov,
    NegativeMultinomial, Regulatory, ReviewedClaims,
};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    least_squares(checks)?;
    own_model(checks)
}

fn least_squares(checks: &mut Checks) -> Result<()> {
    let (terms, lsm) = (CostOfCapital::default(), Lsm::default().with_diagnostics(false));
    let covariance = ndarray::array![[100.0, 40.0, 12.0], [40.0, 64.0, 20.0], [12.0, 20.0, 25.0]];
    let models: [(&str, &dyn CashFlow, f64); 6] = [
        ("Gaussian", &Gaussian::new([100.0, 60.0, 30.0], &covariance, [])?, 0.002),
        (
            "autoregressive",
            &Autoregressive::new(4, 0.8, Distribution::weibull(1.5, 2.0)?)?.with_start(10.0),
            0.002,
        ),
        ("compound Poisson", &ReviewedClaims::new(2, 3.0, Distribution::exponential(1.0)?)?, 0.002),
        ("life", &Life::new(1000, [0.016, 0.018, 0.019, 0.021, 0.023])?.with_death_benefit(1.0), 0.01),
        ("life, with an atom beside the level", &Life::new(100, [0.001])?.with_death_benefit(1000.0), 0.01),
        ("negative multinomial", &NegativeMultinomial::new([3.0, 2.0], 2.0)?.with_exposure(100.0), 0.01),
    ];
    let group = checks
        .group("Margins by least-squares Monte Carlo", "the exact methods, within 0.2%, or 1% for counts");
    for (name, model, share) in models {
        let exact = terms.exact(model)?.margin();
        group.near(name, lsm.value(&terms, model)?.margin(), exact, share * exact);
    }

    let valued = terms.value(
        &ArGarch::new(6, 1.0, Garch::new(1.0)?.with_constant(0.1).with_previous(0.1).with_payment(0.1))?
            .with_intercept(1.0),
    )?;
    let group = checks
        .group("Six years of AR-GARCH payments", "quadrature on a grid of states, and the terms themselves");
    group.near("margin", valued.margin(), 3.028, 0.006).near("capital", valued.capital(), 16.20, 0.03);
    for (period, year) in valued.periods().iter().zip(1..).step_by(5) {
        let [defaults, earned] =
            [period.default_probability(), period.return_on_capital()].map(|found| found.unwrap_or(f64::NAN));
        group.near(format!("defaults on fresh paths, year {year}"), defaults, 0.005, 7e-4);
        group.near(format!("return on fresh paths, year {year}"), earned, 0.06, 4e-3);
    }
    Ok(())
}

/// Three yearly payments of an index that starts at 1, and grows by independent factors of this law.
struct Indexed(Distribution);

impl Markov for Indexed {
    type State = f64;

    fn years(&self) -> usize {
        3
    }

    fn start(&self) -> f64 {
        1.0
    }

    fn transform(&self, _: usize, _: usize, uniforms: &mut [f64]) {
        self.0.quantile_in_place(uniforms);
    }

    fn step(&self, _: usize, index: &f64, growth: &[f64]) -> (f64, f64) {
        (index * growth[0], index * growth[0])
    }

    fn features(&self, _: usize, index: &f64) -> impl IntoIterator<Item = f64> {
        [*index]
    }
}

/// The value is a multiple of the index. If one factor is worth v, three years are worth v + v² + v³.
fn own_model(checks: &mut Checks) -> Result<()> {
    let (terms, lsm) = (CostOfCapital::default(), Lsm::default().with_outer(256).with_diagnostics(false));
    let model = Indexed(Distribution::lognormal(0.0, 0.1)?);
    let valued = lsm.value(&terms, &model)?;
    let figures = Regulatory::default().with_paths(1024).with_lsm(lsm).figures(&model, &valued)?;
    let (mean, series) = (model.0.mean(), |factor: f64| factor + factor.powi(2) + factor.powi(3));
    let scr = (model.0.quantile(0.995) - mean) * series(mean) / mean;
    checks
        .group(
            "A user's Markov model: payments that follow a lognormal index",
            "geometric series in one year's value and mean",
        )
        .near("value", valued.value(), series(terms.one_year(&model.0)?.value()), 3e-4)
        .near("best estimate", valued.best_estimate(), series(mean), 3e-4)
        .near("solvency capital requirement", figures.scr().value, scr, 3e-3);
    Ok(())
}
