//! Bounds by rearrangement.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use copulas::majorisation::is_majorised;
use copulas::{
    Distribution, Error, Interval, LinearProgram, Objective, Rearrangement, RiskMeasure, RowFunction, Warning,
};
use ndarray::{Array2, array};
use proptest::prelude::*;

use crate::{Outcome, on_one_and_three_threads, product, seeded, stream, uniforms};

/// Wang's worst value at risk of equal marginals whose density falls beyond the level.
fn wang(law: &Distribution, count: usize, level: f64) -> Result<f64, Error> {
    let risks = count as f64;
    let beyond = |q: f64| law.stop_loss(law.inverse_survival(q)) + q * law.inverse_survival(q);
    let sides = |c: f64| {
        let q = 1.0 - level - (risks - 1.0) * c;
        (
            risks * (beyond(q) - beyond(c)) / (q - c),
            (risks - 1.0) * law.inverse_survival(q) + law.inverse_survival(c),
        )
    };
    let most = (1.0 - level) / risks;
    Ok(sides(qmc_core::roots::find(|c| sides(c).0 - sides(c).1, 1e-30 * most, 0.99 * most)?.value).0)
}

fn stop_loss(strike: f64) -> Objective<'static> {
    Objective::new(move |x| (x.iter().sum::<f64>() - strike).max(0.0))
        .with_range(move |x| (x.iter().copied().sum::<Interval>() - strike).max(0.0))
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn the_worst_value_at_risk_is_wangs() -> Outcome {
    let pareto = Distribution::pareto(2.0, 1.0)?;
    for (count, published) in [
        (8, [141.666, 203.660, 465.286]),
        (56, [1053.955, 1513.713, 3453.986]),
        (648, [12_301.996, 17_666.060, 40_303.483]),
    ] {
        for (level, figure) in [0.99, 0.995, 0.999].into_iter().zip(published) {
            assert_abs_diff_eq!(wang(&pareto, count, level)?, figure, epsilon = 5e-4);
            // The upper end, which is not proven, needs many more rows than there are risks.
            let method = Rearrangement::default().with_grid(if count < 100 { 1024 } else { 8192 });
            let worst = method.maximum(&vec![pareto.clone(); count], RiskMeasure::value_at_risk(level)?)?;
            assert!(worst.is_lower_proven() && worst.lower() < figure && figure < worst.upper());
        }
    }
    for (law, level) in
        [(Distribution::lognormal(0.0, 1.0)?, 0.95), (Distribution::gamma(3.0, 1e-9)?, 1.0 - 1e-12)]
    {
        let worst =
            Rearrangement::default().maximum(&vec![law.clone(); 4], RiskMeasure::value_at_risk(level)?)?;
        assert!((worst.value() - wang(&law, 4, level)?).abs() <= worst.error());
        assert!(worst.error() <= 1e-3 * worst.value() && worst.warnings().is_empty());
    }
    Ok(())
}

#[test]
fn closed_forms_prove_the_far_ends() -> Outcome {
    // Uniform risks can have a constant sum on either side of the level.
    let bounds = Rearrangement::default().bounds(&uniforms(3)?, RiskMeasure::value_at_risk(0.9)?)?;
    assert!(bounds.minimum().is_lower_proven() && bounds.maximum().is_upper_proven());
    assert_abs_diff_eq!(bounds.minimum().lower(), 1.35, epsilon = 1e-12);
    assert_abs_diff_eq!(bounds.maximum().upper(), 2.85, epsilon = 1e-12);

    // Under a falling density the best case is the floor: one risk's 9, or the sum of the means below the level.
    for (count, floor) in [(8, 9.0), (56, 56.0 * 0.81 / 0.99)] {
        let paretos = vec![Distribution::pareto(2.0, 1.0)?; count];
        let best = Rearrangement::default().minimum(&paretos, RiskMeasure::value_at_risk(0.99)?)?;
        assert!(
            best.is_upper_proven() && best.lower() > floor - 1e-9 && best.upper() < 1.002 * floor,
            "{best:?}"
        );
    }
    Ok(())
}

#[test]
fn two_risks_have_makarovs_bounds() -> Outcome {
    let (x, y) = (Distribution::normal(1.0, 2.0)?, Distribution::lognormal(0.0, 0.7)?);
    let bounds =
        Rearrangement::default().bounds(&[x.clone(), y.clone()], RiskMeasure::value_at_risk(0.9)?)?;
    let worst =
        qmc_core::roots::minimum(|t| x.quantile(0.9 + t) + y.quantile(1.0 - t), 1e-9, 0.1 - 1e-9)?.value;
    let best = -qmc_core::roots::minimum(|t| -x.quantile(t) - y.quantile(0.9 - t), 0.5, 0.9)?.value;
    for (bound, exact) in [(bounds.minimum(), best), (bounds.maximum(), worst)] {
        assert!(bound.lower() <= exact && exact <= bound.upper() && bound.error() < 1e-3 * exact, "{exact}");
    }
    Ok(())
}

