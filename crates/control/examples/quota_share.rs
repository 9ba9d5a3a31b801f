//! The share of each claim to keep so that ruin is least likely, checked by simulating that policy.

use control::{Distribution, ReinsuranceModel, ReinsuranceReplay, ReinsuranceSolver, Treaty};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // One claim a year, priced 50% above its mean by the insurer and 70% by the reinsurer.
    let model = ReinsuranceModel::new(1.0, Distribution::exponential(1.0)?, Treaty::Proportional, 0.5, 0.7)?;
    let surpluses = [0.0, 2.0, 5.0];
    let solution = ReinsuranceSolver::default().solve(&model, surpluses)?;
    let simulated = ReinsuranceReplay::default().run(&model, solution.policy(), surpluses)?;
    for (index, surplus) in surpluses.into_iter().enumerate() {
        println!(
            "from {surplus}, keep {:.0}%: ruin {:.4} (simulated {:.4}), against {:.4} without reinsurance",
            100.0 * solution.policy().retention(surplus)?,
            solution.values()[index].value,
            simulated[index],
            solution.without_reinsurance()[index].value,
        );
    }
    Ok(())
}
