//! Any number in any place gives an error or finite figures.

use claims::{Count, DelayedPayments, Distribution};
use ndarray::array;
use valuation::{
    ArGarch, Autoregressive, CashFlow, CostOfCapital, Error, Garch, Gaussian, Hedge, Life, Lsm, Market,
    NegativeMultinomial, Regulatory, ReviewedClaims, RiskMargin, Scenario, ScenarioTree, Spectrum, Valuation,
};

const NUMBERS: [f64; 11] =
    [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1.0, 1.0, 1e-300, 1e99, -1e99, f64::MAX, 1e11];

/// Tries `attempt` with each of the usual numbers replaced by each hostile one.
fn each_replaced<const N: usize>(usual: [f64; N], attempt: impl Fn([f64; N]) -> Result<(), Error>) {
    attempt(usual).unwrap();
    for (place, number) in (0..N).flat_map(|place| NUMBERS.map(|number| (place, number))) {
        let mut numbers = usual;
        numbers[place] = number;
        assert!(attempt(numbers).is_err() || number.is_finite(), "{numbers:?}");
    }
}

fn assert_finite(valued: &Valuation) {
    let figures = valued.periods().iter().flat_map(|period| {
        let diagnostics = period.default_probability().into_iter().chain(period.return_on_capital());
        [period.payment(), period.value(), period.capital()].into_iter().chain(diagnostics)
    });
    assert!(figures.chain([valued.error()]).all(f64::is_finite), "{valued:?}");
}

/// Succeeds if any method does.
fn every_method(terms: &CostOfCapital, model: &dyn CashFlow) -> Result<(), Error> {
    let lsm = Lsm::default().with_outer(128).with_inner(1).with_diagnostics(false);
    let outcomes = [terms.exact(model), terms.formula(model), lsm.value(terms, model)].map(|valued| {
        let valued = valued.inspect(assert_finite)?;
        let figures = Regulatory::default().with_paths(1024).figures(model, &valued)?;
        assert!(
            figures.scr().value.is_finite() && (0.0..=1.0).contains(&figures.confidence_level().value),
            "{figures:?}"
        );
        assert!(figures.risk_margin().is_none_or(f64::is_finite), "{figures:?}");
        Ok(())
    });
    outcomes.into_iter().reduce(Result::or).unwrap()
}

fn on_plain_terms(model: Result<impl CashFlow, impl Into<Error>>) -> Result<(), Error> {
    every_method(&CostOfCapital::new(0.9, 0.06)?, &model.map_err(Into::into)?)
}

#[test]
fn in_the_terms() {
    each_replaced([0.9, 0.06, 0.06, 0.02], |[level, rate, later, interest]| {
        let terms =
            CostOfCapital::new(level, rate)?.with_cost_of_capital([rate, later]).with_interest(interest);
        terms.one_year(&Distribution::exponential(1.0)?)?;
        every_method(&terms, &Life::new(10, [0.1, 0.2])?.with_death_benefit(1.0))
    });
    each_replaced([1.0], |[weight]| Spectrum::new(move |u| if u < 0.3 { weight } else { 1.0 }).map(drop));
    each_replaced([0.06, 0.9, 0.5, 10.0, 0.9], |[rate, factor, floor, requirement, discount]| {
        let rule = RiskMargin::default().with_rate(rate).with_factor(factor).with_floor(floor);
        rule.of([requirement; 2], [discount; 2]).map(|margin| assert!(margin.is_finite()))
    });
}

#[test]
fn in_normal_models() {
    each_replaced([1.0, 2.0], |[mean, error]| {
        on_plain_terms(Gaussian::from_yearly_errors([mean; 2], [error; 2]))
    });
    each_replaced([1.0, 4.0, 1.0], |[mean, variance, shared]| {
        on_plain_terms(Gaussian::new([mean; 2], &array![[variance, shared], [shared, 1.0]], []))
    });
    each_replaced([0.5, 1.0, 1.0], |[coefficient, scale, start]| {
        on_plain_terms(
            Autoregressive::new(5, coefficient, Distribution::exponential(scale)?)
                .map(|model| model.with_start(start)),
        )
    });
    each_replaced([0.5; 8], |[intercept, coefficient, start, first, constant, previous, shock, payment]| {
        on_plain_terms(
            ArGarch::new(
                3,
                coefficient,
                Garch::new(first)?
                    .with_constant(constant)
                    .with_previous(previous)
                    .with_shock(shock)
                    .with_payment(payment),
            )
            .map(|model| model.with_intercept(intercept).with_start(start)),
        )
    });
    each_replaced([4.0, 0.1, 1.0], |[variance, shift, weight]| {
        let cash_flow = Gaussian::new([1.0], &array![[4.0, 0.0], [0.0, variance]], [1])?;
        let market = Market::new([0.1, shift]).with_assets([[1]]);
        for market in [market.clone().with_weights([weight]), market.with_hedge(Hedge::Capital)] {
            assert_finite(market.value(&CostOfCapital::default(), &cash_flow)?.valuation());
        }
        Ok(())
    });
}

#[test]
fn in_counts_and_trees() {
    each_replaced([0.1, 1.0, 1.0], |[probability, death, survival]| {
        on_plain_terms(
            Life::new(20, [probability, 0.5])
                .map(|model| model.with_death_benefit(death).with_survival_benefit(survival)),
        )
    });
    each_replaced([3.0, 2.0], |[mean, size]| on_plain_terms(NegativeMultinomial::new([mean, 1.0], size)));
    each_replaced([1.0], |[exposure]| {
        CostOfCapital::default()
            .value(&NegativeMultinomial::new([3.0, 1.0], 2.0)?.with_exposure(exposure))
            .map(|valued| assert_finite(&valued))
    });
    each_replaced([0.5, 0.5, 1.0], |[probability, price, payment]| {
        let tree = ScenarioTree::new([
            Scenario::new("a", 0.5, 0.0),
            Scenario::new("b", probability, payment).with_pricing_probability(price),
        ])?;
        assert_finite(tree.optimal_stopping(&CostOfCapital::default())?.valuation());
        on_plain_terms(Ok::<_, Error>(tree))
    });
    for years in [0, usize::MAX] {
        assert!(Autoregressive::new(years, 0.5, Distribution::exponential(1.0).unwrap()).is_err());
        assert!(Life::new(years as u64, [0.1]).map(|model| model.with_death_benefit(1.0)).is_err());
    }
}

#[test]
fn in_compound_models() {
    each_replaced([3.0, 1.0], |[rate, mean]| {
        on_plain_terms(
            ReviewedClaims::new(2, rate, Distribution::exponential(mean)?)
                .map(|model| model.with_steps_per_year(3)),
        )
    });
    each_replaced([3.0, 2.5], |[count, shape]| {
        on_plain_terms(DelayedPayments::new(
            Count::negative_binomial(count, 2.0)?,
            [0.5, 0.5],
            [Distribution::pareto(shape, 1.0)?],
        ))
    });
}
