//! The market-consistent value of a tree, as the owner's problem of when to leave.

use super::{ScenarioTree, value::DiscountedTree};
use crate::step::Atoms;
use crate::{CostOfCapital, Error, Method, OneYear, Valuation, Warning};

/// What [`ScenarioTree::optimal_stopping`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct Stopping {
    valuation: Valuation,
    positions: Vec<Position>,
}

/// The state of the run-off just after one scenario's payment, in today's money.
#[derive(Debug, Clone, PartialEq)]
pub struct Position {
    name: String,
    requirement: f64,
    value: f64,
    is_exit: bool,
}

impl ScenarioTree {
    /// Values the tree at market prices, which are the scenarios' pricing probabilities Q, and finds when its owner leaves.
    ///
    /// The requirement R is still set under the real probabilities. The capital is the price of what is left,
    /// C = E_Q max(R − Y, 0), and V = R − C. The cost of capital and any utility play no part.
    ///
    /// Seen another way, the owner collects Rₛ₋₁ − Rₛ − Xₛ in each year s, and may leave for good on seeing that amount
    /// instead. Today's capital is the best Q-mean of all rules for leaving, and the best rule is to leave as soon as
    /// Rₛ₋₁ < Xₛ + Vₛ. With unlimited liability the owner must stay.
    ///
    /// ```
    /// use valuation::{CostOfCapital, Scenario, ScenarioTree};
    ///
    /// let calm = Scenario::new("calm", 0.996, 10.0).with_pricing_probability(0.9);
    /// let storm = Scenario::new("storm", 0.004, 50.0).with_pricing_probability(0.1);
    /// let found = ScenarioTree::new([calm, storm])?.optimal_stopping(&CostOfCapital::default())?;
    /// assert_eq!((found.valuation().value(), found.exits().collect()), (10.0, vec!["storm"]));
    /// # Ok::<(), valuation::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range, and [`Error::Numerical`] if a spectral measure cannot be
    /// integrated.
    pub fn optimal_stopping(&self, terms: &CostOfCapital) -> Result<Stopping, Error> {
        let terms = terms.over(self.years())?;
        let scenarios = DiscountedTree::new(self, &terms.discounts);
        let (payments, reach) = (scenarios.payments(), self.reach(|node| node.pricing_probability));
        let start =
            |name: &String| Position { name: name.clone(), requirement: 0.0, value: 0.0, is_exit: false };
        let mut positions: Vec<Position> =
            self.vertices.iter().map(|vertex| start(&vertex.node.name)).collect();

        let (mut steps, mut later) = (Vec::new(), 0.0);
        for (time, payment) in payments.iter().enumerate().rev() {
            let (mut mean_value, mut mean_capital) = (0.0, 0.0);
            for place in scenarios.forks(time) {
                let losses = scenarios.losses(place, |child| scenarios.paid[child] + positions[child].value);
                let requirement = terms.rule.requirement.of(&Atoms::sorting(&mut losses.clone()))?.value;
                let mut capital = 0.0;
                for (child, loss) in self.vertices[place].children.clone().zip(losses) {
                    positions[child].is_exit = terms.rule.is_limited && requirement < loss.value;
                    if !positions[child].is_exit {
                        capital += self.vertices[child].node.pricing_probability * (requirement - loss.value);
                    }
                }
                (positions[place].requirement, positions[place].value) = (requirement, requirement - capital);
                mean_value += reach[place] * positions[place].value;
                mean_capital += reach[place] * capital;
            }
            steps.push(OneYear::new(mean_value - later - payment, mean_capital));
            later = mean_value;
        }
        steps.reverse();
        positions.remove(0);
        Ok(Stopping {
            valuation: Valuation::new(Method::Exact, &payments, &steps).finish(terms.discounts)?,
            positions,
        })
    }
}

impl Stopping {
    /// The value. Best estimates are means under the real probabilities, and later values and capitals under Q.
    pub fn valuation(&self) -> &Valuation {
        &self.valuation
    }

    /// The position at each scenario, year by year.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// The names of the scenarios at which whoever then owns the run-off leaves.
    pub fn exits(&self) -> impl Iterator<Item = &str> {
        self.positions.iter().filter(|position| position.is_exit).map(Position::name)
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        self.valuation.warnings()
    }
}

impl Position {
    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The assets demanded for the next year, which are 0 at a leaf.
    pub fn requirement(&self) -> f64 {
        self.requirement
    }

    /// The value of the later payments.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the assets of the year before fall short of this scenario's payment and value, so that the owner leaves.
    pub fn is_exit(&self) -> bool {
        self.is_exit
    }
}
