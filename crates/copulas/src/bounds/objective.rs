use std::fmt;
use std::sync::Arc;

use claims::Distribution;
use qmc_core::check;

use super::{Interval, swap::Swap};
use crate::{Error, marginals};

/// A function of a point or of a box.
pub(super) type Function<'a, T> = Arc<dyn Fn(&[T]) -> T + Send + Sync + 'a>;

/// A function of the risks, whose expectation is to be bounded.
///
/// Its values give estimates. For proven ends, a method must also know how low and how high it can go on a box: say
/// which way it [moves](Self::with_directions), or give its [range](Self::with_range). Either is taken on trust: if
/// it is wrong, so are the ends, though they are called proven.
///
/// ```
/// use copulas::{Direction, Objective};
///
/// let product = Objective::new(|x| x[0] * x[1]).with_directions([Direction::Increasing; 2]);
/// let distance = Objective::new(|x| (x[0] - x[1]).abs()).with_range(|x| (x[0] - x[1]).abs());
/// ```
#[derive(Clone)]
pub struct Objective<'a> {
    pub(super) value: Function<'a, f64>,
    pub(super) range: Option<Function<'a, Interval>>,
    demand: Demand,
}

/// Which way an objective moves as one of its variables rises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// It never falls.
    Increasing,
    /// It never rises.
    Decreasing,
}

/// What an objective is known to need of its variables.
#[derive(Debug, Clone, Copy)]
enum Demand {
    Nothing,
    Directions(usize),
    DefaultTimes(usize),
}

impl<'a> Objective<'a> {
    /// A function that takes the value of each risk, in the order of the marginals.
    pub fn new(value: impl Fn(&[f64]) -> f64 + Send + Sync + 'a) -> Self {
        Self { value: Arc::new(value), range: None, demand: Demand::Nothing }
    }

    /// A function that takes an interval for each variable, and returns one that holds all the objective's values there.
    #[must_use]
    pub fn with_range(self, range: impl Fn(&[Interval]) -> Interval + Send + Sync + 'a) -> Self {
        Self { range: Some(Arc::new(range)), ..self }
    }

    /// Says that the objective is monotone in each variable, so that two corners of a box give its range.
    ///
    /// A corner may be infinite. Where the value there is NaN, as that of 0·∞ is, that end is missing. A
    /// [swap](Self::first_to_default) is not monotone, and keeps the range that it has.
    #[must_use]
    pub fn with_directions(self, directions: impl Into<Vec<Direction>>) -> Self {
        let (value, directions) = (self.value.clone(), directions.into());
        let demand = match self.demand {
            Demand::DefaultTimes(_) => return self,
            _ => Demand::Directions(directions.len()),
        };
        let range = move |sides: &[Interval]| {
            let corner = |upwards: Direction, unknown: f64| {
                let end =
                    |(side, way): (&Interval, _)| if way == &upwards { side.high() } else { side.low() };
                let found = value(&sides.iter().zip(&directions).map(end).collect::<Vec<_>>());
                if found.is_nan() { unknown } else { found }
            };
            let least = corner(Direction::Decreasing, f64::NEG_INFINITY);
            Interval::new(least, corner(Direction::Increasing, f64::INFINITY))
        };
        Self { demand, ..self.with_range(range) }
    }

    /// What a first-to-default swap pays, over what a premium of 1 has brought in by then. The marginals are default
    /// times, which must be at least 0 and have no atoms.
    ///
    /// Premiums fall due at 0 = t₀ < … < t_k. If name j is the first to default, at a time t ≤ t_k, the value is
    ///
    /// ```text
    /// (1 − Rⱼ)·exp(−rt) / (1 + Σ exp(−r·tᵢ))      over the i ≥ 1 with tᵢ < t
    /// ```
    ///
    /// and otherwise 0. Names that default together pay once, the largest loss. This is the example of Preischl (2019),
    /// *Progress in risk theory and dependence modeling*, doctoral thesis, TU Graz, 5.4.2. Its expectation is an expected
    /// ratio, and so not the fair premium, which is a ratio of expectations.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the recoveries are from 0 to 1, the rate is at least 0, and two or more payment times
    /// rise from 0.
    pub fn first_to_default(
        recoveries: impl AsRef<[f64]>,
        rate: f64,
        payment_times: impl AsRef<[f64]>,
    ) -> Result<Self, Error> {
        let swap = Swap::new(recoveries.as_ref(), rate, payment_times.as_ref())?;
        let twin = swap.clone();
        let objective = Self::new(move |times| swap.value(times)).with_range(move |times| twin.range(times));
        Ok(Self { demand: Demand::DefaultTimes(recoveries.as_ref().len()), ..objective })
    }

    /// Refuses marginals that it cannot take, where it is given this many variables.
    pub(super) fn check(&self, variables: usize, marginals: &[Distribution]) -> Result<(), Error> {
        match self.demand {
            Demand::Nothing => Ok(()),
            Demand::Directions(count) => Ok(check::length("directions", count, variables)?),
            Demand::DefaultTimes(count) => {
                check::length("recoveries", count, variables)?;
                let requirement = "default times, which are never negative and have no atoms";
                marginals::require(marginals, |law| law.support().0 >= 0.0, requirement, "can be negative")?;
                marginals::require(marginals, |law| law.atoms().is_empty(), requirement, "has an atom")
            }
        }
    }
}

impl fmt::Debug for Objective<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Objective").field("has_range", &self.range.is_some()).finish_non_exhaustive()
    }
}
