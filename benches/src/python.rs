//! The peers' Python scripts, run in a virtual environment under `target/peers`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// A script in `benches/peers`, with the packages that it imports.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Script {
    pub(crate) file: &'static str,
    pub(crate) packages: &'static [&'static str],
}

impl Script {
    /// Runs the script on one thread, in `target/peers`, and returns the last line that it prints.
    pub(crate) fn run(self, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new(self.install()?);
        command.arg(crate::package().join("peers").join(self.file)).args(arguments);
        command.current_dir(crate::target_folder("peers")?).env("PYTHONWARNINGS", "ignore");
        for library in ["OMP", "OPENBLAS", "MKL", "NUMBA"] {
            command.env(format!("{library}_NUM_THREADS"), "1");
        }
        Ok(output(&mut command)?.lines().last().unwrap_or_default().to_owned())
    }

    /// The environment's interpreter, once it has the packages.
    fn install(self) -> Result<PathBuf> {
        let environment = std::path::absolute(crate::target_folder("peers")?)?.join("venv");
        let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !python.exists() {
            output(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        }
        output(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(self.packages))?;
        Ok(python)
    }
}

/// What a command prints, or its complaint.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().with_context(|| format!("cannot start {program}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        complaint.trim().lines().last().unwrap_or_default()
    );
    Ok(String::from_utf8(output.stdout)?)
}
