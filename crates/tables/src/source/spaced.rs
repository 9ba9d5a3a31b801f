//! Tables whose fields are parted by spaces, where only its position shows that a cell is empty.

use std::ops::Range;

use crate::grid::{GridBuilder, MAX_COLUMNS, Slot};
use crate::source::delimited::is_line_end;

/// How a file is laid out with spaces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Spacing {
    /// Whether it takes two spaces to part fields, so that a field may hold single ones.
    is_wide: bool,
    /// The edge that each column's cells share, if the file is lined up.
    edges: Vec<Edge>,
}

/// The positions, in characters, at which a column's cells all start or all end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Edge {
    start: Option<usize>,
    end: Option<usize>,
}

impl Spacing {
    pub(crate) fn new(sample: &[u8], is_wide: bool) -> Self {
        let lines = sample.split(|&byte| is_line_end(byte));
        let lines: Vec<_> = lines.map(|line| positions(line, &fields(line, is_wide))).collect();
        Self { is_wide, edges: shared_edges(&lines).unwrap_or_default() }
    }

    /// The column of each field, if every one sits on an edge and no two on the same.
    fn columns(&self, positions: &[Range<usize>]) -> Option<Vec<usize>> {
        let mut edges = self.edges.iter().enumerate();
        let column = |field: &Range<usize>| {
            let fits = |edge: &Edge| edge.start == Some(field.start) || edge.end == Some(field.end);
            edges.find(|(_, edge)| fits(edge)).map(|(column, _)| column)
        };
        positions.iter().map(column).collect()
    }
}

/// The edges that the fullest lines agree on. It takes two such lines, agreeing in every column.
fn shared_edges(lines: &[Vec<Range<usize>>]) -> Option<Vec<Edge>> {
    let width = lines.iter().map(Vec::len).max()?;
    let full: Vec<_> = lines.iter().filter(|line| line.len() == width).collect();
    let edge = |column: usize| {
        let shared = |side: fn(&Range<usize>) -> usize| {
            Some(side(&full[0][column])).filter(|&at| full.iter().all(|line| side(&line[column]) == at))
        };
        let edge = Edge { start: shared(|field| field.start), end: shared(|field| field.end) };
        (full.len() > 1 && edge.start.or(edge.end).is_some()).then_some(edge)
    };
    (0..width).map(edge).collect()
}

/// The byte ranges of a line's fields, up to one more than a row may have.
fn fields(line: &[u8], is_wide: bool) -> Vec<Range<usize>> {
    let (line, gap): (_, &[u8]) = (line.trim_ascii_end(), if is_wide { b"  " } else { b" " });
    let (mut fields, mut at) = (Vec::new(), 0);
    while at < line.len() && fields.len() <= MAX_COLUMNS {
        at += line[at..].iter().take_while(|&&byte| byte == b' ').count();
        let (start, mut in_quotes) = (at, false);
        while at < line.len() && (in_quotes || !line[at..].starts_with(gap)) {
            in_quotes ^= line[at] == b'"' && line[start] == b'"';
            at += 1;
        }
        fields.push(start..at);
    }
    fields
}

/// The same ranges, counted in characters.
fn positions(line: &[u8], fields: &[Range<usize>]) -> Vec<Range<usize>> {
    let (mut byte, mut character) = (0, 0);
    let mut advance = |to: usize| {
        character += line[byte..to].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        byte = to;
        character
    };
    fields.iter().map(|field| advance(field.start)..advance(field.end)).collect()
}

pub(crate) fn push_line(grid: &mut GridBuilder, line: &[u8], spacing: &Spacing) {
    let fields = fields(line, spacing.is_wide);
    let is_short = fields.len() < spacing.edges.len();
    let columns = is_short.then(|| spacing.columns(&positions(line, &fields))).flatten();
    for (index, field) in fields.into_iter().enumerate() {
        while columns.as_ref().is_some_and(|columns| grid.width() < columns[index]) {
            grid.push(Slot::EMPTY);
        }
        match &line[field] {
            [b'"', inner @ .., b'"'] => grid.push_field(inner),
            field => grid.push_field(field),
        }
    }
}
