//! Halving the step until the extrapolated figures agree.

use qmc_core::Estimate;

use super::Convolution;
use super::lattice::{Lattice, Question, Reading};
use super::window::{Fit, MOST_POINTS, Model, Window};
use crate::Error;

/// The answers to questions that fit one window, and the last lattice.
pub(super) fn solve(
    model: &Model<'_>,
    mut window: Window,
    questions: &[Question],
    mut method: Convolution,
    report: &dyn Fn(f64),
) -> Result<(Vec<[Estimate; 2]>, Lattice), Error> {
    let (mut history, mut least, mut widenings) = (Vec::<Vec<[Reading; 2]>>::new(), f64::INFINITY, 0);
    while let Some(lattice) =
        (window.frame(history.len() as i32)).and_then(|frame| Lattice::new(model, frame, window.fit, method))
    {
        method = lattice.method;
        let Some(readings) = questions.iter().map(|&question| lattice.read(model, question)).collect() else {
            // The coarse lattice that chose the window put a quantile too low.
            if widenings == 8 {
                break;
            }
            (window, history, widenings) =
                (Window::new(model, window.top() + window.reach()), Vec::new(), widenings + 1);
            continue;
        };
        history.push(readings);
        report(lattice.frame.points as f64 / MOST_POINTS as f64);
        if window.fit != Fit::Exact && history.len() < 4 {
            continue;
        }

        let (mut worst, mut noisiest, mut answers) = (0.0_f64, 0.0_f64, Vec::new());
        for (index, question) in questions.iter().enumerate() {
            answers.push([0, 1].map(|part| {
                let readings: Vec<Reading> = history.iter().map(|readings| readings[index][part]).collect();
                let (found, scale) = bounded(*question, extrapolated(&readings));
                if found.value.is_finite() && found.error != 0.0 {
                    // A failed comparison, as with NaN, counts as a miss.
                    worst = if found.error / scale <= worst {
                        worst
                    } else {
                        (found.error / scale).min(f64::MAX)
                    };
                    noisiest = noisiest.max(readings[readings.len() - 1].noise / scale);
                }
                found
            }));
        }
        if worst <= model.tolerance {
            return Ok((answers, lattice));
        }
        least = least.min(worst);
        if window.fit == Fit::Exact || (noisiest > model.tolerance && worst < 4.0 * noisiest) {
            break;
        }
    }
    let what = if method == Convolution::Panjer { "Panjer's recursion" } else { "the lattice of the total" };
    Err(Error::MissedTolerance { what: what.into(), reached: least.min(1.0), tolerance: model.tolerance })
}

/// Richardson's extrapolation of an error in h². Its own error is twice its last change, and no less than an eighth of
/// the change before that, lest two values agree by chance.
fn extrapolated(readings: &[Reading]) -> Estimate {
    let last = readings[readings.len() - 1];
    let limit = |back: usize| {
        let (fine, coarse) =
            (readings[readings.len() - 1 - back].value, readings[readings.len() - 2 - back].value);
        fine + (fine - coarse) / 3.0
    };
    if last.value.is_infinite() {
        Estimate::exact(last.value)
    } else if readings.len() < 4 {
        Estimate::new(last.value, last.noise)
    } else {
        let change = (2.0 * (limit(0) - limit(1)).abs()).max((limit(1) - limit(2)).abs() / 8.0);
        Estimate::new(limit(0), change + last.roughness + last.noise)
    }
}

/// An answer kept within its range, and the size against which its error is held.
fn bounded(question: Question, found: Estimate) -> (Estimate, f64) {
    let value = found.value.clamp(0.0, f64::INFINITY);
    match question {
        Question::Level(_) => (Estimate::new(value, found.error), value),
        Question::Premium(retention) => (Estimate::new(value, found.error), value.max(retention / 1000.0)),
        Question::Probability(_) => (Estimate::new(value.min(1.0), found.error), 1.0),
    }
}
