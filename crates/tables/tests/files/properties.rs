//! Random tables in random dialects, and damaged files.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tables::{ErrorKind, Reader, Value};

use crate::{CLEAN, names, utf16, values, workbooks};

#[derive(Debug, Clone)]
struct Dialect {
    separator: &'static str,
    line_end: &'static str,
    /// The thousands separator and the decimal mark.
    marks: (&'static str, &'static str),
    /// What stands before and after a negative number.
    minus: (&'static str, &'static str),
    currency: (&'static str, &'static str),
    missing: &'static str,
    title: &'static str,
    ending: &'static str,
    has_margin: bool,
    quotes_all: bool,
    encoding: u8,
}

prop_compose! {
    fn dialects()(
        separator in select(&[",", ";", "\t", "|"][..]),
        line_end in select(&["\n", "\r\n", "\r"][..]),
        marks in select(&[("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u{A0}", ","), ("'", ".")][..]),
        minus in select(&[("-", ""), ("(", ")"), ("", "-"), ("−", "")][..]),
        currency in select(&[("", ""), ("", ""), ("$", ""), ("", " €"), ("CHF ", "")][..]),
        missing in select(&["", "", "NA", "#N/A", "null"][..]),
        title in select(&["", "", "Paid claims", "Paid claims, motor; 2023"][..]),
        ending in select(&["", "", "Total", "Source: the ledger"][..]),
        (has_margin, quotes_all, encoding) in (any::<bool>(), any::<bool>(), 0..4_u8),
    ) -> Dialect {
        Dialect { separator, line_end, marks, minus, currency, missing, title, ending, has_margin, quotes_all, encoding }
    }
}

impl Dialect {
    /// Spells `units / 10^scale`.
    fn number(&self, units: i64, scale: usize) -> String {
        let digits = format!("{:0width$}", units.abs(), width = scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let mark = if scale > 0 { self.marks.1 } else { "" };
        let (open, close) = if units < 0 { self.minus } else { ("", "") };
        let (before, after) = self.currency;
        format!("{open}{before}{}{mark}{fraction}{after}{close}", groups.join(self.marks.0))
    }

    fn file(&self, mut rows: Vec<Vec<String>>) -> Vec<u8> {
        let width = rows[0].len();
        if self.ending == "Total" {
            rows.push([vec![self.ending.to_owned()], vec!["7".to_owned(); width - 1]].concat());
        } else {
            rows.push(vec![self.ending.to_owned()]);
        }
        rows.insert(0, vec![self.title.to_owned()]);
        let field = |text: &String| match self.quotes_all || text.contains(self.separator) {
            true => format!("\"{text}\""),
            false => text.clone(),
        };
        let margin = if self.has_margin { self.separator } else { "" };
        let line = |row: &Vec<String>| {
            format!(
                "{margin}{}{}",
                row.iter().map(field).collect::<Vec<_>>().join(self.separator),
                self.line_end
            )
        };
        let text: String = rows.iter().map(line).collect();
        match self.encoding {
            0 => text.into_bytes(),
            1 => format!("\u{FEFF}{text}").into_bytes(),
            2 => utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
            _ => utf16(&text, u16::to_be_bytes),
        }
    }
}

fn amounts() -> impl Strategy<Value = Vec<Vec<Option<i64>>>> {
    (1..6_usize, select(&[100_i64, 100_000, 100_000_000_000][..])).prop_flat_map(|(width, size)| {
        vec(vec(proptest::option::weighted(0.85, -size / 4..size), width), 1..8)
    })
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1903), failure_persistence: None, ..Default::default() }
}

fn damage(mut file: Vec<u8>, edits: &[(Index, u8, u8)]) -> Vec<u8> {
    for &(at, kind, byte) in edits {
        let at = at.index(file.len());
        match kind {
            0 => file[at] = byte,
            1 => file.truncate(at + 1),
            _ => file.insert(at, b"\",;\t \r\n-.(0e"[usize::from(byte) % 12]),
        }
    }
    file
}

