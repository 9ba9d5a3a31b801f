//! The margin of a life portfolio as it grows, beside Solvency II's shortcut to it.

use valuation::{CostOfCapital, Life, Regulatory};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let terms = CostOfCapital::new(0.995, 0.06)?.with_interest(0.02);
    println!("{:>6} {:>14} {:>7} {:>12}", "lives", "best estimate", "margin", "Solvency II");
    for lives in [500, 2000, 8000] {
        let policies = Life::new(lives, [0.003, 0.0032, 0.0035, 0.0039, 0.0044])?.with_death_benefit(100.0);
        let valued = terms.value(&policies)?;
        let reported = Regulatory::default().figures(&policies, &valued)?;
        let shortcut = reported.risk_margin().ok_or("the best estimate does not run off")?;
        println!("{lives:>6} {:>14.0} {:>7.0} {shortcut:>12.0}", valued.best_estimate(), valued.margin());
    }
    Ok(())
}
