//! Gerber-Shiu functions from their integral equation.

mod breaks;
mod domain;
mod grid;
mod horizon;
mod kernel;
mod mesh;
mod model;
mod penalty;
mod refine;
mod system;

use qmc_core::Progress;
use qmc_core::check::{self, InvalidParameter};

use super::{GerberShiu, Ruin};
use crate::Error;
use model::Model;
use refine::Search;

/// Finds a [`GerberShiu`] function from its integral equation, to about eight digits and at all surpluses at once.
///
/// With φ(t, x) the surplus after a time t without claims, V just after a claim and U just before one satisfy
///
/// ```text
/// V(x) = E[exp(−δW)·U(φ(W, x))]        U(z) = E[V(z − Y); Y ≤ z] + E[w(z, Y − z); Y > z]
/// ```
///
/// Both kernels jump on the diagonal, so the unknowns are interpolated instead of the kernels (product integration):
/// V and U are polynomials on panels, whose edges follow the model's atoms, kinks and barrier. Panels are split, and the
/// range of surpluses is lengthened, until the tolerance is met. A horizon is a Laplace inversion over 40 or more
/// complex discount rates, and takes about ten times as long.
///
/// The error adds up the change between polynomial degrees, the effect of ending the range, and the errors of the
/// penalty's quadrature, of the inversion and of rounding. It is usually well above the true one.
///
/// # Limits
/// The error is absolute, so a probability far below the tolerance has no correct digits. A V with very many kinks or
/// jumps may miss the default tolerance: that of dozens of atoms off any common lattice, of atoms in both the waits and
/// the claims, or of a short horizon with atoms in the claims. Then ask for less, or use [`Paths`](crate::Paths).
///
/// # Examples
/// ```
/// use claims::{Distribution, GerberShiu, Nystrom, Surplus};
///
/// let process = Surplus::new(1.25, Distribution::exponential(1.0)?, Distribution::exponential(1.0)?)?;
/// let found = Nystrom::default().solve(&GerberShiu::new(process), [10.0])?.values()[0];
/// assert!((found.value - 0.8 * (-2.0_f64).exp()).abs() <= found.error && found.error <= 1e-8);
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Nystrom {
    tolerance: Option<f64>,
    progress: Progress,
}

impl Nystrom {
    /// The largest error allowed: 1e-8 unless set, or 1e-6 with a horizon.
    ///
    /// It is a share of the largest of |V(x)|, |w(m, m)| at the median claim m, and |V(0)|/1000.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Calls `callback(done, total)` after each round of refinement. Most problems end long before the last round, and
    /// `done` then leaps to `total`.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// V at each of these initial surpluses.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, or a horizon with waits that have atoms;
    /// [`Error::NotFinite`] if the penalty has no finite expectation; and [`Error::MissedTolerance`].
    pub fn solve(&self, problem: &GerberShiu<'_>, surpluses: impl AsRef<[f64]>) -> Result<Ruin, Error> {
        let default = if problem.horizon.is_some() { 1e-6 } else { 1e-8 };
        let tolerance = check::between("tolerance", self.tolerance.unwrap_or(default), 0.0, 1.0)?;
        problem.solve_with(surpluses.as_ref(), |surpluses| {
            if problem.horizon.is_some() && !problem.process.waiting.atoms().is_empty() {
                let requirement = "free of atoms for Nyström's method with a `horizon`";
                let found = "a distribution with atoms; simulate paths instead (`qmc`)";
                return Err(InvalidParameter::new("waiting", requirement, found).into());
            }
            Search::new(&Model::new(problem, tolerance)?, surpluses).run(&self.progress)
        })
    }
}
