//! The tests behind the splits of a tree: their level without a signal, and their power with one.

use anyhow::Result;
use ndarray::Array1;
use qmc_core::random::{Stream, Streams};
use qmc_core::{Chunks, normal};
use trees::{Cart, ChangePoint, Dataset, Features, Fit, Loss};

use super::Checks;

const ROWS: usize = 1000;
const FEATURES: usize = 5;
const TABLES: u64 = 2000;
const LEVEL: f64 = 0.05;

/// Draws a table without a signal.
type Noise = fn(&mut Stream) -> Dataset<'static>;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    without_signal(checks)?;
    unwarned(checks)?;
    power(checks)
}

fn without_signal(checks: &mut Checks) -> Result<()> {
    let designs: [(&str, Noise); 8] = [
        ("normal noise", |s| amounts(numbers(s, |u| u), s, |z| z)),
        ("features of 2 values", |s| amounts(numbers(s, f64::round), s, |z| z)),
        ("a fifth of the values missing", |s| {
            amounts(numbers(s, |u| if u < 0.2 { f64::NAN } else { u }), s, |z| z)
        }),
        ("factors of 4 levels", |s| amounts(factors(s, 4), s, |z| z)),
        ("factors of 20 levels", |s| amounts(factors(s, 20), s, |z| z)),
        ("lognormal weights", |s| amounts(numbers(s, |u| u), s, |z| z).with_weights("w", normals(s).exp())),
        ("Poisson counts at the rate 0.05", |s| counts(s, |_| 0.05)),
        ("negative binomial counts at the rate 0.5", |s| {
            counts(s, |s| 0.5 * normal::quantile(s.uniform()).powi(2))
        }),
    ];
    let source =
        "the tolerance of 0.05, with three standard errors of 2,000 tables of 1,000 rows and 5 features";
    let group = checks.group("Share of tables without a signal that get a split", source);
    for (name, noise) in designs {
        group.at_most(name, share(&stump(), noise, is_split)?, LEVEL + allowance(LEVEL));
    }
    let whole = share(&Cart::default(), designs[0].1, is_split)?;
    group.at_most("normal noise, with the whole tree grown", whole, LEVEL + allowance(LEVEL));

    let is_change =
        |stream: &mut Stream| Ok(ChangePoint::find(normals(stream))?.is_some_and(|at| at.p_value() <= LEVEL));
    let source =
        "100,000 sequences in NumPy, at the 5% point of Engler (2026), eq. (4.17); three standard errors";
    let group = checks.group("Share of sequences without a change that are said to have one", source);
    group.near("1,000 normal values", frequency(is_change)?, 0.0419, allowance(0.0419));
    Ok(())
}

fn unwarned(checks: &mut Checks) -> Result<()> {
    let designs: [(&str, Noise); 2] = [
        ("lognormal noise", |s| amounts(numbers(s, |u| u), s, f64::exp)),
        ("three times the spread in a tenth of the rows", |s| {
            let x = uniforms(s);
            let y = x.mapv(|x| if x > 0.9 { 3.0 } else { 1.0 }) * normals(s);
            Dataset::new(beside(x, s, |u| u), "y", y)
        }),
    ];
    let subject = "Where the test loses its level: share of tables that get a false split and no warning";
    let group = checks.group(subject, "the tolerance of 0.05");
    for (name, noise) in designs {
        group.at_most(name, share(&stump(), noise, |fit| is_split(fit) && fit.warnings().is_empty())?, LEVEL);
    }
    Ok(())
}

