//! The ways in which a run ends without its result, and their exit statuses.

use std::{fmt::Display, io, process::ExitCode};

/// Why a run stopped.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Bad input or usage: status 2.
    #[error("{0}")]
    Input(String),
    /// Bad input, with lines that show its place in the file: status 2.
    #[error("{message}")]
    InputAt { message: String, excerpt: Vec<String> },
    /// The input is sound, but no answer could be reached or delivered: status 1.
    #[error("{0}")]
    Unfinished(String),
    /// Whoever was reading has seen enough: status 0, and no message.
    #[error("standard output was closed")]
    ClosedPipe,
}

impl Failure {
    pub(crate) fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub(crate) fn from_standard_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Unfinished(format!("cannot write to standard output: {error}")),
        }
    }

    /// Tells the user, and gives the exit status.
    pub(crate) fn announce(&self) -> ExitCode {
        let status = match self {
            Self::ClosedPipe => return ExitCode::SUCCESS,
            Self::Unfinished(_) => 1,
            Self::Input(_) | Self::InputAt { .. } => 2,
        };
        super::say("error: ", &self.to_string());
        if let Self::InputAt { excerpt, .. } = self {
            excerpt.iter().for_each(|line| super::say("  ", line));
        }
        ExitCode::from(status)
    }
}
