//! The fitted strategy, tried on paths that it has not seen.

use qmc_core::{Chunks, random::Stream, random::Streams};

use super::chain::all_finite;
use super::polynomial::{BLOCK, Polynomial, Row};
use super::{Chain, Outcomes, Purpose, Year};
use crate::step::Terms;
use crate::{Error, OneYear};

const PATHS: u64 = 1 << 18;
const CHUNK: u64 = 4096;

/// One time's value, capital and one-year margin, as functions of the state.
pub(super) struct Fit<'a> {
    pub(super) value: Polynomial<'a>,
    pub(super) capital: Polynomial<'a>,
    pub(super) margin: Polynomial<'a>,
}

/// One year's figures, added up over paths.
#[derive(Clone, Copy, Default)]
struct Sums {
    value: f64,
    capital: f64,
    margin: f64,
    outcomes: Outcomes,
}

/// The mean of each year's figures.
pub(super) fn run(
    chain: &impl Chain,
    fits: &[Fit<'_>],
    terms: &Terms<'_>,
    streams: Streams,
) -> Result<Vec<Year>, Error> {
    let chunks = Chunks::new(PATHS, CHUNK).map(|chunk| {
        let (mut stream, mut sums) =
            (Purpose::Trial.of(streams).stream(chunk.index()), vec![Sums::default(); fits.len()]);
        for _ in chunk.items().step_by(BLOCK) {
            follow_block(chain, fits, terms.rule.is_limited, &mut stream, &mut sums)?;
        }
        Ok(sums)
    });
    let chunks = chunks.into_iter().collect::<Result<Vec<_>, Error>>()?;
    let year = |time: usize| {
        let sum = |figure: fn(&Sums) -> f64| chunks.iter().map(|sums| figure(&sums[time])).sum::<f64>();
        Year {
            value: sum(|sums| sums.value),
            step: OneYear::new(sum(|sums| sums.margin), sum(|sums| sums.capital)),
            outcomes: Some(
                chunks.iter().map(|sums| sums[time].outcomes).fold(Outcomes::default(), Outcomes::merge),
            ),
        }
    };
    Ok((0..fits.len()).map(year).collect())
}

/// Adds a block of paths to each year's sums.
fn follow_block<C: Chain>(
    chain: &C,
    fits: &[Fit<'_>],
    is_limited: bool,
    stream: &mut Stream,
    years: &mut [Sums],
) -> Result<(), Error> {
    const SHARE: f64 = 1.0 / PATHS as f64;
    let figures = |time: usize, states: &[C::State]| {
        let mut figures: [Row; 3] = [[0.0; BLOCK]; 3];
        if let Some(fit) = fits.get(time) {
            let mut monomials = fit.value.basis.rows();
            fit.value.basis.fill(&mut monomials, states.iter().map(|state| chain.features(time, state)));
            for (polynomial, figure) in [&fit.value, &fit.capital, &fit.margin].into_iter().zip(&mut figures)
            {
                polynomial.add_to(figure, &monomials);
            }
        }
        figures
    };
    let (mut states, mut payments) = (vec![chain.start(); BLOCK], [0.0; BLOCK]);
    let mut now = figures(0, &states);
    for (time, sums) in years.iter_mut().enumerate() {
        chain.advance(time, &mut states, &mut payments, stream)?;
        let next = figures(time + 1, &states);
        all_finite(payments.iter().chain(next.as_flattened()), time)?;
        let ([values, capitals, margins], [later, ..]) = (&now, &next);
        for lane in 0..BLOCK {
            sums.value += SHARE * values[lane];
            sums.capital += SHARE * capitals[lane];
            sums.margin += SHARE * margins[lane];
            sums.outcomes.add(SHARE, values[lane] + capitals[lane], payments[lane] + later[lane], is_limited);
        }
        now = next;
    }
    Ok(())
}