/// The split at the true step is one candidate. Its statistic is nearly the square of a normal variable with mean
/// step·√(n/4), and the best candidate's is no less. So that alone bounds the power from below.
fn power(checks: &mut Checks) -> Result<()> {
    // Where 5·pₙ(u) = 0.05.
    let excess = |u| ChangePoint::tail(ROWS, u).map(|tail| FEATURES as f64 * tail > LEVEL);
    let critical =
        (0..).map(|step| f64::from(step) / 100.0).find(|&u| excess(u) != Ok(true)).unwrap_or_default();
    let source = "the chance that the split at the true step alone falls short, with three standard errors";
    let group = checks
        .group("Share of tables with a step in the middle of one feature that get no split on it", source);
    for step in [0.2, 0.3, 0.4] {
        let table = |s: &mut Stream| {
            let x = uniforms(s);
            let y = x.mapv(|x| step * x.round()) + normals(s);
            Dataset::new(beside(x, s, |u| u), "y", y)
        };
        let is_found = |fit: &Fit| fit.tree().nodes()[0].split().is_some_and(|split| split.feature() == 0);
        // The variance of the node takes in the step.
        let bound =
            normal::cdf((critical * (1.0 + step * step / 4.0)).sqrt() - step * (ROWS as f64 / 4.0).sqrt());
        let missed = share(&stump(), table, |fit| !is_found(fit))?;
        group.at_most(format!("a step of {step} standard deviations"), missed, bound + allowance(bound));
    }
    Ok(())
}

/// No deeper tree is kept unless its first split passes alone, so this splits at least as often, and is quicker.
fn stump() -> Cart {
    Cart::default().with_max_depth(1)
}

fn is_split(fit: &Fit) -> bool {
    fit.tree().leaf_count() > 1
}

fn allowance(chance: f64) -> f64 {
    3.0 * (chance * (1.0 - chance) / TABLES as f64).sqrt()
}

fn share(
    cart: &Cart,
    table: impl Fn(&mut Stream) -> Dataset<'static> + Sync,
    holds: impl Fn(&Fit) -> bool + Sync,
) -> Result<f64> {
    frequency(|stream| Ok(holds(&cart.fit(&table(stream))?)))
}

fn frequency(happens: impl Fn(&mut Stream) -> Result<bool> + Sync) -> Result<f64> {
    let outcomes = Chunks::new(TABLES, 1).map(|table| happens(&mut Streams::new(0).stream(table.index())));
    Ok(outcomes.into_iter().map(|outcome| outcome.map(f64::from)).sum::<Result<f64>>()? / TABLES as f64)
}

fn uniforms(stream: &mut Stream) -> Array1<f64> {
    Array1::from_shape_simple_fn(ROWS, || stream.uniform())
}

fn normals(stream: &mut Stream) -> Array1<f64> {
    uniforms(stream).mapv_into(normal::quantile)
}

/// Features that are each `shape` of a uniform variable.
fn numbers(stream: &mut Stream, shape: fn(f64) -> f64) -> Features<'static> {
    beside(uniforms(stream).mapv_into(shape), stream, shape)
}

/// The same, but for the first, which is given.
fn beside(first: Array1<f64>, stream: &mut Stream, shape: fn(f64) -> f64) -> Features<'static> {
    (1..FEATURES).fold(Features::default().with_numeric("x0", first), |all, index| {
        all.with_numeric(format!("x{index}"), uniforms(stream).mapv_into(shape))
    })
}

fn factors(stream: &mut Stream, levels: usize) -> Features<'static> {
    let names: Vec<_> = (0..levels).map(|level| level.to_string()).collect();
    (0..FEATURES).fold(Features::default(), |all, index| {
        all.with_categorical(
            format!("x{index}"),
            (0..ROWS).map(|_| &names[(stream.uniform() * levels as f64) as usize]),
        )
    })
}

/// Targets that are each `shape` of a normal variable.
fn amounts(features: Features<'static>, stream: &mut Stream, shape: fn(f64) -> f64) -> Dataset<'static> {
    Dataset::new(features, "y", normals(stream).mapv(shape))
}

/// Counts over exposures from 0.01 to 1, each at a rate of its own.
fn counts(stream: &mut Stream, rate: fn(&mut Stream) -> f64) -> Dataset<'static> {
    let exposures = 0.01 + 0.99 * uniforms(stream);
    let claims = exposures.mapv(|exposure| {
        let left = exposure * rate(stream);
        let arrivals = std::iter::successors(Some(left), |left| {
            Some(left + stream.uniform().ln()).filter(|left| *left > 0.0)
        });
        arrivals.count() as f64 - 1.0
    });
    Dataset::new(numbers(stream, |u| u), "claims", claims)
        .with_weights("exposure", exposures)
        .with_loss(Loss::Poisson)
}
