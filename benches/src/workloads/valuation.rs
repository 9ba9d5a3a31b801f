//! Least-squares Monte Carlo, which no packaged tool does for this value.

use anyhow::{Result, ensure};
use valuation::{ArGarch, CostOfCapital, Garch, Lsm, Valuation};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const SCRIPT: Script = Script { file: "valuation.py", packages: &["numpy", "scipy~=1.17.0"] };

pub(super) fn workloads() -> Vec<Workload> {
    // The peer's margin from random draws is off by about 0.5%. One year's inner draws would take 67 MB.
    let numpy = Peer::python("NumPy", SCRIPT, 8.0, 0.02);
    vec![Workload::new("ar-garch-lsm", ar_garch).against(numpy).parallel().growing().within_bytes(8 << 20)]
}

/// Six years of 2,048 states with 4,096 steps each.
fn ar_garch(size: usize) -> Result<Job> {
    let model =
        ArGarch::new(6, 1.0, Garch::new(1.0)?.with_constant(0.1).with_previous(0.1).with_payment(0.1))?
            .with_intercept(1.0);
    let lsm = Lsm::default().with_outer(2048 * size).with_inner(4096).with_diagnostics(false);
    let margin = |valued: &Valuation| {
        // The reference is from quadrature on a grid of states.
        ensure!((valued.margin() - 3.0284).abs() <= 0.006, "the margin is {}, not 3.0284", valued.margin());
        Ok(vec![valued.margin()])
    };
    Ok(Job::new(move || Ok(lsm.value(&CostOfCapital::default(), &model)?), margin))
}
