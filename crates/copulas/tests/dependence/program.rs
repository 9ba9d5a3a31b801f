//! Bounds by linear programming.

use std::sync::{Arc, Mutex};

use approx::assert_abs_diff_eq;
use copulas::{Copula, Direction, Distribution, LinearProgram, Objective, Relation, Warning};

use crate::{Outcome, on_one_and_three_threads, product, stream, uniforms};

#[test]
fn the_least_product_of_three_uniforms_matches_preischl_2019() -> Outcome {
    // Table 5.1, which is right to a unit of its last digit.
    let bounds = LinearProgram::default().with_grid(40).bounds(&uniforms(3)?, &product())?;
    let least = bounds.minimum();
    for (found, printed) in
        [(least.lower(), 0.046_906), (least.value(), 0.054_897), (least.upper(), 0.063_349)]
    {
        assert_abs_diff_eq!(found, printed, epsilon = 1e-6);
    }
    assert!(least.is_lower_proven() && least.is_upper_proven() && bounds.warnings().is_empty());
    assert_eq!(least.error(), least.upper() - least.value());
    assert!(bounds.maximum().lower() < 0.25 && 0.25 < bounds.maximum().upper());

    // The least multivariate ρ is −0.56157, and the grid costs 8·(0.054897 − 0.054803).
    let rho = Copula::checkerboard(least.copula().unwrap()).multivariate_spearman_rho()?.value;
    assert_abs_diff_eq!(rho, -0.561_57 + 0.000_75, epsilon = 2e-5);
    Ok(())
}

#[test]
fn directions_prove_what_a_range_does_and_nothing_else_is_proven() -> Outcome {
    let (program, marginals) = (LinearProgram::default().with_grid(20), uniforms(2)?);
    let plain = Objective::new(|x| x[0] * (1.0 - x[1]));
    let ranged = plain.clone().with_range(|x| x[0] * (-x[1] + 1.0));
    let directed = plain.clone().with_directions([Direction::Increasing, Direction::Decreasing]);
    assert_eq!(program.bounds(&marginals, &directed)?, program.bounds(&marginals, &ranged)?);

    let greatest = program.maximum(&marginals, &plain)?;
    assert!(!greatest.is_lower_proven() && !greatest.is_upper_proven() && greatest.warnings().is_empty());
    // The midpoint rule for u² falls short by 1/(12n²).
    assert_abs_diff_eq!(greatest.value(), 1.0 / 3.0 - 1.0 / 4800.0, epsilon = 1e-14);
    assert_abs_diff_eq!(greatest.error(), 1.0 / 1200.0 - 1.0 / 4800.0, epsilon = 1e-14);
    Ok(())
}

#[test]
fn an_unbounded_cell_takes_away_that_end_of_both_sides() -> Outcome {
    let marginals = [Distribution::exponential(1.0)?, Distribution::uniform(0.0, 1.0)?];
    for grid in [2, 3, 50] {
        let bounds = LinearProgram::default().with_grid(grid).bounds(&marginals, &product())?;
        for (bound, exact) in [(bounds.minimum(), 0.25), (bounds.maximum(), 0.75)] {
            assert!(bound.is_lower_proven() && bound.lower() < exact && bound.error().is_finite());
            assert!(!bound.is_upper_proven() && bound.upper() == f64::INFINITY);
        }
        assert_eq!(bounds.warnings(), [Warning::Unbounded]);
    }
    Ok(())
}

#[test]
fn cells_inside_atoms_give_exact_bounds() -> Outcome {
    let values: Vec<f64> = (0..7).map(|index| f64::from(index * index)).collect();
    let marginals = vec![Distribution::empirical(&values)?; 2];
    let mean = |pairs: &mut dyn Iterator<Item = (&f64, &f64)>| pairs.map(|(x, y)| x * y).sum::<f64>() / 7.0;
    let (least, greatest) =
        (mean(&mut values.iter().zip(values.iter().rev())), mean(&mut values.iter().zip(&values)));
    for grid in [7, 49, 147] {
        let bounds = LinearProgram::default().with_grid(grid).bounds(&marginals, &product())?;
        for (bound, exact) in [(bounds.minimum(), least), (bounds.maximum(), greatest)] {
            assert!((bound.value() - exact).abs() < 1e-10 && bound.error() < 1e-10, "{bound:?}");
        }
    }
    Ok(())
}

