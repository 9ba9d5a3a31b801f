//! A table of a model file, and the libraries' refusals placed at its keys.

use std::{collections::VecDeque, fmt::Display, iter};

use qmc_core::check::InvalidParameter;

use super::{Entry, FromEntry};
use crate::{names::shortened, run::Failure};

/// A table that is known to have no unknown key.
pub(crate) struct Keys<'a> {
    table: Entry<'a>,
    valid: Vec<&'static str>,
}

/// A library's error. One that names a parameter is bad input, and any other a sound model that was not solved.
pub(crate) trait LibraryError: Display {
    fn parameter(&self) -> Option<&InvalidParameter>;
}

impl LibraryError for InvalidParameter {
    fn parameter(&self) -> Option<&InvalidParameter> {
        Some(self)
    }
}

impl LibraryError for claims::Error {
    fn parameter(&self) -> Option<&InvalidParameter> {
        if let Self::Parameter(invalid) = self { Some(invalid) } else { None }
    }
}

impl<'a> Keys<'a> {
    pub(super) fn new(table: Entry<'a>, valid: &[&'static str]) -> Self {
        Self { table, valid: valid.to_vec() }
    }

    /// A key that may be left out.
    pub(crate) fn find(&self, key: &str) -> Option<Entry<'a>> {
        debug_assert!(self.valid.contains(&key), "`{key}` is not among the valid keys");
        self.table.field(key)
    }

    /// A key that must be there.
    pub(crate) fn entry(&self, key: &str) -> Result<Entry<'a>, Failure> {
        self.find(key).ok_or_else(|| self.refuse(format!("needs the key `{key}`")))
    }

    pub(crate) fn get<T: FromEntry<'a>>(&self, key: &str) -> Result<T, Failure> {
        self.entry(key)?.read()
    }

    pub(crate) fn optional<T: FromEntry<'a>>(&self, key: &str) -> Result<Option<T>, Failure> {
        self.find(key).map(Entry::read).transpose()
    }

    pub(crate) fn get_or<T: FromEntry<'a>>(&self, key: &str, default: T) -> Result<T, Failure> {
        Ok(self.optional(key)?.unwrap_or(default))
    }

    /// What goes with the name at `key`, if that key is there.
    pub(crate) fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>, Failure> {
        self.find(key).map(|entry| entry.choice(choices)).transpose()
    }

    /// Refuses `key` if it is there while `condition` fails. The message reads "`key` needs `what`".
    pub(crate) fn needs(&self, key: &str, condition: bool, what: &str) -> Result<(), Failure> {
        self.find(key)
            .filter(|_| !condition)
            .map_or(Ok(()), |entry| Err(entry.refuse(format!("needs {what}"))))
    }

    /// A refusal of the table as a whole. The `predicate` follows its name.
    pub(crate) fn refuse(&self, predicate: impl Display) -> Failure {
        self.table.refuse(predicate)
    }

    /// Passes a library's result. A refused parameter is shown at the nearest key of its name, here or further in.
    pub(crate) fn check<T>(&self, result: Result<T, impl LibraryError>) -> Result<T, Failure> {
        result.map_err(|error| {
            let file = &self.table.file.source.name;
            let Some(invalid) = error.parameter() else {
                return Failure::Unfinished(format!("{file}: {error}"));
            };
            let Some(entry) = self.nearest(invalid.name()) else {
                return self.refuse(format!("is refused: {invalid}"));
            };
            let found = invalid.found().parse::<f64>().ok();
            let item = entry.items().find(|item| found.is_some() && item.node.number() == found);
            item.unwrap_or(entry).refuse(format!(
                "must be {}, but is {}",
                invalid.requirement(),
                invalid.found()
            ))
        })
    }

    /// The file's name and the keys that it sets, for a report. A long value takes several lines.
    pub(crate) fn inputs(&self) -> Vec<(&'static str, String)> {
        let written = |&key: &&'static str| {
            let lines = self.find(key).map(|entry| entry.node.lines()).unwrap_or_default();
            iter::once(key).chain(iter::repeat("")).zip(lines.into_iter().map(|line| shortened(&line, 4096)))
        };
        let file = ("Model file", self.table.file.source.name.clone());
        iter::once(file).chain(self.valid.iter().flat_map(written)).collect()
    }

    fn nearest(&self, key: &str) -> Option<Entry<'a>> {
        let mut waiting = VecDeque::from([self.table]);
        while let Some(entry) = waiting.pop_front() {
            if let Some(found) = key.split('.').try_fold(entry, Entry::field) {
                return Some(found);
            }
            waiting.extend(entry.children());
        }
        None
    }
}
