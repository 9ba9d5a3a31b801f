//! A named piece of work, and what it is held against.

use anyhow::Result;

use crate::{Job, Peer};

/// One benchmark.
#[derive(Debug)]
#[non_exhaustive]
pub struct Workload {
    /// Its name in the results and for `--only`.
    pub name: &'static str,
    /// Makes the input at a multiple of the usual size. A workload that does not grow ignores the multiple.
    pub prepare: fn(usize) -> Result<Job>,
    /// The other tools that do the same work.
    pub peers: Vec<Peer>,
    /// Whether its input comes from a peer's package, so that it can only run beside the peers.
    pub needs_peers: bool,
    /// Whether it is also measured at ten times the size.
    pub grows: bool,
    /// Whether it is also measured on two threads.
    pub is_parallel: bool,
    /// The most bytes that it may hold, for each multiple of the usual size.
    pub memory_limit: Option<usize>,
}

impl Workload {
    pub(crate) fn new(name: &'static str, prepare: fn(usize) -> Result<Job>) -> Self {
        Self {
            name,
            prepare,
            peers: Vec::new(),
            needs_peers: false,
            grows: false,
            is_parallel: false,
            memory_limit: None,
        }
    }

    pub(crate) fn against(mut self, peer: Peer) -> Self {
        self.peers.push(peer);
        self
    }

    pub(crate) fn with_peer_data(self) -> Self {
        Self { needs_peers: true, ..self }
    }

    pub(crate) fn growing(self) -> Self {
        Self { grows: true, ..self }
    }

    pub(crate) fn parallel(self) -> Self {
        Self { is_parallel: true, ..self }
    }

    pub(crate) fn within_bytes(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }
}
