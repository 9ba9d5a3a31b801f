//! The value at risk of three lines under copulas of the same rank correlation, and under any dependence at all.

use copulas::{Combination, Copula, Distribution, Error, Family, Rearrangement, RiskMeasure};

const LEVEL: f64 = 0.995;

fn main() -> Result<(), Error> {
    let lines = [
        Distribution::gamma(4.0, 25.0)?,
        Distribution::lognormal(4.0, 0.6)?,
        Distribution::pareto(3.0, 80.0)?,
    ];
    let bounds = Rearrangement::default().bounds(&lines, RiskMeasure::value_at_risk(LEVEL)?)?;
    println!("best case: {:.1}", bounds.minimum().estimate());
    for family in [Family::Clayton, Family::Gaussian, Family::Gumbel] {
        let sum = Combination::default().run(&lines, &Copula::from_tau(family, lines.len(), 0.3)?, LEVEL)?;
        println!("{family:?}: {:.1}", sum.value_at_risk().estimate());
    }
    println!("worst case: {:.1}", bounds.maximum().estimate());
    Ok(())
}
