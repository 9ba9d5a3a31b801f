//! One transport problem, in closed form if a side has at most two points, and otherwise as a linear programme.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use ndarray::{Array2, ArrayView2};

use crate::Error;

const MOST_PAIRS: usize = 1 << 17;

/// A flow that is only a rounding error.
const NO_FLOW: f64 = 1e-14;

/// The least mean cost over the joint laws that have these two margins.
pub(super) fn least_cost(from: &[f64], to: &[f64], costs: ArrayView2<'_, f64>) -> Result<f64, Error> {
    if from.len() == 1 || to.len() == 1 {
        return Ok(costs.indexed_iter().map(|((i, j), cost)| from[i] * to[j] * cost).sum());
    }
    if from.len() == 2 {
        return Ok(from_two(from[0], to, costs));
    } else if to.len() == 2 {
        return Ok(from_two(to[0], from, costs.t()));
    }
    if costs.len() > MOST_PAIRS {
        return Err(Error::TooLarge { what: "a transport problem", limit: "2^17 pairs" });
    }
    // The solver cannot tell apart costs that are tiny beside the greatest. Where only such costs are paid, it runs
    // again with the others capped.
    let (mut cap, mut least) = (costs.fold(0.0, |most: f64, &cost| most.max(cost)), f64::INFINITY);
    while cap > 0.0 {
        let flows = flows(from, to, &costs.mapv(|cost| cost.min(cap) / cap))?;
        least = least.min(
            flows
                .iter()
                .zip(costs)
                .filter(|(flow, _)| **flow > NO_FLOW)
                .map(|(flow, cost)| flow * cost)
                .sum(),
        );
        if least >= 1e-4 * cap {
            break;
        }
        cap = 1e3 * least;
    }
    Ok(if least.is_finite() { least.abs() } else { 0.0 })
}

/// The first of two points sends its `supply` to where it is cheapest beside the second, which sends the rest.
fn from_two(mut supply: f64, to: &[f64], costs: ArrayView2<'_, f64>) -> f64 {
    let extra = |point: usize| costs[[0, point]] - costs[[1, point]];
    let mut points: Vec<usize> = (0..to.len()).collect();
    points.sort_by(|&a, &b| extra(a).total_cmp(&extra(b)));
    let paid = |flow: f64, cost: f64| if flow > NO_FLOW { flow * cost } else { 0.0 };
    let serve = |point: usize| {
        let sent = supply.min(to[point]);
        supply -= sent;
        paid(sent, costs[[0, point]]) + paid(to[point] - sent, costs[[1, point]])
    };
    points.into_iter().map(serve).sum()
}

fn flows(from: &[f64], to: &[f64], costs: &Array2<f64>) -> Result<Array2<f64>, Error> {
    let mut variables = ProblemVariables::new();
    let flows = costs.map(|_| variables.add(variable().min(0.0)));
    let cost: Expression = flows.iter().zip(costs).map(|(&flow, &cost)| cost * flow).sum();
    let mut problem = variables.minimise(cost).using(microlp);
    // The last margin follows from the others, and stating it would let rounding make them contradict each other.
    let margins =
        flows.rows().into_iter().zip(from).chain(flows.columns().into_iter().zip(&to[..to.len() - 1]));
    for (line, &probability) in margins {
        problem.add_constraint(line.iter().sum::<Expression>().eq(probability));
    }
    let solution = problem.solve().map_err(|error| Error::Transport { reason: error.to_string() })?;
    Ok(flows.map(|&flow| solution.value(flow)))
}
