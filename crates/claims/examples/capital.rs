//! From observed claims to the capital for one year, and the chance that it ever runs out.

use claims::{
    Aggregation, Compound, Count, Distribution, Error, Family, Fitting, GerberShiu, Nystrom, Surplus,
};

const CLAIMS_A_YEAR: f64 = 20.0;

fn main() -> Result<(), Error> {
    let fit = Fitting::new(Family::Gamma).fit([0.4, 0.7, 0.9, 1.3, 1.6, 2.1, 2.8, 3.4, 5.0, 7.5])?;
    let claim = fit.distribution();
    println!("fitted claim size: {:.3?}", fit.parameters());

    let year = Compound::new(Count::poisson(CLAIMS_A_YEAR)?, claim.clone())?;
    let worst = Aggregation::default().with_levels([0.995]).run(&year)?.levels()[0].value_at_risk;
    let premium = 1.2 * year.mean();
    let capital = worst.value - premium;
    println!("premium {premium:.2}, total at 99.5% {worst:.5}, capital {capital:.2}");

    let surplus = Surplus::new(premium, Distribution::exponential(1.0 / CLAIMS_A_YEAR)?, claim.clone())?;
    let ruin = Nystrom::default().solve(&GerberShiu::new(surplus), [capital])?;
    println!("chance of ruin at any time: {:.6}", ruin.values()[0].value);
    Ok(())
}
