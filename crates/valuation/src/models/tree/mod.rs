//! Scenario trees.

#[cfg(feature = "transport")]
mod distance;
mod stopping;
#[cfg(feature = "transport")]
mod transport;
mod value;

use std::collections::HashMap;
use std::ops::Range;

use qmc_core::check::InvalidParameter;

#[cfg(feature = "transport")]
pub use distance::Wasserstein;
pub use stopping::{Position, Stopping};

use crate::Error;
use crate::checks::MOST_YEARS;

/// Finitely many scenarios that branch once a year.
///
/// Reaching a scenario is what is known at its time, so siblings with equal payments are still told apart. A branch that
/// ends early pays nothing from then on. The exact value is a recursion from the leaves. [`Lsm`](crate::Lsm) gives the
/// same value, with each year's default probability and return on capital.
///
/// ```
/// use valuation::{CostOfCapital, Scenario, ScenarioTree};
///
/// let tree = ScenarioTree::new([
///     Scenario::new("settled", 0.9, 10.0),
///     Scenario::new("court", 0.1, 0.0),
///     Scenario::new("won", 0.5, 0.0).with_parent("court"),
///     Scenario::new("lost", 0.5, 106.0).with_parent("court"),
/// ])?;
/// // In court, the assets are 106 and the value 56. Today they are 56 and 16.94.
/// assert!((CostOfCapital::default().value(&tree)?.value() - (56.0 - 0.9 * 46.0 / 1.06)).abs() < 1e-12);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ScenarioTree {
    /// Today first, and then year by year, with siblings side by side.
    vertices: Vec<Vertex>,
}

/// One way in which one year can end: a node of a [`ScenarioTree`].
#[derive(Debug, Clone, PartialEq)]
pub struct Scenario {
    name: String,
    parent: Option<String>,
    probability: f64,
    pricing_probability: f64,
    payment: f64,
}

#[derive(Debug, Clone, PartialEq)]
struct Vertex {
    node: Scenario,
    time: usize,
    children: Range<usize>,
}

impl Scenario {
    /// A scenario of the first year, with its undiscounted payment.
    pub fn new(name: impl Into<String>, probability: f64, payment: f64) -> Self {
        Self { name: name.into(), parent: None, probability, pricing_probability: probability, payment }
    }

    /// Puts it in the year after this scenario. Its probability is then conditional on that scenario.
    #[must_use]
    pub fn with_parent(self, parent: impl Into<String>) -> Self {
        Self { parent: Some(parent.into()), ..self }
    }

    /// Its conditional probability under the pricing measure, for
    /// [`optimal_stopping`](ScenarioTree::optimal_stopping): the real one unless set.
    #[must_use]
    pub fn with_pricing_probability(self, pricing_probability: f64) -> Self {
        Self { pricing_probability, ..self }
    }

    fn fault(&self) -> Option<String> {
        let probabilities =
            [("probability", self.probability), ("pricing probability", self.pricing_probability)];
        if let Some((kind, found)) = probabilities.iter().find(|(_, found)| !(0.0..=1.0).contains(found)) {
            return Some(format!("must have a {kind} from 0 to 1, but has {found}"));
        }
        let is_tame = self.payment.abs() <= 1e100;
        (!is_tame).then(|| format!("must have a payment of a size up to 1e100, but has {:e}", self.payment))
    }
}

