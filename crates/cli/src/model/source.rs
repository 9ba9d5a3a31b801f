//! The text of a model file, and messages that point into it.

use std::{fmt::Display, ops::Range};

use unicode_width::UnicodeWidthStr;

use crate::{names::shortened, print::terminal::clean, run::Failure};

/// The most characters of a line that are shown before a fault, of the fault, and after it.
const SHOWN: usize = 60;

pub(super) struct Source {
    pub(super) name: String,
    pub(super) text: String,
}

impl Source {
    /// A refusal that shows the line on which `span` starts, with the span underlined.
    pub(super) fn refuse(&self, span: Range<usize>, problem: impl Display) -> Failure {
        let (before, rest) = self.text.split_at(self.text.floor_char_boundary(span.start));
        let number = (before.matches('\n').count() + 1).to_string();
        let (before, rest) = (before.rsplit('\n').next().unwrap_or(""), rest.lines().next().unwrap_or(""));
        let (fault, after) = rest.split_at(rest.ceil_char_boundary(span.len().min(rest.len())));
        let before = match before.char_indices().nth_back(SHOWN) {
            Some((start, _)) => format!("…{}", &before[start..]),
            None => before.to_owned(),
        };
        let (fault, after) = (shortened(fault, SHOWN), shortened(after, SHOWN));
        let width = |text: &str| clean(text).width();
        let underline = " ".repeat(width(&before)) + &"^".repeat(width(&fault).max(1));
        Failure::InputAt {
            message: format!("{}, line {number}: {problem}", self.name),
            excerpt: vec![
                format!("{number} | {before}{fault}{after}"),
                format!("{} | {underline}", " ".repeat(number.len())),
            ],
        }
    }
}
