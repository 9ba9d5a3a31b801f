//! The checks as one page that a reviewer can file.

use anyhow::Result;
use maud::{DOCTYPE, PreEscaped, html};

use super::checks::Checks;
use super::print::cells;

/// The look of the command's reports.
const STYLE: &str = "crates/cli/src/print/html/style.css";
const MORE_STYLE: &str =
    ".checks th:first-child, .checks td:first-child { text-align: left; white-space: normal; width: 40%; }
.checks td { width: 15%; } .miss { color: #b3261e; font-weight: 600; }";

/// `build` names the code that was checked.
pub(super) fn page(suites: &[(&str, Checks)], build: &str) -> Result<String> {
    let style = crate::shell::read(STYLE)?;
    let count: usize = suites.iter().map(|(_, checks)| checks.rows().count()).sum();
    let misses: usize = suites.iter().map(|(_, checks)| checks.misses()).sum();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Validation of Lundberg" }
                style { (PreEscaped(style)) (PreEscaped(MORE_STYLE)) }
            }
            body {
                header { h1 { "Validation of Lundberg" } p { (build) } }
                dl.headlines {
                    div { dt { "Checks passed" } dd { strong { (count - misses) " of " (count) } } }
                    div { dt { "Missed" } dd { strong { (misses) } } }
                }
                p {
                    "Each row holds a figure from the library against a published one, a closed form or another method. "
                    "Tolerances are absolute. Simulations have fixed seeds, so " code { "cargo xtask validate" } " repeats them."
                }
                ul { @for (name, checks) in suites {
                    li { a href={ "#" (name) } { (name) } ": " (checks.rows().count()) " checks, " (checks.misses()) " missed" }
                } }
                @for (name, checks) in suites {
                    h2 id=(name) { (name) }
                    @for group in &checks.groups {
                        h3 { (group.subject) }
                        p.note { "Source: " (group.source) }
                        div.scroll { table.checks {
                            thead { tr { @for title in ["Quantity", "Ours", "Reference", "Tolerance", "Result"] { th { (title) } } } }
                            tbody { @for row in &group.rows {
                                tr.miss[!row.passes()] {
                                    td { (row.quantity) }
                                    @for cell in cells(row) { td { (cell) } }
                                    td { @if row.passes() { "ok" } @else { "MISS" } }
                                }
                            } }
                        } }
                    }
                }
            }
        }
    };
    Ok(page.into_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_is_counted_and_marked() -> Result<()> {
        let mut checks = Checks::default();
        checks.group("a < b", "source").near("near", 1.0, 1.0, 0.1).near("far", 2.0, 1.0, 0.1);
        let page = page(&[("core", checks)], "1.0")?;
        assert!(page.contains("1 of 2") && page.contains("a &lt; b") && page.matches("MISS").count() == 1);
        Ok(())
    }
}
