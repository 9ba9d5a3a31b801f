//! Numbers rounded and grouped for people.

use crate::document::Cell;

/// What stands for a value that does not exist.
const NULL: &str = "n/a";

/// The decimals of the amounts and of the free numbers that are read together.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rounding {
    pub(super) amount: usize,
    pub(super) number: usize,
}

impl Rounding {
    /// Gives the largest amount four figures or more, so that money in millions keeps its decimals.
    pub(super) fn of<'c>(cells: impl IntoIterator<Item = &'c Cell<'c>>) -> Self {
        let (mut amount, mut number) = (0.0_f64, 0.0_f64);
        for cell in cells {
            match (cell, cell.real()) {
                (Cell::Amount(_) | Cell::Projected(_), Some(value)) => amount = amount.max(value.abs()),
                (Cell::Number(_), Some(value)) => number = number.max(value.abs()),
                _ => {}
            }
        }
        Self { amount: decimals_for(amount, 4), number: decimals_for(number, 6) }
    }

    pub(super) fn format(self, cell: &Cell<'_>) -> String {
        match (cell, cell.real()) {
            (Cell::Text(text), _) => text.to_string(),
            (Cell::Count(value), _) => count(*value),
            (Cell::Switch(is_on), _) => if *is_on { "yes" } else { "no" }.to_owned(),
            (Cell::Ratio(_), Some(value)) => fixed(value, 4),
            (Cell::Coordinate(_), Some(value)) => fixed(value, 10),
            (Cell::Error(_), Some(0.0)) => "0".to_owned(),
            (Cell::Error(_), Some(value @ 0.01..1e9)) => fixed(value, decimals_for(value, 2)),
            (Cell::Error(_), Some(value)) => format!("{value:.1e}"),
            (Cell::Number(_), Some(value)) => fixed(value, self.number),
            (Cell::Share(_), Some(value)) => share(value),
            (Cell::Probability(_), Some(value)) => percent(value),
            (_, Some(value)) => fixed(value, self.amount),
            (_, None) => NULL.to_owned(),
        }
    }
}

/// The decimals at which `value` shows so many significant figures.
fn decimals_for(value: f64, figures: i32) -> usize {
    if value == 0.0 { 0 } else { (f64::from(figures - 1) - value.abs().log10().floor()).max(0.0) as usize }
}

/// An amount on its own, as in a sentence: "30", "4.099".
pub(crate) fn amount(value: f64) -> String {
    without_idle_zeros(&fixed(value, decimals_for(value, 4))).to_owned()
}

fn without_idle_zeros(text: &str) -> &str {
    let has_decimals = text.contains('.') && !text.contains('e');
    if has_decimals { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

pub(crate) fn count(count: u64) -> String {
    group(false, count, 0)
}

/// A count with its noun: "1 segment", "1,200 segments".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number as u64), if number == 1 { "" } else { "s" })
}

/// A fraction as a percentage with one decimal.
pub(crate) fn share(fraction: f64) -> String {
    fixed(100.0 * fraction, 1) + "%"
}

/// A rate or probability as a percentage, to four figures of its distance from 0 or 1: "6%", "99.995%".
pub(crate) fn percent(fraction: f64) -> String {
    let value = 100.0 * fraction;
    let decimals = decimals_for(value, 4).max(decimals_for(100.0 - value, 4).min(12));
    format!("{}%", without_idle_zeros(&fixed(value, decimals)))
}

/// `value` with thousands separators, or with an exponent where those would be unreadable.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return NULL.to_owned();
    }
    let scaled = (value.abs() * 10_f64.powi(decimals.min(13) as i32)).round();
    if decimals > 12 || scaled >= 1e18 {
        return if value == 0.0 { "0".to_owned() } else { format!("{value:.3e}") };
    }
    group(value < 0.0 && scaled > 0.0, scaled as u64, decimals)
}

/// Writes `digits` with a point before the last `decimals` of them.
fn group(negative: bool, mut digits: u64, decimals: usize) -> String {
    let mut reversed = [0_u8; 32];
    let (mut length, mut place) = (0, 0);
    while digits > 0 || place <= decimals {
        if place > 0 && place >= decimals && (place - decimals).is_multiple_of(3) {
            reversed[length] = if place == decimals { b'.' } else { b',' };
            length += 1;
        }
        reversed[length] = b'0' + (digits % 10) as u8;
        (length, place, digits) = (length + 1, place + 1, digits / 10);
    }
    let sign = negative.then_some('-');
    sign.into_iter().chain(reversed[..length].iter().rev().map(|&byte| char::from(byte))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_grouped_and_keep_four_figures() {
        let cases = [
            (18_680_855.6, "18,680,856"),
            (-1234.4, "-1,234"),
            (18.680_856, "18.68"),
            (0.001_234_4, "0.001234"),
            (0.0, "0"),
            (30.0, "30"),
            (0.5, "0.5"),
            (1000.0, "1,000"),
            (2.5e30, "2.500e30"),
            (2.5e-30, "2.500e-30"),
            (f64::NAN, "n/a"),
        ];
        for (value, text) in cases {
            assert_eq!(amount(value), text);
        }
        assert_eq!(fixed(-0.004, 2), "0.00");
        assert_eq!(fixed(999_999.996, 2), "1,000,000.00");
        assert_eq!(count(u64::MAX), "18,446,744,073,709,551,615");
    }

    #[test]
    fn probabilities_stay_apart_from_zero_and_one() {
        let cases = [(0.5, "50%"), (0.995, "99.5%"), (0.999_99, "99.999%"), (1.0, "100%"), (0.0, "0%")];
        for (value, text) in cases.into_iter().chain([(0.0475, "4.75%"), (1.234e-7, "0.00001234%")]) {
            assert_eq!(percent(value), text);
        }
    }
}
