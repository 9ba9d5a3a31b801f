//! Model files: TOML whose faults are shown at their line.
//!
//! ```text
//! let file = flags.model.read(run)?;
//! let keys = file.keys(&["severity", "levels", "barrier", "method", "lsm"])?;    // refuses any other key
//! let severity: Distribution = keys.get("severity")?;
//! let levels = keys.get_or("levels", vec![0.99])?;
//! let barrier: Option<f64> = keys.optional("barrier")?;
//! let method = keys.choice("method", &[("fft", Fft), ("panjer", Panjer)])?.unwrap_or(Fft);
//! let paths: u64 = keys.entry("lsm")?.keys(&["paths"])?.get("paths")?;
//! let model = keys.check(Model::new(severity, barrier))?;                        // a refusal points at its key
//! ```
//!
//! Whatever implements [`FromEntry`] can be read, and so can a `Vec` of it: a matrix is a `Vec<Vec<f64>>`, and an array
//! of tables a `Vec<Entry>`. [`Entry::variant`] reads a table whose keys depend on a name in it.

mod entry;
mod keys;
mod laws;
mod source;
#[cfg(test)]
mod tests;
mod tree;

use std::{
    cell::RefCell,
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

pub(crate) use entry::{Entry, FromEntry, Variant};
pub(crate) use keys::{Keys, LibraryError};
use source::Source;
use tree::Node;

use crate::run::{Failure, Run, TableFlags, input_name, is_standard_input};

/// One byte more than the reader accepts, so that it sees a longer file to be too long.
const MOST_READ: u64 = (16 << 20) + 1;

/// The arguments of every command that takes a model file.
#[derive(Debug, clap::Args)]
#[command(mut_args(|flag| match flag.get_help_heading() {
    Some(TableFlags::HEADING) => flag.help_heading("Reading a table that the model names"),
    _ => flag,
}))]
pub(crate) struct ModelFlags {
    /// The model file, in TOML, or - for standard input
    model: PathBuf,
    #[command(flatten)]
    tables: TableFlags,
}

/// A model file that has been parsed.
pub(crate) struct ModelFile<'a> {
    source: Source,
    root: Node,
    flags: &'a ModelFlags,
    run: &'a Run,
    warnings: RefCell<Vec<String>>,
}

impl ModelFlags {
    pub(crate) fn read<'a>(&'a self, run: &'a Run) -> Result<ModelFile<'a>, Failure> {
        run.admit(&self.model)?;
        let mut bytes = Vec::new();
        let outcome = match is_standard_input(&self.model) {
            true => io::stdin().lock().take(MOST_READ).read_to_end(&mut bytes),
            false => File::open(&self.model).and_then(|file| file.take(MOST_READ).read_to_end(&mut bytes)),
        };
        let name = input_name(&self.model);
        outcome.map_err(|cause| Failure::input(format!("{name}: cannot read the file: {cause}")))?;
        self.parse(name, &bytes, run)
    }

    fn parse<'a>(&'a self, name: String, bytes: &[u8], run: &'a Run) -> Result<ModelFile<'a>, Failure> {
        // Beside a model in UTF-8, --encoding is meant for the tables that it names.
        let reader =
            if str::from_utf8(bytes).is_ok() { tables::Reader::default() } else { self.tables.reader() };
        let text = reader.read_text(&name, bytes).map_err(Failure::input)?;
        let source = Source { name, text: text.as_str().to_owned() };
        let root = Node::parse(&source)?;
        Ok(ModelFile {
            source,
            root,
            flags: self,
            run,
            warnings: text.warnings().iter().map(ToString::to_string).collect::<Vec<_>>().into(),
        })
    }
}

impl ModelFile<'_> {
    /// The top-level keys, which must be among `valid`.
    pub(crate) fn keys(&self, valid: &[&'static str]) -> Result<Keys<'_>, Failure> {
        Entry::root(self).keys(valid)
    }

    /// What was assumed or left out in reading the file and the tables that it names.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().clone()
    }

    /// Reads a table whose path is relative to this file.
    fn table(&self, path: &str) -> Result<tables::Table, Failure> {
        let folder = self.flags.model.parent().filter(|folder| !folder.as_os_str().is_empty());
        // A table that is called `-` is a file like any other.
        let folder = folder.unwrap_or(Path::new(if path == "-" { "." } else { "" }));
        let table = self.flags.tables.read(&folder.join(path), self.run)?;
        let mut warnings = self.warnings.borrow_mut();
        for warning in table.warnings().iter().map(ToString::to_string) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        Ok(table)
    }
}
