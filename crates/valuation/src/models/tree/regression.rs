//! Least-squares Monte Carlo on a tree, where the regression is a mean for each node.
//!
//! Random outer paths would miss the rare nodes, which are those that set the capital. So each node is visited as often
//! as the paths would be expected to visit it, and at least once. The diagnostics go through every node too.

use qmc_core::Chunks;

use super::value::Scenarios;
use crate::lsm::{GROUPS, Outcomes, Sampler, Simulated, Year};
use crate::step::Terms;
use crate::{Error, Lsm, Step, Valuation};

pub(super) fn simulate(scenarios: &Scenarios<'_>, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
    let (plan, years, vertices) = (lsm.plan(terms)?, terms.rates.len(), &scenarios.tree.vertices);
    let visits = |place: usize| {
        (plan.paths as f64 * scenarios.reach[place]).ceil().clamp(1.0, plan.paths as f64) as usize
    };
    plan.afford(GROUPS * (0..years).flat_map(|time| scenarios.forks(time)).map(visits).sum::<usize>())?;

    // The margin of each vertex, as each group fits it.
    let (mut margins, mut means) = (vec![[0.0; GROUPS]; vertices.len()], Vec::new());
    for time in (0..years).rev() {
        let (sampler, forks) = (
            Sampler::new(&plan, terms, time, 1, &|_, _| ())?.coarse(),
            scenarios.forks(time).collect::<Vec<_>>(),
        );
        let fit = |place: usize, group: usize| {
            let mut losses =
                scenarios.losses(place, |child| scenarios.surprises[child] + margins[child][group]);
            losses.sort_by(|a, b| a.value.total_cmp(&b.value));
            let probabilities: Vec<f64> = losses.iter().map(|atom| atom.probability).collect();
            let (mut inner, mut steps) = (sampler.inner(), Vec::new());
            for visit in 0..visits(place) {
                let step = inner.step(((place * GROUPS + group) * plan.paths + visit) as u64, |inner| {
                    inner.choose(&probabilities, |child| (losses[child].value, 0.0));
                    Ok(())
                })?;
                steps.push(step);
            }
            Ok(Step::mean(&steps))
        };
        let fits = Chunks::new((forks.len() * GROUPS) as u64, 1)
            .map(|chunk| fit(forks[chunk.index() as usize / GROUPS], chunk.index() as usize % GROUPS));
        let fits = fits.into_iter().collect::<Result<Vec<Step>, Error>>()?;

        let (mut outcomes, mut steps) = (Outcomes::default(), Vec::new());
        for (&place, groups) in forks.iter().zip(fits.chunks(GROUPS)) {
            let (step, reach) = (Step::mean(groups), scenarios.reach[place]);
            let loss = |child: usize| {
                scenarios.surprises[child] + margins[child].iter().sum::<f64>() / GROUPS as f64
            };
            for atom in scenarios.losses(place, loss) {
                outcomes.add(reach * atom.probability, step.requirement(), atom.value, terms.rule.is_limited);
            }
            margins[place] = std::array::from_fn(|group| groups[group].value());
            steps.push((reach, step));
        }
        let step = Step::mean_of(steps);
        means.push(Year { value: step.value(), step, outcomes: plan.has_diagnostics.then_some(outcomes) });
        plan.progress.report((years - time) as u64, years as u64);
    }
    means.reverse();
    Ok(Simulated::new(margins[0], means).on_top_of(&scenarios.payments(), terms))
}
