//! Sheets, and the kinds of cell that only workbooks have.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet, XlsxError};
use tables::{Reader, Value};
use zip::write::SimpleFileOptions;

use crate::{CLEAN, assert_clean, assert_mentions, read, refusal};

/// Writes the clean table with its corner at C4.
fn fill(sheet: &mut Worksheet, as_text: bool) -> Result<(), XlsxError> {
    for (line, row) in CLEAN.lines().zip(3..) {
        for (text, column) in line.split(',').zip(2..) {
            match text.parse::<f64>() {
                Ok(number) if !as_text => sheet.write(row, column, number)?,
                _ => sheet.write(row, column, text)?,
            };
        }
    }
    Ok(())
}

/// A cover, the clean table under a title, and the same table stored as text.
pub(crate) fn book() -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Cover")?
        .write(0, 0, "Reserves")?
        .write(2, 0, "Year")?
        .write(2, 1, 2023)?;
    fill(book.add_worksheet().set_name("Paid")?.write(0, 0, "Paid claims")?, false)?;
    fill(book.add_worksheet().set_name("As text")?, true)?;
    book.save_to_buffer()
}

#[test]
fn the_first_sheet_with_a_table_is_read_unless_one_is_named() {
    let book = book().unwrap();
    let table = read(&book);
    assert_clean(&table);
    assert_mentions(table.column("24").unwrap().cell(0).place(), &["sheet \"Paid\", row 5, column E"]);
    assert_mentions(&table.warnings()[0], &["As text", "--sheet"]);

    let named = |sheet: &str, file: &[u8]| Reader::default().with_sheet(sheet).read("paid.xlsx", file);
    assert_clean(&named("as TEXT", &book).unwrap());
    assert_mentions(named("Incurred", &book).unwrap_err(), &["Incurred", "\"Cover\", \"Paid\""]);
    assert_mentions(named("Paid", CLEAN.as_bytes()).unwrap_err(), &["not a workbook"]);
}

#[test]
fn dates_formulas_and_numbers_keep_their_meaning() -> Result<(), Box<dyn std::error::Error>> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().write_row(0, 0, ["date", "sum", "exact", "text", "unknown"])?;
    sheet.write_with_format(
        1,
        0,
        &ExcelDateTime::from_ymd(2021, 4, 3)?,
        &Format::new().set_num_format("d/m/yy"),
    )?;
    sheet.write(1, 1, Formula::new("=40+2").set_result("42"))?.write(1, 2, 1.234)?.write(1, 3, "7,5")?;
    sheet.write(1, 4, Formula::new("=NA()").set_result("#N/A"))?;
    let table = read(book.save_to_buffer()?);

    let date = table.column("date")?.cell(0).period()?;
    assert_eq!((date.year(), date.first_month(), date.day()), (2021, 4, Some(3)));
    for (name, number) in [("sum", 42.0), ("exact", 1.234), ("text", 7.5)] {
        assert_eq!(table.column(name)?.numbers()?, [number]);
    }
    assert_eq!(table.column("unknown")?.cell(0).value()?, Value::Missing);
    Ok(())
}

#[test]
fn a_stray_cell_in_the_far_corner_takes_no_memory() -> Result<(), XlsxError> {
    let mut book = Workbook::new();
    fill(book.add_worksheet().write(1_048_575, 16_383, "end")?, false)?;
    assert_clean(&read(book.save_to_buffer()?));
    Ok(())
}

#[test]
fn open_document_sheets_are_read() -> Result<(), Box<dyn std::error::Error>> {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) if text.is_empty() => "<table:table-cell/>".to_owned(),
        Err(_) => {
            format!(
                r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
            )
        }
    };
    let row = |line: &str| {
        format!("<table:table-row>{}</table:table-row>", line.split(',').map(cell).collect::<String>())
    };
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Paid\">{}\
         </table:table></office:spreadsheet></office:body></office:document-content>",
        CLEAN.lines().map(row).collect::<String>(),
    );
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    assert_clean(&read(archive.finish()?.into_inner()));
    Ok(())
}

#[test]
fn damaged_and_oversized_workbooks_are_refused() {
    let mut book = book().unwrap();
    assert_mentions(refusal(&book[..book.len() / 2]), &["workbook"]);
    assert_mentions(refusal(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1 and no more"), &["workbook"]);

    // A directory entry has its part's unpacked size at byte 24.
    let entry = book.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    book[entry + 24..entry + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    assert_mentions(refusal(book), &["1 GiB"]);
}
