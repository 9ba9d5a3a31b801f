//! Reading the values of flags, and listing them again in a report.

pub(in crate::commands) fn present<const N: usize>(
    settings: [(&'static str, Option<String>); N],
) -> Vec<(&'static str, String)> {
    settings.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
}

pub(super) fn listed(items: &[String]) -> Option<String> {
    (!items.is_empty()).then(|| items.join(", "))
}

pub(in crate::commands) type Parsed<T> = Result<T, &'static str>;

pub(in crate::commands) fn finite(
    text: &str,
    is_good: impl Fn(f64) -> bool,
    advice: &'static str,
) -> Parsed<f64> {
    text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && is_good(value)).ok_or(advice)
}

pub(in crate::commands) fn not_negative(text: &str) -> Parsed<f64> {
    finite(text, |value| value >= 0.0, "give a number that is 0 or more")
}

pub(super) fn filter(text: &str) -> Parsed<(String, String)> {
    let (column, value) = text.split_once('=').ok_or("give a column and a value, such as line=motor")?;
    Ok((column.to_owned(), value.to_owned()))
}

pub(super) fn exclusion(text: &str) -> Parsed<String> {
    text.contains(':')
        .then(|| text.trim().to_owned())
        .ok_or("give an origin and a development, such as 2019:2")
}
