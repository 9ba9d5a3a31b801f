use anyhow::Result;
use tables::Reader;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let utf16 =
        "\u{feff}year\tpaid\r\n2023\t1234.5\r\n2024\t-75\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let group = checks.group("The amounts 1,234.50 and −75 as files spell them", "their sum");
    for (name, file) in [
        ("plain", Vec::from("year,paid\n2023,1234.5\n2024,-75\n")),
        ("currency and brackets", "year,paid\n2023,\"$1,234.50\"\n2024,($75.00)\n".into()),
        ("decimal commas", "year;paid\n2023;1.234,50\n2024;-75\n".into()),
        ("with a title and a total", "Claims\n\nyear,paid\n2023,1234.5\n2024,-75\nTotal,1159.5\n".into()),
        ("UTF-16 with tabs", utf16.collect()),
    ] {
        let table = Reader::default().read(name, file.as_slice())?;
        group.near(name, table.column("paid")?.numbers()?.iter().sum(), 1159.5, 0.0);
    }
    Ok(())
}
