//! `cargo xtask pictures`: the manual's picture of each command's report.

use std::fs;

use anyhow::{Context, Result, bail, ensure};

use crate::browser::{Chromium, Framed, Lundberg};
use crate::shell;

/// In pixels: enough for two charts abreast, and little more than a page of the manual is given.
const WIDTH: u32 = 920;
/// Every version of a picture stays in the repository's history.
const MOST_BYTES: usize = 90_000;
const MOST_TAKES: usize = 6;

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
    let picture = steady(|| browser.photograph(&page, height))?;
    ensure!(picture.len() <= MOST_BYTES, "it takes {} bytes, and may take {MOST_BYTES}", picture.len());
    Ok(picture)
}

/// The first picture that comes out twice running. Now and then Chromium takes one before the page is fully painted.
fn steady(mut take: impl FnMut() -> Result<Vec<u8>>) -> Result<Vec<u8>> {
    let mut last = take()?;
    for _ in 1..MOST_TAKES {
        let next = take()?;
        if next == last {
            return Ok(next);
        }
        last = next;
    }
    bail!("it came out differently {MOST_TAKES} times running")
}

#[cfg(test)]
mod tests {
    use super::steady;

    #[test]
    fn a_picture_is_kept_only_when_it_repeats() {
        let mut takes = [7, 0, 7, 7].into_iter();
        assert_eq!(steady(|| Ok(Vec::from_iter(takes.next()))).unwrap(), [7]);
        assert_eq!(takes.next(), None);
        let mut changing = 0..u8::MAX;
        assert!(steady(|| Ok(Vec::from_iter(changing.next()))).is_err());
    }
}
