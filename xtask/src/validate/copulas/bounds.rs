//! Bounds that have a closed form.

use anyhow::Result;
use copulas::{
    Direction, Distribution, LinearProgram, Objective, Rearrangement, Relation, RiskMeasure, RowFunction,
    majorisation,
};
use ndarray::{Array2, array};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    value_at_risk(checks)?;
    other_measures(checks)?;
    programs(checks)?;
    matrices(checks)?;
    orders(checks)
}

fn value_at_risk(checks: &mut Checks) -> Result<()> {
    let source =
        "Wang's formula for equal marginals with a falling density; the tolerance is the reported error";
    let group = checks.group("The worst value at risk of a sum of Pareto(2) risks", source);
    let pareto = Distribution::pareto(2.0, 1.0)?;
    for count in [8, 56, 648] {
        for level in [0.99, 0.995, 0.999] {
            let worst = Rearrangement::default()
                .maximum(&vec![pareto.clone(); count], RiskMeasure::value_at_risk(level)?)?;
            // For this law Wang's root is c = (1 − α)/(d·(d − 1)), which leaves a closed form.
            let risks = count as f64;
            let exact = 2.0 * (risks * (risks - 1.0) / (1.0 - level)).sqrt() - risks;
            group.near(format!("{count} risks at {level}"), worst.value(), exact, worst.error());
        }
    }
    Ok(())
}

fn other_measures(checks: &mut Checks) -> Result<()> {
    let method = Rearrangement::default();
    let shortfall = RiskMeasure::expected_shortfall(0.975)?;
    let bounds =
        method.bounds(&[Distribution::normal(1.0, 3.0)?, Distribution::normal(2.0, 1.0)?], shortfall)?;
    let of_sum = |sd| Distribution::normal(3.0, sd).map(|sum| shortfall.of(&sum));
    let source = "the normal sum of opposed and of comonotone risks; the tolerance is the reported error";
    checks
        .group("The expected shortfall at 97.5% of two normal risks", source)
        .near("best case", bounds.minimum().value(), of_sum(2.0)?, bounds.minimum().error())
        .near("worst case", bounds.maximum().value(), of_sum(4.0)?, 1e-12);

    let paretos = vec![Distribution::pareto(2.0, 1.0)?; 8];
    let measure = RiskMeasure::value_at_risk(0.99)?;
    let (best, coarse) = (method.minimum(&paretos, measure)?, method.clone().with_grid(64));
    let (plain, blocks) =
        (coarse.maximum(&paretos, measure)?, coarse.with_blocks(300).maximum(&paretos, measure)?);
    let stop_loss = Objective::new(|sum| (sum[0] - 200.0).max(0.0)).with_directions([Direction::Increasing]);
    let far = method.bounds_of_sum(&paretos[..3], &stop_loss)?;
    let source = "one risk's value at risk, Wang's formula, and the stop-loss of comonotone risks";
    checks
        .group("Other bounds on a sum of Pareto(2) risks", source)
        .near("best value at risk of 8 at 0.99", best.value(), 9.0, best.error() + 1e-12)
        .at_most("worst on 64 rows: lower end, beside that with blocks", plain.lower(), blocks.lower())
        .at_most("that with blocks, beside the true figure", blocks.lower(), 2.0 * 5600_f64.sqrt() - 8.0)
        .near("greatest stop-loss of 3 above 200, to 0.1%", far.maximum().value(), 9.0 / 203.0, 9e-3 / 203.0);
    Ok(())
}

fn programs(checks: &mut Checks) -> Result<()> {
    let uniforms = vec![Distribution::uniform(0.0, 1.0)?; 3];
    let program = LinearProgram::default().with_grid(10);
    let greatest = program.maximum(&uniforms, &Objective::new(|x| x.iter().product()))?;
    // E (U − V)² = 2·E U² − 2·E UV, and the centres have E U² = 1/3 − 1/(12n²).
    let (distance, squares) = (Objective::new(|x| (x[0] - x[1]).powi(2)), 2.0 / 3.0 - 1.0 / 600.0);
    let given = |relation| {
        program.clone().with_constraint(|x| x[0] * x[1], relation, 0.3).bounds(&uniforms, &distance)
    };
    // The cost i·j is least with the orders opposed, where its mean is (n − 1)(n − 2)/6.
    let assigned = program.assign(&Array2::from_shape_fn((20, 20), |(i, j)| (i * j) as f64).into_dyn())?;
    checks
        .group("Linear programs on uniform risks", "sums over the cells' centres, in closed form")
        .near("greatest E UVW on a grid of 10", greatest.value(), 0.25 - 1.0 / 800.0, 1e-9)
        .near(
            "least E (U − V)² with E UV ≤ 0.3",
            given(Relation::AtMost)?.minimum().value(),
            squares - 0.6,
            1e-9,
        )
        .near("least with E UV = 0.3", given(Relation::Equal)?.minimum().value(), squares - 0.6, 1e-9)
        .near("greatest with E UV ≥ 0.3", given(Relation::AtLeast)?.maximum().value(), squares - 0.6, 1e-9)
        .near("least mean of the costs i·j, for 20 by 20", assigned.value(), 57.0, 1e-9)
        .near("its certificate", assigned.certificate(), 57.0, 1e-8 * 361.0);
    Ok(())
}

fn matrices(checks: &mut Checks) -> Result<()> {
    let divisors = array![[1.0, 1.0], [2.0, 2.0], [3.0, 3.0], [6.0, 6.0]];
    let greatest = |rows: &[f64]| rows.iter().copied().fold(f64::MIN, f64::max);
    let group =
        checks.group("The greatest row of two rearranged columns of 1, 2, 3 and 6", "the opposed order");
    for (name, function, exact) in [
        ("sum", RowFunction::sum(), 7.0),
        ("product", RowFunction::product(), 6.0),
        ("x + y + xy", RowFunction::custom(|row| row[0] + row[1] + row[0] * row[1]), 13.0),
    ] {
        group.near(
            name,
            Rearrangement::default().rearrange(&divisors, &function, greatest)?.target(),
            exact,
            0.0,
        );
    }
    Ok(())
}

fn orders(checks: &mut Checks) -> Result<()> {
    let vectors = || (0..64).map(|code| [code % 4, code / 4 % 4, code / 16].map(f64::from));
    let mut wrong = [0.0; 3];
    for (x, y) in vectors().flat_map(|x| vectors().map(move |y| (x, y))) {
        let is_below = |sign: f64| {
            let beyond = |values: [f64; 3], t: f64| {
                values.map(|value| (sign * (value - t)).max(0.0)).iter().sum::<f64>()
            };
            (0..4).map(f64::from).all(|t| beyond(x, t) <= beyond(y, t))
        };
        wrong[0] += f64::from(majorisation::is_submajorised(x, y, 0.0)? != is_below(1.0));
        wrong[1] += f64::from(majorisation::is_supermajorised(x, y, 0.0)? != is_below(-1.0));
        wrong[2] += f64::from(majorisation::is_majorised(x, y, 0.0)? != (is_below(1.0) && is_below(-1.0)));
    }
    let subject = "Majorisation: wrong answers among all 4,096 pairs of three whole numbers from 0 to 3";
    let group =
        checks.group(subject, "the sums of the excesses above, and of the shortfalls below, every threshold");
    for (name, wrong) in ["submajorised", "supermajorised", "majorised"].into_iter().zip(wrong) {
        group.near(name, wrong, 0.0, 0.0);
    }
    Ok(())
}
