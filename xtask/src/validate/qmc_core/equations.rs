//! Quadrature, roots, linear algebra and integral equations against closed forms.

use std::f64::consts::PI;

use anyhow::Result;
use ndarray::{Array1, Array2, array};
use qmc_core::equations::{Iteration, Nystrom, ProductIntegration, QmcNystrom, Volterra};
use qmc_core::linalg::{ComplexLu, LeastSquares, Lu, SparseLu, SymmetricEigen};
use qmc_core::quadrature::Rule;
use qmc_core::{Lattice, Sobol, quadrature, roots};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    one_variable(checks)?;
    linear_algebra(checks)?;
    fredholm(checks)?;
    volterra(checks)
}

fn one_variable(checks: &mut Checks) -> Result<()> {
    let gamma = quadrature::integrate(|x| (-x).exp() / x.sqrt(), 0.0, f64::INFINITY)?;
    let layer =
        quadrature::integrate(|x| (x - 3.0).max(0.0) * 1.5 * (1.0 + x).powf(-2.5), 0.0, f64::INFINITY)?;
    let root = roots::find(|x| (-x).exp() - 1e-15, 0.0, 100.0)?;
    let least = roots::minimum(|x| x * x.ln(), 0.1, 1.0)?.location;
    checks
        .group("Quadrature, roots and minima", "closed forms; each tolerance is the reported error")
        .near("Γ(½) as an integral", gamma.value, PI.sqrt(), gamma.error)
        .near("Pareto(1.5) stop-loss premium above 3", layer.value, 1.0, layer.error)
        .near("root of exp(−x) = 1e-15", root.value, 1e15_f64.ln(), root.error)
        .near("where x·ln x is least", least.value, (-1.0_f64).exp(), least.error);
    checks
        .group("Gauss rules of five nodes", "the polynomials that they integrate exactly")
        .near("Legendre, ∫ x⁹ from 0 to 1", Rule::legendre(5)?.integrate(|x| x.powi(9), 0.0, 1.0), 0.1, 1e-15)
        .near(
            "Lobatto, ∫ x⁷ from 0 to 1",
            Rule::lobatto(5)?.integrate(|x| x.powi(7), 0.0, 1.0),
            0.125,
            1e-15,
        );
    Ok(())
}

fn linear_algebra(checks: &mut Checks) -> Result<()> {
    let entry = |(i, j): (usize, usize)| 2.0 * f64::from(i == j) - f64::from(i.abs_diff(j) == 1);
    let (matrix, ones) = (Array2::from_shape_fn((99, 99), entry), Array1::ones(99));
    let entries: Vec<_> =
        matrix.indexed_iter().filter(|e| *e.1 != 0.0).map(|((i, j), &x)| (i, j, x)).collect();
    let [_, imaginary] = ComplexLu::new([&matrix, &matrix])?.solve([&ones, &Array1::zeros(99)])?;
    let largest = SymmetricEigen::new(&matrix)?.values()[0];
    let collinear = LeastSquares::new(&array![[1.0, 2.0], [2.0, 4.0]])?.solve(&array![1.0, 2.0])?;
    checks
        .group("Linear algebra", "closed forms, with A the second difference on 99 points")
        .near("middle of A⁻¹1, dense", Lu::new(&matrix)?.solve(&ones)?[49], 1250.0, 1e-9)
        .near("middle of A⁻¹1, sparse", SparseLu::new(99, &entries)?.solve(&ones)?[49], 1250.0, 1e-9)
        .near("middle of Im (A + iA)⁻¹1", imaginary[49], -625.0, 1e-9)
        .near("largest eigenvalue of A", largest, 2.0 + 2.0 * (PI / 100.0).cos(), 1e-13)
        .near("y of the shortest x + 2y = 1", collinear[1], 0.4, 1e-14);
    Ok(())
}

fn fredholm(checks: &mut Checks) -> Result<()> {
    let source = |x: f64| x.exp() - (x + 1.0).exp_m1() / (2.0 * x + 2.0);
    let smooth = Nystrom::default().solve(|x, y| (x * y).exp() / 2.0, source, 0.0, 1.0)?.at(0.5)?;
    let kinked = ProductIntegration::default().solve(|x, y| x.min(y) - x * y, |x| x, 0.0, 1.0)?.at(0.5)?;
    let factor = |(x, y): (&f64, &f64)| 7.0 / 6.0 - (x - y).abs() * (1.0 - (x - y).abs());
    let kernel = |x: &[f64], y: &[f64]| 0.5 * x.iter().zip(y).map(factor).product::<f64>();
    let source = |x: &[f64]| 1.0 + (2.0 * PI * x.iter().sum::<f64>()).cos();
    let (x, truth) = ([0.2, 0.3, 0.5], 2.0 + 1.0 / (1.0 - 1.0 / (16.0 * PI.powi(6))));
    let lattice = QmcNystrom::new(Lattice::new(1021, [1, 374, 428])?).solve(kernel, source)?.at(&x)?;
    let sobol = QmcNystrom::new(Sobol::new(3)?).solve(kernel, source)?.at(&x)?;
    checks
        .group(
            "Fredholm equations",
            "closed forms; each tolerance is the reported error, times 3 for random nodes",
        )
        .near("Gauss nodes, K = exp(xy)/2", smooth.value, 0.5_f64.exp(), smooth.error)
        .near(
            "product integration, K = min(x, y) − xy",
            kinked.value,
            0.5_f64.sin() / 1.0_f64.sin(),
            kinked.error,
        )
        .near("lattice nodes, periodic K in 3 dimensions", lattice.value, truth, 3.0 * lattice.error)
        .near("Sobol nodes, the same K", sobol.value, truth, 3.0 * sobol.error);
    Ok(())
}

fn volterra(checks: &mut Checks) -> Result<()> {
    let cosine = Volterra::default().solve(|x, y| y - x, |_| 1.0, 0.0, 1.0)?.at(1.0)?;
    let bessel =
        Iteration::new(Sobol::new(2)?).solve(1, |_, h| h[0] = 1.0, |_, f, g| g[0] = f[0])?.at(&[1.0; 2])?[0];
    checks
        .group(
            "Volterra equations",
            "closed forms; each tolerance is the reported error, times 3 for random nodes",
        )
        .near("extrapolated march, cos 1", cosine.value, 1.0_f64.cos(), cosine.error)
        .near("iteration in 2 dimensions, I₀(2)", bessel.value, 2.279_585_302_3, 3.0 * bessel.error);
    Ok(())
}
