use std::ops::Range;

use crate::Error;
use crate::check::{self, InvalidParameter};
use crate::quadrature::{Rule, legendre_polynomials};

const MAX_DEGREE: usize = 24;
const MAX_EDGES: usize = 1 << 20;

/// Edges that differ by no more than this share of their size are one.
const CLOSE: f64 = 1e-13;

/// Piecewise polynomials, each held by its values at the Gauss-Lobatto nodes of its panel.
///
/// This is the mesh and the numbering of the unknowns; the values are a slice that the caller keeps. A function is
/// continuous, with one unknown at each inner edge, unless it is made [`with_jumps`](Self::with_jumps).
///
/// Product integration replaces the unknown f, not the kernel, by its interpolant Σ fⱼ·ℓⱼ. Then ∫ K·f = Σ fⱼ·∫ K·ℓⱼ,
/// and these integrals can be cut wherever K is not smooth.
///
/// # Examples
/// ```
/// use qmc_core::{equations::Panels, quadrature::Rule};
///
/// let panels = Panels::new([0.0, 1.0, 3.0], 12)?;
/// let mut row = vec![0.0; panels.unknowns()];
/// panels.add_integral(|y| (y - 2.0).exp(), 0.0, 2.0, &Rule::legendre(12)?, &mut row)?;
/// let integral: f64 = row.iter().zip(panels.nodes()).map(|(weight, y)| weight * y).sum();
/// assert!((integral - 1.0 - (-2.0_f64).exp()).abs() < 1e-14); // ∫₀² y·exp(y − 2) dy
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Panels {
    edges: Vec<f64>,
    rule: Rule,
    /// 1/Π(tⱼ − tₖ) over k ≠ j, for each node tⱼ of the rule.
    normalisers: Vec<f64>,
    has_jumps: bool,
}

impl Panels {
    /// Continuous polynomials of this degree between these edges.
    ///
    /// The edges may come in any order. Those that agree to 13 digits are merged.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the degree is from 1 to 24 and there are 2 to 2²⁰ distinct, finite edges.
    pub fn new(edges: impl IntoIterator<Item = f64>, degree: usize) -> Result<Self, Error> {
        let rule = Rule::lobatto(check::within("degree", degree, 1, MAX_DEGREE)? + 1)?;
        let edges = edges.into_iter().take(MAX_EDGES + 1).map(|edge| check::finite("edges", edge));
        let mut edges = edges.collect::<Result<Vec<_>, _>>()?;
        check::within("number of edges", edges.len(), 2, MAX_EDGES)?;
        edges.sort_by(f64::total_cmp);
        let last = edges[edges.len() - 1];
        check::finite("span of the edges", last - edges[0])?;
        edges.dedup_by(|high, low| !are_apart(*low, *high));
        let count = check::within("number of distinct edges", edges.len(), 2, MAX_EDGES)?;
        edges[count - 1] = last;
        let nodes = rule.nodes();
        let normaliser = |&t: &f64| {
            1.0 / nodes.iter().filter(|&&other| other != t).map(|other| t - other).product::<f64>()
        };
        Ok(Self { edges, normalisers: nodes.iter().map(normaliser).collect(), rule, has_jumps: false })
    }

    /// Whether each panel has unknowns of its own at its edges, which hold the one-sided limits.
    #[must_use]
    pub fn with_jumps(self, has_jumps: bool) -> Self {
        Self { has_jumps, ..self }
    }

    /// The degree of the polynomials.
    pub fn degree(&self) -> usize {
        self.normalisers.len() - 1
    }

    /// The edges, ascending.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The number of values that hold a function.
    pub fn unknowns(&self) -> usize {
        self.panel(self.edges.len() - 2).unknowns().end
    }

    /// The place of each unknown. With jumps, an edge is replaced by the next float inside its panel, so that sampling
    /// a function there gives its one-sided limit.
    pub fn nodes(&self) -> Vec<f64> {
        let mut nodes = vec![0.0; self.unknowns()];
        for panel in self.iter() {
            let (low, high) = (panel.low(), panel.high());
            for (node, (x, _)) in nodes[panel.unknowns()].iter_mut().zip(self.rule.on(low, high)) {
                *node = if self.has_jumps { x.max(low.next_up()).min(high.next_down()) } else { x };
            }
        }
        nodes
    }

