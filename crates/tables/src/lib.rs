//! CSV and workbook files as people save them, read into typed columns.
//!
//! A table that has been through a spreadsheet carries a title, a total, a local way of writing
//! numbers and dates, and an encoding that nothing declares. [`Reader`] works these out from the
//! file, and gives the same [`Table`] as a clean file would.
//!
//! ```
//! let file = "Schäden in Euro\n\nJahr;Bezahlt\n2022;1.200,50\n2023;(75)\nSumme;1.125,50\n";
//! let table = tables::Reader::default().read("claims.csv", file.as_bytes())?;
//! assert_eq!(table.column("bezahlt")?.numbers()?, [1200.5, -75.0]);
//! assert_eq!(table.warnings().len(), 2); // the title and the total were left out
//! # Ok::<(), tables::Error>(())
//! ```
//!
//! # Nothing is guessed cell by cell
//!
//! The decimal mark and the order of day and month are settled once for a file, by the cells that
//! can be read in only one way. If none can, a cell with two readings is refused when it is used,
//! and the error says which option settles it.
//!
//! ```
//! use tables::{Decimal, ErrorKind, Reader};
//!
//! let file = "year;paid\n2023;1.200\n".as_bytes();
//! let doubt = Reader::default().read("paid.csv", file)?.column("paid")?.numbers().unwrap_err();
//! assert_eq!(doubt.kind(), ErrorKind::Ambiguous);
//!
//! let table = Reader::default().with_decimal(Decimal::Comma).read("paid.csv", file)?;
//! assert_eq!(table.column("paid")?.numbers()?, [1200.0]);
//! # Ok::<(), tables::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To get | Use |
//! |---|---|
//! | a column of numbers without gaps | [`Column::numbers`] |
//! | the distinct texts of a column | [`Column::levels`] |
//! | one cell as a number, a period or text | [`Column::cell`], then [`Cell`] |
//! | a text file that is not a table | [`Reader::read_text`] |
//!
//! Text is read as a stream, and a plain number is kept in eight bytes however it is spelled, so a
//! numeric table takes little more memory than its values would as `f64`.

mod column;
mod error;
mod grid;
mod layout;
mod reader;
mod source;
mod spelling;
mod table;
mod warning;

pub use column::{Cell, Column, Levels};
pub use error::{Error, ErrorKind};
pub use reader::Reader;
pub use source::encoding::Text;
pub use spelling::number::{Decimal, Value};
pub use spelling::period::{DateOrder, Period};
pub use table::Table;
pub use warning::Warning;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
