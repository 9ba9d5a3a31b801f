//! Checkerboard copulas and shuffles of Min.

use approx::assert_abs_diff_eq;
use copulas::{Checkerboard, Copula, Empirical, Shuffle};
use ndarray::array;
use qmc_core::{PointSet, Sobol};

use crate::Outcome;

#[test]
fn a_checkerboard_is_even_within_its_cells() -> Outcome {
    let masses = Checkerboard::new(2, [([0, 0], 0.4), ([0, 1], 0.1), ([1, 0], 0.1), ([1, 1], 0.4)])?;
    let copula = Copula::checkerboard(&masses);
    assert_abs_diff_eq!(copula.cdf(&[0.25, 0.75])?.value, 0.225, epsilon = 1e-15);
    for (point, density) in [([0.2, 0.7], 0.4), ([0.5, 0.5], 1.6), ([1e-300, 1.0 - 1e-16], 0.4)] {
        assert_abs_diff_eq!(copula.ln_density(&point)?.unwrap().exp(), density, epsilon = 1e-14);
    }
    assert_abs_diff_eq!(copula.spearman_rho(0, 1)?.value, 0.45, epsilon = 1e-14);
    assert_eq!(masses.to_shuffle(), None);

    let thirds = masses.projection(0, 1, 3)?;
    let expected = array![[1.6, 1.0, 0.4], [1.0, 1.0, 1.0], [0.4, 1.0, 1.6]] / 9.0;
    assert!((thirds - expected).iter().all(|difference| difference.abs() < 1e-15));
    Ok(())
}

#[test]
fn a_single_piece_is_comonotone_or_countermonotone() -> Outcome {
    for (is_falling, sign) in [(false, 1.0), (true, -1.0)] {
        let copula = Copula::shuffle(&Shuffle::new([0]).with_falling([is_falling]))?;
        let (rho, gamma) = (copula.spearman_rho(0, 1)?.value, copula.gini_gamma(0, 1)?.value);
        for measure in [copula.kendall_tau(0, 1)?, rho, gamma, copula.blomqvist_beta(0, 1)?] {
            assert_abs_diff_eq!(measure, sign, epsilon = 1e-14);
        }
        assert_eq!(copula.tail_dependence(0, 1)?.upper, f64::from(!is_falling));
        assert_eq!(copula.ln_density(&[0.5, 0.5])?, None);
    }
    Ok(())
}

#[test]
fn the_closed_forms_match_the_draws() -> Outcome {
    let uneven =
        Shuffle::new([0, 3, 1, 2]).with_widths([0.1, 0.4, 0.2, 0.3]).with_falling([false, true, false, true]);
    let cycle = Checkerboard::new(3, [([0, 1], 1.0 / 3.0), ([1, 2], 1.0 / 3.0), ([2, 0], 1.0 / 3.0)])?;
    assert_eq!(cycle.to_shuffle().unwrap().places(), [1, 2, 0]);
    let tied =
        Empirical::new(&array![[1.0, 5.0], [1.0, 6.0], [2.0, 6.0], [3.0, 6.0], [4.0, 1.0]])?.to_copula();
    let (uneven, points) = (Copula::shuffle(&uneven)?, Sobol::new(4)?.to_array(1 << 15)?);
    let tails = uneven.survival().tail_dependence(0, 1)?;
    assert_eq!((tails.lower, tails.upper), (0.0, 1.0));

    for copula in [uneven.survival(), uneven, Copula::checkerboard(&cycle), tied] {
        let draws = copula.transform(&points)?;
        assert!(draws.columns().into_iter().all(|column| (column.sum() / 32768.0 - 0.5).abs() < 1e-3));
        let sample = Empirical::new(&draws)?;
        let pairs = [
            (copula.cdf(&[0.45, 0.8])?.value, sample.cdf(&[0.45, 0.8])?),
            (copula.kendall_tau(0, 1)?, sample.kendall_tau(0, 1)?),
            (copula.spearman_rho(0, 1)?.value, sample.spearman_rho(0, 1)?),
            (copula.gini_gamma(0, 1)?.value, sample.gini_gamma(0, 1)?),
        ];
        assert!(
            pairs.iter().all(|(exact, sampled)| (exact - sampled).abs() < 2e-3),
            "{pairs:?} of {copula:?}"
        );
    }
    Ok(())
}
