use qmc_core::check::{self, InvalidParameter};

use crate::checks::{self, amount, positive};
use crate::{Error, interpolate};

/// What to pay and how much risk to keep at each surplus.
///
/// The solver returns the best one. Build another to see what it would cost:
///
/// ```
/// use control::{DividendModel, DividendPolicy, DividendReplay};
///
/// let hasty = DividendPolicy::barrier(2.0)?;
/// assert_eq!(hasty.action(5.0)?.payment, 3.0);
/// let worth = DividendReplay::default().run(&DividendModel::new(1.0, 2.0, 0.1)?, &hasty, [2.0])?[0];
/// assert!(worth.value < 3.5); // the best barrier, at 5.74, gives 5.48
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct DividendPolicy {
    pub(super) regions: Vec<PayRegion>,
    pub(super) retention: Schedule,
    pub(super) rate: Schedule,
    /// The policies for other volatilities, rising.
    pub(super) by_volatility: Vec<(f64, DividendPolicy)>,
    /// The surplus beyond which the solver left the controls unknown.
    pub(super) solved_to: Option<f64>,
}

/// An interval of surplus, with both its ends, in which money is paid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PayRegion {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) payment: Payment,
}

/// How money is paid in a [`PayRegion`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Payment {
    /// All that exceeds the region's start, at once and whenever there is any: a barrier.
    Excess,
    /// One lump, which leaves this surplus.
    DownTo(f64),
    /// The whole surplus, and the firm ends.
    WindUp,
    /// A flow at this rate.
    AtRate(f64),
}

/// What a [`DividendPolicy`] does at one surplus.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DividendAction {
    /// The lump that is paid at once, before tax and costs.
    pub payment: f64,
    /// The rate at which money then flows out.
    pub rate: f64,
    /// The share of the business that is then kept.
    pub retention: f64,
}

/// A function of the surplus that is linear between its points (surplus, value), and constant beyond them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Schedule(pub(super) Vec<(f64, f64)>);

impl PayRegion {
    /// The region from `start` to `end`, which may be infinite.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless 0 ≤ `start` ≤ `end`, a target is from 0 to below `start`, and a rate is positive.
    pub fn new(start: f64, end: f64, payment: Payment) -> Result<Self, Error> {
        check::within("end", end, amount("start", start)?, f64::INFINITY)?;
        match payment {
            Payment::DownTo(target) => {
                check::that(
                    "target",
                    target,
                    (0.0..start).contains(&target),
                    "at least 0 and below the `start`",
                )?;
            }
            Payment::AtRate(rate) => {
                positive("rate", rate)?;
            }
            Payment::Excess | Payment::WindUp => {}
        }
        Ok(Self { start, end, payment })
    }

    /// The lowest surplus in the region.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The highest, which is ∞ for a region without end.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// How money is paid there.
    pub fn payment(&self) -> Payment {
        self.payment
    }

    /// What is left of a surplus in the region once any lump is paid.
    pub(super) fn leaves(&self, surplus: f64) -> f64 {
        match self.payment {
            Payment::Excess => self.start,
            Payment::DownTo(target) => target,
            Payment::WindUp => 0.0,
            Payment::AtRate(_) => surplus,
        }
    }
}

impl DividendPolicy {
    /// Pays in these regions and nowhere else, and keeps all the risk.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the regions rise without touching, and no target lies in one.
    pub fn new(regions: impl IntoIterator<Item = PayRegion>) -> Result<Self, Error> {
        let policy = Self { regions: regions.into_iter().collect(), ..Self::default() };
        if !policy.regions.is_sorted_by(|lower, upper| lower.end < upper.start) {
            return Err(InvalidParameter::new("regions", "rising and apart", "not").into());
        }
        for region in &policy.regions {
            if let Payment::DownTo(target) = region.payment {
                check::that("target", target, policy.region_at(target).is_none(), "outside every region")?;
            }
        }
        Ok(policy)
    }

    /// Pays out all surplus above `level`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the level is negative or not finite.
    pub fn barrier(level: f64) -> Result<Self, Error> {
        Self::new([PayRegion::new(amount("level", level)?, f64::INFINITY, Payment::Excess)?])
    }

    /// The retention as points (surplus, share). It is linear between them and constant beyond.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the surpluses rise and each share is from 0 to 1.
    pub fn with_retention(self, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        Ok(Self { retention: Schedule::new("retention", points, 1.0)?, ..self })
    }

