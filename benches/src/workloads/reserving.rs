//! Mack's errors for many triangles, and the bootstrap of one.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use qmc_core::random::Streams;
use reserving::{Bootstrap, ChainLadder, Fit, Triangle, TriangleReader};
use tables::Table;

use crate::python::{self, Script};
use crate::{Job, Peer, Workload};

const CHAINLADDER: Script = Script { file: "reserving.py", packages: &["chainladder==0.10.1"] };
const SIMULATIONS: usize = 100_000;

pub(super) fn workloads() -> Vec<Workload> {
    let chainladder = |target, tolerance| Peer::python("chainladder", CHAINLADDER, target, tolerance);
    vec![
        Workload::new("clrd-mack-compute", mack).with_peer_data().against(chainladder(30.0, 1e-6)),
        Workload::new("clrd-mack-process", command).with_peer_data().against(chainladder(100.0, 1e-6)),
        // The two sides draw other numbers, and chainladder standardises its residuals by the hat matrix.
        Workload::new("genins-bootstrap-compute", bootstrap)
            .against(chainladder(2000.0, 0.03))
            .growing()
            .parallel()
            .within_bytes(16 * SIMULATIONS),
        Workload::new("segments-read-and-fit", segments).growing(),
    ]
}

/// The Casualty Actuarial Society's paid triangles, as the chainladder package ships them.
fn clrd() -> Result<PathBuf> {
    CHAINLADDER.run(&["export"])?;
    Ok(crate::target_folder("peers")?.join("clrd-paid.csv"))
}

fn triangles(table: &Table, reader: &TriangleReader) -> Result<Vec<Triangle>> {
    Ok(reader.read(table)?.segments().iter().filter_map(|segment| segment.triangle().ok().cloned()).collect())
}

fn clrd_triangles() -> Result<Vec<Triangle>> {
    let reader = TriangleReader::default().with_by(["line", "company"]).with_as_of("2007");
    triangles(&tables::Reader::default().open(clrd()?)?, &reader)
}

fn fit_all(triangles: &[Triangle]) -> Vec<Option<Fit>> {
    triangles.iter().map(|triangle| ChainLadder::default().fit(triangle).ok()).collect()
}

/// Whether all 55 cells are known and positive. On the others the tools differ: chainladder reads 0 as missing.
fn is_clean(triangle: &Triangle) -> bool {
    triangle.to_array().iter().filter(|&&amount| amount > 0.0).count() == 55
}

/// The number of fits, and the sums of their reserves and errors.
fn summary(totals: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    totals
        .fold([0.0; 3], |[count, reserves, errors], (reserve, se)| {
            [count + 1.0, reserves + reserve, errors + se]
        })
        .into()
}

fn summary_of_fits(fits: &[Option<Fit>]) -> Vec<f64> {
    let clean = fits.iter().flatten().filter(|fit| is_clean(fit.triangle()));
    summary(clean.map(|fit| (fit.total().reserve(), fit.total().se().unwrap_or(f64::NAN))))
}

fn mack(_: usize) -> Result<Job> {
    let triangles = clrd_triangles()?;
    Ok(Job::new(move || Ok(fit_all(&triangles)), |fits| Ok(summary_of_fits(fits))))
}

fn command(_: usize) -> Result<Job> {
    let clean: Vec<bool> = clrd_triangles()?.iter().map(is_clean).collect();
    let mut command = Command::new(crate::target_folder("release")?.join("lundberg"));
    command.arg("reserve").arg(clrd()?);
    command.args(["--by", "line,company", "--as-of", "2007", "--format", "json", "--threads", "1"]);
    let answer = move |output: &String| {
        let document: serde_json::Value = serde_json::from_str(output)?;
        let segments = document["segments"].as_array().context("the output has no segments")?;
        let totals =
            segments.iter().zip(&clean).filter(|(_, clean)| **clean).map(|(segment, _)| &segment["total"]);
        let number = |value: &serde_json::Value| value.as_f64().unwrap_or(f64::NAN);
        Ok(summary(totals.map(|total| (number(&total["reserve"]), number(&total["se"])))))
    };
    Ok(Job::new(move || python::output(&mut command), answer))
}

fn bootstrap(size: usize) -> Result<Job> {
    let table =
        tables::Reader::default().open(crate::package().join("../crates/cli/samples/taylor-ashe.csv"))?;
    let triangle =
        triangles(&table, &TriangleReader::default())?.pop().context("the sample has no triangle")?;
    let run = move || {
        let simulated = Bootstrap::default()
            .with_simulations((size * SIMULATIONS) as u64)
            .run(&ChainLadder::default().fit(&triangle)?)?;
        let sample = simulated.sample();
        let quantiles = sample.quantiles([0.5, 0.75, 0.9, 0.95, 0.99, 0.995])?;
        Ok([sample.mean().value, sample.sd()].into_iter().chain(quantiles.iter().map(|q| q.value)).collect())
    };
    Ok(Job::new(run, |figures: &Vec<f64>| Ok(figures.clone())))
}

/// 1,000 simulated triangles, from the text of a long table to their fits.
fn segments(size: usize) -> Result<Job> {
    let mut stream = Streams::new(0).stream(0);
    let mut text = String::from("segment,origin,lag,paid\n");
    for segment in 0..1000 * size {
        for origin in 0..10 {
            let mut paid = 0.0;
            for lag in 1..=10 - origin {
                paid += 1000.0 * 0.6_f64.powi(lag) * (0.5 + stream.uniform());
                writeln!(text, "S{segment},{},{lag},{paid:.2}", 2015 + origin)?;
            }
        }
    }
    let run = move || {
        let table = tables::Reader::default().read("segments.csv", text.as_bytes())?;
        Ok(fit_all(&triangles(&table, &TriangleReader::default().with_by(["segment"]))?))
    };
    Ok(Job::new(run, |fits| Ok(summary_of_fits(fits))))
}
