//! Runs that write a file besides their result.

use super::{Failure, OutputFile, Run};
use crate::document::Document;

impl Run {
    /// Refuses to write a file that the report would replace.
    pub(crate) fn admit_output(&self, output: &OutputFile) -> Result<(), Failure> {
        match &self.report {
            Some(report) if report.location() == output.location() => {
                Err(Failure::input("--report and --save name the same file; choose another name"))
            }
            _ => Ok(()),
        }
    }

    /// [`finish`](Self::finish), and then replaces `file`. So a run that fails, however late, leaves the old one whole.
    pub(crate) fn finish_and_save(
        &self,
        document: &Document<'_>,
        file: &OutputFile,
        contents: &[u8],
    ) -> Result<(), Failure> {
        match self.finish(document) {
            outcome @ (Ok(()) | Err(Failure::ClosedPipe)) => file.replace(contents).and(outcome),
            failure => failure,
        }
    }
}
