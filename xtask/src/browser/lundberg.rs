//! The `lundberg` command, built in the same profile as this program.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::shell::{self, cargo, command};

pub(crate) struct Lundberg(PathBuf);

impl Lundberg {
    /// Builds the command beside this program, which costs nothing if it is up to date.
    pub(crate) fn build() -> Result<Self> {
        let program = env::current_exe()?.with_file_name(format!("lundberg{}", env::consts::EXE_SUFFIX));
        let folder = program.parent().and_then(|folder| folder.file_name()).and_then(OsStr::to_str);
        let profile = match folder.context("this program is not in a profile's folder")? {
            "debug" => "dev",
            other => other,
        };
        shell::run(cargo("build --quiet --bins --profile").arg(profile))?;
        ensure!(program.is_file(), "cargo did not build {}", program.display());
        Ok(Self(program))
    }

    /// The report of `lundberg ARGUMENTS`. A file among them is the built-in sample of its name.
    pub(crate) fn report(&self, arguments: &str) -> Result<String> {
        let folder = TempDir::new()?;
        let run = |arguments: &str| {
            let output = command(&self.0, arguments).current_dir(&folder).output()?;
            let complaint = String::from_utf8_lossy(&output.stderr);
            ensure!(output.status.success(), "`lundberg {arguments}` failed: {complaint}");
            Ok(output.stdout)
        };
        for file in arguments.split_whitespace() {
            if let Some(sample) = file.strip_suffix(".csv").or_else(|| file.strip_suffix(".toml")) {
                fs::write(folder.path().join(file), run(&format!("example {sample}"))?)?;
            }
        }
        run(&format!("{arguments} --report report.html"))?;
        Ok(fs::read_to_string(folder.path().join("report.html"))?)
    }
}
