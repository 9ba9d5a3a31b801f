//! How many digits the cells that are read together show.

use super::number::{self, NULL, decimals_for, fixed, place_of, to_place};
use crate::document::{Cell, Kind};

/// A number or probability that its column would leave with fewer figures than this gets more decimals.
const FEWEST_FIGURES: i32 = 3;
/// The most decimals that a column of percentages shares.
const PERCENT_DECIMALS: i32 = 4;
/// A number that starts this many places beyond its column's last is taken for rounding noise.
const NOISE_PLACES: i32 = 8;
/// Errors have an exponent if one of them is below this.
const LEAST_PLAIN_ERROR: f64 = 1e-5;

/// The decimals that each kind of cell shares.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rounding {
    amount: i32,
    number: i32,
    percent: i32,
    has_tiny_error: bool,
}

/// A finite cell on the scale on which it is printed.
struct Reading {
    kind: Kind,
    value: f64,
    /// The decimal place of its error's first figure, if it has an error.
    supported: Option<i32>,
}

impl Reading {
    fn of(cell: &Cell<'_>) -> Option<Self> {
        let (kind, error) = cell.kind_and_error()?;
        let scale = if kind == Kind::Probability { 100.0 } else { 1.0 };
        let supported = (error > 0.0 && error.is_finite()).then(|| place_of(scale * error, 1));
        Some(Self { kind, value: scale * cell.real()?, supported })
    }

    /// The decimals of a percentage with so many figures of its distance from 0 or 100. An exact one needs no
    /// zeros at its end.
    fn percent_decimals(&self, figures: i32) -> i32 {
        let decimals = number::percent_decimals(self.value, figures);
        if self.supported.is_some() || decimals > 12 {
            return decimals as i32;
        }
        let text = fixed(self.value, decimals);
        text.split_once('.').map_or(0, |(_, decimals)| decimals.trim_end_matches('0').len() as i32)
    }
}