impl ScenarioTree {
    /// From the scenarios that are its nodes, in any order.
    ///
    /// # Errors
    /// [`Error::Scenario`] for a number out of its range, a repeated name, an unknown parent, a cycle, a depth over 2,400,
    /// or children whose probabilities do not add up to 1 within 1e-9. [`Error::Parameter`] if those of the first year
    /// do not.
    pub fn new(nodes: impl IntoIterator<Item = Scenario>) -> Result<Self, Error> {
        let nodes: Vec<Scenario> = nodes.into_iter().collect();
        let refusal = |index: usize, problem: String| Error::Scenario {
            index,
            name: nodes[index].name.clone(),
            problem,
        };
        let mut places = HashMap::new();
        for (index, node) in nodes.iter().enumerate() {
            let repeated =
                places.insert(&node.name, index).map(|_| "has the name of an earlier one".to_owned());
            repeated.or_else(|| node.fault()).map_or(Ok(()), |problem| Err(refusal(index, problem)))?;
        }
        // Today has the place after the last node.
        let today = nodes.len();
        let (mut parents, mut children) = (vec![today; today], vec![Vec::new(); today + 1]);
        for (index, node) in nodes.iter().enumerate() {
            if let Some(name) = &node.parent {
                let unknown = || refusal(index, format!("has the unknown parent `{name}`"));
                parents[index] = *places.get(name).ok_or_else(unknown)?;
            }
            children[parents[index]].push(index);
        }

        let mut order = vec![(today, 0)];
        let mut vertices = Vec::with_capacity(today + 1);
        while let Some(&(index, time)) = order.get(vertices.len()) {
            if time > MOST_YEARS {
                return Err(refusal(index, "is more than 2,400 years deep".to_owned()));
            }
            let node = nodes.get(index).cloned().unwrap_or_else(|| Scenario::new("", 1.0, 0.0));
            vertices.push(Vertex { node, time, children: order.len()..order.len() + children[index].len() });
            order.extend(children[index].iter().map(|&child| (child, time + 1)));
        }
        // So many steps up from a node that today does not lead to, one is on the cycle.
        if order.len() <= today {
            let mut is_reached = vec![false; today + 1];
            order.iter().for_each(|&(index, _)| is_reached[index] = true);
            let stray = is_reached.iter().take_while(|&&is_reached| is_reached).count();
            let on_cycle = (0..today).fold(stray, |index, _| parents[index]);
            return Err(refusal(on_cycle, "is its own ancestor, in a cycle of parents".to_owned()));
        }

        for (place, &(index, _)) in order.iter().enumerate() {
            let siblings = vertices[place].children.clone();
            if index == today || !siblings.is_empty() {
                normalise(&mut vertices[siblings]).map_err(|found| match index == today {
                    true => InvalidParameter::new(
                        "nodes",
                        "a list whose first year adds up to 1",
                        format!("one where the {found}"),
                    )
                    .into(),
                    false => refusal(index, format!("has children whose {found}, not 1")),
                })?;
            }
        }
        Ok(Self { vertices })
    }

    fn years(&self) -> usize {
        self.vertices[self.vertices.len() - 1].time
    }

    /// The places of the vertices of one time.
    fn layer(&self, time: usize) -> Range<usize> {
        let first = |time: usize| self.vertices.partition_point(|vertex| vertex.time < time);
        first(time)..first(time + 1)
    }

    /// The probability of reaching each vertex.
    fn reach(&self, probability: fn(&Scenario) -> f64) -> Vec<f64> {
        let mut reach = vec![1.0; self.vertices.len()];
        for (place, vertex) in self.vertices.iter().enumerate() {
            for child in vertex.children.clone() {
                reach[child] = reach[place] * probability(&self.vertices[child].node);
            }
        }
        reach
    }
}

/// Makes both kinds of probability add up to 1, or says what one of them adds up to.
fn normalise(siblings: &mut [Vertex]) -> Result<(), String> {
    let sum = |probability: fn(&Scenario) -> f64| {
        siblings.iter().fold(0.0, |sum, vertex| sum + probability(&vertex.node))
    };
    let (real, pricing) = (sum(|node| node.probability), sum(|node| node.pricing_probability));
    for (kind, sum) in [("probabilities", real), ("pricing probabilities", pricing)] {
        if (sum - 1.0).abs() > 1e-9 {
            return Err(format!("{kind} add up to {}", (sum * 1e12).round() / 1e12));
        }
    }
    for Vertex { node, .. } in siblings {
        node.probability /= real;
        node.pricing_probability /= pricing;
    }
    Ok(())
}