#[test]
fn a_constraint_narrows_the_copulas_and_leaves_estimates_only() -> Outcome {
    let given = |relation, value| {
        LinearProgram::default()
            .with_grid(10)
            .with_constraint(|x| x[0] * x[1], relation, value)
            .minimum(&uniforms(3)?, &product())
    };
    let least = given(Relation::Equal, 0.3)?;
    assert_abs_diff_eq!(least.value(), 0.067_787_5, epsilon = 5e-8);
    assert!(!least.is_lower_proven() && !least.is_upper_proven());
    assert_abs_diff_eq!(given(Relation::AtLeast, 0.3)?.value(), 0.067_787_5, epsilon = 5e-8);
    assert!(given(Relation::AtMost, 0.3)?.value() < 0.06);
    assert!(given(Relation::AtLeast, 0.34).unwrap_err().to_string().contains("no copula"));

    // A marginal's own mean is no constraint at all.
    let program = LinearProgram::default().with_grid(10);
    let idle =
        program.clone().with_constraint(|x| x[0], Relation::Equal, 0.5).minimum(&uniforms(3)?, &product())?;
    assert_abs_diff_eq!(idle.value(), program.minimum(&uniforms(3)?, &product())?.value(), epsilon = 1e-10);
    Ok(())
}

#[test]
fn the_swap_has_the_corrected_ranges_and_pays_once_on_a_tie() -> Outcome {
    let names =
        [Distribution::exponential(3.0)?, Distribution::exponential(2.0)?, Distribution::exponential(2.5)?];
    let swap = Objective::first_to_default([0.5, 0.7, 0.6], 0.05, [0.0, 1.0, 2.0])?;
    let bounds = LinearProgram::default().with_grid(30).bounds(&names, &swap)?;
    let ends = [
        bounds.minimum().lower(),
        bounds.minimum().upper(),
        bounds.maximum().lower(),
        bounds.maximum().upper(),
    ];
    // The lower ends are printed in Preischl (2019), table 5.3, and HiGHS gives the upper ones.
    for (found, expected) in ends.into_iter().zip([0.14093, 0.15774, 0.37090, 0.38522]) {
        assert_abs_diff_eq!(found, expected, epsilon = 5e-6);
    }

    // Both names default before the second premium, so the larger loss is paid at most, and always if they tie.
    let swap = Objective::first_to_default([0.2, 0.9], 0.0, [0.0, 1.0])?;
    let greatest = LinearProgram::default().with_grid(10).maximum(&uniforms(2)?, &swap)?;
    assert!((greatest.value() - 0.8).abs() < 1e-14 && (greatest.upper() - 0.8).abs() < 1e-14);
    Ok(())
}

#[test]
fn the_extreme_copulas_stay_within_their_ranges() -> Outcome {
    let marginals =
        [Distribution::beta(2.0, 5.0)?, Distribution::uniform(-1.0, 1.0)?, Distribution::beta(0.5, 1.0)?];
    let value = |x: &[f64]| (x[0] - x[1] * x[2]).abs().sqrt();
    let objective = Objective::new(value).with_range(|x| (x[0] - x[1] * x[2]).abs().sqrt());
    let bounds = LinearProgram::default().with_grid(24).bounds(&marginals, &objective)?;
    for bound in [bounds.minimum(), bounds.maximum()] {
        let draws = Copula::checkerboard(bound.copula().unwrap()).sample(5000, &mut stream(0))?;
        let values = draws.rows().into_iter().map(|u| value(&[0, 1, 2].map(|j| marginals[j].quantile(u[j]))));
        assert!((bound.lower()..bound.upper()).contains(&(values.sum::<f64>() / 5000.0)));
    }
    Ok(())
}

#[test]
fn the_default_grid_the_progress_and_the_threads_are_as_stated() -> Outcome {
    let constant = Objective::new(|_| 1.0);
    for (dimensions, grid) in [(2, 200), (3, 62), (4, 22), (11, 3), (18, 2)] {
        assert_eq!(LinearProgram::default().minimum(&uniforms(dimensions)?, &constant)?.grid(), grid);
    }
    let (heard, marginals) = (Arc::new(Mutex::new(Vec::new())), uniforms(3)?);
    let (program, ear) = (LinearProgram::default().with_grid(17), heard.clone());
    program
        .clone()
        .with_progress(move |done, total| ear.lock().unwrap().push((done, total)))
        .bounds(&marginals, &product())?;
    assert_eq!(*heard.lock().unwrap(), [1, 2, 3, 4, 5, 6].map(|done| (done, 6)));
    let [one, three] = on_one_and_three_threads(|| program.bounds(&marginals, &product()));
    assert_eq!(one, three);
    Ok(())
}
