//! Numbers as C's `%e` writes them, such as `-1.250000e+02`, which numerical programs fill whole files with.

/// The number and its decimals, if [`spelling`] would restore `text` from those. Zero is not accepted.
pub(crate) fn parse(text: &[u8]) -> Option<(f64, usize)> {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let [first @ b'1'..=b'9', b'.', fraction @ .., b'e', sign @ (b'+' | b'-'), tens, units] = unsigned else {
        return None;
    };
    // With three decimals, the point could also be one that marks thousands.
    if !matches!(fraction.len(), 1 | 2 | 4..=18) {
        return None;
    }
    let digits = whole([first].into_iter().chain(fraction))?;
    let exponent = whole([tens, units])? as i32 * if *sign == b'-' { -1 } else { 1 };
    let value: f64 = str::from_utf8(text).ok()?.parse().ok()?;
    let is_restored =
        fraction.len() < f64::DIGITS as usize || rounds_to(value, digits, fraction.len() as i32 - exponent)?;
    is_restored.then_some((value, fraction.len()))
}

pub(crate) fn spelling(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or_default())
}

fn whole<'a>(digits: impl IntoIterator<Item = &'a u8>) -> Option<u64> {
    digits
        .into_iter()
        .try_fold(0, |number, digit| digit.is_ascii_digit().then(|| 10 * number + u64::from(digit - b'0')))
}

/// Whether |value|·10^scale is nearer to `digits` than to any other integer. `None` where that takes over 128 bits.
fn rounds_to(value: f64, digits: u64, scale: i32) -> Option<bool> {
    let bits = value.abs().to_bits();
    let (mantissa, power) = (bits % (1 << 52) + (1 << 52), (bits >> 52) as i32 - 1075 + scale);
    let exact = 5_u128.checked_pow(scale.try_into().ok()?)?.checked_mul(mantissa.into())?;
    let exact = exact.checked_mul(1_u128.checked_shl(power.max(0) as u32)?)?;
    let unit = 1_u128.checked_shl((-power).max(0) as u32)?;
    let written = unit.checked_mul(digits.into())?;
    // Just below a power of ten, the last decimal is worth a tenth as much.
    let is_below_power = exact < written && 10_u64.pow(digits.ilog10()) == digits;
    Some(exact.abs_diff(written) < unit.div_ceil(2) && !is_below_power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_accepted_is_spelled_again_as_it_was_written() {
        let values = (1..4000).map(|step| f64::from(step).sin() * 10_f64.powi(step % 24 - 9));
        let (mut written, mut accepted) = (0, 0);
        for (value, decimals) in
            values.chain([1.0, 0.1, 1e-7, 0.3]).flat_map(|value| (1..20).map(move |to| (value, to)))
        {
            let text = spelling(value, decimals);
            (written, accepted) = (written + 1, accepted + usize::from(parse(text.as_bytes()).is_some()));
            let (before, after) = text.split_at(text.len() - 5);
            for text in (0..10).map(|last| format!("{before}{last}{}", &after[1..])) {
                if let Some((value, decimals)) = parse(text.as_bytes()) {
                    assert_eq!((spelling(value, decimals), Ok(value)), (text.clone(), text.parse()));
                }
            }
        }
        // All but those of 3 and of 19 decimals, and a few ties.
        assert!(accepted > written * 16 / 19, "{accepted} of {written}");
        assert_eq!(parse(b"-1.250000e+02"), Some((-125.0, 6)));
    }
}
