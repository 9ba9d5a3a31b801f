//! What `reserve` and `backtest` share: the flags that choose triangles and a method, and the run over segments.

mod factors;
mod method;
mod parse;
mod reading;
mod segments;
pub(super) mod warnings;

pub(super) use method::{Method, MethodFlags};
pub(super) use parse::{Parsed, finite, not_negative, present};
pub(super) use segments::{Outcome, Task, for_each_segment, reason};

/// A valuation date in words, since a reader may take `2010-12` for three years.
pub(super) fn end_of(date: reserving::Month) -> String {
    const MONTHS: &str =
        "January February March April May June July August September October November December";
    match (date.year(), date.month()) {
        // Origins that are merely numbered have no calendar.
        (year @ ..1000, 12) => format!("end of year {year}"),
        (year @ ..1000, month) => format!("end of month {month} of year {year}"),
        (year, month) => format!("end of {} {year}", MONTHS.split(' ').nth(month as usize - 1).unwrap_or("")),
    }
}
