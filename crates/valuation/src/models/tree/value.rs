//! The exact value of a tree.

use claims::Atom;
use qmc_core::Estimate;

use super::ScenarioTree;
use crate::cash_flow::{Discounted, Model, Sealed, lacks};
use crate::lsm::{GROUPS, Outcomes, Simulated, Year};
use crate::step::{Atoms, Loss, SOLVENCY_LEVEL, Terms};
use crate::{CashFlow, Error, Lsm, Method, OneYear, Regulatory, Valuation};

/// A tree in today's money. The lists have an entry for each vertex.
pub(super) struct DiscountedTree<'a> {
    pub(super) tree: &'a ScenarioTree,
    pub(super) paid: Vec<f64>,
    /// How much the forecast of the total changes on reaching it.
    pub(super) surprises: Vec<f64>,
    pub(super) reach: Vec<f64>,
}

impl CashFlow for ScenarioTree {}

impl Sealed for ScenarioTree {
    fn term(&self) -> usize {
        self.years()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        Ok(Discounted::new(DiscountedTree::new(self, discounts)))
    }
}

impl<'a> DiscountedTree<'a> {
    pub(super) fn new(tree: &'a ScenarioTree, discounts: &[f64]) -> Self {
        let paid =
            tree.vertices.iter().map(|vertex| vertex.node.payment * discounts[vertex.time.saturating_sub(1)]);
        let paid: Vec<f64> = paid.collect();
        // A vertex first holds its payment and its best estimate, and its parent then takes off their mean.
        let mut surprises = paid.clone();
        for (place, vertex) in tree.vertices.iter().enumerate().rev() {
            let weighted = |child: usize| tree.vertices[child].node.probability * surprises[child];
            let best_estimate: f64 = vertex.children.clone().map(weighted).sum();
            surprises[vertex.children.clone()].iter_mut().for_each(|surprise| *surprise -= best_estimate);
            surprises[place] += best_estimate;
        }
        Self { tree, paid, surprises, reach: tree.reach(|node| node.probability) }
    }

    pub(super) fn payments(&self) -> Vec<f64> {
        let mean = |time| self.tree.layer(time).map(|place| self.reach[place] * self.paid[place]).sum();
        (1..=self.tree.years()).map(mean).collect()
    }

    /// The loss at each child of a vertex, with its real probability.
    pub(super) fn losses(&self, place: usize, loss: impl Fn(usize) -> f64) -> Vec<Atom> {
        let atom = |child: usize| Atom::new(loss(child), self.tree.vertices[child].node.probability);
        self.tree.vertices[place].children.clone().map(atom).collect()
    }

    /// The vertices of one time that have a year ahead of them.
    pub(super) fn forks(&self, time: usize) -> impl Iterator<Item = usize> {
        self.tree.layer(time).filter(|&place| !self.tree.vertices[place].children.is_empty())
    }

    /// The recursion from the leaves: the means of each year, from today.
    fn years(&self, terms: &Terms<'_>, has_outcomes: bool) -> Result<Vec<Year>, Error> {
        let (mut margins, mut years) = (vec![0.0; self.reach.len()], Vec::new());
        for (time, &rate) in terms.rates.iter().enumerate().rev() {
            let (mut steps, mut outcomes) = (Vec::new(), has_outcomes.then(Outcomes::default));
            for place in self.forks(time) {
                let mut losses = self.losses(place, |child| self.surprises[child] + margins[child]);
                let (step, reach) =
                    (terms.rule.cover(&Atoms::sorting(&mut losses))?.at(rate), self.reach[place]);
                if let Some(outcomes) = &mut outcomes {
                    for loss in losses {
                        outcomes.add(
                            reach * loss.probability,
                            step.requirement(),
                            loss.value,
                            terms.rule.is_limited,
                        );
                    }
                }
                margins[place] = step.value();
                steps.push((reach, step));
            }
            let step = OneYear::mean_of(steps);
            years.push(Year { value: step.value(), step, outcomes });
        }
        years.reverse();
        Ok(years)
    }
}

impl Model for DiscountedTree<'_> {
    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let steps: Vec<OneYear> = self.years(terms, false)?.iter().map(|year| year.step).collect();
        Ok(Valuation::new(Method::Exact, &self.payments(), &steps))
    }

    fn formula(&self, _: &Terms<'_>) -> Result<Valuation, Error> {
        Err(lacks("formula", "`exact` or `lsm` for a tree"))
    }

    /// The fit is a mean for each vertex, whose outcomes are known. So all groups would find the same.
    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        let years = self.years(terms, lsm.plan(terms)?.has_diagnostics)?;
        Ok(Simulated::new([years[0].step; GROUPS], years, Vec::new()).on_top_of(&self.payments(), terms))
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        let mut surprises = self.losses(0, |child| self.surprises[child]);
        Ok(Estimate::exact(Atoms::sorting(&mut surprises).quantile(SOLVENCY_LEVEL)))
    }

    fn total_at_most(&self, amounts: &[f64], _: &Regulatory) -> Result<Vec<Estimate>, Error> {
        let (mut totals, mut covered) = (self.paid.clone(), vec![0.0_f64; amounts.len()]);
        for (place, vertex) in self.tree.vertices.iter().enumerate() {
            let so_far = totals[place];
            totals[vertex.children.clone()].iter_mut().for_each(|total| *total += so_far);
            for (covered, &amount) in covered.iter_mut().zip(amounts) {
                if vertex.children.is_empty() && so_far <= amount {
                    *covered += self.reach[place];
                }
            }
        }
        Ok(covered.into_iter().map(|covered| Estimate::exact(covered.min(1.0))).collect())
    }
}
