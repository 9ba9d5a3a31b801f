//! Each copula's functions and measures, and a sum under one.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use copulas::{Checkerboard, Combination, Copula, Correlation, Distribution, Family, Shuffle};
use ndarray::array;
use qmc_core::{normal, quadrature};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    archimedean(checks)?;
    elliptical(checks)?;
    measures(checks)?;
    patchworks(checks)?;
    sum_under_a_copula(checks)
}

fn density(copula: &Copula, point: &[f64]) -> Result<f64> {
    Ok(copula.ln_density(point)?.context("the copula has no density")?.exp())
}

fn archimedean(checks: &mut Checks) -> Result<()> {
    type Formula = fn(f64, f64) -> f64;
    let clayton: Formula = |u, v| (u.powi(-2) + v.powi(-2) - 1.0).powf(-0.5);
    let gumbel: Formula = |u, v| (-u.ln().hypot(v.ln())).exp();
    let frank: Formula =
        |u, v| -((-5.0 * u).exp_m1() * (-5.0 * v).exp_m1() / (-5_f64).exp_m1()).ln_1p() / 5.0;
    let turned: Formula = |u, v| u + v - 1.0 + ((1.0 - u).powi(-2) + (1.0 - v).powi(-2) - 1.0).powf(-0.5);
    let source = "each distribution function written out, and its mixed difference";
    let group = checks.group("Copulas at the point (0.3, 0.6)", source);
    for (name, copula, formula) in [
        ("Clayton 2", Copula::clayton(2, 2.0)?, clayton),
        ("survival Clayton 2", Copula::clayton(2, 2.0)?.survival(), turned),
        ("Gumbel 2", Copula::gumbel(2, 2.0)?, gumbel),
        ("Frank 5", Copula::frank(2, 5.0)?, frank),
        ("independence", Copula::independence(2)?, |u, v| u * v),
    ] {
        let at = |du: f64, dv: f64| formula(0.3 + 1e-4 * du, 0.6 + 1e-4 * dv);
        let difference = (at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0)) / 4e-8;
        group.near(
            format!("{name}, distribution function"),
            copula.cdf(&[0.3, 0.6])?.value,
            at(0.0, 0.0),
            1e-14,
        );
        group.near(format!("{name}, density"), density(&copula, &[0.3, 0.6])?, difference, 1e-6);
    }
    group.near("comonotone, distribution function", Copula::comonotone(2)?.cdf(&[0.3, 0.6])?.value, 0.3, 0.0);
    Ok(())
}

fn elliptical(checks: &mut Checks) -> Result<()> {
    let half = |dimensions| Correlation::common(dimensions, 0.5);
    let (gaussian, student) = (Copula::gaussian(half(2)?), Copula::student(half(2)?, 4.0)?);
    let (x, y) = (normal::quantile(0.3), normal::quantile(0.6));
    let normal_density = ((4.0 * x * y - x * x - y * y) / 6.0).exp() / 0.75_f64.sqrt();
    let nine = Copula::gaussian(half(9)?).cdf(&[0.5; 9])?;
    let third_apart = Correlation::new(&array![[1.0, 0.5, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]])?;
    let far = Copula::student(third_apart, 4.0)?.cdf(&[1e-8, 1e-8, 0.5])?;
    let halved = 0.5 * student.cdf(&[1e-8; 2])?.value;
    let source =
        "the densities written out, Sheppard's formula and symmetry; four standard errors where sampled";
    checks
        .group(
            "The Gaussian copula and the t copula with 4 degrees of freedom, at a correlation of 0.5",
            source,
        )
        .near("Gaussian density at (0.3, 0.6)", density(&gaussian, &[0.3, 0.6])?, normal_density, 1e-13)
        .near(
            "t density at the centre",
            density(&student, &[0.5; 2])?,
            32.0 / (9.0 * PI * 0.75_f64.sqrt()),
            1e-13,
        )
        .near("t, both below their medians", student.cdf(&[0.5; 2])?.value, 1.0 / 3.0, 1e-10)
        .near("Gaussian, nine below their medians", nine.value, 0.1, 4.0 * nine.error)
        .near("t, both below 1e-8 and an uncorrelated third below ½", far.value, halved, 4.0 * far.error);
    Ok(())
}

