//! Numbers rounded and grouped for people.

/// What stands for a value that does not exist.
pub(super) const NULL: &str = "n/a";

/// The decimal place of the last of so many significant figures of `value`: 1 for tenths, −1 for tens.
pub(super) fn place_of(value: f64, figures: i32) -> i32 {
    if value == 0.0 { 0 } else { (f64::from(figures - 1) - value.abs().log10().floor()) as i32 }
}

/// The decimals at which `value` shows so many significant figures.
pub(super) fn decimals_for(value: f64, figures: i32) -> usize {
    place_of(value, figures).max(0) as usize
}

/// The decimals at which a percentage shows so many figures of its distance from 0 or 100.
pub(super) fn percent_decimals(value: f64, figures: i32) -> usize {
    decimals_for(value, figures).max(decimals_for(100.0 - value, figures).min(12))
}

/// `value` rounded at a decimal place, which may be left of the point.
pub(super) fn to_place(value: f64, place: i32) -> String {
    match place {
        ..0 => fixed((value / 10_f64.powi(-place)).round() * 10_f64.powi(-place), 0),
        0..=12 => fixed(value, place as usize),
        _ => match usize::try_from(place - place_of(value, 1)) {
            Ok(decimals) if value != 0.0 => format!("{value:.*e}", decimals.min(3)),
            _ => "0".to_owned(),
        },
    }
}

/// The ends of a range, rounded outwards at the second figure of `error` or the sixth of the larger end.
pub(crate) fn range([low, high]: [f64; 2], error: f64) -> [String; 2] {
    let largest =
        [low, high].into_iter().filter(|end| end.is_finite()).fold(0.0, |most, end| end.abs().max(most));
    let most = decimals_for(largest, 6) as i32;
    let place = if error > 0.0 && error.is_finite() { place_of(error, 2).clamp(0, most) } else { most };
    // An end that is round but for the arithmetic's last bits stays where it is.
    let (scale, slack) = (10_f64.powi(place), 1e-6);
    [(low * scale + slack).floor(), (high * scale - slack).ceil()].map(|end| to_place(end / scale, place))
}

/// An error in a sentence, to two figures.
pub(crate) fn error(value: f64) -> String {
    to_place(value, place_of(value, 2))
}

/// An amount in a sentence, with the decimals that it would have in one table with `largest`.
pub(crate) fn amount_beside(value: f64, largest: f64) -> String {
    fixed(value, decimals_for(largest, 4))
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
    format!("{}%", without_idle_zeros(&fixed(value, percent_decimals(value, 4))))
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
    fn a_range_is_rounded_outwards() {
        assert_eq!(range([2.078_07, 2.4128], 0.19), ["2.07", "2.42"]);
        assert_eq!(range([-2.071, 0.3], 0.19), ["-2.08", "0.30"]);
        assert_eq!(range([1.1, 1.1], 0.0), ["1.10000", "1.10000"]);
        assert_eq!(range([231.455, f64::INFINITY], 1.6), ["231.4", "n/a"]);
    }

    #[test]
    fn probabilities_stay_apart_from_zero_and_one() {
        let cases = [(0.5, "50%"), (0.995, "99.5%"), (0.999_99, "99.999%"), (1.0, "100%"), (0.0, "0%")];
        for (value, text) in cases.into_iter().chain([(0.0475, "4.75%"), (1.234e-7, "0.00001234%")]) {
            assert_eq!(percent(value), text);
        }
    }
}
