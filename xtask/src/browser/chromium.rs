//! Headless Chromium, on pages in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use maud::{DOCTYPE, PreEscaped, html};
use tempfile::TempDir;

use crate::shell::command;

/// The names under which the browser is looked for on `PATH`.
const NAMES: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];

/// No window, and none of the traffic that a browser makes on its own account.
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync";

pub(crate) struct Chromium {
    program: PathBuf,
    folder: TempDir,
}

/// A report in a frame, with a script that works on it from outside.
///
/// A report allows no script of its own, and a headless window cannot be as narrow as a phone.
pub(crate) struct Framed<'a> {
    pub(crate) report: &'a str,
    /// In pixels.
    pub(crate) width: u32,
    /// Defines `function inspect(page)`, which takes the report's document and returns a value for JSON.
    pub(crate) script: &'a str,
}

impl Chromium {
    /// The program that the variable `CHROMIUM` names, or else the first on `PATH`.
    pub(crate) fn find() -> Result<Self> {
        let on_path = |name: &str| {
            let file = format!("{name}{}", env::consts::EXE_SUFFIX);
            env::split_paths(&env::var_os("PATH")?)
                .map(|folder| folder.join(&file))
                .find(|path| path.is_file())
        };
        let program = (env::var_os("CHROMIUM").filter(|name| !name.is_empty()).map(PathBuf::from))
            .or_else(|| NAMES.into_iter().find_map(on_path))
            .context("Chromium is not on PATH: install it, or put its path in the variable CHROMIUM")?;
        Ok(Self { program, folder: TempDir::new()? })
    }

    /// What the script returns once the report is laid out.
    pub(crate) fn inspect(&self, page: &Framed<'_>) -> Result<serde_json::Value> {
        let dom = self.load(page, |browser| browser.arg("--dump-dom"))?;
        // The script leaves its answer in the title, which comes before the report's own.
        let title = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
        let title = title.context("Chromium printed no page")?.0;
        let text =
            title.replace("&lt;", "<").replace("&gt;", ">").replace("&nbsp;", " ").replace("&amp;", "&");
        serde_json::from_str(&text).with_context(|| format!("the script gave no answer: {text}"))
    }

    /// The top of the report, as the script leaves it, as a PNG file's bytes.
    pub(crate) fn photograph(&self, page: &Framed<'_>, height: u64) -> Result<Vec<u8>> {
        let picture = self.folder.path().join("picture.png");
        self.load(page, |browser| {
            // Type without coloured fringes takes fewer bytes.
            (browser.args(["--hide-scrollbars", "--disable-lcd-text"]))
                .arg(format!("--window-size={},{height}", page.width))
                .arg(format!("--screenshot={}", picture.display()))
        })?;
        let bytes = fs::read(&picture).context("Chromium took no picture")?;
        fs::remove_file(&picture)?;
        Ok(bytes)
    }

    /// Opens the page, and returns what the browser prints.
    fn load(&self, page: &Framed<'_>, task: impl FnOnce(&mut Command) -> &mut Command) -> Result<String> {
        let (file, profile) = (self.folder.path().join("page.html"), TempDir::new_in(&self.folder)?);
        fs::write(&file, page.markup())?;
        let mut browser = command(&self.program, FLAGS);
        browser.arg(format!("--user-data-dir={}", profile.path().display()));
        if is_roots(&file)? {
            // Chromium will not start as root with its sandbox on. Everyone else keeps that protection.
            browser.arg("--no-sandbox");
        }
        let output = (task(&mut browser).arg(address(&file)).output())
            .with_context(|| format!("cannot start {}", self.program.display()))?;
        ensure!(output.status.success(), "Chromium failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok(String::from_utf8(output.stdout)?)
    }
}

impl Framed<'_> {
    fn markup(&self) -> String {
        let start = "onload = () => {
            try { document.title = JSON.stringify(inspect(frames[0].document)); }
            catch (error) { document.title = error; }
        };";
        let style = format!("display:block;border:0;width:{}px;height:4000px", self.width);
        let page = html! {
            (DOCTYPE)
            meta charset="utf-8";
            title { "it did not run" }
            body style="margin:0" {
                iframe srcdoc=(self.report) style=(style) scrolling="no" {}
                script { (PreEscaped(self.script)) (PreEscaped(start)) }
            }
        };
        page.into_string()
    }
}

/// The `file://` address of an absolute path.
fn address(path: &Path) -> String {
    let escape = |byte: &u8| match *byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        byte if byte.is_ascii_alphanumeric() || b"/:.-_".contains(&byte) => char::from(byte).to_string(),
        byte => format!("%{byte:02X}"),
    };
    let path: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    format!("file:///{}", path.trim_start_matches('/'))
}

/// Whether root owns `file`. For one that this process has just made, that tells whether it runs as root.
#[cfg(unix)]
fn is_roots(file: &Path) -> Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::uid(&fs::metadata(file)?) == 0)
}

#[cfg(not(unix))]
fn is_roots(_: &Path) -> Result<bool> {
    Ok(false)
}
