//! Claim counts and the sums built on them, against their own draws.

use approx::assert_relative_eq;
use claims::{Compound, Count, DelayedPayments, Distribution};
use qmc_core::{Sample, random::Streams};
use rand::RngExt;

use crate::Outcome;

const DRAWS: usize = 40_000;

#[track_caller]
fn assert_mean(draws: impl Iterator<Item = f64>, expected: f64) -> Outcome {
    let mean = Sample::new(draws.collect())?.mean();
    assert!((mean.value - expected).abs() <= 4.0 * mean.error, "{mean} is not {expected}");
    Ok(())
}

fn counts() -> Result<[Count; 5], claims::Error> {
    Ok([
        Count::poisson(7.0)?,
        Count::negative_binomial(20.0, 0.8)?,
        Count::binomial(30, 0.6)?,
        Count::mixed_poisson(5.0, Distribution::uniform(1.0, 3.0)?)?,
        Count::renewal(Distribution::gamma(2.0, 0.5)?, 80.0)?,
    ])
}

#[test]
fn counts_and_their_sums_have_the_stated_moments() -> Outcome {
    let mut stream = Streams::new(1).stream(0);
    let claims = [
        Distribution::constant(1.0)?,
        Distribution::exponential(2.0)?,
        Distribution::gamma(0.5, 3.0)?.scaled(2.0)?,
        Distribution::empirical([0.0, 1.0, 5.0])?,
        Distribution::uniform(1.0, 2.0)?,
    ];
    for (count, claim) in
        counts()?.into_iter().flat_map(|count| claims.clone().map(|claim| (count.clone(), claim)))
    {
        let total = Compound::new(count, claim)?;
        let draws: Vec<f64> = (0..DRAWS).map(|_| stream.sample(&total)).collect();
        assert_mean(draws.iter().copied(), total.mean())?;
        assert_mean(draws.iter().map(|draw| (draw - total.mean()).powi(2)), total.variance())?;
    }
    Ok(())
}

#[test]
fn a_renewal_count_reaches_k_when_k_waits_fit() -> Outcome {
    let (count, mut stream) =
        (Count::renewal(Distribution::gamma(3.0, 1.0)?, 10.0)?, Streams::new(2).stream(0));
    let draws: Vec<u64> = (0..DRAWS).map(|_| stream.sample(&count)).collect();
    for k in 1..6 {
        assert_mean(
            draws.iter().map(|&draw| f64::from(draw >= k)),
            Distribution::gamma(3.0 * k as f64, 1.0)?.cdf(10.0),
        )?;
    }
    Ok(())
}

#[test]
fn a_gamma_factor_gives_the_negative_binomial_moments() -> Outcome {
    let mixed = Count::mixed_poisson(20.0, Distribution::gamma(4.0, 0.25)?)?;
    assert_eq!((mixed.mean(), mixed.variance()), (20.0, 20.0 + 400.0 / 4.0));
    Ok(())
}

#[test]
fn delayed_payments_have_the_stated_covariance_when_size_depends_on_delay() -> Outcome {
    let mut stream = Streams::new(3).stream(0);
    let sizes =
        [Distribution::gamma(2.0, 1.0)?, Distribution::pareto(0.5, 1.0)?, Distribution::uniform(3.0, 9.0)?];
    for count in counts()? {
        let flow = DelayedPayments::new(count, [0.7, 0.0, 0.3], &sizes)?;
        let (means, covariance) = (flow.means(), flow.covariance());
        let draws: Vec<Vec<f64>> = (0..DRAWS).map(|_| stream.sample(&flow)).collect();
        for ((s, t), &expected) in covariance.indexed_iter() {
            assert_mean(draws.iter().map(|paid| (paid[s] - means[s]) * (paid[t] - means[t])), expected)?;
        }
    }
    Ok(())
}

#[test]
fn the_large_exposure_covariance_is_proportional_to_the_exposure() -> Outcome {
    // λ = 2, λ²·var W = 1/4, a = (1.5, 1.5) and b = (4.5, 4.5).
    let count = Count::renewal(Distribution::gamma(4.0, 0.125)?, 10.0)?;
    let covariance =
        DelayedPayments::new(count, [0.5, 0.5], [Distribution::constant(3.0)?])?.large_exposure_covariance();
    assert_relative_eq!(covariance[[0, 1]], 20.0 * -0.75 * 2.25);
    assert_relative_eq!(covariance[[1, 1]], 20.0 * (4.5 - 0.75 * 2.25));
    Ok(())
}

#[test]
fn values_out_of_range_are_refused() -> Outcome {
    let (claim, signed) = (Distribution::exponential(1.0)?, Distribution::normal(5.0, 1.0)?);
    for bad in [f64::NAN, f64::INFINITY, -1.0, 1e300] {
        assert!(Count::poisson(bad).is_err() && Count::binomial(3, bad).is_err());
        assert!(Count::negative_binomial(bad, 1.0).is_err() && Count::negative_binomial(1.0, bad).is_err());
        assert!(
            Count::mixed_poisson(bad, claim.clone()).is_err() && Count::renewal(claim.clone(), bad).is_err()
        );
        assert!(DelayedPayments::new(Count::poisson(1.0)?, [bad, 0.5], [claim.clone()]).is_err());
    }
    assert!(
        Count::renewal(Distribution::constant(0.0)?, 1.0).is_err()
            && Count::mixed_poisson(1.0, signed.clone()).is_err()
    );
    assert!(Compound::new(Count::poisson(1.0)?, signed).is_err());
    Ok(())
}
