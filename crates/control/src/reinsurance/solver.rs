use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use qmc_core::{Estimate, Progress};

use super::chain::{Chain, MOST_NODES, SMALL, worst_share};
use super::choice::RUNG;
use super::mesh::{Mesh, Spacing};
use super::problem::Problem;
use super::{Asymptote, ReinsuranceModel, ReinsurancePolicy, ReinsuranceSolution, Treaty};
use crate::iteration::{Caution, Extrapolation, Refinement, Scheme, settle};
use crate::{Error, Warning, checks};

/// The farthest end of a mesh, in mean claims.
const FARTHEST: f64 = 1e62;

/// About how many meshes one value takes, for the forecast of progress.
const USUAL_MESHES: u64 = 7;

/// Finds the best policy of a [`ReinsuranceModel`], and its value.
///
/// With r the retained claim, the value solves V(0) ≤ w(0, 0), V(∞) = 0 and
///
/// ```text
/// min over u of { c(u)·V′(x) − (δ + λ)·V(x) + λ·E[V(x − r); r ≤ x] + λ·E[w(x, r − x); r > x] } = 0
/// ```
///
/// It is discretised as a Markov chain, and solved by policy iteration on finer and finer meshes. The logarithm of the
/// value is extrapolated over three of them. There is nothing to tune: the mesh follows the model, and is lengthened
/// until that changes nothing.
///
/// The error adds up the last change of the extrapolation, the effect of the mesh's end, and the errors of the penalty's
/// quadrature and of trying retentions 0.4% apart.
///
/// # Limits
/// A tolerance below 2e-4 is seldom reached. With no discount, a tail index below about 1.1 outlasts every mesh.
///
/// Atoms make the convergence irregular, and so does a penalty with a step. Steps are found by halving cells,
/// but a narrow spike may be missed. For claims that have only atoms, a step in the deficit is met only to within
/// the 0.4% between retentions, which the error does not show.
///
/// The penalty is followed out to claims with a probability of 1e-200. Its mean counts as infinite if it grows there as
/// fast as that probability falls.
///
/// # Examples
/// ```
/// use control::{Distribution, ReinsuranceModel, ReinsuranceSolver, Treaty};
///
/// let model = ReinsuranceModel::new(1.0, Distribution::exponential(1.0)?, Treaty::Proportional, 0.5, 0.7)?;
/// let solution = ReinsuranceSolver::default().solve(&model, [5.0])?;
/// // Keeping about half of each claim nearly halves the probability of ruin.
/// assert!((solution.policy().retention(5.0)? - 0.505).abs() < 0.01);
/// assert!((solution.values()[0].value / solution.without_reinsurance()[0].value - 0.53).abs() < 0.01);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ReinsuranceSolver {
    tolerance: f64,
    progress: Progress,
}

impl Default for ReinsuranceSolver {
    fn default() -> Self {
        Self { tolerance: 1e-3, progress: Progress::default() }
    }
}

/// The values at 0 and at the surpluses asked for, and the finest chain.
type Solved<'a> = (Vec<Estimate>, Chain<'a>);