    /// A flow of payments outside the regions, as points (surplus, rate). It is linear between them and constant beyond.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the surpluses rise and each rate is finite and not negative.
    pub fn with_rate(self, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        Ok(Self { rate: Schedule::new("rate", points, f64::INFINITY)?, ..self })
    }

    /// The policies to follow as the volatility moves, each with the volatility that it is meant for.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the volatilities are positive and rise.
    pub fn with_volatility_cases(self, cases: impl IntoIterator<Item = (f64, Self)>) -> Result<Self, Error> {
        let by_volatility: Vec<_> = cases.into_iter().collect();
        by_volatility.iter().try_fold(0.0, |last, case| check::above("volatility", case.0, last))?;
        Ok(Self { by_volatility, ..self })
    }

    /// The regions in which money is paid, rising. Under stochastic volatility they are today's.
    pub fn pay_regions(&self) -> &[PayRegion] {
        &self.regions
    }

    /// The surplus that a lump from the last region leaves, if it pays [down to a target](Payment::DownTo).
    pub fn target(&self) -> Option<f64> {
        if let Payment::DownTo(target) = self.regions.last()?.payment { Some(target) } else { None }
    }

    /// The highest finite end of a region, unless that is 0.
    pub(super) fn highest_boundary(&self) -> Option<f64> {
        let last = self.regions.last()?;
        Some(if last.end.is_finite() { last.end } else { last.start }).filter(|&boundary| boundary > 0.0)
    }

    /// What to do at this surplus.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the surplus is negative or not finite. The best policy for consumption, or for a bounded
    /// rate with reinsurance, is known only as far as its [value](crate::DividendSolution::value), and a surplus beyond
    /// that is refused too.
    pub fn action(&self, surplus: f64) -> Result<DividendAction, Error> {
        let region = self.region_at(checks::solved(surplus, self.solved_to)?);
        let left = region.map_or(surplus, |region| region.leaves(surplus));
        Ok(DividendAction {
            payment: surplus - left,
            rate: self.rate_at(left),
            retention: self.retention_at(left),
        })
    }

    /// The policies for each volatility, rising. There are none if the volatility plays no part.
    pub fn volatility_cases(&self) -> impl ExactSizeIterator<Item = (f64, &Self)> {
        self.by_volatility.iter().map(|(volatility, policy)| (*volatility, policy))
    }

    /// The case whose volatility is nearest to this one in ratio, or the policy itself if it has no cases.
    #[must_use]
    pub fn at_volatility(&self, volatility: f64) -> &Self {
        let above = self.by_volatility.partition_point(|case| case.0 < volatility);
        match (self.by_volatility[..above].last(), self.by_volatility.get(above)) {
            (Some(lower), Some(upper)) if volatility / lower.0 < upper.0 / volatility => &lower.1,
            (_, Some(nearest)) | (Some(nearest), None) => &nearest.1,
            (None, None) => self,
        }
    }

    pub(super) fn region_at(&self, surplus: f64) -> Option<&PayRegion> {
        self.regions.iter().find(|region| region.start <= surplus && surplus <= region.end)
    }

    pub(super) fn retention_at(&self, surplus: f64) -> f64 {
        self.retention.at(surplus).unwrap_or(1.0)
    }

    pub(super) fn rate_at(&self, surplus: f64) -> f64 {
        match self.region_at(surplus) {
            Some(&PayRegion { payment: Payment::AtRate(rate), .. }) => rate,
            _ => self.rate.at(surplus).unwrap_or(0.0),
        }
    }
}

impl Schedule {
    fn new(
        name: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
        greatest: f64,
    ) -> Result<Self, InvalidParameter> {
        let points: Vec<_> = points.into_iter().collect();
        points.iter().try_fold(0.0, |last, &(surplus, value)| {
            check::within(name, amount(name, value)?, 0.0, greatest)?;
            check::at_least("surplus", surplus, last)
        })?;
        Ok(Self(points))
    }

    /// From points that are known to be sound, without those inside a level stretch.
    pub(super) fn thinned(points: &[(f64, f64)]) -> Self {
        let ends = |level: &[(f64, f64)]| [level[0], level[level.len() - 1]].into_iter().take(level.len());
        Self(points.chunk_by(|a, b| a.1 == b.1).flat_map(ends).collect())
    }

    /// Nothing if there are no points.
    pub(super) fn at(&self, surplus: f64) -> Option<f64> {
        interpolate::linear(&self.0, surplus)
    }
}