/// Asks for everything that a table has. Whatever comes back is finite, or an error that names the file.
fn check_any(file: &[u8]) {
    let table = match Reader::default().read("damaged", file) {
        Ok(table) => table,
        Err(error) => return assert!(error.to_string().starts_with("damaged")),
    };
    assert!(table.row_count() > 0);
    for column in table.columns() {
        assert_eq!(column.levels().codes().len(), table.row_count());
        for cell in column.cells().chain([column.header()]) {
            assert!(!matches!(cell.value(), Ok(Value::Number(number)) if !number.is_finite()));
            assert!(cell.period().ok().is_none_or(|period| period.last_month() <= 12));
        }
    }
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn every_dialect_gives_the_same_numbers_or_asks(
        dialect in dialects(),
        amounts in amounts(),
        scale in 0..4_usize,
        is_wide: bool,
    ) {
        // In a comma-separated file, `1.234` is a decimal by rule.
        prop_assume!(dialect.separator != "," || dialect.marks.1 == "." || matches!(scale, 1 | 2));
        let name = |column: usize| if is_wide { (12 * column).to_string() } else { format!("Paid {column}") };
        let header: Vec<_> = ["Accident year".to_owned()].into_iter().chain((1..=amounts[0].len()).map(name)).collect();
        let (mut rows, mut expected) = (vec![header.clone()], Vec::new());
        for (row, year) in amounts.iter().zip(2015..) {
            let text = |units: &Option<i64>| units.map_or(dialect.missing.into(), |units| dialect.number(units, scale));
            let value = |units: &Option<i64>| {
                units.map_or(Value::Missing, |units| Value::Number(units as f64 / 10_i32.pow(scale as u32) as f64))
            };
            rows.push([year.to_string()].into_iter().chain(row.iter().map(text)).collect());
            expected.push([Value::Number(year.into())].into_iter().chain(row.iter().map(value)).collect::<Vec<_>>());
        }
        let table = Reader::default().read("f", &dialect.file(rows)[..])?;
        prop_assert_eq!(names(&table), header);
        match values(&table) {
            Ok(values) => prop_assert_eq!(values, expected),
            Err(doubt) => prop_assert!(doubt.kind() == ErrorKind::Ambiguous && matches!(scale, 0 | 3), "{doubt}"),
        }
    }

    #[test]
    fn numbers_come_back_to_the_last_bit(number: f64, digits in 0..1_u64 << 60, scale in 1..25_usize) {
        prop_assume!(number.is_finite());
        let mut decimal = format!("{digits:0width$}", width = scale + 1);
        decimal.insert(decimal.len() - scale, '.');
        let table = Reader::default().read("f", format!("a,b\nx,{number:e}\ny,{decimal}\n").as_bytes())?;
        prop_assert_eq!(table.column("b")?.numbers()?, [number, decimal.parse()?]);
        prop_assert_eq!(table.column("b")?.cell(1).text(), decimal);
    }

    #[test]
    fn damaged_text_never_panics(dialect in dialects(), edits in vec((any::<Index>(), 0..8_u8, any::<u8>()), 1..12)) {
        let rows = CLEAN.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect();
        check_any(&damage(dialect.file(rows), &edits));
    }

    #[test]
    fn any_pieces_never_panic(pieces in vec(select(PIECES), 0..40)) {
        check_any(pieces.concat().as_bytes());
    }
}

const PIECES: &[&str] = &[
    "\n", "\n", "\r", ",", ",", ";", "\t", " ", "  ", "\"", "sep=", "# ", "Total", "é", "€", "\u{A0}", "-",
    ".", "/", ":", "(", ")", "%", "0", "1", "12", "2019", "Q", "Jul", "e", "NA", "origin",
];

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn damaged_workbooks_never_panic(edits in vec((any::<Index>(), Just(0), any::<u8>()), 1..4)) {
        check_any(&damage(workbooks::book()?, &edits));
    }
}
