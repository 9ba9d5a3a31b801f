//! The file that holds a tree.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use serde_json::error::Category;
use trees::Tree;

use crate::run::{Failure, Run, input_name, is_standard_input};

const LIMIT: u64 = 1 << 30;
const OVER_LIMIT: &str = "the tree is over the limit of 1 GiB for its file; prune it, or raise --min-leaf";

pub(super) fn contents_for(tree: &Tree) -> Result<Vec<u8>, Failure> {
    let mut json = serde_json::to_vec_pretty(tree).map_err(|error| Failure::Unfinished(error.to_string()))?;
    json.push(b'\n');
    if json.len() as u64 > LIMIT { Err(Failure::input(OVER_LIMIT)) } else { Ok(json) }
}

/// The tree, and a warning if its encoding had to be assumed.
pub(super) fn read(path: &Path, run: &Run) -> Result<(Tree, Vec<String>), Failure> {
    run.admit(path)?;
    let name = input_name(path);
    let bytes = (bytes_at(path).map_err(|error| format!("{name}: cannot read the file: {error}")))
        .and_then(|bytes| bytes.ok_or_else(|| format!("{name}: {OVER_LIMIT}")))
        .map_err(Failure::Input)?;
    // An editor may have saved it in another encoding. A file too long to be decoded is taken to be as it was written.
    let text = tables::Reader::default().read_text(&name, &*bytes).ok();
    let json = text.as_ref().map_or(&*bytes, |text| text.as_str().as_bytes());
    let tree = serde_json::from_slice(json).map_err(|error| {
        let fault = match error.classify() {
            Category::Eof => "the tree file is damaged: it ends too soon",
            Category::Syntax | Category::Io => "this is no tree from `tree fit --save`, or a damaged one",
            Category::Data => "cannot use this file as a tree",
        };
        Failure::Input(format!("{name}: {fault}: {}", crate::names::shortened(&error.to_string(), 300)))
    })?;
    Ok((tree, text.map_or_else(Vec::new, |text| text.warnings().iter().map(ToString::to_string).collect())))
}

/// The bytes, unless there are more than the limit.
fn bytes_at(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let input: Box<dyn Read> = match is_standard_input(path) {
        true => Box::new(io::stdin().lock()),
        false if path.metadata()?.len() > LIMIT => return Ok(None),
        false => Box::new(File::open(path)?),
    };
    let mut bytes = Vec::new();
    Ok((input.take(LIMIT + 1).read_to_end(&mut bytes)? as u64 <= LIMIT).then_some(bytes))
}
