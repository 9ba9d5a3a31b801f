//! The words of a formula.

use std::ops::Range;

use super::Error;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'t> {
    Number(f64),
    Name(&'t str),
    /// Any other character, whether or not it has a meaning.
    Sign(char),
    End,
}

/// The first token at or after the byte `from`, and where it lies.
pub(super) fn next(text: &str, from: usize) -> Result<(Token<'_>, Range<usize>), Error> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        Some('0'..='9' | '.') => {
            let written = &rest[..number_length(rest)];
            let refuse = |what| Error::new(start..start + written.len(), format!("`{written}` is {what}"));
            match written.parse::<f64>() {
                Ok(value) if value.is_finite() => (Token::Number(value), written.len()),
                Ok(_) => return Err(refuse("too large a number")),
                Err(_) => return Err(refuse("not a number")),
            }
        }
        Some(first) if first.is_alphabetic() || first == '_' => {
            let length = run_length(rest, |c| c.is_alphanumeric() || c == '_');
            (Token::Name(&rest[..length]), length)
        }
        Some(sign) => (Token::Sign(sign), sign.len_utf8()),
    };
    Ok((token, start..start + length))
}

/// An `e` belongs to a number only if digits follow it.
fn number_length(text: &str) -> usize {
    let mantissa = run_length(text, |c| c.is_ascii_digit() || c == '.');
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match run_length(unsigned, |c| c.is_ascii_digit()) {
        0 => mantissa,
        digits => text.len() - unsigned.len() + digits,
    }
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}