#[test]
fn the_expected_shortfall_runs_from_opposed_risks_to_comonotone_ones() -> Outcome {
    let normals = [Distribution::normal(1.0, 3.0)?, Distribution::normal(2.0, 1.0)?];
    let measure = RiskMeasure::expected_shortfall(0.975)?;
    let bounds = Rearrangement::default().bounds(&normals, measure)?;
    let (best, worst) =
        (measure.of(&Distribution::normal(3.0, 2.0)?), measure.of(&Distribution::normal(3.0, 4.0)?));
    assert!(
        bounds.minimum().lower() <= best
            && best <= bounds.minimum().upper()
            && bounds.minimum().error() < 1e-3 * best
    );
    assert!(!bounds.minimum().is_lower_proven() && bounds.minimum().is_upper_proven());
    assert_relative_eq!(bounds.maximum().value(), worst, max_relative = 1e-13);
    assert!(
        bounds.maximum().error() == 0.0
            && bounds.maximum().is_lower_proven()
            && bounds.maximum().is_upper_proven()
    );

    let endless = Rearrangement::default().bounds(&vec![Distribution::pareto(1.0, 1.0)?; 2], measure)?;
    assert!(endless.minimum().value().is_infinite() && !endless.maximum().is_lower_proven());
    assert_eq!(endless.warnings(), [Warning::InfiniteMean]);
    Ok(())
}

#[test]
fn convex_functions_match_closed_forms_and_the_linear_program() -> Outcome {
    let bounds = Rearrangement::default().with_grid(4096).bounds_of_product(&uniforms(3)?, &product())?;
    // The least multivariate ρ of three uniforms.
    assert_abs_diff_eq!(8.0 * bounds.minimum().value() - 1.0, -0.561_57, epsilon = 2e-5);
    assert!(
        !bounds.minimum().is_lower_proven()
            && bounds.minimum().is_upper_proven()
            && bounds.maximum().is_lower_proven()
    );

    // The cells' means keep the whole of a heavy tail: E max(2X − 2, 0) is 4/√2.
    let heavy =
        Rearrangement::default().bounds_of_sum(&vec![Distribution::pareto(1.5, 1.0)?; 2], &stop_loss(2.0))?;
    assert_relative_eq!(heavy.maximum().value(), 8.0_f64.sqrt(), max_relative = 1e-5);
    assert!(heavy.maximum().upper().is_infinite() && heavy.warnings() == [Warning::Unbounded]);

    let often_zero =
        Distribution::mixture([0.2, 0.8], [Distribution::constant(0.0)?, Distribution::uniform(1.0, 2.0)?])?;
    let marginals = [often_zero.clone(), often_zero, Distribution::beta(2.0, 5.0)?];
    let (program, method) = (LinearProgram::default().with_grid(30), Rearrangement::default());
    for (proven, rearranged) in [
        (program.bounds(&marginals, &stop_loss(2.8))?, method.bounds_of_sum(&marginals, &stop_loss(2.8))?),
        (program.bounds(&marginals, &product())?, method.bounds_of_product(&marginals, &product())?),
    ] {
        for (proven, rearranged) in
            [(proven.minimum(), rearranged.minimum()), (proven.maximum(), rearranged.maximum())]
        {
            assert!((proven.lower()..=proven.upper()).contains(&rearranged.value()));
        }
    }
    Ok(())
}

#[test]
fn a_strike_far_in_the_tail_is_not_taken_for_zero() -> Outcome {
    let paretos = vec![Distribution::pareto(2.0, 1.0)?; 3];
    // Together they cost 3·E max(X − K/3, 0). At best each passes the strike while the others are all but 0.
    for (strike, is_in_reach) in [(200.0, true), (1e5, false)] {
        let bounds = Rearrangement::default().bounds_of_sum(&paretos, &stop_loss(strike))?;
        for (bound, exact) in
            [(bounds.minimum(), 3.0 / (1.0 + strike)), (bounds.maximum(), 9.0 / (3.0 + strike))]
        {
            assert!((bound.value() - exact).abs() <= bound.error(), "{} for {exact}", bound.estimate());
            if is_in_reach {
                assert_relative_eq!(bound.value(), exact, max_relative = 2e-3);
            } else {
                assert!(bound.error() < 3.0 * exact && bound.warnings().contains(&Warning::WideRange));
            }
        }
    }
    let program = LinearProgram::default().with_grid(8).maximum(&paretos, &stop_loss(200.0))?;
    assert_eq!((program.value(), program.error()), (0.0, f64::INFINITY));
    Ok(())
}

#[test]
fn the_error_of_a_product_covers_tails_that_rise_together() -> Outcome {
    // Three comonotone copies of X have the product X³.
    for (law, third_moment) in
        [(Distribution::exponential(1.0)?, 6.0), (Distribution::lognormal(0.0, 1.0)?, 4.5_f64.exp())]
    {
        let bounds =
            Rearrangement::default().with_grid(512).bounds_of_product(&vec![law; 3], &stop_loss(0.0))?;
        let (found, gap) = (bounds.maximum().estimate(), third_moment - bounds.maximum().value());
        assert!(gap <= found.error && found.error < 4.0 * gap, "{found} for {third_moment}");
    }
    Ok(())
}