    /// The panels, from left to right.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Panel<'_>> + DoubleEndedIterator {
        (0..self.edges.len() - 1).map(|index| self.panel(index))
    }

    /// The panel that holds `x`, if any. An inner edge belongs to the panel on its right.
    #[inline]
    pub fn locate(&self, x: f64) -> Option<Panel<'_>> {
        (self.edges[0]..=self.edges[self.edges.len() - 1])
            .contains(&x)
            .then(|| self.panel(self.index_near(x)))
    }

    /// Cuts the range from `low` to `high` at the edges: each panel that it overlaps, with the two ends of the overlap.
    pub fn cut(&self, low: f64, high: f64) -> impl DoubleEndedIterator<Item = (Panel<'_>, f64, f64)> {
        let indices = if low < high { self.index_near(low)..self.index_near(high) + 1 } else { 0..0 };
        let overlap =
            move |index| (self.panel(index), low.max(self.edges[index]), high.min(self.edges[index + 1]));
        indices.map(overlap).filter(|(_, low, high)| low < high)
    }

    /// Adds ∫ kernel(y)·ℓⱼ(y) dy from `low` to `high` to entry j of `row`, with `rule` on each panel's share.
    ///
    /// The kernel should be smooth over the range. Outside the panels every ℓⱼ is 0.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `low` ≤ `high` and `row` has an entry for each unknown. [`Error::NotFinite`] if a
    /// value of the kernel is not finite.
    pub fn add_integral(
        &self,
        mut kernel: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
        rule: &Rule,
        row: &mut [f64],
    ) -> Result<(), Error> {
        self.check_length("row", row)?;
        check::within(
            "high",
            high,
            check::within("low", low, f64::NEG_INFINITY, f64::INFINITY)?,
            f64::INFINITY,
        )?;
        for (panel, low, high) in self.cut(low, high) {
            for (y, weight) in rule.on(low, high) {
                panel.basis(y).add_to(weight * super::finite("kernel", y, kernel(y))?, row);
            }
        }
        Ok(())
    }

    /// The value at `x` of the function that has these `values` at the nodes.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is within the edges and there is a value for each unknown.
    /// [`Error::NotFinite`] if the result is not finite.
    pub fn interpolate(&self, values: &[f64], x: f64) -> Result<f64, Error> {
        self.check_length("values", values)?;
        check::within("x", x, self.edges[0], self.edges[self.edges.len() - 1])?;
        let basis = self.panel(self.index_near(x)).basis(x);
        let value =
            basis.values().iter().zip(&values[basis.unknowns()]).map(|(basis, value)| basis * value).sum();
        super::finite("interpolant", x, value)
    }

    /// For each panel, |cₚ| + |cₚ₋₁|, where the function is Σ cₖ·Pₖ in Legendre polynomials up to the degree p.
    ///
    /// This is about the error of the interpolation. Two are needed, as symmetry can make either vanish.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there is a value for each unknown, and [`Error::NotFinite`] if one is not finite.
    pub fn top_coefficients(&self, values: &[f64]) -> Result<Vec<f64>, Error> {
        self.check_length("values", values)?;
        let degree = self.degree();
        // The rule is not exact for Pₚ², which it takes to 2/p.
        let rows = [(degree, 0.5 * degree as f64), (degree - 1, degree as f64 - 0.5)].map(|(k, norm)| {
            let entry = |(t, weight)| norm * weight * legendre_polynomials(t).nth(k).unwrap_or_default();
            self.rule.on(-1.0, 1.0).map(entry).collect::<Vec<f64>>()
        });
        let size = |panel: Panel| {
            let dot =
                |row: &[f64]| row.iter().zip(&values[panel.unknowns()]).map(|(a, b)| a * b).sum::<f64>();
            super::finite("function on the panel", panel.low(), dot(&rows[0]).abs() + dot(&rows[1]).abs())
        };
        self.iter().map(size).collect()
    }

    /// These panels, with the chosen ones cut in two. One whose halves would agree to 13 digits stays whole.
    ///
    /// # Errors
    /// [`Error::Parameter`] if that makes more than 2²⁰ edges.
    pub fn halve(&self, mut is_chosen: impl FnMut(Panel<'_>) -> bool) -> Result<Self, Error> {
        let mut edges = vec![self.edges[0]];
        for panel in self.iter() {
            let middle = panel.low().midpoint(panel.high());
            if is_chosen(panel) && are_apart(panel.low(), middle) && are_apart(middle, panel.high()) {
                edges.push(middle);
            }
            edges.push(panel.high());
        }
        check::within("number of edges", edges.len(), 2, MAX_EDGES)?;
        Ok(Self { edges, ..self.clone() })
    }

    #[inline]
    fn panel(&self, index: usize) -> Panel<'_> {
        Panel { panels: self, index }
    }

    #[inline]
    fn index_near(&self, x: f64) -> usize {
        self.edges[1..self.edges.len() - 1].partition_point(|&edge| edge <= x)
    }

    fn check_length(&self, name: &'static str, values: &[f64]) -> Result<(), InvalidParameter> {
        if values.len() == self.unknowns() {
            return Ok(());
        }
        let requirement = format_args!("as long as the {} unknowns", self.unknowns());
        Err(InvalidParameter::new(name, requirement, format_args!("{} long", values.len())))
    }
}

