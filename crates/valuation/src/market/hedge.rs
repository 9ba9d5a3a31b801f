//! The three replicating portfolios.

use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2, Axis, s};
use qmc_core::linalg::LeastSquares;

use super::{Book, ellipsoid};
use crate::Error;
use crate::models::{Factor, length};

/// The share of an asset's unit within which it counts as a mix of the others.
const REDUNDANT: f64 = 1e-10;

/// How far a minimum of the capital is sought, in standard deviations of the liability.
const FARTHEST: f64 = 1e3;

/// What a replicating portfolio makes least. If several hold the same payments, the shortest list of weights is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Hedge {
    /// The variance of the residual's discounted total.
    #[default]
    TerminalValue,
    /// The sum of the variances of the residual's discounted yearly payments.
    CashFlow,
    /// The greatest capital of any year. Among equally good portfolios it takes the nearest to the
    /// [`TerminalValue`](Self::TerminalValue) one. The capital is found to 1e-7 of the liability's standard deviation.
    ///
    /// The search reaches portfolios that differ from that one by 1,000 such deviations. If the capital still falls
    /// there, it is taken to have no minimum.
    Capital,
}

impl Hedge {
    /// `assets` has the variables that each asset pays.
    pub(super) fn weights(
        self,
        book: &Book<'_>,
        factor: &Factor,
        assets: &[Vec<usize>],
        discounts: &[f64],
    ) -> Result<Array1<f64>, Error> {
        match self {
            Self::TerminalValue => closest(&book.assets, &book.units, &book.liability),
            Self::CashFlow => by_year(factor, assets, &book.units, discounts),
            Self::Capital => closest(&book.assets, &book.units, &(&book.liability - least_capital(book)?)),
        }
    }
}

/// The shortest weights whose mix of the columns comes closest to the target.
///
/// Each column is measured in its own unit, so that a small one is not mistaken for a redundant one. Each that is
/// redundant gives a portfolio that pays nothing, and those portfolios then shorten the weights.
fn closest(
    columns: &ArrayRef2<f64>,
    units: &Array1<f64>,
    target: &ArrayRef1<f64>,
) -> Result<Array1<f64>, Error> {
    let (scaled, count) = (columns.to_owned() / units, units.len());
    let (_, needed) = orthonormal(&scaled);
    if needed.is_empty() {
        return Ok(Array1::zeros(count));
    }
    let solver = LeastSquares::new(&scaled.select(Axis(1), &needed))?;
    let in_all_assets = |shares: Array1<f64>| {
        let mut weights = Array1::zeros(count);
        needed.iter().zip(shares).for_each(|(&asset, share)| weights[asset] = share / units[asset]);
        weights
    };
    let weights = in_all_assets(solver.solve(target)?);
    if needed.len() == count {
        return Ok(weights);
    }
    let mut idle = Array2::zeros((count, count - needed.len()));
    for (asset, mut column) in (0..count).filter(|asset| !needed.contains(asset)).zip(idle.columns_mut()) {
        let shares = solver.solve(&scaled.column(asset))?;
        let mut portfolio =
            in_all_assets(shares.mapv(|share| if share.abs() > REDUNDANT { share } else { 0.0 }));
        portfolio[asset] = -1.0 / units[asset];
        column.assign(&(&portfolio / length(&portfolio)));
    }
    let amounts = LeastSquares::new(&idle)?.with_cutoff(1e-6).solve(&weights)?;
    Ok(weights - idle.dot(&amounts))
}

/// One regression, with a row for each shock in each year's payment.
fn by_year(
    factor: &Factor,
    assets: &[Vec<usize>],
    units: &Array1<f64>,
    discounts: &[f64],
) -> Result<Array1<f64>, Error> {
    let shocks = factor.row(0).len();
    if discounts.len() * shocks * assets.len() > 1 << 26 {
        return Err(Error::TooLarge { what: "the cash-flow hedge", limit: "2^26 numbers" });
    }
    let mut columns = Array2::zeros((discounts.len() * shocks, assets.len()));
    for (asset, variables) in assets.iter().enumerate() {
        for &variable in variables {
            let year = factor.year(variable);
            columns
                .slice_mut(s![year * shocks..(year + 1) * shocks, asset])
                .scaled_add(discounts[year], &factor.row(variable));
        }
    }
    closest(
        &columns,
        units,
        &Array1::from_iter((0..discounts.len()).flat_map(|year| factor.total([year], discounts))),
    )
}

/// The residual whose greatest capital is least.
///
/// That is convex in the weights, and usually has a kink at its minimum, where two years need the same. The search
/// runs over orthonormal mixes of the assets, in units of the liability's standard deviation, so that neither the
/// assets' units nor their correlations matter. A slight pull towards the start settles ties.
fn least_capital(book: &Book<'_>) -> Result<Array1<f64>, Error> {
    const PULL: f64 = 1e-7;
    let unit = Some(length(&book.liability)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let start = book.residual(&closest(&book.assets, &book.units, &book.liability)?) / unit;
    let (mixes, _) = orthonormal(&(&book.assets / &book.units));
    let greatest_capital = |point: &Array1<f64>| {
        let residual = &start + mixes.dot(point);
        let years = (0..book.shocks.len()).map(|time| (time, book.year(&residual, time)));
        let Some((time, year)) = years.max_by(|a, b| a.1.capital.total_cmp(&b.1.capital)) else {
            return (0.0, point * 0.0);
        };
        let shocks = book.shocks[time].clone();
        let by_shock = &residual.slice(s![shocks.clone()]) * year.by_error
            + &book.prices.slice(s![shocks.clone()]) * year.by_drift;
        let distance = length(point);
        let slope =
            by_shock.dot(&mixes.slice(s![shocks, ..])) + point * (PULL / distance.max(f64::MIN_POSITIVE));
        (year.capital + PULL * distance, slope)
    };
    let best = ellipsoid::minimum(greatest_capital, mixes.ncols(), 2.0 * FARTHEST)?;
    if length(&best) > FARTHEST {
        return Err(Error::NoMinimum {});
    }
    Ok((start + mixes.dot(&best)) * unit)
}

/// Orthonormal columns that span these, whose lengths are at most 1, and the places of those that were needed. By Gram
/// and Schmidt's method, each step of which is done twice.
fn orthonormal(columns: &Array2<f64>) -> (Array2<f64>, Vec<usize>) {
    let (mut found, mut needed) = (Vec::<Array1<f64>>::new(), Vec::new());
    for (place, column) in columns.columns().into_iter().enumerate() {
        let mut rest = column.to_owned();
        for earlier in found.iter().chain(&found) {
            let shared = rest.dot(earlier);
            rest.scaled_add(-shared, earlier);
        }
        if length(&rest) > REDUNDANT {
            found.push(&rest / length(&rest));
            needed.push(place);
        }
    }
    (Array2::from_shape_fn((columns.nrows(), found.len()), |(row, column)| found[column][row]), needed)
}
