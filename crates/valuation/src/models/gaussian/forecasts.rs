//! A Gaussian cash flow as a Markov chain, whose state is the forecast of each payment still to come.

use std::ops::Range;

use qmc_core::{normal, random::Stream};

use super::Factor;
use crate::lsm::{Chain, GROUPS, Inner, Simulated};
use crate::step::Terms;
use crate::{Error, Lsm, OneYear, Valuation};

struct Forecasts<'a> {
    payments: &'a [f64],
    /// The shocks of each year.
    shocks: &'a [Range<usize>],
    /// What each shock adds to each discounted payment.
    effects: Vec<Vec<f64>>,
}

pub(super) fn simulate(
    factor: &Factor,
    payments: &[f64],
    terms: &Terms<'_>,
    lsm: &Lsm,
) -> Result<Valuation, Error> {
    if GROUPS * lsm.plan(terms)?.paths * payments.len().pow(2) > 1 << 29 {
        return Err(Error::TooLarge { what: "the forecasts on the outer paths", limit: "4 GiB" });
    }
    let effect = |shock| {
        terms
            .discounts
            .iter()
            .enumerate()
            .map(|(year, discount)| discount * factor.row(year)[shock])
            .collect()
    };
    let chain = Forecasts {
        payments,
        shocks: factor.shocks(),
        effects: (0..factor.row(0).len()).map(effect).collect(),
    };
    Ok(Simulated::run(&chain, terms, lsm)?.against(payments, terms))
}

impl Chain for Forecasts<'_> {
    type State = Vec<f64>;

    fn start(&self) -> Vec<f64> {
        self.payments.to_vec()
    }

    fn dimensions(&self, time: usize) -> usize {
        self.shocks[time].len().max(1)
    }

    fn transform(&self, _: usize, _: usize, uniforms: &mut [f64]) {
        normal::quantile_in_place(uniforms);
    }

    /// The remaining best estimate.
    fn features(&self, time: usize, forecasts: &Vec<f64>) -> impl IntoIterator<Item = f64> {
        [forecasts[time..].iter().sum()]
    }

    fn advance(
        &self,
        time: usize,
        states: &mut [Vec<f64>],
        payments: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(), Error> {
        for (forecasts, payment) in states.iter_mut().zip(payments) {
            for effects in &self.effects[self.shocks[time].clone()] {
                let shock = normal::quantile(stream.uniform());
                forecasts[time..]
                    .iter_mut()
                    .zip(&effects[time..])
                    .for_each(|(forecast, effect)| *forecast += effect * shock);
            }
            *payment = forecasts[time];
        }
        Ok(())
    }

    fn branch(&self, time: usize, forecasts: &Vec<f64>, inner: &mut Inner<'_>) -> Result<OneYear, Error> {
        let split = |amounts: &Vec<f64>| [amounts[time], amounts[time + 1..].iter().sum()];
        let (expected, effects): (_, Vec<_>) =
            (split(forecasts), self.effects[self.shocks[time].clone()].iter().map(split).collect());
        inner.value(&[], |shocks, slot| {
            let add = |[now, later]: [f64; 2], (effect, shock): (&[f64; 2], &f64)| {
                [now + effect[0] * shock, later + effect[1] * shock]
            };
            let [now, later] = effects.iter().zip(shocks).fold(expected, add);
            slot.set(now, [later]);
        })
    }
}
