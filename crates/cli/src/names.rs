//! Help with a name that was misspelt.

/// What to tell someone who wrote `unknown`: the nearest of the `valid` names if one is near, and all of them.
pub(crate) fn advice(unknown: &str, valid: &[impl AsRef<str>]) -> String {
    let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    let choices = format!("choose from {}", listed(&valid));
    match nearest(unknown, &valid) {
        Some(near) => format!("did you mean `{near}`? Otherwise {choices}"),
        None => choices,
    }
}

/// The names with commas between them. A long list loses its middle.
pub(crate) fn listed(names: &[&str]) -> String {
    match names.len() {
        ..=24 => names.join(", "),
        length => format!("{}, …, {}", names[..3].join(", "), names[length - 3..].join(", ")),
    }
}

/// The user's text, cut short if it is long.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn nearest<'v>(unknown: &str, valid: &[&'v str]) -> Option<&'v str> {
    let unknown = shortened(unknown, 60).to_lowercase();
    // One measure forgives a slip of the fingers, and the other a name that was cut short.
    let likeness = |name: &str| {
        strsim::normalized_damerau_levenshtein(&unknown, name).max(strsim::jaro_winkler(&unknown, name) - 0.2)
    };
    let scored = valid.iter().rev().map(|&name| (likeness(name), name));
    scored.filter(|(score, _)| *score >= 0.55).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}
