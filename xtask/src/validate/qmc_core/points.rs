use anyhow::Result;
use qmc_core::random::Streams;
use qmc_core::{Halton, Lattice, PointSet, Sample, Scramble, Sobol};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let (mut sobol, mut halton) = ([0.0], [0.0]);
    Sobol::new(21_201)?.with_scramble(Scramble::None).fill_coordinate(21_200, u32::MAX.into(), &mut sobol)?;
    Halton::new(3)?.with_scramble(Scramble::None).fill_coordinate(2, 38, &mut halton)?;
    checks
        .group("Plain points", "SciPy 1.17; 38 is 123 in base 5")
        .near(
            "Sobol's last point, last coordinate, times 2³²",
            sobol[0] * 2f64.powi(32),
            3_646_315_741.0,
            0.0,
        )
        .near("Halton's point 38, third coordinate", halton[0], 3.0 / 5.0 + 2.0 / 25.0 + 1.0 / 125.0, 1e-15);

    checks
        .group(
            "Owen's scrambling: the spread of the mean of n points",
            "stratified sampling's variance, 1/(12n³)",
        )
        .near("Sobol, n = 64, as a ratio", spread(&Sobol::new(2)?, 64)?, 1.0, 0.15)
        .near("Halton, n = 81, as a ratio", spread(&Halton::new(2)?, 81)?, 1.0, 0.15);

    let error = Lattice::construct(1021, 5)?.worst_case_error([1.0, 4.0, 9.0, 16.0, 25.0].map(f64::recip))?;
    checks
        .group("A lattice of 1,021 points, built component by component", "a direct search of all candidates")
        .near("worst-case error in 5 dimensions", error, 0.030_665_378_2, 5e-11);

    let mut draws = vec![0.3; 1_000_000];
    Streams::new(0).wide(0).gamma_in_place(&mut draws);
    let square = Sample::new(draws.iter().map(|draw| draw * draw).collect())?.mean();
    checks.group("Gamma variables of shape 0.3", "closed form; the tolerance is four standard errors").near(
        "mean square",
        square.value,
        0.3 * 1.3,
        4.0 * square.error,
    );

    Streams::new(0).wide(1).fill_uniform(&mut draws);
    let uniform = Sample::new(draws)?;
    let (quantile, share) = (uniform.quantile(0.9)?, uniform.cdf(0.25));
    checks
        .group(
            "A sample of a million uniform variables",
            "closed forms; a figure is allowed four standard errors",
        )
        .near("quantile at 90%", quantile.value, 0.9, 4.0 * quantile.error)
        .near("its standard error, to 20%", quantile.error, 3e-4, 6e-5)
        .near("share up to 0.25", share.value, 0.25, 4.0 * share.error);
    Ok(())
}

fn spread(set: &impl PointSet, count: usize) -> Result<f64> {
    let mean = |index| Ok(set.replicate(index).to_array(count)?.column(1).sum() / count as f64);
    Ok(Sample::new((0..3000).map(mean).collect::<Result<_>>()?)?.sd()
        * (12.0 * (count as f64).powi(3)).sqrt())
}
