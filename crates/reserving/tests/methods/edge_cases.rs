//! Zeros, holes, odd shapes and bad options, on triangles small enough to work by hand.

use reserving::{ChainLadder, Curve, Error, Fit, Layout, Month, Tail, Triangle, Warning};

use crate::Outcome;

const MISSING: f64 = f64::NAN;

fn fit(rows: &[&[f64]]) -> Result<Fit, Error> {
    ChainLadder::default().fit(&Triangle::from_rows(rows)?)
}

#[test]
fn growth_from_zero_counts_in_the_volume_factor() -> Outcome {
    let fit = fit(&[&[0.0, 60.0], &[100.0, 140.0], &[50.0]])?;
    assert_eq!((fit.factors(), fit.total().reserve()), (&[2.0][..], 50.0));
    assert_eq!(fit.warnings(), [Warning::GrowthFromZero, Warning::NoSigma]);
    assert_eq!(fit.total().se(), None);
    Ok(())
}

#[test]
fn a_missing_cell_is_not_a_zero() -> Outcome {
    let fit = fit(&[&[100.0, MISSING, 300.0, 330.0], &[100.0, 200.0, 300.0], &[50.0, 100.0], &[10.0]])?;
    assert_eq!(fit.factors(), [2.0, 1.5, 1.1]);
    assert!(fit.warnings().contains(&Warning::Hole));
    Ok(())
}

#[test]
fn a_future_of_zeros_is_padding() -> Outcome {
    let fit = fit(&[&[100.0, 150.0], &[200.0, 0.0]])?;
    assert_eq!(fit.total().reserve(), 100.0);
    assert!(fit.warnings().contains(&Warning::ZeroPadding));
    Ok(())
}

#[test]
fn a_completed_square_owes_nothing_until_it_is_cut() -> Outcome {
    let rows = [[100.0, 150.0], [200.0, 320.0]];
    let whole = ChainLadder::default().fit(&Triangle::from_rows(rows)?)?;
    assert_eq!((whole.total().reserve(), whole.warnings()), (0.0, &[Warning::NothingToPay][..]));
    let cut = Layout::default().with_as_of(Month::new(2, 12)?).rows(rows)?;
    assert_eq!(ChainLadder::default().fit(&cut)?.total().reserve(), 100.0);
    Ok(())
}

#[test]
fn refusals_name_their_cause() -> Outcome {
    let triangle = Triangle::from_rows([vec![100.0, 110.0, 130.0], vec![100.0, 110.0], vec![100.0]])?;
    let refusal = |method: ChainLadder| method.fit(&triangle).map(drop);
    let plain = ChainLadder::default;
    for (result, words) in [
        (fit(&[]).map(drop), "no cells"),
        (fit(&[&[f64::INFINITY]]).map(drop), "amount"),
        (fit(&[&[1.0, MISSING, 3.0], &[1.0]]).map(drop), "no link ratio from age 12 to age 24"),
        (fit(&[&[1.0; 2401]]).map(drop), "2,400"),
        (refusal(plain().with_periods(0)), "`periods`"),
        (refusal(plain().with_tail(Tail::Factor(f64::NAN))), "`tail`"),
        (refusal(plain().with_tail_se(-1.0)), "`tail_se`"),
        (refusal(plain().with_tail(Tail::Exponential)), "do not fall"),
        (refusal(plain().with_exclusion(Month::new(3, 1)?, 12)), "to exclude"),
        (Curve::flat(-1.0).map(drop), "`rate`"),
        (Curve::new([1.0, 1.0], [0.01, 0.02]).map(drop), "`term`"),
    ] {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}
