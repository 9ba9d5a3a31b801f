//! The range, ticks and unit of a chart's axis.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::{
    document::Axis,
    print::{number, terminal::clean},
};

/// A tick's name is shortened to this many characters.
const LONGEST_NAME: usize = 20;

/// An axis fitted to its data.
#[derive(Debug, Clone)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    /// The axis's label, with the unit of its ticks.
    pub(super) title: String,
    ticks: Vec<(f64, String)>,
    is_reversed: bool,
}

impl Scale {
    /// Covers the finite `values`, with no more named ticks than fit in `room` characters.
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>, room: usize) -> Self {
        let values = values.filter(|value| value.abs() < 1e300).chain(axis.included.iter().copied());
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            _ if low > high || size < 1e-290 => (0.0, 1.0),
            span if span <= 1e-9 * size => (low - 0.1 * size, high + 0.1 * size),
            _ => (low, high),
        };
        let label = clean(&axis.label);
        if axis.ticks.is_empty() {
            let round = Self::round(&label, low, high);
            return if axis.is_tight { Self { low, high, ..round } } else { round };
        }
        let shorten = |name: &str| match name.char_indices().nth(LONGEST_NAME) {
            Some((end, _)) => format!("{}…", &name[..end]),
            None => name.to_owned(),
        };
        let ticks: Vec<_> = axis.ticks.iter().map(|(at, name)| (*at, shorten(&clean(name)))).collect();
        let widest = ticks.iter().map(|(_, name)| name.chars().count()).max().unwrap_or(0);
        let stride = (ticks.len() * (widest + 1)).div_ceil(room).max(1);
        Self {
            low,
            high,
            title: label.into_owned(),
            ticks: ticks.into_iter().step_by(stride).collect(),
            is_reversed: false,
        }
    }

    /// Ticks at multiples of 1, 2 or 5 times a power of ten, with the range widened to the next ones.
    fn round(label: &str, low: f64, high: f64) -> Self {
        let rough = (high - low) / 7.0;
        let power = 10_f64.powf(rough.log10().floor());
        let step =
            power * [1.0, 2.0, 5.0].into_iter().find(|multiple| multiple * power >= rough).unwrap_or(10.0);
        let (first, last) = ((low / step).floor(), (high / step).ceil());
        let (unit, name) = match low.abs().max(high.abs()) {
            size if size >= 1e15 => (1.0, ""),
            size if size >= 1e12 => (1e12, " (trillions)"),
            size if size >= 1e9 => (1e9, " (billions)"),
            size if size >= 1e6 => (1e6, " (millions)"),
            _ => (1.0, ""),
        };
        let decimals = (-((step / unit).log10() + 1e-9).floor()).max(0.0) as usize;
        let tick = |index: u32| {
            let at = (first + f64::from(index)) * step;
            (at, if step >= 1e14 { format!("{at:.1e}") } else { number::fixed(at / unit, decimals) })
        };
        let ticks = (0..=(last - first) as u32).map(tick).collect();
        Self {
            low: first * step,
            high: last * step,
            title: format!("{label}{name}"),
            ticks,
            is_reversed: false,
        }
    }

    pub(super) fn reversed(self) -> Self {
        Self { is_reversed: true, ..self }
    }

    pub(super) fn name(&self, position: f64) -> String {
        self.ticks.iter().find(|(at, _)| *at == position).map(|(_, name)| name.clone()).unwrap_or_default()
    }

    /// The characters in the longest name of a tick.
    pub(super) fn widest_name(&self) -> u32 {
        self.ticks.iter().map(|(_, name)| name.chars().count() as u32).max().unwrap_or(0)
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let part = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        let part = if self.is_reversed { 1.0 - part } else { part };
        start + (part * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let in_range = |at: &f64| (self.low..=self.high).contains(at);
        let ticks = self.ticks.iter().map(|(at, _)| *at).filter(in_range);
        if hint.weight().allow_light_points() { Vec::new() } else { ticks.collect() }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
