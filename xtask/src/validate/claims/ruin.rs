use anyhow::Result;
use claims::{Distribution, GerberShiu, Nystrom, Paths, Sequence, Surplus};
use qmc_core::{Sample, random::Streams};

use super::Checks;

const PREMIUM: f64 = 2.0;
const MEAN_CLAIM: f64 = 1.25;
const BARRIER: f64 = 3.0;
const DISCOUNT: f64 = 0.05;
const START: f64 = 1.2;

/// The closed form of the discounted ruin probability under the barrier.
const EXACT: f64 = 0.757_663_362_6;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let free =
        Surplus::new(PREMIUM, Distribution::exponential(1.0)?, Distribution::exponential(MEAN_CLAIM)?)?;
    let discounted = GerberShiu::new(free.clone().with_barrier(BARRIER)).with_discount(DISCOUNT);
    let deficit = GerberShiu::new(free.clone().with_barrier(BARRIER).with_smoothing(0.001))
        .with_penalty(|_, deficit| deficit);
    let source =
        "Preischl (2019), chapter 2, which prints 0.7577 and 1.25; paths are allowed four standard errors";
    let group = checks.group("Ruin under a dividend barrier", source);
    for (name, problem, exact) in
        [("discounted probability", &discounted, EXACT), ("expected deficit", &deficit, 1.25)]
    {
        group.near(
            format!("{name}, Nyström"),
            Nystrom::default().solve(problem, [START])?.values()[0].value,
            exact,
            1e-8,
        );
        for sequence in [Sequence::Sobol, Sequence::Halton] {
            let found = Paths::default()
                .with_sequence(sequence)
                .with_tolerance(2e-4)
                .solve(problem, [START])?
                .values()[0];
            group.near(format!("{name}, {sequence:?} paths"), found.value, exact, 4.0 * found.error);
        }
    }

    // The standard error over 16 scramblings is a quarter of the error of one.
    let variance = |seed| {
        Ok(Paths::default().with_seed(seed).with_points(1 << 14).solve(&discounted, [START])?.values()[0]
            .error
            .powi(2))
    };
    let conditioned = 4.0 * ((0..3).map(variance).sum::<Result<f64>>()? / 3.0).sqrt();
    let plain = plain_paths()?;
    checks
        .group(
            "Conditioned Sobol paths against plain simulation",
            "the same example, with 2¹⁴ paths in a run",
        )
        .near("plain simulation of 2¹⁸ paths", plain.mean().value, EXACT, 4.0 * plain.mean().error)
        .at_most(
            "error of a run, against a twentieth of the plain one",
            conditioned,
            plain.sd() / 128.0 / 20.0,
        );

    let classical = Nystrom::default().solve(&GerberShiu::new(free), [10.0])?;
    checks
        .group("Ruin with exponential claims, from a surplus of 10", "the Cramér-Lundberg closed form")
        .near("adjustment coefficient", classical.adjustment_coefficient().unwrap_or(f64::NAN), 0.3, 1e-14)
        .near("probability", classical.values()[0].value, 0.625 * (-3.0_f64).exp(), 1e-8);

    // With no surplus, survival to T has the probability E max(cT − S(T), 0)/(cT). Here S(T) is Poisson.
    let unit = Distribution::exponential(1.0)?;
    let earning = GerberShiu::new(Surplus::new(1.0, unit.clone(), unit.clone())?.with_interest(0.5));
    let renewal = GerberShiu::new(Surplus::new(2.0, Distribution::gamma(2.0, 0.5)?, unit)?);
    let root = (5.0_f64.sqrt() - 1.0) / 2.0;
    let group = checks.group("Ruin with exponential claims, from a surplus of 2", "closed forms");
    for (name, problem, exact) in [
        ("with interest", &earning, (-2.0_f64).exp()),
        ("with Erlang waits", &renewal, (1.0 - root) * (-2.0 * root).exp()),
    ] {
        group.near(name, Nystrom::default().solve(problem, [2.0])?.values()[0].value, exact, 1e-8);
    }

    let unit_claims = Surplus::new(1.25, Distribution::exponential(1.0)?, Distribution::constant(1.0)?)?;
    let survival = (-2.0_f64).exp() * (2.5 + 1.5 * 2.0 + 0.5 * 2.0) / 2.5;
    let within_two =
        Paths::default().solve(&GerberShiu::new(unit_claims).with_horizon(2.0), [0.0])?.values()[0];
    let soon = GerberShiu::new(Surplus::new(
        1.2,
        Distribution::gamma(2.0, 0.5)?,
        Distribution::lognormal(0.0, 0.8)?,
    )?)
    .with_horizon(5.0);
    let simulated = Paths::default().solve(&soon, [2.0])?.values()[0];
    checks
        .group("Ruin within a horizon", "the ballot theorem; then one method against the other")
        .near("unit claims, no surplus, paths", within_two.value, 1.0 - survival, 4.0 * within_two.error)
        .near(
            "lognormal claims, Nyström",
            Nystrom::default().solve(&soon, [2.0])?.values()[0].value,
            simulated.value,
            4.0 * simulated.error,
        );
    Ok(())
}

/// The discount factors at ruin of pseudo-random paths.
fn plain_paths() -> Result<Sample> {
    let mut stream = Streams::new(0).stream(0);
    let path = |_| {
        let (mut surplus, mut time) = (START, 0.0);
        while surplus >= 0.0 {
            let wait = -stream.uniform().ln();
            time += wait;
            surplus = (surplus + PREMIUM * wait).min(BARRIER) + MEAN_CLAIM * stream.uniform().ln();
        }
        (-DISCOUNT * time).exp()
    };
    Ok(Sample::new((0..1 << 18).map(path).collect())?)
}