fn measures(checks: &mut Checks) -> Result<()> {
    // For any generator with the inverse φ, τ = 1 + 4·∫ φ/φ′.
    let ratio = |u: f64| ((-5.0 * u).exp_m1() / (-5_f64).exp_m1()).ln() * (5.0 * u).exp_m1() / 5.0;
    let frank_tau = 1.0 + 4.0 * quadrature::integrate(ratio, 0.0, 1.0)?.value;
    let (gaussian, clayton) = (Copula::gaussian(Correlation::common(3, 0.5)?), Copula::clayton(2, 1.0)?);
    let (rho, gamma) =
        (gaussian.multivariate_spearman_rho()?, 2.0 / PI * (0.75_f64.asin() - 0.25_f64.asin()));
    let cauchy = Copula::student(Correlation::common(2, 0.0)?, 1.0)?;
    let theta = Copula::from_tau(Family::Frank, 2, frank_tau)?.theta().context("there is no θ")?;
    checks
        .group("Measures of dependence", "closed forms, and for Frank's τ an integral of its generator")
        .near("Kendall's τ, Frank 5", Copula::frank(2, 5.0)?.kendall_tau(0, 1)?, frank_tau, 1e-9)
        .near("Frank's θ from that τ", theta, 5.0, 1e-7)
        .near("Kendall's τ, Gaussian 0.5", gaussian.kendall_tau(0, 2)?, 1.0 / 3.0, 1e-15)
        .near("Spearman's ρ, Clayton 1", clayton.spearman_rho(0, 1)?.value, 4.0 * PI * PI - 39.0, 1e-8)
        .near("Spearman's ρ of three, Gaussian 0.5", rho.value, 6.0 / PI * 0.25_f64.asin(), 4.0 * rho.error)
        .near("Blomqvist's β, Clayton 1", clayton.blomqvist_beta(0, 1)?, 1.0 / 3.0, 1e-14)
        .near("Gini's γ, Gaussian 0.5", gaussian.gini_gamma(0, 1)?.value, gamma, 1e-8)
        .near("lower tail, Clayton 1", clayton.tail_dependence(0, 1)?.lower, 0.5, 1e-15)
        .near(
            "upper tail, uncorrelated Cauchy",
            cauchy.tail_dependence(0, 1)?.upper,
            1.0 - 0.5_f64.sqrt(),
            1e-12,
        );
    Ok(())
}

fn patchworks(checks: &mut Checks) -> Result<()> {
    let diagonal = Checkerboard::new(4, (0..4).map(|slice| ([slice; 2], 0.25)))?;
    let squares = Copula::checkerboard(&diagonal);
    let pieces = Copula::shuffle(&diagonal.to_shuffle().context("the cells make no shuffle")?)?;
    let turned = Copula::shuffle(&Shuffle::new([0, 1]).with_widths([0.9, 0.1]).with_falling([false, true]))?;
    checks
        .group(
            "Four squares on the diagonal, and shuffles of Min",
            "counting the pairs in one square or piece",
        )
        .near("Kendall's τ of the squares", squares.kendall_tau(0, 1)?, 0.75, 1e-15)
        .near("their Spearman's ρ", squares.spearman_rho(0, 1)?.value, 15.0 / 16.0, 1e-14)
        .near(
            "their mass below both first thirds",
            diagonal.projection(0, 1, 3)?[[0, 0]],
            0.25 + 0.25 / 9.0,
            1e-15,
        )
        .near("Kendall's τ of their diagonals", pieces.kendall_tau(0, 1)?, 1.0, 1e-15)
        .near("Kendall's τ with the last tenth turned", turned.kendall_tau(0, 1)?, 0.98, 1e-15);
    Ok(())
}

fn sum_under_a_copula(checks: &mut Checks) -> Result<()> {
    let paretos = vec![Distribution::pareto(2.5, 10.0)?; 5];
    let sum = Combination::default().run(&paretos, &Copula::clayton(5, 0.4)?.survival(), 0.99)?;
    // S/(10 + S) has the beta law (5, 2.5), and weighting S by its size moves that to (6, 1.5).
    let share = Distribution::beta(5.0, 2.5)?.quantile(0.99);
    let shortfall = sum.mean() * Distribution::beta(6.0, 1.5)?.survival(share) / 0.01;
    let source = "the beta prime law of the sum; four standard errors are allowed";
    let group = checks.group("Five Pareto risks under the survival Clayton copula, at 99%", source);
    let var = sum.value_at_risk();
    group.near("value at risk", var.value(), 10.0 * share / (1.0 - share), 4.0 * var.error());
    let (value, error) = sum.expected_shortfall().map_or((f64::NAN, 0.0), |es| (es.value(), es.error()));
    group.near("expected shortfall", value, shortfall, 4.0 * error);
    Ok(())
}
