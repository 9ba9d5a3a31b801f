//! Another tool that does a workload.

use anyhow::{Result, ensure};

use crate::Job;
use crate::python::Script;

/// Another tool, with the speed ratio to reach and how closely its answer must agree with ours.
#[derive(Debug)]
#[non_exhaustive]
pub struct Peer {
    /// The tool's name.
    pub name: &'static str,
    /// The least ratio of its time to ours.
    pub target: f64,
    tolerance: f64,
    runner: Runner,
}

#[derive(Debug)]
enum Runner {
    Python(Script),
    Rust { version: &'static str, prepare: fn() -> Result<Job> },
}

/// What a peer reports of one workload.
#[derive(Debug, serde::Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// The time of its fastest run.
    pub seconds: f64,
    /// The numbers that sum up its result.
    pub answer: Vec<f64>,
    /// The tool's version.
    pub version: String,
}

impl Peer {
    /// A peer that `script` times. Each number of its answer must be within the relative `tolerance` of ours.
    pub(crate) fn python(name: &'static str, script: Script, target: f64, tolerance: f64) -> Self {
        Self { name, target, tolerance, runner: Runner::Python(script) }
    }

    /// A peer that runs in this process.
    pub(crate) fn rust(
        name: &'static str,
        version: &'static str,
        prepare: fn() -> Result<Job>,
        target: f64,
        tolerance: f64,
    ) -> Self {
        Self { name, target, tolerance, runner: Runner::Rust { version, prepare } }
    }

    /// Installs the peer if need be, and times it.
    ///
    /// # Errors
    /// If it cannot be installed, or fails.
    pub fn time(&self, workload: &str) -> Result<Timing> {
        match self.runner {
            Runner::Python(script) => Ok(serde_json::from_str(&script.run(&[workload, self.name])?)?),
            Runner::Rust { version, prepare } => {
                let mut job = prepare()?;
                Ok(Timing { seconds: job.seconds(1)?, answer: job.answer()?, version: version.into() })
            }
        }
    }

    /// Checks that the peer did the same work as we did.
    ///
    /// # Errors
    /// If the answers differ.
    pub fn check(&self, ours: &[f64], theirs: &[f64]) -> Result<()> {
        let agree = |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= self.tolerance * theirs.abs();
        ensure!(
            !ours.is_empty() && ours.len() == theirs.len() && ours.iter().zip(theirs).all(agree),
            "we answer {ours:?} and {} answers {theirs:?}",
            self.name
        );
        Ok(())
    }
}
