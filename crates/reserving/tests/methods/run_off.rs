//! The yearly errors against a route that shares no formula with them: reserving again a year later.

use approx::assert_relative_eq;
use reserving::{Average, ChainLadder, Curve, Fit, Layout, Triangle};

use crate::Outcome;
use crate::triangles::taylor_ashe;

/// The first-order standard deviation of next year's estimate of all payments, in today's money.
///
/// Each origin's next cell is moved in turn, and the triangle is fitted again. The cells of the new diagonal
/// belong to different steps, so their surprises are independent, each with a process and a parameter variance.
fn by_reserving_again(
    method: &ChainLadder,
    fit: &Fit,
    alpha: i32,
    rate: f64,
) -> Result<f64, Box<dyn std::error::Error>> {
    let (square, size) = (fit.completed(), fit.origins().len());
    let (sigmas, ses) = (fit.sigmas().ok_or("no sigmas")?, fit.factor_ses().ok_or("no errors")?);
    let next_year = |moved: usize, surprise: f64| -> Result<f64, reserving::Error> {
        let mut rows: Vec<Vec<f64>> = (0..size)
            .map(|origin| square.row(origin).iter().take(size - origin + 1).copied().collect())
            .collect();
        rows[moved][size - moved] += surprise;
        let later = method.fit(&Triangle::from_rows(&rows)?)?;
        let paid = later.total().latest() - fit.total().latest();
        Ok(paid / (1.0 + rate).sqrt() + later.discounted_run_off(&Curve::flat(rate)?)?.total() / (1.0 + rate))
    };
    let mut variance = 0.0;
    for origin in 1..size {
        let (step, latest) = (size - 1 - origin, fit.origins()[origin].latest());
        let slope = (next_year(origin, 10.0)? - next_year(origin, -10.0)?) / 20.0;
        variance +=
            slope.powi(2) * (sigmas[step].powi(2) * latest.powi(2 - alpha) + (ses[step] * latest).powi(2));
    }
    Ok(variance.sqrt())
}

#[test]
fn the_first_year_error_is_that_of_reserving_again() -> Outcome {
    for (average, alpha) in [(Average::Simple, 0), (Average::Volume, 1), (Average::Regression, 2)] {
        for rate in [0.0, 0.08] {
            let method = ChainLadder::default().with_average(average);
            let fit = method.fit(&taylor_ashe())?;
            let ours = fit.discounted_run_off(&Curve::flat(rate)?)?.errors().ok_or("no errors")?[0];
            assert_relative_eq!(ours, by_reserving_again(&method, &fit, alpha, rate)?, max_relative = 1e-8);
        }
    }
    Ok(())
}

#[test]
fn quarterly_steps_are_paid_in_their_year_and_discounted_from_their_middle() -> Outcome {
    // The older origin doubles every quarter for two years; the younger stands at 16 after one.
    let doubling = |quarters| (1..=quarters).map(|quarter| 2f64.powi(quarter)).collect::<Vec<_>>();
    let fit = ChainLadder::default()
        .fit(&Layout::default().with_step_months(3).rows([doubling(8), doubling(4)])?)?;
    assert_eq!(fit.run_off().payments(), [16.0 + 32.0 + 64.0 + 128.0]);
    let today: f64 = (0..4)
        .map(|quarter| 16.0 * 2f64.powi(quarter) / 1.1_f64.powf((f64::from(quarter) + 0.5) / 4.0))
        .sum();
    assert_relative_eq!(fit.discounted_run_off(&Curve::flat(0.1)?)?.total(), today, max_relative = 1e-14);
    Ok(())
}
