//! Numbers, missing values and periods.

use tables::{DateOrder, Decimal, Error, ErrorKind, Period, Reader, Value};

use crate::{assert_mentions, read};

/// The values of a column with these cells.
fn column(separator: char, cells: &[&str]) -> Result<Vec<Value>, Error> {
    let rows: String = cells.iter().map(|cell| format!("2021{separator}\"{cell}\"\n")).collect();
    read(format!("origin{separator}paid\n{rows}")).column("paid")?.cells().map(|cell| cell.value()).collect()
}

#[test]
fn numbers_are_read_in_every_spelling() {
    for (number, spellings) in [
        (
            1234.5,
            &["1,234.5", "1.234,5", "1 234,5", "1\u{A0}234,5", "1\u{202F}234,5", "1'234.5", "+1234.50"][..],
        ),
        (1234.5, &["$1,234.50", "1.234,50 €", "€ 1.234,5", "CHF 1'234.5", "1234.5 USD", " £1234.5 "]),
        (1.2e6, &["1.2E+06", "1,2E+06", "12e5", "1,200,000", "1.200.000", "12,00,000"]),
        (-123.0, &["-123", "(123)", "123-", "−123", "($123)", "$(123)", "-$123", "$-123", "123- €"]),
        (0.05, &["5%", "5 %", "5,0%", ".05", "0.050", "0,050"]),
    ] {
        for spelling in spellings {
            for separator in [',', ';', '\t'] {
                assert_eq!(column(separator, &[spelling]), Ok(vec![Value::Number(number)]), "{spelling}");
            }
        }
    }
}

#[test]
fn placeholders_are_not_numbers() {
    for text in ["", "NA", "N/A", "n/a", "#N/A", "NaN", "null", "NULL"] {
        assert_eq!(column(',', &["1", text]).unwrap()[1], Value::Missing, "{text}");
    }
    for text in ["-", " - ", "–", "$ -", "- €"] {
        assert_eq!(column(',', &["1", text]).unwrap()[1], Value::Dash, "{text}");
    }
}

#[test]
fn other_text_is_refused_with_its_place() {
    for text in
        ["12O4.5", "1,23,4", "1.2.3", "--5", "(-5)", "inf", "1e999", "#REF!", "5k", "0x10", "1 2", "1e"]
    {
        let error = column(',', &["1.5", text, "2.5"]).unwrap_err();
        assert_mentions(error, &["paid.csv, row 3, column B (\"paid\")", text]);
    }
}

#[test]
fn the_decimal_mark_is_settled_once() {
    let first = |separator, cells| column(separator, cells).map(|values| values[0]);
    assert_eq!(first(',', &["1.234"]), Ok(Value::Number(1.234)));
    assert_eq!(first(',', &["1,234"]), Ok(Value::Number(1234.0)));
    assert_eq!(first(';', &["1.234", "7,5"]), Ok(Value::Number(1234.0)));
    assert_eq!(first(';', &["1.234", "1.234.567"]), Ok(Value::Number(1234.0)));
    assert_eq!(first(';', &["1.234", "7.5"]), Ok(Value::Number(1.234)));
    for cells in [&["1.234", "7"][..], &["1,234"], &["1.234", "7.5", "7,5"]] {
        let doubt = column(';', cells).unwrap_err();
        assert_eq!(doubt.kind(), ErrorKind::Ambiguous);
        assert_mentions(doubt, &["--decimal"]);
    }
    assert_mentions(column(';', &["7,5", "8,5", "9.5"]).unwrap_err(), &["9.5", "comma"]);
    for (mark, number) in [(Decimal::Point, 1.234), (Decimal::Comma, 1234.0)] {
        let table = Reader::default().with_decimal(mark).read("f", &b"a;b\n1;1.234\n"[..]).unwrap();
        assert_eq!(table.column("b").unwrap().numbers().unwrap(), [number]);
    }
}

#[test]
fn dates_have_no_say_in_the_decimal_mark() {
    for date in ["12.2021", "2021.12", "31.12.2021"] {
        let table = read(format!("date;paid\n{date};1.234\n"));
        assert_eq!(
            table.column("paid").unwrap().numbers().unwrap_err().kind(),
            ErrorKind::Ambiguous,
            "{date}"
        );
    }
}

#[test]
fn periods_are_read_in_every_spelling() {
    for (months, day, spellings) in [
        ((1, 12), None, &["2019", "2019.0", "AY 2019", "AY2019", "uy-2019"][..]),
        ((7, 12), None, &["2019H2", "H2 2019"]),
        ((7, 9), None, &["2019Q3", "2019-Q3", "2019 q3", "Q3 2019", "3Q19", "Q3/19"]),
        ((7, 7), None, &["2019-07", "201907", "Jul-19", "July 2019", "07/2019", "2019M07"]),
        ((7, 7), Some(31), &["2019-07-31", "31/07/2019", "7/31/19", "31.07.2019", "20190731", "31-Jul-19"]),
        (
            (7, 7),
            Some(31),
            &["2019-07-31T00:00:00Z", "31/07/2019 23:59", "7/31/2019 1:00:00 PM", "Jul 31, 2019"],
        ),
    ] {
        for text in spellings {
            let period = Period::parse(text, None).expect(text);
            let found = (period.year(), (period.first_month(), period.last_month()), period.day());
            assert_eq!(found, (2019, months, day), "{text}");
        }
    }
    for text in ["", "19", "2019Q5", "2019-13", "2019-02-29", "2019.5", "43830", "Total 2019", "2019+"] {
        assert_eq!(Period::parse(text, None), None, "{text}");
    }
}

#[test]
fn the_order_of_day_and_month_is_settled_once() {
    let month = |reader: Reader, other: &str| {
        let table = reader.read("f", format!("from,to\n03/04/2021,{other}\n").as_bytes())?;
        table.column("from")?.cell(0).period().map(Period::first_month)
    };
    assert_eq!(month(Reader::default(), "31/12/2021"), Ok(4));
    assert_eq!(month(Reader::default(), "12/31/2021"), Ok(3));
    assert_mentions(month(Reader::default(), "01/01/2021").unwrap_err(), &["03/04/2021", "--dates"]);
    assert_eq!(month(Reader::default().with_date_order(DateOrder::MonthFirst), "01/01/2021"), Ok(3));
}

#[test]
fn scientific_notation_keeps_its_value_and_its_spelling() {
    let long =
        ["6.369616873214543062e-01", "-1.000000000000000000e+00", "6.369616873214543063e-01", "2.50e-99"];
    for cells in [long, ["-2.50e+03", "1.25e-07", "1.00e+90", "0.00e+00"]] {
        let table = read(format!("x\n{}\n", cells.join("\n")));
        let column = table.column("x").unwrap();
        assert_eq!(column.numbers().unwrap(), cells.map(|cell| cell.parse::<f64>().unwrap()));
        assert_eq!(column.levels().names(), cells);
    }
}

#[test]
fn texts_that_repeat_in_a_long_file_stay_apart() {
    let level = |row: usize| format!("zone {}", row * row % 4999);
    let table = read(format!(
        "zone,paid\n{}",
        (0..20_000).map(|row| format!("{},1\n", level(row))).collect::<String>()
    ));
    assert!(table.column("zone").unwrap().cells().map(|cell| cell.text()).eq((0..20_000).map(level)));
}
