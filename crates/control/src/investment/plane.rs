//! The grid of cash y = x − A and position A, in which the two move independently.
//!
//! Both axes have the same nodes, so that the line of ruin, y + A = 0, runs through them. The probability of ruin is 0
//! on the two far edges: ruin needs debt, and a vast position outlasts any given debt.

use super::InvestmentModel;

/// The nodes scale·sinh(s + STRETCH·max(s − bend, 0)³), at whole steps of s.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    pub(super) scale: f64,
    pub(super) bend: f64,
    pub(super) step: f64,
    /// The steps to the greatest position, and to the greatest cash.
    pub(super) rows: usize,
    pub(super) credit: usize,
}

const STRETCH: f64 = 0.25;

#[derive(Debug, Clone)]
pub(super) struct Plane {
    pub(super) model: InvestmentModel,
    pub(super) axis: Axis,
    /// From the greatest debt up.
    pub(super) cash: Vec<f64>,
    pub(super) positions: Vec<f64>,
    /// The rates of a step down and of a step up, at each node of each axis.
    cash_rates: Vec<[f64; 2]>,
    position_rates: Vec<[f64; 2]>,
    /// The frictionless exponent R, and 1/(exp(−Rh) − 1) for each cell of cash.
    exponent: f64,
    spans: Vec<f64>,
}

impl Axis {
    pub(super) fn halved(self) -> Self {
        Self { step: 0.5 * self.step, rows: 2 * self.rows, credit: 2 * self.credit, ..self }
    }

    fn node(&self, index: usize) -> f64 {
        let s = index as f64 * self.step;
        self.scale * (s + STRETCH * (s - self.bend).max(0.0).powi(3)).sinh()
    }
}

impl Plane {
    pub(super) fn new(model: InvestmentModel, axis: Axis) -> Self {
        let positions: Vec<f64> = (0..=axis.rows).map(|row| axis.node(row)).collect();
        let debts = positions[1..].iter().rev().map(|position| -position);
        let cash: Vec<f64> = debts.chain((0..=axis.credit).map(|index| axis.node(index))).collect();

        // Fitted to exp(−2μy/σ²), so that no rate is negative and the row of no position is exact.
        let of_cash = |below: f64, _: f64, above: f64| {
            let flux = |width: f64| model.drift / (width / model.length()).exp_m1();
            [flux(below), -flux(-above)].map(|flux| 2.0 * flux / (below + above))
        };
        // Central, with the variance raised where a rate would be negative.
        let of_position = |below: f64, position: f64, above: f64| {
            let drift = model.asset_drift * position;
            let variance = (model.asset_volatility * position).powi(2).max(drift * above);
            [(variance - drift * above) / below, (variance + drift * below) / above]
                .map(|rate| rate / (below + above))
        };
        let rates = |nodes: &[f64], of: &dyn Fn(f64, f64, f64) -> [f64; 2]| -> Vec<_> {
            [[0.0; 2]]
                .into_iter()
                .chain(nodes.windows(3).map(|three| of(three[1] - three[0], three[1], three[2] - three[1])))
                .collect()
        };
        let exponent = model.frictionless().exponent;
        let spans = cash.windows(2).map(|pair| (-exponent * (pair[1] - pair[0])).exp_m1().recip()).collect();
        Self {
            model,
            axis,
            cash_rates: rates(&cash, &of_cash),
            position_rates: rates(&positions, &of_position),
            cash,
            positions,
            exponent,
            spans,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.cash.len() * self.positions.len()
    }

    #[inline]
    pub(super) fn index(&self, column: usize, row: usize) -> usize {
        column * self.positions.len() + row
    }

    pub(super) fn place(&self, index: usize) -> (usize, usize) {
        (index / self.positions.len(), index % self.positions.len())
    }

    /// The (column, row) of each node that is neither ruined nor on a far edge, in the order of their indices.
    pub(super) fn inside(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let rows = self.axis.rows;
        (1..self.cash.len() - 1)
            .flat_map(move |column| ((rows + 1).saturating_sub(column)..rows).map(move |row| (column, row)))
    }

    pub(super) fn is_ruined(&self, column: usize, row: usize) -> bool {
        column + row <= self.axis.rows
    }

    /// The four neighbours of a node, with the probability that each comes next.
    #[inline]
    pub(super) fn moves(&self, column: usize, row: usize) -> [(usize, f64); 4] {
        let ([poorer, richer], [less, more]) = (self.cash_rates[column], self.position_rates[row]);
        let (index, stride, time) =
            (self.index(column, row), self.positions.len(), (poorer + richer + less + more).recip());
        [(index - stride, poorer), (index + stride, richer), (index - 1, less), (index + 1, more)]
            .map(|(to, rate)| (to, rate * time))
    }

    /// The column that begins the cell of this cash, and is not ruined beyond its left end.
    #[inline]
    pub(super) fn column(&self, cash: f64, row: usize) -> usize {
        let first = self.axis.rows - row;
        first + self.cash[first + 1..self.cash.len() - 1].partition_point(|&node| node <= cash)
    }

    /// The two nodes of a row between which a surplus lies, with weights that are linear in exp(−Rx).
    #[inline]
    pub(super) fn landing(&self, surplus: f64, row: usize) -> [(usize, f64); 2] {
        let cash = surplus - self.positions[row];
        let column = self.column(cash, row);
        let share =
            ((-self.exponent * (cash - self.cash[column]).max(0.0)).exp_m1() * self.spans[column]).min(1.0);
        [(self.index(column, row), 1.0 - share), (self.index(column + 1, row), share)]
    }

    /// Where a trade from a node to another row lands.
    #[inline]
    pub(super) fn trade(&self, column: usize, row: usize, target: usize) -> [(usize, f64); 2] {
        let position = self.positions[row];
        self.landing(self.cash[column] + position - self.model.cost(position, self.positions[target]), target)
    }
}

/// The mean of the values at these nodes.
#[inline]
pub(super) fn mean<const N: usize>(values: &[f64], nodes: [(usize, f64); N]) -> f64 {
    nodes.iter().map(|&(index, weight)| weight * values[index]).sum()
}
