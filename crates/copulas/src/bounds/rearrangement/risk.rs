//! The best and worst value at risk and expected shortfall on one grid.

use std::sync::Arc;

use claims::{Distribution, Measure, RiskMeasure};

use super::convex::Means;
use super::{Arrangement, Rearrangement};
use crate::bounds::cells::{self, Cells};
use crate::bounds::result::End;
use crate::bounds::{Bound, Interval, Side};
use crate::marginals::{have_means, tail_of};
use crate::{Error, Warning};

pub(super) fn bound(
    method: &Rearrangement,
    marginals: &[Distribution],
    measure: RiskMeasure,
    side: Side,
    grid: usize,
) -> Result<Bound, Error> {
    let level = measure.level();
    match (measure.measure(), side) {
        (Measure::ValueAtRisk, _) => value_at_risk(method, marginals, level, side, grid),
        (Measure::ExpectedShortfall, _) if !have_means(marginals) => {
            let endless = Bound::on_grid(f64::INFINITY, [End::unproven(f64::INFINITY); 2], grid);
            Ok(Bound { warnings: vec![Warning::InfiniteMean], ..endless })
        }
        (Measure::ExpectedShortfall, Side::Min) => best_shortfall(method, marginals, level, grid),
        (Measure::ExpectedShortfall, Side::Max) => {
            let total = representable(total_shortfall(marginals, level)?)?;
            let comonotone = Arrangement::rising(grid, marginals.len()).into_checkerboard();
            Ok(Bound::new(total, [End::proven(total); 2], comonotone))
        }
        (other, _) => {
            Err(Error::invalid("measure", "value at risk or expected shortfall", format_args!("{other:?}")))
        }
    }
}

/// The best case mirrors the worst. The *inner* end is the one that a real dependence reaches.
fn value_at_risk(
    method: &Rearrangement,
    marginals: &[Distribution],
    level: f64,
    side: Side,
    grid: usize,
) -> Result<Bound, Error> {
    let (part, sign, limit) = match side {
        Side::Max => ([level, 1.0], 1.0, total_shortfall(marginals, level)?),
        Side::Min => ([0.0, level], -1.0, -floor(marginals, level)),
    };
    let edges = cells::of_each(marginals, |law| {
        let cells = Cells::between(law, part, grid);
        let mut edges = cells.edges();
        let (end, cell) = if side == Side::Max { (grid, grid - 1) } else { (0, 0) };
        if edges[end].is_infinite() {
            edges[end] = cells.centre(cell);
        }
        edges
    });
    edges.iter().try_for_each(|edges| representable(edges[0].abs() + edges[grid].abs()).map(drop))?;

    let extreme = |sums: &mut [f64]| sums.iter().map(|sum| sign * sum).fold(f64::INFINITY, f64::min);
    let rearranged = |arrangement: &mut Arrangement, first: usize| {
        let columns: Vec<_> = edges.iter().map(|edges| &edges[first..][..grid]).collect();
        extreme(&mut method.even_out(arrangement, &columns, extreme))
    };
    let mut arrangement = method.shuffled(grid, marginals.len());
    let inner = rearranged(&mut arrangement, usize::from(side == Side::Min));
    // The other edges differ so little that their sweeps can start from here.
    let outer = rearranged(&mut arrangement.clone(), usize::from(side == Side::Max));

    let outer_end = End { value: sign * outer.min(limit).max(inner), is_proven: limit <= outer.max(inner) };
    let inner_end = End::proven(sign * inner);
    let ends = if side == Side::Max { [inner_end, outer_end] } else { [outer_end, inner_end] };
    let bound = Bound::on_grid(inner_end.value.midpoint(outer_end.value), ends, grid);
    Ok(Bound { tail_copula: Some(arrangement.into_checkerboard()), ..bound })
}

/// What the value at risk of the sum is at least: the sum of the means below the level, and that of each risk with the
/// others at their least.
fn floor(marginals: &[Distribution], level: f64) -> f64 {
    let mean_below = |law: &Distribution| {
        let quantile = law.quantile(level);
        quantile - (quantile - law.limited_mean(quantile)) / level
    };
    // The risk to take at its quantile is the one that gains most by it.
    let gains = marginals.iter().map(|law| law.quantile(level) - law.support().0);
    let chosen = gains.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place);
    let alone =
        |(place, law): (usize, &Distribution)| law.quantile(if place == chosen { level } else { 0.0 });
    let one_alone: f64 = marginals.iter().enumerate().map(alone).sum();
    // At a tiny level the division would blow rounding up.
    if level < 1e-6 { one_alone } else { one_alone.max(marginals.iter().map(mean_below).sum()) }
}

/// ES(S) ≤ t + E max(S − t, 0)/(1 − α) for any t. A row whose cells all lie on one side of t has the stop-loss of its mean.
/// In any other, a cell with the mean μ in [a, b] can add at most min(μ − a, b − μ).
fn best_shortfall(
    method: &Rearrangement,
    marginals: &[Distribution],
    level: f64,
    grid: usize,
) -> Result<Bound, Error> {
    let cells = Means::of_each(marginals, grid)?;
    let mut arrangement = method.shuffled(grid, marginals.len());
    let means = Means::columns(&cells, |cells| &cells.means);
    let mut sums = method.even_out(&mut arrangement, &means, |sums| tail_of(sums, level).1);
    let (threshold, estimate) = tail_of(&mut sums, level);

    let ranges = Means::columns(&cells, |cells| &cells.ranges);
    let row_ranges = arrangement.fold(&ranges, Interval::from(0.0), |sum, &range| sum + range);
    let spread_of = |(cells, rows): (&Arc<Means>, &Vec<u32>)| -> f64 {
        let straddles = |range: Interval| range.low() < threshold && threshold < range.high();
        let cells = cells.means.iter().zip(&cells.ranges).zip(rows);
        let straddling = cells.filter(|(_, row)| straddles(row_ranges[**row as usize]));
        straddling.map(|((mean, range), _)| (mean - range.low()).min(range.high() - mean)).sum()
    };
    let spread: f64 = cells.iter().zip(&arrangement.0).map(spread_of).sum();
    let upper = End::proven(estimate + spread / (grid as f64 * (1.0 - level)));
    Ok(Bound::new(estimate, [End::unproven(estimate), upper], arrangement.into_checkerboard()))
}

fn total_shortfall(marginals: &[Distribution], level: f64) -> Result<f64, Error> {
    let shortfall = RiskMeasure::expected_shortfall(level)?;
    Ok(marginals.iter().map(|law| shortfall.of(law)).sum())
}

/// Passes a value of which thousands can be added up.
pub(super) fn representable(value: f64) -> Result<f64, Error> {
    if value.abs() <= 1e300 {
        Ok(value)
    } else {
        Err(Error::NotFinite { what: "the tail of a marginal".into() })
    }
}
