//! Encodings, line ends, separators, quotes and limits.

use std::io::Read;

use tables::{ErrorKind, Reader};

use crate::{CLEAN, assert_clean, assert_mentions, names, read, refusal, utf16};

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    let plain = CLEAN.replace("origin", "Année");
    for text in [format!("\u{FEFF}{plain}"), plain] {
        for bytes in
            [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)]
        {
            let table = read(bytes);
            assert_clean(&table);
            assert_eq!((names(&table)[0], table.warnings().len()), ("Année", 0));
        }
    }
}

#[test]
fn other_bytes_are_windows_1252_unless_a_code_page_is_named() {
    let file = b"Ann\xE9e;\xA3\xF3d\x9F\n2021;1\xA0200,5 \x80\n";
    let table = read(file);
    assert_eq!(names(&table), ["Année", "£ódŸ"]);
    assert_eq!(table.column("£ódŸ").unwrap().numbers().unwrap(), [1200.5]);
    assert_mentions(&table.warnings()[0], &["Windows-1252", "--encoding"]);

    let table = Reader::default().with_encoding("windows-1250").read("f", &file[..]).unwrap();
    assert_eq!((names(&table)[1], table.warnings().len()), ("Łódź", 0));
    let unknown = Reader::default().with_encoding("runes").read("f", &file[..]).unwrap_err();
    assert_mentions(unknown, &["--encoding", "runes"]);
}

#[test]
fn lines_may_end_in_any_way() {
    for end in ["\n", "\r\n", "\r", "\n\n", "\r\r\n", ",\n", "\n,,,\n", "\n  \n"] {
        assert_clean(&read(CLEAN.replace('\n', end)));
    }
    assert_clean(&read(CLEAN.trim_end()));
    assert_clean(&read(CLEAN.replace(",,\n", "\n").replace(",\n", "\n")));
    assert_clean(&read(format!("{CLEAN}\u{1A}")));
}

#[test]
fn separators_are_detected_declared_or_chosen() {
    for separator in [";", "\t", "|", " ", "    ", ", ", " ; ", " | "] {
        assert_clean(&read(CLEAN.replace(',', separator)));
    }
    assert_clean(&read(format!("sep=^\r\n{}", CLEAN.replace(',', "^"))));
    assert_clean(
        &Reader::default().with_separator(':').read("f", CLEAN.replace(',', ":").as_bytes()).unwrap(),
    );
    assert_mentions(
        Reader::default().with_separator('a').read("f", CLEAN.as_bytes()).unwrap_err(),
        &["--separator"],
    );
}

#[test]
fn thousands_separators_do_not_part_fields() {
    for (separator, thousands) in
        [(";", " "), ("\t", ","), ("|", ","), (" ", ","), ("   ", ","), ("   ", " ")]
    {
        let rows: String = (2011..2021).map(|year| format!("{year}|1_200_300_400|5_600_700_800\n")).collect();
        let table = read(format!("origin|12|24\n{rows}").replace('|', separator).replace('_', thousands));
        assert_eq!(table.column("24").unwrap().numbers().unwrap(), [5_600_700_800.0; 10], "{separator:?}");
    }
}

#[test]
fn a_gap_in_lined_up_columns_is_an_empty_cell() {
    let table = read("origin    12    24    36\n  2020   100   150   170\n  2021   110         180\n");
    assert_eq!(table.column("24").unwrap().cell(1).text(), "");
    assert_eq!(table.column("36").unwrap().numbers().unwrap(), [170.0, 180.0]);
}

#[test]
fn quotes_hold_separators_line_ends_and_quotes() {
    let table = read("line,paid\n\"fire, \"\"large\"\"\nlosses\",\"1,200\"\nmotor,3\n");
    assert_eq!(table.column("line").unwrap().levels().names(), ["fire, \"large\"\nlosses", "motor"]);
    assert_eq!(table.column("paid").unwrap().numbers().unwrap(), [1200.0, 3.0]);
    assert_mentions(refusal("line,paid\nfire,1\n\"motor,3\nhome,4\n"), &["row 3", "quote"]);
}

#[test]
fn a_row_longer_than_the_header_is_refused() {
    assert_mentions(refusal("origin,lag,paid\n2021,1,900\n2021,2,1,200\n2022,1,950\n"), &["row 3", "quotes"]);
}

#[test]
fn rows_may_span_the_blocks_of_a_long_file() {
    let rows: String = (0..20_000).map(|row| format!("\"é\r\n{row}\";{row},5\r\n")).collect();
    let text = format!("\u{FEFF}key;paid\r\n{rows}");
    for bytes in [utf16(&text, u16::to_le_bytes), text.into_bytes()] {
        let table = read(bytes);
        let paid = table.column("paid").unwrap();
        assert!(paid.numbers().unwrap().into_iter().eq((0..20_000).map(|row| f64::from(row) + 0.5)));
        assert_eq!(paid.cell(19_999).row_number(), 20_001);
    }
}

#[test]
fn what_is_not_a_table_is_refused() {
    for file in ["", "\u{FEFF}", "\n\n", ",,\n,,\n", "origin,12,24\n"] {
        assert_mentions(refusal(file), &["paid.csv", "empty"]);
    }
    assert_mentions(refusal("2021,100,150\n2022,110\n"), &["header"]);
    assert_eq!(
        refusal(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR, and much more that is not text").kind(),
        ErrorKind::Format
    );
    assert_mentions(refusal(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01\0\0\0"), &["not text"]);
    assert_eq!(Reader::default().open("no/such/file.csv").unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn limits_are_named() {
    let wide =
        |columns: usize| format!("{}\n{}\n", vec!["a"; columns].join(","), vec!["1"; columns].join(","));
    assert_eq!(read(wide(16_384)).columns().len(), 16_384);
    assert_mentions(refusal(wide(16_385)), &["16,384"]);
    let long = std::io::repeat(b'a').take(17 << 20);
    assert_mentions(Reader::default().read_text("model.toml", long).unwrap_err(), &["16 MiB"]);
}

#[test]
fn model_files_are_decoded_like_tables() {
    for bytes in [utf16("\u{FEFF}é = 1\r\n", u16::to_be_bytes), b"\xE9 = 1\r".to_vec()] {
        assert_eq!(Reader::default().read_text("model.toml", &bytes[..]).unwrap().as_str(), "é = 1\n");
    }
}
