//! The probability of ruin ψ on one grid. Each node either holds, and moves as the diffusion does, or trades to a row.

use qmc_core::Estimate;

use super::front;
use super::plane::{Plane, mean};
use super::surface::Surface;
use crate::Error;
use crate::iteration::{Scheme, settle};

pub(super) const HOLD: u32 = u32::MAX;
const UNUSED: usize = usize::MAX;

/// The most nodes, and the most entries that one elimination may hold: 1 GiB of them.
const MOST_NODES: usize = 1_500_000;
const MOST_ENTRIES: usize = 1 << 27;

/// What may follow a trade.
pub(super) enum Freedom<'a> {
    /// There is no trade.
    None,
    /// Any number of others.
    Unlimited,
    /// Those of a stage with one trade fewer.
    Then(Box<Stage<'a>>),
}

pub(super) struct Stage<'a> {
    pub(super) surface: Surface,
    pub(super) freedom: Freedom<'a>,
    /// The (surplus, position) pairs asked for.
    pub(super) starts: &'a [(f64, f64)],
}

impl<'a> Stage<'a> {
    /// Every node holds.
    pub(super) fn new(plane: Plane, freedom: Freedom<'a>, starts: &'a [(f64, f64)]) -> Self {
        let is_ruined = |index: usize| {
            let (column, row) = plane.place(index);
            f64::from(plane.is_ruined(column, row))
        };
        let (values, targets) = ((0..plane.len()).map(is_ruined).collect(), vec![HOLD; plane.len()]);
        let highest =
            plane.positions.partition_point(|&position| position < 4.0 * plane.model.frictionless().position);
        let highest_target =
            if matches!(freedom, Freedom::None) { None } else { Some(highest.clamp(2, plane.axis.rows - 2)) };
        Self { surface: Surface { plane, values, targets, highest_target }, freedom, starts }
    }

    /// The surface on which a trade lands.
    pub(super) fn after(&self) -> &Surface {
        if let Freedom::Then(stage) = &self.freedom { &stage.surface } else { &self.surface }
    }

    pub(super) fn fits(plane: &Plane, entries: usize) -> bool {
        plane.len() <= MOST_NODES && entries <= MOST_ENTRIES
    }

    /// Numbers the nodes whose values must be solved for together: those that hold, and the trades that others lead to.
    fn unknowns(&self) -> (Vec<usize>, usize) {
        let Surface { plane, targets, .. } = &self.surface;
        let (mut is_reached, is_closed) =
            (vec![false; plane.len()], matches!(self.freedom, Freedom::Unlimited));
        for (column, row) in plane.inside().filter(|_| is_closed) {
            match targets[plane.index(column, row)] {
                HOLD => plane.moves(column, row).iter().for_each(|to| is_reached[to.0] = true),
                target => {
                    plane.trade(column, row, target as usize).iter().for_each(|to| is_reached[to.0] = true)
                }
            }
        }
        let (mut numbers, mut count) = (vec![UNUSED; plane.len()], 0);
        for index in plane.inside().map(|(column, row)| plane.index(column, row)) {
            if targets[index] == HOLD || is_reached[index] {
                (numbers[index], count) = (count, count + 1);
            }
        }
        (numbers, count)
    }

    /// Gives the nodes that trade, and are not among the unknowns, the value where they land.
    fn follow_trades(&mut self, numbers: &[usize]) {
        for (column, row) in self.surface.plane.inside() {
            let index = self.surface.plane.index(column, row);
            if numbers[index] == UNUSED {
                let landing = self.surface.plane.trade(column, row, self.surface.targets[index] as usize);
                self.surface.values[index] = mean(&self.after().values, landing);
            }
        }
    }

    /// A purchase or a sale leaves z − k·A′ or z + k·A′, so its best row depends on z alone. Here it is for each z
    /// among the nodes of cash.
    fn best_rows(&self, sign: f64, highest: usize) -> Vec<usize> {
        let Surface { plane, values, .. } = self.after();
        let ruin = |z: f64, row: usize| {
            mean(values, plane.landing(z + sign * plane.model.proportional_cost * plane.positions[row], row))
        };
        let best = |&z: &f64| {
            (0..=highest)
                .map(|row| (ruin(z, row), row))
                .fold((f64::MAX, 0), |a, b| if b.0 < a.0 { b } else { a })
                .1
        };
        plane.cash.iter().map(best).collect()
    }

    /// The best trade from a node, and the probability of ruin after it.
    fn best_trade(
        &self,
        (column, row): (usize, usize),
        guides: &[Vec<usize>; 2],
        highest: usize,
    ) -> (f64, usize) {
        let (plane, values) = (&self.surface.plane, &self.after().values);
        let (position, mut best) = (plane.positions[row], (f64::MAX, row));
        let mut offer = |target: usize| {
            if target != row && target != best.1 && target <= highest {
                best = [best, (mean(values, plane.trade(column, row, target)), target)]
                    .into_iter()
                    .fold(best, |a, b| if b.0 < a.0 { b } else { a });
            }
            best.1
        };
        let mut found = row;
        for (guide, sign) in guides.iter().zip([-1.0, 1.0]) {
            let z = plane.cash[column] + position * (1.0 - sign * plane.model.proportional_cost)
                - plane.model.fixed_cost;
            let cell = plane.column(z, plane.axis.rows);
            for &target in guide[cell..cell + 2].iter().filter(|&&target| (target < row) == (sign > 0.0)) {
                found = offer(target);
            }
        }
        for step in [-1, 1] {
            while found != row && offer(found.wrapping_add_signed(step)) != found {
                found = found.wrapping_add_signed(step);
            }
        }
        best
    }
}

