//! Files that are replaced whole or not at all.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use super::{Failure, is_standard_input};

/// A file that the user has asked for.
#[derive(Debug)]
pub(crate) struct OutputFile {
    /// The flag with the path as given, for messages.
    name: String,
    /// The path with links resolved, so that a link is written through and not replaced.
    path: PathBuf,
}

impl OutputFile {
    /// Checks that `path`, given with `flag`, can be a regular file in a folder that exists.
    pub(crate) fn new(flag: &str, path: PathBuf) -> Result<Self, Failure> {
        let name = format!("{flag} {}", path.display());
        let refuse = |why: &str| Err(Failure::input(format!("{name}: {why}")));
        if is_standard_input(&path) || fs::metadata(&path).is_ok_and(|file| !file.is_file()) {
            return refuse("this is not a regular file; give the name of a file to write");
        }
        let file = Self { name: name.clone(), path: fs::canonicalize(&path).unwrap_or(path) };
        if file.folder().is_dir() { Ok(file) } else { refuse("the folder does not exist") }
    }

    /// Fails if this is the file `input`, under whatever name.
    pub(crate) fn must_not_be(&self, input: &Path) -> Result<(), Failure> {
        if is_same_file(&self.path, input).unwrap_or(false) {
            return Err(Failure::input(format!(
                "{} would overwrite an input; choose another name",
                self.name
            )));
        }
        Ok(())
    }

    /// The path from the root, with links resolved, whether or not the file exists yet.
    pub(super) fn location(&self) -> Option<PathBuf> {
        Some(fs::canonicalize(self.folder()).ok()?.join(self.path.file_name()?))
    }

    /// Writes under a temporary name beside the file, then renames.
    pub(crate) fn replace(&self, contents: &[u8]) -> Result<(), Failure> {
        let write = || -> io::Result<()> {
            // Created as any new file is, rather than readable by its owner alone.
            let create = |path: &Path| fs::File::create_new(path);
            let mut file = tempfile::Builder::new().prefix(".lundberg-").make_in(self.folder(), create)?;
            if let Ok(old) = fs::metadata(&self.path) {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.write_all(contents)?;
            file.as_file().sync_data()?;
            file.persist(&self.path)?;
            Ok(())
        };
        write().map_err(|error| {
            let message = format!("{}: cannot write the file: {}", self.name, error.kind());
            match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Failure::Unfinished(message),
                _ => Failure::Input(message),
            }
        })
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }
}

#[cfg(unix)]
fn is_same_file(output: &Path, input: &Path) -> io::Result<bool> {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let output = fs::metadata(output)?;
    let input = match is_standard_input(input) {
        true => fs::File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata()?,
        false => fs::metadata(input)?,
    };
    Ok((output.dev(), output.ino()) == (input.dev(), input.ino()))
}

#[cfg(not(unix))]
fn is_same_file(output: &Path, input: &Path) -> io::Result<bool> {
    Ok(fs::canonicalize(output)? == fs::canonicalize(input)?)
}
