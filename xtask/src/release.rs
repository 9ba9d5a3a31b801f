//! `cargo xtask release-check`: the last commit, packaged, installed and used from outside the checkout.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::packages::{self, Package};
use crate::shell;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn run() -> Result<()> {
    // The folder is new each time, as cargo would take a package's earlier copy of the same version for the new one.
    let folder = tempfile::tempdir()?;
    let (outside, packages) = (Outside(folder.path()), packages::published()?);
    shell::run(outside.cargo("package --workspace --locked").current_dir(shell::root()))?;
    outside.install_from_packages(&packages)?;
    let url = format!("file://{}", shell::root().display());
    outside.install("from-git", &["--locked", "--git", &url, "lundberg"])?;
    for package in &packages {
        if let Some(library) = &package.library {
            outside.run_front_page(&package.name, library, &url)?;
        }
    }
    println!("{} packages are ready for release.", packages.len());
    Ok(())
}

/// A folder outside the checkout, which holds one build for all the steps.
struct Outside<'a>(&'a Path);

impl Outside<'_> {
    fn cargo(&self, arguments: &str) -> Command {
        let mut cargo = shell::cargo(arguments);
        cargo.current_dir(self.0).env("CARGO_TARGET_DIR", self.0.join("target"));
        // One profile, whatever the manifest says, and the quickest to build.
        cargo.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "false"),
            ("CARGO_INCREMENTAL", "0"),
        ]);
        cargo
    }

    /// Unpacks the archives, and lets them stand in for the registry's copies of each other.
    fn install_from_packages(&self, packages: &[Package]) -> Result<()> {
        let mut arguments = vec!["--path".to_owned(), format!("lundberg-{VERSION}")];
        for Package { name, library, .. } in packages {
            let unpacked = format!("{name}-{VERSION}");
            shell::run(
                shell::command("tar", &format!("-xzf target/package/{unpacked}.crate")).current_dir(self.0),
            )?;
            for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
                let size = fs::metadata(self.0.join(&unpacked).join(file)).map_or(0, |found| found.len());
                // Where git cannot make links, a licence file holds only the path of the real one.
                ensure!(size > 100, "the package {name} lacks its {file}");
            }
            if library.is_some() {
                arguments.push(format!("--config=patch.crates-io.{name}.path='{unpacked}'"));
            }
        }
        self.install("from-packages", &arguments.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// Installs the command from a source, and has it reserve its own sample.
    fn install(&self, name: &str, source: &[&str]) -> Result<()> {
        shell::run(self.cargo("install --debug --root").arg(name).args(source))?;
        let lundberg = |arguments| {
            shell::output(
                shell::command(self.0.join(name).join("bin/lundberg"), arguments).current_dir(self.0),
            )
        };
        fs::write(self.0.join("paid.csv"), lundberg("example taylor-ashe")?)?;
        let result: Value = serde_json::from_str(&lundberg("reserve paid.csv --format json")?)?;
        let reserve =
            result["segments"][0]["total"]["reserve"].as_f64().context("the result has no reserve")?;
        // Mack (1993).
        ensure!(
            reserve.round() == 18_680_856.0,
            "installed {name}, the command finds a reserve of {reserve}"
        );
        Ok(())
    }

    /// Runs a library's first example in a project that depends on nothing else.
    fn run_front_page(&self, name: &str, library: &Path, url: &str) -> Result<()> {
        let program =
            first_example(&fs::read_to_string(library)?).with_context(|| format!("{name} has no example"))?;
        let project = self.0.join(format!("uses-{name}"));
        fs::create_dir_all(project.join("src"))?;
        fs::write(project.join("src/main.rs"), program)?;
        let manifest = format!(
            "[package]\nname = 'uses-{name}'\nedition = '2024'\n\n[dependencies]\n{name} = {{ git = '{url}' }}\n"
        );
        fs::write(project.join("Cargo.toml"), manifest)?;
        shell::run(self.cargo("run --quiet --manifest-path").arg(project.join("Cargo.toml")))
    }
}

/// The first block of code on a front page as a program, with its hidden lines. The block ends in a `Result`.
fn first_example(library: &str) -> Option<String> {
    let page = library.lines().map_while(|line| line.strip_prefix("//!")).map(str::trim);
    let block = page.skip_while(|&line| line != "```").skip(1).take_while(|&line| line != "```");
    let code: Vec<_> = block.map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
    (!code.is_empty())
        .then(|| format!("fn main() -> Result<(), impl std::fmt::Debug> {{\n{}\n}}\n", code.join("\n")))
}

#[cfg(test)]
mod tests {
    use super::first_example;

    #[test]
    fn the_first_example_is_taken_with_its_hidden_lines() {
        let page =
            "//! Title\n//! ```\n//! first()?;\n//! # Ok(())\n//! ```\n//! ```\n//! second();\n//! ```\n";
        assert!(first_example(page).is_some_and(|program| program.ends_with("{\nfirst()?;\nOk(())\n}\n")));
        assert_eq!(first_example("//! Title\n\n/// ```\n/// item();\n/// ```\n"), None);
    }
}
