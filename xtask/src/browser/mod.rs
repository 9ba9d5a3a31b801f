//! `cargo xtask browser`: the report of `lundberg reserve`, as a real browser lays it out.

mod chromium;
mod lundberg;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

pub(crate) use chromium::{Chromium, Framed};
pub(crate) use lundberg::Lundberg;

/// The widths of a desk's screen and of a phone's, in pixels.
const WIDTHS: [u32; 2] = [1200, 390];
/// The least width and height at which a chart can be read.
const LEAST_CHART: (f64, f64) = (300.0, 150.0);

/// The charts that must be there. Any others are held to the same standard.
const CHARTS: [&str; 5] = [
    "Reserve and its uncertainty",
    "Development curves",
    "Payments by year",
    "Simulated reserves",
    "Residuals by calendar period",
];

pub(crate) fn run() -> Result<()> {
    let browser = Chromium::find()?;
    let report = Lundberg::build()?.report("reserve taylor-ashe.csv --simulations 10000 --rate 0.03")?;
    for width in WIDTHS {
        let seen = browser.inspect(&Framed { report: &report, width, script: include_str!("measure.js") })?;
        let charts = check(&seen, width.into()).with_context(|| format!("the report at {width} px"))?;
        println!(
            "At {width} px the report shows its headline figures and {charts} charts, and fits the width."
        );
    }
    Ok(())
}

/// Judges what `measure.js` saw, and counts the charts.
fn check(seen: &Value, screen: f64) -> Result<usize> {
    // Mack (1993) prints both figures.
    for (place, wanted) in [["Reserve", "18,680,856"], ["Standard error", "2,447,095"]].iter().enumerate() {
        let found = &seen["headlines"][place];
        ensure!(*found == json!(wanted), "a headline is {found} and not {wanted:?}");
    }
    ensure!(seen["broken"] == json!([]), "figures are broken across lines: {}", seen["broken"]);
    let width = number(&seen["width"])?;
    ensure!(width <= screen, "the page is {width} px wide, so it scrolls sideways");

    let charts = seen["charts"].as_array().context("the charts were not measured")?;
    for title in CHARTS {
        ensure!(charts.iter().any(|chart| chart["title"] == title), "there is no chart \"{title}\"");
    }
    for chart in charts {
        ensure!(chart["drawings"] == 1, "a chart does not show exactly once: {chart}");
        let [width, height, right, shapes, labels] =
            ["width", "height", "right", "shapes", "labels"].map(|key| number(&chart[key]));
        ensure!(width? >= LEAST_CHART.0 && height? >= LEAST_CHART.1, "a chart is too small: {chart}");
        ensure!(right? <= screen, "a chart runs off the screen: {chart}");
        ensure!(shapes? > 0.0 && labels? > 0.0, "a chart is blank: {chart}");
    }
    Ok(charts.len())
}

fn number(value: &Value) -> Result<f64> {
    value.as_f64().with_context(|| format!("a measurement is {value} and not a number"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_of_a_page_is_named() {
        let chart = |title| {
            json!({
                "title": title, "drawings": 1, "width": 358, "height": 222, "right": 374, "shapes": 9, "labels": 9,
            })
        };
        let sound = json!({
            "width": 390,
            "broken": [],
            "headlines": [["Reserve", "18,680,856"], ["Standard error", "2,447,095"]],
            "charts": CHARTS.map(chart),
        });
        assert_eq!(check(&sound, 390.0).unwrap(), CHARTS.len());
        for (path, value, words) in [
            ("/headlines/0/1", json!("18,680,857"), "a headline"),
            ("/broken", json!(["18,680,856"]), "broken"),
            ("/width", json!(391), "scrolls sideways"),
            ("/charts/1/title", json!("Other"), "no chart"),
            ("/charts/2/drawings", json!(2), "exactly once"),
            ("/charts/2/height", json!(0), "too small"),
            ("/charts/3/right", json!(400), "off the screen"),
            ("/charts/4/shapes", json!(0), "blank"),
        ] {
            let mut seen = sound.clone();
            *seen.pointer_mut(path).unwrap() = value;
            assert!(check(&seen, 390.0).unwrap_err().to_string().contains(words), "{path}");
        }
    }
}