impl ReinsuranceSolver {
    /// The largest error allowed, as a share of V(x) + V(0)/10,000, from 1e-4 to 0.1: 1e-3 unless set.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Calls `callback(done, total)` after each mesh. The total is a forecast.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The values at these initial surpluses, with reinsurance and without.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, or unless there are 1 to 10,000 surpluses;
    /// [`Error::MissedTolerance`] or [`Error::NoGrid`] if no mesh is good enough.
    pub fn solve(
        &self,
        model: &ReinsuranceModel<'_>,
        surpluses: impl AsRef<[f64]>,
    ) -> Result<ReinsuranceSolution, Error> {
        checks::tolerance(self.tolerance, 1e-4)?;
        let surpluses = checks::amounts("surplus", surpluses.as_ref())?;
        let (asymptote, full) = (model.asymptote()?, model.treaty.full_retention());
        let (problem, from_zero) = (Problem::new(model)?, [&[0.0], surpluses].concat());
        if -problem.premium(0.0)? < 1e-7 * problem.premium(full)? {
            return Err(Error::NoGrid { fails_to: "tells apart two loadings that are so close" });
        }
        if problem.penalty.accuracy > self.tolerance {
            return Err(Error::MissedTolerance {
                what: "the mean of the `penalty` (it is too rough, or grows too fast)".into(),
                reached: problem.penalty.accuracy.min(1.0),
                tolerance: self.tolerance,
            });
        }
        let meshes = Arc::new(AtomicU64::new(0));
        let mut warnings = Vec::new();

        let limit =
            model.decay_under(full)?.map(|rate| Asymptote { retention: full, adjustment_coefficient: rate });
        let progress = self.counting(&meshes, USUAL_MESHES);
        let without_reinsurance = match self.run(&problem, limit, false, &from_zero, &progress) {
            Ok((values, _)) => values[1..].to_vec(),
            Err(Error::NotFinite { .. }) if model.penalty.is_some() => {
                warnings.push(Warning::InfiniteWithoutReinsurance);
                vec![Estimate::exact(f64::INFINITY); surpluses.len()]
            }
            Err(error) => return Err(error),
        };

        let (values, policy) = if problem.exit_cost == 0.0 {
            warnings.push(Warning::FreeExit);
            (vec![Estimate::exact(0.0); surpluses.len()], ReinsurancePolicy::constant(model.treaty, 0.0)?)
        } else {
            let (values, chain) =
                self.run(&problem, asymptote, true, &from_zero, &self.counting(&meshes, 0))?;
            // No cover is one of the policies, and so is drifting out.
            let held = |(found, bare): (&Estimate, &Estimate)| match bare.value.min(problem.exit_cost) {
                bound if bound < found.value => {
                    Estimate::new(bound, found.error.max(bare.error.min(found.value - bound)))
                }
                _ => *found,
            };
            (values[1..].iter().zip(&without_reinsurance).map(held).collect(), policy(&chain, asymptote)?)
        };
        self.progress.report(meshes.load(Relaxed), meshes.load(Relaxed));
        Ok(ReinsuranceSolution {
            surpluses: surpluses.to_vec(),
            values,
            without_reinsurance,
            policy,
            asymptote,
            warnings,
        })
    }

    /// Passes on the progress of one run as part of the whole, with so many meshes `later`. Each report is of one more.
    fn counting(&self, meshes: &Arc<AtomicU64>, later: u64) -> Progress {
        let (whole, meshes) = (self.progress.clone(), meshes.clone());
        Progress::new(move |done, total| {
            let count = meshes.fetch_add(1, Relaxed) + 1;
            whole.report(count, count + (total - done) + later);
        })
    }

