//! `cargo xtask pictures`: the manual's picture of each command's report.

use std::fs;

use anyhow::{Context, Result, ensure};

use crate::browser::{Chromium, Framed, Lundberg};
use crate::shell;

/// In pixels: enough for two charts abreast, and little more than a page of the manual is given.
const WIDTH: u32 = 920;
/// Every version of a picture stays in the repository's history.
const MOST_BYTES: usize = 90_000;

/// The arguments of `lundberg`. A picture is named for the first.
const RUNS: [&str; 12] = [
    "reserve taylor-ashe.csv --rate 0.03 --simulations 100000",
    "backtest squares.csv --by company",
    "value life.toml",
    "aggregate large-claims.toml",
    "ruin surplus.toml",
    "tree fit policies.csv --target claims --weight years --loss poisson",
    "bounds worst-case.toml",
    "combine portfolio.toml",
    "dividends dividends.toml",
    "reinsure treaty.toml",
    "invest risky-asset.toml",
    "points --dimensions 30 --count 512",
];

pub(crate) fn run() -> Result<()> {
    let (browser, lundberg) = (Chromium::find()?, Lundberg::build()?);
    let folder = shell::root().join("docs/pictures");
    fs::create_dir_all(&folder)?;
    for arguments in RUNS {
        let name = arguments.split(' ').next().unwrap_or(arguments);
        let picture = picture(&browser, &lundberg.report(arguments)?)
            .with_context(|| format!("the picture of `lundberg {arguments}`"))?;
        fs::write(folder.join(name).with_extension("png"), &picture)?;
        println!("docs/pictures/{name}.png: {} kB", picture.len().div_ceil(1000));
    }
    Ok(())
}

fn picture(browser: &Chromium, report: &str) -> Result<Vec<u8>> {
    let page = Framed { report, width: WIDTH, script: include_str!("excerpt.js") };
    let height = browser.inspect(&page)?.as_u64().context("the excerpt has no height")?;
    let picture = browser.photograph(&page, height)?;
    ensure!(picture.len() <= MOST_BYTES, "it takes {} bytes, and may take {MOST_BYTES}", picture.len());
    Ok(picture)
}
