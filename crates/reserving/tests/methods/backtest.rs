//! Scores by hand, and the backtest of a method on data that obey it.

use approx::assert_abs_diff_eq;
use qmc_core::{normal, random::Streams};
use reserving::{Backtest, ChainLadder, Error, Month, Sample, Score, Triangle};

use crate::Outcome;

fn score(rows: &[Vec<f64>]) -> Result<Score, Error> {
    let square = Triangle::from_rows(rows)?;
    Score::new(&ChainLadder::default().fit(&square.cut(Month::new(rows.len() as i32, 12)?)?)?, &square)
}

#[test]
fn a_score_matches_a_calculation_by_hand() -> Outcome {
    // f = 1.5 and σ² = 2, so the ultimate is 450 and its variance 2·100 + 2·100²/200.
    let found = score(&[vec![100.0, 140.0], vec![100.0, 160.0], vec![100.0, 170.0]])?;
    let law = claims::Distribution::lognormal(
        450f64.ln() - 0.5 * f64::ln_1p(300.0 / 202_500.0),
        f64::ln_1p(300.0 / 202_500.0).sqrt(),
    )?;
    assert_eq!((found.latest(), found.reserve(), found.actual()), (400.0, 50.0, 70.0));
    assert_abs_diff_eq!(found.percentile().ok_or("none")?, law.cdf(470.0), epsilon = 1e-12);

    let simulated =
        |below: usize| Sample::new((0..20).map(|rank| if rank < below { 70.0 } else { 71.0 }).collect());
    let scores = [
        found.with_simulations(Some(&simulated(1)?)),
        found.with_simulations(Some(&simulated(8)?)),
        found.with_simulations(None),
    ];
    let summary = Backtest::new(scores);
    assert_eq!(
        (summary.percentiles(), summary.coverage(0.5), summary.coverage(0.9)),
        (&[0.05, 0.4][..], Some(0.5), Some(1.0))
    );
    assert_abs_diff_eq!(summary.ks().ok_or("none")?, 0.6, epsilon = 1e-15);
    assert_eq!(summary.relative_error(), Some(20.0 / 70.0));
    Ok(())
}

#[test]
fn squares_that_obey_macks_model_pass() -> Outcome {
    let mut stream = Streams::new(0).stream(0);
    let mut row = || {
        let mut step = |amount: f64, factor: f64| {
            factor * amount + 2.0 * amount.sqrt() * normal::quantile(stream.uniform())
        };
        let second = step(1000.0, 2.0);
        vec![1000.0, second, step(second, 1.2)]
    };
    let scores = (0..500)
        .map(|_| score(&(0..40).map(|_| row()).collect::<Vec<_>>()))
        .collect::<Result<Vec<_>, _>>()?;
    let summary = Backtest::new(scores);
    assert!(summary.percentiles().len() == 500 && summary.ks() < summary.ks_critical(), "{:?}", summary.ks());
    Ok(())
}

#[test]
fn a_missing_outcome_is_named_and_no_scores_give_no_figures() {
    let message = score(&[vec![1.0, 2.0], vec![1.0]]).expect_err("no outcome").to_string();
    assert!(message.contains("not complete: origin 2 has no amount at age 24"), "{message}");
    let empty = Backtest::new([]);
    assert_eq!([empty.coverage(0.9), empty.ks(), empty.ks_critical(), empty.relative_error()], [None; 4]);
}

#[cfg(feature = "tables")]
#[test]
fn zeros_that_end_a_square_are_outcomes_but_padding_is_not() -> Outcome {
    let actual = |is_incremental, rows: &str| -> Result<f64, Box<dyn std::error::Error>> {
        let table = tables::Reader::default().read("paid.csv", format!("origin,1,2,3\n{rows}").as_bytes())?;
        let (cut, whole) = reserving::TriangleReader::default()
            .with_incremental(is_incremental)
            .read_for_backtest(&table)?;
        let [cut, whole] =
            [&cut, &whole].map(|portfolio| portfolio.segments()[0].triangle().map_err(Clone::clone));
        Ok(Score::new(&ChainLadder::default().fit(cut?)?, whole?)?.actual())
    };
    assert_eq!(actual(true, "2001,5,3,1\n2002,6,2,1\n2003,7,4,0\n")?, 5.0);
    assert_eq!(actual(false, "2001,5,8,9\n2002,6,8,9\n2003,0,0,0\n")?, 1.0);
    assert!(actual(true, "2001,5,3,1\n2002,6,2,0\n2003,7,0,0\n").is_err());
    assert!(actual(false, "2001,5,8,9\n2002,6,8,9\n2003,7,11,0\n").is_err());
    Ok(())
}
