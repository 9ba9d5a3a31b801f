//! Charts, described by their data alone.

/// Series on one pair of axes, drawn in order.
#[derive(Debug, Clone)]
pub(crate) struct Chart {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) is_sideways: bool,
    pub(crate) is_square: bool,
}

impl Chart {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, series: Vec::new(), is_sideways: false, is_square: false }
    }

    /// Runs x down the page and y across it, which leaves room for long names of categories.
    pub(crate) fn sideways(self) -> Self {
        Self { is_sideways: true, ..self }
    }

    /// Gives both axes about the same length.
    pub(crate) fn square(self) -> Self {
        Self { is_square: true, ..self }
    }

    pub(crate) fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }
}

/// An axis. Its range follows from the data.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(crate) label: String,
    /// Values that the range takes in, whatever the data.
    pub(crate) included: Vec<f64>,
    /// Positions with their names, thinned out if crowded. If empty, round numbers are chosen.
    pub(crate) ticks: Vec<(f64, String)>,
    pub(crate) is_tight: bool,
}

impl Axis {
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), included: Vec::new(), ticks: Vec::new(), is_tight: false }
    }

    /// Ends where the data do, and not at the next round numbers.
    pub(crate) fn tight(self) -> Self {
        Self { is_tight: true, ..self }
    }

    pub(crate) fn including_zero(self) -> Self {
        self.including(0.0)
    }

    pub(crate) fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    pub(crate) fn with_ticks(self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { ticks: ticks.into_iter().collect(), ..self }
    }

    /// Powers of ten that take in these positive values, for series that give their decimal logarithms.
    pub(crate) fn with_decades(self, least: f64, greatest: f64) -> Self {
        let (first, last) = (least.log10().floor(), greatest.log10().ceil());
        let name = |power: i32| match power {
            -4..=4 => format!("{:.*}", (-power).max(0) as usize, 10_f64.powi(power)),
            _ => format!("1e{power}"),
        };
        let powers = (first as i32..=last as i32).rev().step_by(1 + (last - first) as usize / 8);
        self.including(first).including(last).with_ticks(powers.map(|power| (f64::from(power), name(power))))
    }

    /// Names for the positions 0, 1, 2 and so on.
    pub(crate) fn with_categories(self, names: impl IntoIterator<Item = String>) -> Self {
        self.with_ticks(names.into_iter().enumerate().map(|(index, name)| (index as f64, name)))
    }
}

/// One shape in one colour. It is in the legend if it has a name.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) colour: Colour,
    pub(crate) shape: Shape,
}

impl Series {
    pub(crate) fn new(name: impl Into<String>, colour: Colour, shape: Shape) -> Self {
        Self { name: name.into(), colour, shape }
    }
}

/// What a series draws. Points that are not finite are left out.
#[derive(Debug, Clone)]
pub(crate) enum Shape {
    /// A line through (x, y).
    Line(Vec<(f64, f64)>),
    /// The same, dashed.
    Dashes(Vec<(f64, f64)>),
    /// A dot at each (x, y).
    Scatter(Vec<(f64, f64)>),
    /// A bar from 0 to y at each x. The positions are a unit or more apart.
    Bars(Vec<(f64, f64)>),
    /// A whisker for each (x, low, high).
    ErrorBars(Vec<(f64, f64, f64)>),
    /// The area between low and high, along (x, low, high).
    Band(Vec<(f64, f64, f64)>),
    /// A bin for each (left, right, height).
    Histogram(Vec<(f64, f64, f64)>),
    /// A vertical line across the chart at x.
    Mark(f64),
    /// A tile for each ([left, right], [bottom, top], strength), from clear at 0 to the full colour at 1.
    Heat(Vec<([f64; 2], [f64; 2], f64)>),
}

/// A colour, by its role.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Colour {
    Main,
    Accent,
    Ink,
    /// One of an ordered family, from 0 to 1.
    Ramp(f64),
}
