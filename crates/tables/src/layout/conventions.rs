//! The decimal mark and the order of day and month, each settled once from all the cells.

use crate::grid::{Grid, Look, Slot};
use crate::layout::Layout;
use crate::spelling::number::Decimal;
use crate::spelling::period::{DateOrder, Period, is_period};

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
    let mut recent = Recent::new(grid);
    for &row in &grid.rows {
        for (&slot, tally) in grid.slots(row).iter().zip(&mut tallies) {
            if slot.as_whole().is_some() || slot == Slot::EMPTY {
                continue;
            }
            let marks = || marks(grid, slot);
            match if slot.is_text() { recent.get(slot, marks) } else { marks() } {
                Some((true, false)) => tally.point += 1,
                Some((false, true)) => tally.comma += 1,
                Some((false, false)) => tally.words += 1,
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
        Some(_) => readings.comma.is_some() || !is_period(&grid.text(slot)),
        None => grid.look(slot) == Look::Words,
    };
    has_say.then_some((readings.point.is_some(), readings.comma.is_some()))
}

/// The order of day and month that the header and the cells show.
pub(crate) fn date_order(grid: &Grid, layout: &Layout) -> Choice<DateOrder> {
    let mut votes = [(DateOrder::DayFirst, 0), (DateOrder::MonthFirst, 0)];
    if grid.texts().any(could_tell_order) {
        let (rows, mut recent) = (grid.rows.iter().chain([&layout.header]), Recent::new(grid));
        for &slot in rows.flat_map(|&row| grid.slots(row)).filter(|slot| slot.is_text()) {
            let orders = || {
                let text = Some(grid.text(slot)).filter(|text| could_tell_order(text))?;
                Some(votes.map(|(order, _)| Period::parse(&text, Some(order)).is_some()))
            };
            match recent.get(slot, orders) {
                Some([true, false]) => votes[0].1 += 1,
                Some([false, true]) => votes[1].1 += 1,
                _ => {}
            }
        }
    }
    Choice::from_votes(votes)
}

/// Whether a text starts with a number of one or two digits, and its next number has no more.
fn could_tell_order(text: &str) -> bool {
    let ([b'0'..=b'9', b'/' | b'.' | b'-' | b' ', rest @ ..]
    | [b'0'..=b'9', _, b'/' | b'.' | b'-' | b' ', rest @ ..]) = text.as_bytes()
    else {
        return false;
    };
    rest.iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit()).count()
        <= 2
}

/// What was found of texts that were seen lately. Levels and dates repeat, and take long to make out.
struct Recent<T>(Vec<Option<(Slot, T)>>);

impl<T: Copy> Recent<T> {
    fn new(grid: &Grid) -> Self {
        Self(vec![None; grid.rows.len().next_power_of_two().min(1 << 14)])
    }

    fn get(&mut self, slot: Slot, find: impl FnOnce() -> T) -> T {
        let place = slot.payload() as usize & (self.0.len() - 1);
        match self.0[place] {
            Some((seen, found)) if seen == slot => found,
            _ => self.0[place].insert((slot, find())).1,
        }
    }
}