impl Rounding {
    /// Gives the largest amount four figures or more, so that money in millions keeps its decimals, and the largest
    /// number six. No kind shares a decimal that the error of one of its cells does not support.
    pub(super) fn of<'c>(cells: impl IntoIterator<Item = &'c Cell<'c>>) -> Self {
        let (mut amount, mut number, mut percent) = (0.0_f64, 0.0_f64, 0);
        let (mut supported, mut has_tiny_error) = ([i32::MAX; 3], false);
        for cell in cells {
            has_tiny_error |= matches!(*cell, Cell::Error(error) if 0.0 < error && error < LEAST_PLAIN_ERROR);
            let Some(reading) = Reading::of(cell) else { continue };
            match reading.kind {
                Kind::Amount => amount = amount.max(reading.value.abs()),
                Kind::Number => number = number.max(reading.value.abs()),
                Kind::Probability => percent = percent.max(reading.percent_decimals(4)),
            }
            let least = &mut supported[reading.kind as usize];
            *least = reading.supported.map_or(*least, |place| place.clamp(0, *least));
        }
        Self {
            amount: supported[Kind::Amount as usize].min(decimals_for(amount, 4) as i32),
            number: supported[Kind::Number as usize].min(decimals_for(number, 6) as i32),
            percent: supported[Kind::Probability as usize].min(percent).min(PERCENT_DECIMALS),
            has_tiny_error,
        }
    }

    /// The same, with its amounts rounded as those of the table or record around it.
    pub(super) fn within(self, whole: Self) -> Self {
        Self { amount: whole.amount, ..self }
    }

    pub(super) fn format(self, cell: &Cell<'_>) -> String {
        if let Some(reading) = Reading::of(cell) {
            return self.format_reading(&reading);
        }
        match (cell, cell.real()) {
            (Cell::Text(text), _) => text.to_string(),
            (Cell::Count(value), _) => number::count(*value),
            (Cell::Switch(is_on), _) => if *is_on { "yes" } else { "no" }.to_owned(),
            (Cell::Coordinate(_), Some(value)) => fixed(value, 10),
            (Cell::Error(_), Some(value)) => self.format_error(value),
            (Cell::Share(_), Some(value)) => number::share(value),
            (_, Some(value)) => fixed(value, 4),
            (_, None) => NULL.to_owned(),
        }
    }

    fn format_reading(self, reading: &Reading) -> String {
        let wanted = match reading.kind {
            Kind::Amount => self.amount,
            Kind::Number => match decimals_for(reading.value, FEWEST_FIGURES) as i32 {
                own if reading.supported.is_none() && own - FEWEST_FIGURES >= self.number + NOISE_PLACES => {
                    self.number
                }
                own => own.max(self.number),
            },
            Kind::Probability => reading.percent_decimals(FEWEST_FIGURES).max(self.percent),
        };
        // An error that swamps a figure still leaves its first digit.
        let first = place_of(reading.value, 1).min(0);
        let text =
            to_place(reading.value, reading.supported.map_or(wanted, |place| place.max(first).min(wanted)));
        if reading.kind == Kind::Probability { text + "%" } else { text }
    }

    fn format_error(self, error: f64) -> String {
        match error {
            0.0 => "0".to_owned(),
            ..0.01 if self.has_tiny_error => format!("{error:.1e}"),
            LEAST_PLAIN_ERROR..1e15 => to_place(error, place_of(error, 2)),
            _ => format!("{error:.1e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column<const N: usize>(cells: [Cell<'_>; N]) -> [String; N] {
        let rounding = Rounding::of(&cells);
        cells.each_ref().map(|cell| rounding.format(cell))
    }

    #[test]
    fn an_estimate_ends_at_the_first_figure_of_its_error() {
        let cases = [
            (Cell::Number(231.612), 0.16, "231.6"),
            (Cell::Number(0.151_496), 0.0058, "0.151"),
            (Cell::Number(231.612_345), 1e-9, "231.612"),
            (Cell::Number(231.612_345), 0.0, "231.612"),
            (Cell::Number(231.612_345), f64::INFINITY, "231.612"),
            (Cell::Number(1.234e-20), 3e-22, "1.23e-20"),
            (Cell::Number(1e-20), 3e-15, "0"),
            (Cell::Amount(18_656_031.0), 34_952.0, "18,660,000"),
            (Cell::Amount(-312.0), 5000.0, "-300"),
            (Cell::Probability(0.004_829), 1.4e-4, "0.48%"),
            (Cell::Probability(0.574), 2.4e-4, "57.40%"),
        ];
        for (cell, error, text) in cases {
            assert_eq!(column([cell.with_error(error)]), [text]);
        }
    }

    #[test]
    fn a_column_shares_its_decimals() {
        assert_eq!(column([0.5, 0.995].map(Cell::Probability)), ["50.0%", "99.5%"]);
        let survival = [(0.574_21, 2.4e-4), (0.982_83, 5.1e-5)];
        assert_eq!(
            column(survival.map(|(p, error)| Cell::Probability(p).with_error(error))),
            ["57.42%", "98.28%"]
        );
        assert_eq!(column([Cell::Amount(431.24).with_error(2.0), Cell::Amount(163.8)]), ["431", "164"]);
    }

    #[test]
    fn a_small_value_keeps_three_figures_unless_it_is_noise() {
        let numbers = [0.5, 6.123e-6, 1e-17].map(Cell::Number);
        assert_eq!(column(numbers), ["0.500000", "0.00000612", "0.000000"]);
        let probabilities = [0.25, 1.234e-7, 1.0 - 1e-8].map(Cell::Probability);
        assert_eq!(column(probabilities), ["25.0000%", "0.0000123%", "99.999999%"]);
    }

    #[test]
    fn errors_have_two_figures_and_an_exponent_only_beside_a_tiny_one() {
        assert_eq!(column([0.0058, 34_952.0, 0.0].map(Cell::Error)), ["0.0058", "35,000", "0"]);
        assert_eq!(column([0.0058, 2e-8].map(Cell::Error)), ["5.8e-3", "2.0e-8"]);
    }
}
