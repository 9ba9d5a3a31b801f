//! The exact value of a tree.

use claims::Atom;
use qmc_core::Estimate;

use super::{Tree, regression};
use crate::cash_flow::{Discounted, Model, Sealed, lacks};
use crate::step::{Atoms, Loss, Terms};
use crate::{CashFlow, Error, Lsm, Method, Regulatory, Step, Valuation};

/// A tree in today's money. The lists have an entry for each vertex.
pub(super) struct Scenarios<'a> {
    pub(super) tree: &'a Tree,
    pub(super) paid: Vec<f64>,
    /// How much the forecast of the total changes on reaching it.
    pub(super) surprises: Vec<f64>,
    pub(super) reach: Vec<f64>,
}

impl CashFlow for Tree {}

impl Sealed for Tree {
    fn term(&self) -> usize {
        self.years()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        Ok(Discounted::new(Scenarios::new(self, discounts)))
    }
}

impl<'a> Scenarios<'a> {
    pub(super) fn new(tree: &'a Tree, discounts: &[f64]) -> Self {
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
}

impl Model for Scenarios<'_> {
    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let (mut margins, mut means) = (vec![0.0; self.reach.len()], Vec::new());
        for (time, &rate) in terms.rates.iter().enumerate().rev() {
            let mut steps = Vec::new();
            for place in self.forks(time) {
                let mut losses = self.losses(place, |child| self.surprises[child] + margins[child]);
                let step = terms.rule.cover(&Atoms::sorting(&mut losses))?.at(rate);
                margins[place] = step.value();
                steps.push((self.reach[place], step));
            }
            means.push(Step::mean_of(steps));
        }
        means.reverse();
        Ok(Valuation::new(Method::Exact, &self.payments(), &means))
    }

    fn formula(&self, _: &Terms<'_>) -> Result<Valuation, Error> {
        Err(lacks("formula", "`exact` or `lsm` for a tree"))
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        regression::simulate(self, terms, lsm)
    }

    fn first_surprise(&self, level: f64, _: &Regulatory) -> Result<f64, Error> {
        Ok(Atoms::sorting(&mut self.losses(0, |child| self.surprises[child])).quantile(level))
    }

    fn total_at_most(&self, amount: f64, _: &Regulatory) -> Result<Estimate, Error> {
        let (mut totals, mut covered) = (self.paid.clone(), 0.0);
        for (place, vertex) in self.tree.vertices.iter().enumerate() {
            let so_far = totals[place];
            totals[vertex.children.clone()].iter_mut().for_each(|total| *total += so_far);
            if vertex.children.is_empty() && so_far <= amount {
                covered += self.reach[place];
            }
        }
        Ok(Estimate::exact(covered.min(1.0)))
    }
}
