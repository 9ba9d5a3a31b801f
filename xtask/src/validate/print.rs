//! The checks as text.

use super::checks::{Checks, Row, Tolerance};

pub(super) fn suite(name: &str, checks: &Checks) {
    let width = checks.rows().map(|row| row.quantity.chars().count()).max().unwrap_or(0);
    println!("{name:<0$} {1:>20} {2:>20} {3:>10}", width + 4, "ours", "reference", "tolerance");
    for group in &checks.groups {
        println!("  {}\n  Source: {}", group.subject, group.source);
        for row in &group.rows {
            let [ours, reference, tolerance] = cells(row);
            let verdict = if row.passes() { "ok" } else { "MISS" };
            println!("    {:<width$} {ours:>20} {reference:>20} {tolerance:>10}  {verdict}", row.quantity);
        }
        println!();
    }
}

/// Our value, the reference and the tolerance, with one digit more than the tolerance can tell apart.
pub(super) fn cells(row: &Row) -> [String; 3] {
    let (digits, tolerance) = match row.tolerance {
        Tolerance::Within(0.0) => (15, "exact".into()),
        Tolerance::Within(tolerance) => {
            let digits = (row.reference.abs() / tolerance).log10().ceil().clamp(1.0, 14.0) as i32 + 2;
            (digits, format!("± {}", number(tolerance, 2)))
        }
        Tolerance::AtMost => (4, "at most".into()),
    };
    [number(row.ours, digits), number(row.reference, digits), tolerance]
}

/// A number to at least this many significant digits, without trailing zeros and with thousands separators.
fn number(value: f64, digits: i32) -> String {
    let trim = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    if !(1e-4..1e15).contains(&value.abs()) {
        let text = format!("{value:.*e}", digits as usize - 1);
        return text
            .split_once('e')
            .map_or(text.clone(), |(front, power)| format!("{}e{power}", trim(front)));
    }
    let mut text =
        trim(&format!("{value:.*}", (digits - 1 - value.abs().log10().floor() as i32).max(0) as usize));
    let mut end = text.find('.').unwrap_or(text.len());
    while end > 3 + usize::from(value < 0.0) {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_read_as_they_are_printed_in_papers() {
        let shown = [(18_680_855.61, 9), (-123_456.0, 2), (0.050, 4), (2.5e-9, 3), (100.0, 3)]
            .map(|(x, n)| super::number(x, n));
        assert_eq!(shown, ["18,680,855.6", "-123,456", "0.05", "2.5e-9", "100"]);
    }
}