    fn run<'a>(
        &self,
        problem: &'a Problem<'a>,
        limit: Option<Asymptote>,
        may_cede: bool,
        surpluses: &'a [f64],
        progress: &Progress,
    ) -> Result<Solved<'a>, Error> {
        let (chain, truncation) = self.choose_end(problem, limit, may_cede, surpluses, progress)?;
        let is_regular = problem.model.severity.atoms().is_empty() && !problem.penalty.is_rough();
        let extrapolation = Extrapolation {
            orders: &[1, 2],
            caution: Caution::Earlier(if is_regular { 0.125 } else { 0.3 }),
        };
        let fixed = |found: &Estimate, at_zero: f64| {
            let rungs = if may_cede {
                0.25 * RUNG * RUNG * (1.0 + (at_zero / found.value).ln().clamp(0.0, 20.0))
            } else {
                0.0
            };
            (problem.penalty.accuracy + rungs + 5e-5) * found.value
        };
        let aim = (0.9 * self.tolerance - problem.penalty.accuracy - 1.2e-4).max(0.3 * self.tolerance);
        let refined = Refinement { extrapolation, aim, progress }.run(chain)?;
        let mut values = refined.scheme.extrapolated(&refined.figures);
        let at_zero = values[0].value;
        for (found, truncation) in values.iter_mut().zip(truncation) {
            found.error += truncation + fixed(found, at_zero);
        }
        match worst_share(&values) {
            reached if reached <= self.tolerance => Ok((values, refined.scheme)),
            reached => Err(Error::MissedTolerance {
                what: if may_cede { "the values" } else { "the values without reinsurance" }.into(),
                reached: reached.min(1.0),
                tolerance: self.tolerance,
            }),
        }
    }

    /// The coarsest chain that is long enough, and how far a longer one moves each value.
    fn choose_end<'a>(
        &self,
        problem: &'a Problem<'a>,
        limit: Option<Asymptote>,
        may_cede: bool,
        surpluses: &'a [f64],
        progress: &Progress,
    ) -> Result<(Chain<'a>, Vec<f64>), Error> {
        let spacing = Spacing::new(problem, limit, may_cede, surpluses.iter().copied().fold(0.0, f64::max))?;
        let first = limit.map_or(problem.model.treaty.full_retention(), |limit| limit.retention);
        let solved = |cells: f64, shorter: Option<&Chain<'_>>| {
            if cells > (MOST_NODES / 16) as f64 {
                return Err(Error::NoGrid {
                    fails_to: "spans the surpluses that matter under so thin a loading",
                });
            }
            // The policy just below a mesh's end aims for that end, and is no guide.
            let start = |node: usize| {
                shorter
                    .map_or(first, |chain| chain.nodes[node.min(chain.nodes.len() * 4 / 5)].terms.retention)
            };
            let mut chain =
                Chain::new(problem, Mesh::new(spacing, cells as usize), may_cede, surpluses, start)?;
            settle(&mut chain)?;
            progress.report(1, USUAL_MESHES);
            chain.floor = (1e-6 * SMALL * chain.values()[0]).max(f64::MIN_POSITIVE);
            Ok(chain)
        };

        let (mut chain, mut more) =
            (solved(spacing.cells(spacing.first_end), None)?, if spacing.decay > 0.0 { 4.0 } else { 10.0 });
        // How much each further cell added to the value at 0, in the last two lengthenings.
        let (most_cells, mut gains) = (spacing.cells(problem.penalty.horizon()?), [f64::NAN; 2]);
        while chain.nodes.len() as f64 + more <= most_cells
            && chain.equation.mesh.end() <= FARTHEST * problem.model.severity.mean()
        {
            let longer = solved(chain.nodes.len() as f64 + more, Some(&chain))?;
            let compare = |&surplus: &f64| {
                let [short, long] = [&chain, &longer].map(|chain| chain.value(chain.logarithm(surplus)));
                // Beyond the mesh, the value is no more than it is well inside.
                let unseen = if surplus < longer.equation.mesh.end() {
                    0.0
                } else {
                    longer.values()[chain.nodes.len()]
                };
                Estimate::new(long, 2.0 * (long - short).abs() + unseen.max(0.0))
            };
            let changes: Vec<Estimate> = surpluses.iter().map(compare).collect();
            if worst_share(&changes) <= 0.1 * self.tolerance {
                return Ok((chain, changes.iter().map(|change| change.error).collect()));
            }
            (chain, gains, more) =
                (longer, [gains[1], changes[0].error / more], (1.6 * more).ceil().min(100.0));
        }
        Err(match gains[1] > 0.999 * gains[0] {
            true => Error::NotFinite { what: "the value".into() },
            false => {
                Error::NoGrid { fails_to: "reaches far enough into so heavy a tail; a `discount` would help" }
            }
        })
    }
}

/// The chain's retentions, without those near the end of the mesh, which aim for that end.
fn policy(chain: &Chain<'_>, asymptote: Option<Asymptote>) -> Result<ReinsurancePolicy, Error> {
    let (mesh, highest) = (&chain.equation.mesh, chain.surpluses.iter().copied().fold(0.0, f64::max));
    let trusted = asymptote
        .map_or((0.5 * mesh.end()).max(highest), |limit| mesh.end() - 7.0 / limit.adjustment_coefficient);
    let count = mesh.nodes.partition_point(|&node| node <= trusted) + 1;
    let (treaty, mut points) = (chain.equation.problem.model.treaty, Vec::<(f64, f64)>::new());
    for (&surplus, node) in mesh.nodes.iter().zip(&chain.nodes).take(count) {
        let point = (surplus, node.terms.retention);
        // The lower node's retention is the safer up to a jump: a claim that it survives is survived above it too.
        let jump = points.last().filter(|&&low| !joins(treaty, low, point)).map(|low| (surplus, low.1));
        points.extend(jump.into_iter().chain([point]));
    }
    points.extend(asymptote.map(|limit| (points[points.len() - 1].0, limit.retention)));
    ReinsurancePolicy::new(treaty, points)
}

/// Whether the retention moves smoothly between two neighbouring nodes, each as (surplus, retention).
fn joins(treaty: Treaty, low: (f64, f64), high: (f64, f64)) -> bool {
    let (least, most) = (low.1.min(high.1), low.1.max(high.1));
    match treaty {
        _ if least >= 0.9 * most => true,
        Treaty::Proportional => most - least <= 0.01,
        Treaty::ExcessOfLoss => low.1 == low.0 && high.1 == high.0,
    }
}
