//! Signs that the data are not what was meant, or that the tests do not hold their level on them.

use crate::dataset::Response;
use crate::features::{Column, Factor, Values, View};
use crate::grow::{self, Grown, Observation, Summary};
use crate::tail::MANY_LEVELS;
use crate::{Cart, Features, Loss, Pruning, Warning};

/// The most excess kurtosis that the mean of the smallest leaf may have.
const KURTOSIS: f64 = 0.3;
/// Counts are checked for heavy tails only above this dispersion. Rare Poisson counts have them, and do no harm.
const MILD_DISPERSION: f64 = 2.0;
/// The most that the dispersion found may be, as a multiple of the one given.
const EXCESS_DISPERSION: f64 = 1.25;

/// What can be said before a tree is grown.
pub(crate) fn of_data(cart: &Cart, features: &Features<'_>, response: &Response<'_>) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(response.zero_weights());
    warnings.extend(features.columns.iter().filter_map(|column| many_levels(column, response)));
    if response.loss == Loss::Poisson && response.used_rows().any(|row| response.targets[row].fract() != 0.0)
    {
        warnings.push(Warning::FractionalCounts);
    }
    let rows = response.used_rows().take(cart.min_leaf.saturating_mul(2)).count();
    if rows / 2 < cart.min_leaf {
        warnings.push(Warning::FewRows { rows, min_leaf: cart.min_leaf });
    }
    warnings
}

fn many_levels(column: &Column<'_>, response: &Response<'_>) -> Option<Warning> {
    let Values::Factor(Factor { levels, codes }) = &column.values else { return None };
    if levels.len() <= MANY_LEVELS {
        return None;
    }
    let mut is_used = vec![false; levels.len()];
    let used = response.used_rows().map(|row| codes[row]).filter(|&code| code != Factor::MISSING);
    let levels = used.filter(|&code| !std::mem::replace(&mut is_used[code as usize], true)).count();
    (levels > MANY_LEVELS).then(|| Warning::ManyLevels { feature: column.name.clone(), levels })
}

/// What the residuals say about the tests behind the pruned tree.
pub(crate) fn of_tests(
    cart: &Cart,
    columns: &[Column<'_>],
    nodes: &[Grown],
    observations: &[impl Observation],
) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(heavy_tails(cart, &nodes[0].summary, observations));
    match cart.dispersion {
        Some(given) => warnings.extend(overdispersion(given, nodes)),
        None if cart.pruning == Pruning::None => {}
        None => {
            warnings.extend((0..nodes.len()).filter_map(|node| unequal_variance(cart, columns, nodes, node)))
        }
    }
    warnings
}

fn heavy_tails(cart: &Cart, root: &Summary, observations: &[impl Observation]) -> Option<Warning> {
    if root.squares == 0.0 || (root.loss == Loss::Poisson && root.dispersion() <= MILD_DISPERSION) {
        return None;
    }
    let share = |target, weight| root.loss.residual(target, weight, root.value).powi(2) / root.squares;
    let [concentration] = grow::sum(observations, |target, weight| [share(target, weight).powi(2)]);
    let needed = (root.rows as f64 * concentration - 3.0) / KURTOSIS;
    (needed > cart.min_leaf as f64).then(|| Warning::HeavyTails { min_leaf: needed.ceil() as usize })
}

/// Heavy tails in a sequence, around its means before and after `position`.
pub(crate) fn outliers(values: View<'_>, position: usize, (before, after): (f64, f64)) -> Option<Warning> {
    let square = |(at, value): (usize, &f64)| (value - if at < position { before } else { after }).powi(2);
    let squares = || values.iter().enumerate().map(square);
    let (count, total) = (values.len() as f64, squares().sum::<f64>());
    let is_rounding = (total / count).sqrt() <= 1e-12 * before.abs().max(after.abs());
    let excess_kurtosis = count * squares().map(|square| (square / total).powi(2)).sum::<f64>() - 3.0;
    // That of normal values has a standard error of √(24/n).
    let is_heavy = excess_kurtosis > KURTOSIS + 3.0 * (24.0 / count).sqrt();
    (is_heavy && !is_rounding).then_some(Warning::Outliers { excess_kurtosis })
}

/// Tests a split again in Welch's way, where the variance of the smaller side counts for more.
fn unequal_variance(cart: &Cart, columns: &[Column<'_>], nodes: &[Grown], node: usize) -> Option<Warning> {
    let choice = nodes[node].choice.as_ref()?;
    let (left, right) = (&nodes[node + 1].summary, &nodes[nodes[node].right].summary);
    let crossed = right.weight * left.dispersion() + left.weight * right.dispersion();
    let p_value = choice.p_value_at(crossed / nodes[node].summary.weight);
    let feature = || columns[choice.feature].name.clone();
    (p_value > cart.tolerance).then(|| Warning::UnequalVariance { node, feature: feature(), p_value })
}

fn overdispersion(given: f64, nodes: &[Grown]) -> Option<Warning> {
    let squares = nodes.iter().filter(|node| node.choice.is_none()).map(|leaf| leaf.summary.squares).sum();
    let estimated = Summary { squares, ..nodes[0].summary }.dispersion();
    (estimated > EXCESS_DISPERSION * given).then_some(Warning::Overdispersion { given, estimated })
}
