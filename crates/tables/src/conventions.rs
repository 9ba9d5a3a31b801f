//! The decimal mark and the order of day and month, each settled once from all the cells.

use crate::grid::{Grid, Look, Slot};
use crate::layout::Layout;
use crate::number::Decimal;
use crate::period::{DateOrder, Period, is_period};

/// What is known about a choice between two readings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice<T> {
    /// An option or the cells decide it.
    Settled(T),
    /// Most of the cells that can tell say this, but some say the opposite.
    Disputed(T),
    /// No cell can tell.
    Open,
}

impl<T: Copy> Choice<T> {
    fn from_votes([(first, ayes), (second, noes)]: [(T, usize); 2]) -> Self {
        let winner = if ayes >= noes { first } else { second };
        match (ayes, noes) {
            (0, 0) => Self::Open,
            (0, _) | (_, 0) => Self::Settled(winner),
            _ => Self::Disputed(winner),
        }
    }

    pub(crate) fn settled(self) -> Option<T> {
        if let Self::Settled(choice) = self { Some(choice) } else { None }
    }

    /// The reading that a cell must have to be read at all.
    pub(crate) fn prevailing(self) -> Option<T> {
        match self {
            Self::Settled(choice) | Self::Disputed(choice) => Some(choice),
            Self::Open => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    point: usize,
    comma: usize,
    words: usize,
}

/// The decimal mark that the cells show. Columns that are mostly words have no vote.
pub(crate) fn decimal(grid: &Grid, layout: &Layout) -> Choice<Decimal> {
    let mut tallies = vec![Tally::default(); layout.header.len()];
    // A factor repeats a few texts, and it takes long to find that a text is no number.
    let mut known_words = vec![Slot::EMPTY; grid.rows.len().next_power_of_two().min(1 << 14)];
    for &row in &grid.rows {
        for (&slot, tally) in grid.slots(row).iter().zip(&mut tallies) {
            if slot.as_whole().is_some() || slot == Slot::EMPTY {
                continue;
            }
            let place = slot.payload() as usize & (known_words.len() - 1);
            match if slot.is_text() && slot == known_words[place] {
                Some((false, false))
            } else {
                marks(grid, slot)
            } {
                Some((true, false)) => tally.point += 1,
                Some((false, true)) => tally.comma += 1,
                Some((false, false)) => (tally.words, known_words[place]) = (tally.words + 1, slot),
                _ => {}
            }
        }
    }
    let has_vote = |&&column: &&usize| {
        let Tally { point, comma, words } = tallies[column];
        let figures =
            || grid.rows.iter().filter(|&&row| grid.look(grid.slot(row, column)) == Look::Figure).count();
        point + comma > 0 && (words == 0 || figures() >= words)
    };
    let voters = layout.columns.iter().filter(has_vote).map(|&column| tallies[column]);
    let (point, comma) =
        voters.fold((0, 0), |(point, comma), tally| (point + tally.point, comma + tally.comma));
    Choice::from_votes([(Decimal::Point, point), (Decimal::Comma, comma)])
}

/// Whether a cell is a number with a decimal point, and with a comma. `None` if it has no say.
fn marks(grid: &Grid, slot: Slot) -> Option<(bool, bool)> {
    if let Some(marks) = slot.marks() {
        return Some(marks).filter(|_| !slot.may_be_month());
    }
    let readings = grid.readings(slot);
    let has_say = match readings.any() {
        Some(_) => !is_period(&grid.text(slot)) || readings.comma.is_some(),
        None => grid.look(slot) == Look::Words,
    };
    has_say.then_some((readings.point.is_some(), readings.comma.is_some()))
}

/// The order of day and month that the header and the cells show.
pub(crate) fn date_order(grid: &Grid, layout: &Layout) -> Choice<DateOrder> {
    let could_tell = |text: &str| {
        matches!(
            text.as_bytes(),
            [b'0'..=b'9', b'/' | b'.' | b'-' | b' ', ..] | [b'0'..=b'9', _, b'/' | b'.' | b'-' | b' ', ..]
        )
    };
    let mut votes = [(DateOrder::DayFirst, 0), (DateOrder::MonthFirst, 0)];
    if grid.texts().any(could_tell) {
        let rows = grid.rows.iter().chain([&layout.header]);
        let slots = rows.flat_map(|&row| grid.slots(row)).filter(|slot| slot.is_text());
        for text in slots.map(|&slot| grid.text(slot)).filter(|text| could_tell(text)) {
            match votes.map(|(order, _)| Period::parse(&text, Some(order)).is_some()) {
                [true, false] => votes[0].1 += 1,
                [false, true] => votes[1].1 += 1,
                _ => {}
            }
        }
    }
    Choice::from_votes(votes)
}
