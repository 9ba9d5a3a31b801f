//! What every method asks of its marginals.

use claims::Distribution;

use crate::Error;

/// The most marginals that any method takes, and the most dimensions of a copula.
const MAX_MARGINALS: usize = 16_384;

/// Passes a count of marginals or dimensions.
pub(crate) fn count(name: &'static str, count: usize) -> Result<usize, Error> {
    if (2..=MAX_MARGINALS).contains(&count) {
        Ok(count)
    } else {
        Err(Error::invalid(name, "at least two and at most 16,384 in number", count))
    }
}

pub(crate) fn have_means(marginals: &[Distribution]) -> bool {
    marginals.iter().all(|law| law.mean().is_finite())
}

/// Refuses the first marginal that `holds` is false of. It is then described as one that `fault`.
pub(crate) fn require(
    marginals: &[Distribution],
    holds: impl Fn(&Distribution) -> bool,
    requirement: &str,
    fault: &str,
) -> Result<(), Error> {
    match marginals.iter().position(|law| !holds(law)) {
        None => Ok(()),
        Some(place) => {
            let found = format_args!("a list in which x{} {fault}", place + 1);
            Err(Error::invalid("marginals", requirement, found))
        }
    }
}

/// The rank, from 0, of the lower quantile at `level` among `count` equally likely values.
fn quantile_rank(level: f64, count: usize) -> usize {
    // A product that rounding lifted just past a whole number still means that number.
    ((count as f64 * level * (1.0 - 4.0 * f64::EPSILON)).ceil() as usize).clamp(1, count) - 1
}

/// The value at risk and the expected shortfall of equally likely values, which it reorders.
pub(crate) fn tail_of(values: &mut [f64], level: f64) -> (f64, f64) {
    let beyond = values.len() as f64 * (1.0 - level);
    let (_, &mut quantile, above) =
        values.select_nth_unstable_by(quantile_rank(level, values.len()), f64::total_cmp);
    (quantile, quantile + above.iter().map(|value| value - quantile).sum::<f64>() / beyond)
}
