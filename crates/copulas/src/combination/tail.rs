//! The figures of equally likely outcomes.

use rayon::prelude::*;

use crate::marginals::tail_of;

/// The outcomes of one point set.
pub(super) struct Outcomes {
    /// The values of each risk.
    pub(super) columns: Vec<Vec<f64>>,
    pub(super) sums: Vec<f64>,
}

pub(super) struct Tail {
    pub(super) value_at_risk: f64,
    pub(super) allocations: Vec<f64>,
}

impl Tail {
    /// Of these sets together. There is an allocation for each `exact` expected shortfall of a risk.
    pub(super) fn of(sets: &[Outcomes], level: f64, exact: &[f64]) -> Self {
        let mut sums = joined(sets, |set| &set.sums);
        let (value_at_risk, _) = tail_of(&mut sums, level);
        let beyond = sums.len() as f64 * (1.0 - level);
        drop(sums);

        let (mut above, mut level_with) = (Vec::new(), Vec::new());
        for set in sets {
            for (row, &sum) in set.sums.iter().enumerate().filter(|(_, sum)| **sum >= value_at_risk) {
                if sum > value_at_risk { &mut above } else { &mut level_with }.push((set, row));
            }
        }
        let share = (beyond - above.len() as f64) / level_with.len() as f64;
        let allocation = |(j, exact): (usize, &f64)| {
            let total =
                |rows: &[(&Outcomes, usize)]| rows.iter().map(|(set, row)| set.columns[j][*row]).sum::<f64>();
            let (_, sampled) = tail_of(&mut joined(sets, |set| &set.columns[j]), level);
            exact + ((total(&above) + share * total(&level_with)) / beyond - sampled)
        };
        Self { value_at_risk, allocations: exact.par_iter().enumerate().map(allocation).collect() }
    }
}

pub(super) fn joined(sets: &[Outcomes], part: impl Fn(&Outcomes) -> &[f64]) -> Vec<f64> {
    sets.iter().map(part).collect::<Vec<_>>().concat()
}