impl Scheme for Stage<'_> {
    fn evaluate(&mut self) -> Result<(), Error> {
        let (numbers, count) = self.unknowns();
        if matches!(self.freedom, Freedom::Then(_)) {
            self.follow_trades(&numbers);
        }
        let Surface { plane, values, targets, .. } = &self.surface;
        let (mut entries, mut right) = (Vec::with_capacity(4 * count), vec![0.0; count]);
        for (column, row) in plane.inside() {
            let (index, number) = (plane.index(column, row), numbers[plane.index(column, row)]);
            let mut link = |&(to, probability): &(usize, f64)| match numbers[to] {
                _ if probability == 0.0 => {}
                UNUSED => right[number] += probability * values[to],
                other => entries.push((number, other, probability)),
            };
            match targets[index] {
                _ if number == UNUSED => {}
                HOLD => plane.moves(column, row).iter().for_each(&mut link),
                target => plane.trade(column, row, target as usize).iter().for_each(&mut link),
            }
        }
        let solution = front::solve(entries, right);
        for (value, &number) in self.surface.values.iter_mut().zip(&numbers).filter(|pair| *pair.1 != UNUSED)
        {
            *value = solution[number];
        }
        self.follow_trades(&numbers);
        Ok(())
    }

    fn values(&self) -> &[f64] {
        &self.surface.values
    }

    fn improve(&mut self) -> Result<bool, Error> {
        let Some(highest) = self.surface.highest_target else { return Ok(false) };
        let guides = [-1.0, 1.0].map(|sign| self.best_rows(sign, highest));
        let (mut has_changed, mut is_cramped) = (false, false);
        for (column, row) in self.surface.plane.inside() {
            let Surface { plane, values, .. } = &self.surface;
            let (index, held) = (plane.index(column, row), mean(values, plane.moves(column, row)));
            let (traded, target) = self.best_trade((column, row), &guides, highest);
            if held.min(traded) < values[index] * (1.0 - 1e-7) - 1e-15 {
                self.surface.targets[index] = if held <= traded { HOLD } else { target as u32 };
                has_changed = true;
                is_cramped |= traded < held && target == highest && traded > 1e-6;
            }
        }
        // Far rows are barred unless they are wanted: a trade up to the edge would buy a probability of 0.
        let axis = self.surface.plane.axis;
        if is_cramped {
            self.surface.highest_target = Some(
                (highest + (0.4 / axis.step) as usize).min((axis.bend / axis.step) as usize).max(highest),
            );
        }
        Ok(has_changed)
    }

    fn has_settled(&self, earlier: &[f64]) -> bool {
        earlier
            .iter()
            .zip(self.values())
            .all(|(earlier, value)| (value - earlier).abs() <= (1e-3 * value + 1e-10).min(1e-5))
    }

    fn max_rounds(&self) -> usize {
        100 + self.surface.plane.axis.rows
    }

    fn refined(&self) -> Result<Option<Self>, Error> {
        let coarse = &self.surface;
        let plane = Plane::new(coarse.plane.model, coarse.plane.axis.halved());
        let holding = |column: usize| {
            (0..coarse.plane.axis.rows)
                .filter(|&row| {
                    !coarse.plane.is_ruined(column, row)
                        && coarse.targets[coarse.plane.index(column, row)] == HOLD
                })
                .count()
        };
        if !Self::fits(&plane, (0..coarse.plane.cash.len()).map(|column| 16 * holding(column).pow(2)).sum()) {
            return Ok(None);
        }
        let freedom = match &self.freedom {
            Freedom::None => Freedom::None,
            Freedom::Unlimited => Freedom::Unlimited,
            Freedom::Then(stage) => {
                let Some(mut stage) = stage.refined()? else { return Ok(None) };
                settle(&mut stage)?;
                Freedom::Then(Box::new(stage))
            }
        };
        let mut fine = Self::new(plane, freedom, self.starts);
        fine.surface.highest_target = coarse.highest_target.map(|row| 2 * row);
        for (column, row) in fine.surface.plane.inside() {
            // A node trades if the coarse ones around it all do.
            let around = [(column / 2, row / 2), (column.div_ceil(2), row.div_ceil(2))]
                .map(|(column, row)| coarse.targets[coarse.plane.index(column, row)]);
            if !around.contains(&HOLD) && 2 * around[0] as usize != row {
                let index = fine.surface.plane.index(column, row);
                fine.surface.targets[index] = 2 * around[0];
            }
        }
        Ok(Some(fine))
    }

    fn figures(&self) -> Result<Vec<f64>, Error> {
        Ok(self
            .starts
            .iter()
            .map(|&(surplus, position)| self.surface.decide(self.after(), surplus, position).ruin)
            .collect())
    }

    fn error(&self, figures: &[Estimate]) -> f64 {
        let doubt =
            |&(surplus, position): &(f64, f64)| self.surface.decide(self.after(), surplus, position).doubt;
        figures.iter().zip(self.starts).map(|(figure, start)| figure.error + doubt(start)).fold(0.0, f64::max)
    }
}
