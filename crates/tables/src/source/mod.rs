//! From the bytes of a text file or a workbook to a grid of cells.

pub(crate) mod delimited;
pub(crate) mod encoding;
pub(crate) mod separator;
mod spaced;
pub(crate) mod workbook;
