//! The solvers, against another on the full program.

use copulas::{Error, LinearProgram, Objective, Relation};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use ndarray::{ArrayD, Dimension};
use proptest::prelude::*;

use crate::{Outcome, seeded, stream, uniforms};

/// The least expected cost by good_lp, if the program is feasible.
fn by_good_lp(costs: &ArrayD<f64>, constraints: &[(ArrayD<f64>, Relation, f64)]) -> Option<f64> {
    let (grid, mut variables) = (costs.shape()[0], ProblemVariables::new());
    let masses = costs.map(|_| variables.add(variable().min(0)));
    let mean = |values: &ArrayD<f64>| {
        masses.iter().zip(values).map(|(&mass, &value)| mass * value).sum::<Expression>()
    };
    let mut program = variables.minimise(mean(costs)).using(microlp);
    for axis in 0..costs.ndim() {
        for slice in masses.axis_iter(ndarray::Axis(axis)).skip(axis.min(1)) {
            program.add_constraint(slice.iter().sum::<Expression>().eq(1.0 / grid as f64));
        }
    }
    for (values, relation, value) in constraints {
        program.add_constraint(match relation {
            Relation::AtMost => mean(values).leq(*value),
            Relation::AtLeast => mean(values).geq(*value),
            _ => mean(values).eq(*value),
        });
    }
    program.solve().ok().map(|solution| solution.eval(mean(costs)))
}

/// Costs of one of five kinds. All but the first have many ties, and so many optimal vertices.
fn costs(grid: usize, dimensions: usize, kind: u8, seed: u64) -> ArrayD<f64> {
    let mut stream = stream(seed);
    ArrayD::from_shape_fn(vec![grid; dimensions], |cell| {
        let (noise, slices) = (stream.uniform(), cell.slice());
        match kind {
            0 => noise - 0.5,
            1 => (3.0 * noise).floor(),
            2 => f64::from(noise < 0.9),
            3 => slices.iter().sum::<usize>().abs_diff(seed as usize % (grid * dimensions)) as f64,
            _ => slices.iter().min().map_or(0.0, |&least| least as f64 * (seed % 3) as f64 - least as f64),
        }
    })
}

fn shapes() -> impl Strategy<Value = (usize, usize)> {
    prop_oneof![(2..40_usize, Just(2)), (2..9_usize, Just(3)), (2..5_usize, Just(4)), (Just(2), 5..9_usize)]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_optimum_is_that_of_good_lp((grid, dimensions) in shapes(), kind in 0..5_u8, seed: u64) {
        let costs = costs(grid, dimensions, kind, seed);
        let found = LinearProgram::default().with_seed(seed).assign(&costs)?;
        prop_assert!((found.value() - by_good_lp(&costs, &[]).unwrap()).abs() < 1e-8);
        prop_assert!((0.0..1e-7).contains(&(found.value() - found.certificate())));

        // The constructor checks that the masses are those of a copula.
        copulas::Checkerboard::new(grid, found.copula().cells())?;
        let paid: f64 = found.copula().cells().map(|(cell, mass)| mass * costs[&cell[..]]).sum();
        prop_assert!((paid - found.value()).abs() < 1e-9);
        prop_assert_eq!(found.copula().to_shuffle().is_some(), dimensions == 2);
    }

    #[test]
    fn with_constraints_it_is_too(
        grid in 2..6_usize,
        dimensions in 2..4_usize,
        seed: u32,
        asked in prop::collection::vec((0..3_u8, 0..3_usize, -0.35..0.35), 1..4),
    ) {
        let objective = costs(grid, dimensions, (seed % 5) as u8, seed.into());
        let constraint = |(&(kind, relation, shift), index): (&(u8, usize, f64), u64)| {
            let values = costs(grid, dimensions, kind, u64::from(seed) + index);
            let value = values.mean().unwrap() + shift;
            (values, [Relation::AtMost, Relation::Equal, Relation::AtLeast][relation], value)
        };
        let constraints: Vec<_> = asked.iter().zip(1..).map(constraint).collect();
        let at = |values: &ArrayD<f64>, x: &[f64]| values[&x.iter().map(|x| (x * grid as f64) as usize).collect::<Vec<_>>()[..]];
        let mut program = LinearProgram::default().with_grid(grid);
        for (values, relation, value) in &constraints {
            program = program.with_constraint(|x| at(values, x), *relation, *value);
        }
        let found = program.minimum(&uniforms(dimensions)?, &Objective::new(|x| at(&objective, x)));
        match by_good_lp(&objective, &constraints) {
            Some(least) => prop_assert!((found?.value() - least).abs() < 1e-7),
            None => prop_assert!(matches!(found, Err(Error::Infeasible { .. })), "{found:?}"),
        }
    }
}

#[test]
fn neither_units_nor_prohibitive_cells_cost_any_digits() -> Outcome {
    for (grid, dimensions) in [(35, 2), (7, 3)] {
        let plain = costs(grid, dimensions, 0, 1);
        let least = by_good_lp(&plain, &[]).unwrap();
        for (offset, unit) in [(0.0, 1e-200), (0.0, 1e200), (1e5, 1.0)] {
            let found = LinearProgram::default().assign(&(&plain * unit + offset))?;
            assert!(((found.value() - offset) / unit - least).abs() < 1e-9);
        }
        let barred = |price: f64| plain.mapv(|cost| if cost > 0.0 { price } else { cost });
        let found = LinearProgram::default().assign(&barred(1e40))?;
        assert!((found.certificate() - by_good_lp(&barred(100.0), &[]).unwrap()).abs() < 1e-7);
        assert!(found.value() - found.certificate() < 1e-7);
    }
    Ok(())
}