fn are_apart(low: f64, high: f64) -> bool {
    high - low > (CLOSE * low.abs().max(high.abs())).max(1e-300)
}

/// One of the [`Panels`].
#[derive(Debug, Clone, Copy)]
pub struct Panel<'a> {
    panels: &'a Panels,
    index: usize,
}

impl Panel<'_> {
    /// Its number, from 0 on the left.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its left edge.
    #[inline]
    pub fn low(&self) -> f64 {
        self.panels.edges[self.index]
    }

    /// Its right edge.
    #[inline]
    pub fn high(&self) -> f64 {
        self.panels.edges[self.index + 1]
    }

    /// The numbers of the unknowns at its nodes.
    #[inline]
    pub fn unknowns(&self) -> Range<usize> {
        let degree = self.panels.degree();
        let first = self.index * (degree + usize::from(self.panels.has_jumps));
        first..first + degree + 1
    }

    /// Its Lagrange polynomials at `x`: ℓⱼ(x) = Π (x − xₖ)/(xⱼ − xₖ) over k ≠ j. Beyond the edges they extrapolate.
    #[inline]
    pub fn basis(&self, x: f64) -> Basis {
        let t = ((x - self.low()) - (self.high() - x)) / (self.high() - self.low());
        let (nodes, mut values) = (self.panels.rule.nodes(), [0.0; MAX_DEGREE + 1]);
        // Products from the left and from the right need no division, and so no special case at a node.
        let (mut left, mut right) = (1.0, 1.0);
        for ((value, node), normaliser) in values.iter_mut().zip(nodes).zip(&self.panels.normalisers) {
            *value = left * normaliser;
            left *= t - node;
        }
        for (value, node) in values.iter_mut().zip(nodes).rev() {
            *value *= right;
            right *= t - node;
        }
        Basis { values, unknowns: self.unknowns() }
    }
}

/// The values of one [`Panel`]'s Lagrange polynomials at one place.
#[derive(Debug, Clone, PartialEq)]
pub struct Basis {
    values: [f64; MAX_DEGREE + 1],
    unknowns: Range<usize>,
}

impl Basis {
    /// A value for each of the panel's nodes.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values[..self.unknowns.len()]
    }

    /// The numbers of the unknowns that the values belong to.
    #[inline]
    pub fn unknowns(&self) -> Range<usize> {
        self.unknowns.clone()
    }

    /// Adds `weight`·ℓⱼ to entry j of `row`. Unknowns beyond the end of `row` are left out, as if they were 0.
    #[inline]
    pub fn add_to(&self, weight: f64, row: &mut [f64]) {
        for (entry, value) in
            row.get_mut(self.unknowns.start..).unwrap_or_default().iter_mut().zip(self.values())
        {
            *entry += weight * value;
        }
    }
}
