//! Random mixtures of every feature. Each must end in a value that its replay confirms, or in a clear refusal.

use claims::Distribution;
use control::{DividendModel, DividendReplay, DividendSolver, Error, Problem, StochasticVolatility, Warning};
use qmc_core::random::{Stream, Streams};

const MODELS: u64 = 240;

struct Dice(Stream);

impl Dice {
    fn chance(&mut self, probability: f64) -> bool {
        self.0.uniform() < probability
    }

    /// Even in the logarithm.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.0.uniform())
    }

    fn claim(&mut self, size: f64) -> Result<Distribution, claims::Error> {
        match (7.0 * self.0.uniform()) as u32 {
            0 => Distribution::exponential(size),
            1 => Distribution::gamma(self.between(0.4, 8.0), 0.5 * size),
            2 => Distribution::lognormal(size.ln(), self.between(0.2, 1.5)),
            3 => Distribution::pareto(self.between(1.2, 4.0), size),
            4 => Distribution::uniform(size, 2.0 * size),
            5 => Distribution::empirical([0.0, 0.5 * size, size, 3.0 * size]),
            _ => Distribution::constant(size),
        }
    }

    /// A model, with features drawn whether or not they go together, and a surplus.
    fn model(&mut self) -> Result<(DividendModel, f64), Error> {
        let (drift, discount) = (self.between(1e-3, 1e6), self.between(0.03, 0.2));
        let has_jumps = self.chance(0.45);
        let volatility = if has_jumps && self.chance(0.3) { 0.0 } else { drift * self.between(1.0, 5.0) };
        let mut model = DividendModel::new(drift, volatility, discount)?.with_reinsurance(self.chance(0.35));
        let is_consuming = self.chance(0.15);
        if is_consuming {
            model = model.with_problem(Problem::Consumption { utility_power: self.between(0.1, 0.9) });
        } else if self.chance(0.2) {
            model = model.with_problem(Problem::Stopping);
        }
        if self.chance(0.4) {
            model = model.with_interest(discount * self.between(0.1, 0.8));
        }
        if !is_consuming && self.chance(0.3) {
            model = model.with_tax(self.between(0.05, 0.5));
        }
        if !is_consuming && self.chance(0.35) {
            model = model.with_fixed_cost(drift * self.between(0.05, 3.0));
        }
        if self.chance(0.2) {
            model = model.with_max_rate(drift * self.between(0.2, 5.0));
        }
        if has_jumps {
            let size = drift * self.between(0.3, 3.0);
            model = model.with_jumps(self.between(0.2, 5.0), self.claim(size)?);
        } else if self.chance(0.25) {
            let wander = self.between(0.1, 0.7);
            let motion = StochasticVolatility::new(
                volatility * self.between(0.6, 1.6),
                wander.powi(2) * self.between(2.0, 8.0),
                wander,
            )?;
            model = model.with_stochastic_volatility(motion.with_correlation(1.4 * self.0.uniform() - 0.7));
        }
        if self.chance(0.3) {
            model = model.with_distress(drift / discount * self.between(0.1, 1.2), self.between(0.05, 1.0));
        }
        Ok((model, drift / discount * self.between(0.05, 1.5)))
    }
}

#[test]
fn every_mixture_is_confirmed_by_its_replay_or_refused() {
    let (mut confirmed, mut refused) = (0, 0);
    for index in 0..MODELS {
        let (model, surplus) = Dice(Streams::new(9).stream(index)).model().unwrap();
        let replay = DividendReplay::default().with_paths(600).with_seed(index);
        match DividendSolver::default().with_replay(replay).solve(&model, [surplus]) {
            Ok(solution) => {
                let is_clean =
                    solution.warnings().iter().all(|warning| *warning == Warning::ErraticConvergence);
                assert!(is_clean, "{model:?}: {:?} against {:?}", solution.values(), solution.simulated());
                confirmed += 1;
            }
            Err(Error::Parameter(invalid))
                if invalid.found() == "given" || invalid.name() == "volatility" =>
            {
                refused += 1
            }
            Err(other) => panic!("{model:?}: {other}"),
        }
    }
    println!("{confirmed} confirmed by replay, {refused} refused as a mixture that is not allowed");
    assert!(confirmed > 2 * refused);
}
