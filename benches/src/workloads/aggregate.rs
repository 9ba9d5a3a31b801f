//! A far quantile of a Poisson sum of lognormal claims, to six digits.

use anyhow::Result;
use claims::{Aggregation, Compound, Count, Distribution};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const SCRIPT: Script = Script { file: "aggregate_losses.py", packages: &["gemact~=1.3.0"] };

pub(super) fn workloads() -> Vec<Workload> {
    vec![
        Workload::new("aggregate-lognormal-1e-6", lognormal)
            .against(Peer::python("GEMAct", SCRIPT, 3.0, 1e-6)),
    ]
}

fn lognormal(_: usize) -> Result<Job> {
    let run = || {
        let total = Compound::new(Count::poisson(100.0)?, Distribution::lognormal(0.0, 2.0)?)?;
        Ok(Aggregation::default().with_levels([0.999]).run(&total)?)
    };
    Ok(Job::new(run, |found| Ok(vec![found.levels()[0].value_at_risk.value])))
}