#[test]
fn a_value_at_risk_has_the_copula_of_its_tail_alone() -> Outcome {
    let method = Rearrangement::default().with_grid(4);
    let worst = method.maximum(&uniforms(2)?, RiskMeasure::value_at_risk(0.9)?)?;
    assert!(worst.copula().is_none());
    assert_eq!(worst.tail_copula().unwrap().to_shuffle().unwrap().places(), [3, 2, 1, 0]);
    let shortfall = method.maximum(&uniforms(2)?, RiskMeasure::expected_shortfall(0.9)?)?;
    assert!(shortfall.copula().is_some() && shortfall.tail_copula().is_none());
    Ok(())
}

#[test]
fn only_the_right_shapes_are_rearranged() -> Outcome {
    let (method, paretos) =
        (Rearrangement::default().with_grid(4096), vec![Distribution::pareto(1.1, 1.0)?; 3]);
    // The second bends the wrong way only between the first two of the even steps.
    let concave: [fn(f64) -> f64; 3] =
        [f64::sqrt, |s| (s - 1.0).clamp(0.0, 1.0) + (s - 3.0).max(0.0) * 2.0, |s| s.min(900.0)];
    for function in concave {
        assert!(
            method
                .bounds_of_sum(&paretos, &Objective::new(|x| function(x[0])))
                .unwrap_err()
                .to_string()
                .contains("not convex")
        );
    }
    let falling = Objective::new(|x| (-x[0]).exp());
    assert!(method.bounds_of_product(&uniforms(2)?, &falling).unwrap_err().to_string().contains("falling"));
    // Rounding alone must not count against a function.
    let far_out = vec![Distribution::uniform(1e9, 1e9 + 1.0)?; 2];
    let straight = method.bounds_of_sum(&far_out, &Objective::new(|x| 0.3 * x[0] - 6e8))?;
    assert_abs_diff_eq!(straight.minimum().value(), 0.3, epsilon = 1e-5);
    Ok(())
}

#[test]
fn blocks_gain_on_a_coarse_grid_and_the_threads_change_nothing() -> Outcome {
    let (paretos, measure) = (vec![Distribution::pareto(2.0, 1.0)?; 8], RiskMeasure::value_at_risk(0.99)?);
    let coarse = Rearrangement::default().with_grid(64);
    let (plain, blocks) =
        (coarse.maximum(&paretos, measure)?, coarse.with_blocks(300).maximum(&paretos, measure)?);
    assert!(plain.lower() < blocks.lower() && blocks.lower() < 141.666);
    assert_eq!(plain.warnings(), [Warning::WideRange]);
    let [one, three] =
        on_one_and_three_threads(|| Rearrangement::default().with_seed(5).bounds(&paretos, measure));
    assert_eq!(one, three);
    Ok(())
}

#[test]
fn a_function_of_ones_own_is_evened_out() -> Outcome {
    // Rows of 1·6, 2·3, 3·2 and 6·1 are all equal, and so are their logarithms.
    let matrix = array![[1.0, 1.0], [2.0, 2.0], [3.0, 3.0], [6.0, 6.0]];
    for function in [RowFunction::product(), RowFunction::custom(|row| row[0] * row[1])] {
        assert_eq!(Rearrangement::default().rearrange(&matrix, &function, least)?.row_values(), [6.0; 4]);
    }
    let matrix = Array2::from_shape_fn((500, 4), |(row, _)| row as f64);
    let weighted = RowFunction::custom(|row| row[0] + row[1] + row[2] + 2.0 * row[3]);
    assert!(Rearrangement::default().rearrange(&matrix, &weighted, least)?.target() > 2.5 * 499.0 - 10.0);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_sweep_and_no_block_spreads_the_row_sums(rows in 1..300_usize, columns in 2..7_usize, seed: u64) {
        let mut stream = stream(seed);
        let matrix = Array2::from_shape_simple_fn((rows, columns), || (3.0 * stream.uniform().powf(-0.7)).round() - 5.0);
        let seen = std::cell::RefCell::new(Vec::new());
        let variance = |sums: &[f64]| {
            seen.borrow_mut().push(sums.to_vec());
            sums.iter().map(|sum| sum * sum).sum()
        };
        let found = Rearrangement::default().with_seed(seed).with_blocks(5).rearrange(&matrix, &RowFunction::sum(), variance)?;
        for [before, after] in seen.borrow().array_windows() {
            prop_assert!(is_majorised(after, before, 0.0)?);
        }
        prop_assert_eq!(found.matrix().sum_axis(ndarray::Axis(1)).to_vec(), found.row_values());
        for (old, new) in matrix.columns().into_iter().zip(found.matrix().columns()) {
            let (old, new) = (old.to_vec(), new.to_vec());
            prop_assert!(is_majorised(&old, &new, 0.0)? && is_majorised(&new, &old, 0.0)?);
        }
    }
}
