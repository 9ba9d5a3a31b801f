use qmc_core::check;

use super::patchwork::{Fill, Patch, Patchwork};
use crate::Error;

/// A shuffle of Min: the diagonal of the unit square, cut into pieces that are moved up or down and perhaps turned.
///
/// Each coordinate is then a function of the other, and yet such copulas come as close as one likes to any copula in
/// two dimensions.
///
/// ```
/// use copulas::{Copula, Shuffle};
///
/// // Equal up to 0.9, and opposed beyond: the worst case for the value at risk of a sum at that level.
/// let shuffle = Shuffle::new([0, 1]).with_widths([0.9, 0.1]).with_falling([false, true]);
/// assert!((Copula::shuffle(&shuffle)?.cdf(&[0.95, 0.95])?.value - 0.9).abs() < 1e-14);
/// # Ok::<(), copulas::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Shuffle {
    places: Vec<usize>,
    widths: Vec<f64>,
    is_falling: Vec<bool>,
}

impl Shuffle {
    /// Pieces of equal width that all rise. The kth from the left is number `places[k]` from the bottom, counted from 0.
    pub fn new(places: impl Into<Vec<usize>>) -> Self {
        let places = places.into();
        Self {
            widths: vec![1.0 / places.len() as f64; places.len()],
            is_falling: vec![false; places.len()],
            places,
        }
    }

    /// The width of each piece, from the left. Each must be at least 1e-12, and they must add up to 1 within 1e-6.
    #[must_use]
    pub fn with_widths(self, widths: impl Into<Vec<f64>>) -> Self {
        Self { widths: widths.into(), ..self }
    }

    /// For each piece from the left, whether it falls.
    #[must_use]
    pub fn with_falling(self, falling: impl Into<Vec<bool>>) -> Self {
        Self { is_falling: falling.into(), ..self }
    }

    /// The place from the bottom of each piece from the left.
    pub fn places(&self) -> &[usize] {
        &self.places
    }

    pub(super) fn patchwork(&self) -> Result<Patchwork, Error> {
        let count = self.places.len();
        let mut upwards: Vec<usize> = (0..count).collect();
        upwards.sort_by_key(|&piece| self.places[piece]);
        if count == 0 || !upwards.iter().map(|&piece| self.places[piece]).eq(0..count) {
            return Err(Error::invalid("places", "0, 1, 2 and so on, in some order", "not"));
        }
        check::length("widths", self.widths.len(), count)?;
        check::length("falling", self.is_falling.len(), count)?;
        let widths = self.widths.iter().map(|&width| check::at_least("widths", width, 1e-12));
        let total = widths.sum::<Result<f64, _>>()?;
        check::that("widths", total, (total - 1.0).abs() <= 1e-6, "1 in all")?;

        let patch = |(width, &is_falling): (&f64, &bool)| {
            let fill = if is_falling { Fill::Falling } else { Fill::Rising };
            Patch { mass: width / total, sides: Vec::new(), fill }
        };
        let mut patches: Vec<Patch> = self.widths.iter().zip(&self.is_falling).map(patch).collect();
        for order in [(0..count).collect(), upwards] {
            let mut start = 0.0;
            for piece in order {
                let width = patches[piece].mass;
                patches[piece].sides.push((start, width));
                start += width;
            }
        }
        Ok(Patchwork::new(patches))
    }
}
