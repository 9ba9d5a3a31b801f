//! A progress bar for work that turns out to be long.

use std::{
    io::{self, IsTerminal},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that is over within this time shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// Counts work on any thread. The bar appears only on a terminal, and goes when the last clone is dropped.
#[derive(Debug, Clone)]
pub(crate) struct Progress(Option<Arc<Shared>>);

#[derive(Debug)]
struct Shared {
    label: &'static str,
    total: u64,
    done: AtomicU64,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(label: &'static str, total: u64) -> Self {
        let shared =
            || Shared { label, total, done: 0.into(), started: Instant::now(), bar: OnceLock::new() };
        Self(io::stderr().is_terminal().then(|| Arc::new(shared())))
    }

    /// A bar for work that prints as it goes. There is none if that goes to the terminal, where it shows by itself.
    pub(crate) fn of_output(label: &'static str, total: u64) -> Self {
        if io::stdout().is_terminal() { Self(None) } else { Self::new(label, total) }
    }

    /// A bar for one call to a library, as its `(done, total)` callback.
    pub(crate) fn whole(label: &'static str) -> impl Fn(u64, u64) + Send + Sync + 'static {
        Self::new(label, 1000).part(1000)
    }

    pub(crate) fn advance(&self, units: u64) {
        let Some(shared) = &self.0 else { return };
        let done = shared.done.fetch_add(units, Relaxed) + units;
        if shared.started.elapsed() >= PATIENCE {
            shared.bar.get_or_init(|| shared.new_bar()).set_position(done);
        }
    }

    /// A `(done, total)` callback for a library, whose whole job counts for `units` of this bar.
    pub(crate) fn part(&self, units: u64) -> impl Fn(u64, u64) + Send + Sync + 'static + use<> {
        let (progress, counted) = (self.clone(), AtomicU64::new(0));
        move |done, total| {
            let reached = (done as f64 / total.max(1) as f64 * units as f64) as u64;
            progress.advance(reached.saturating_sub(counted.fetch_max(reached, Relaxed)));
        }
    }
}

impl Shared {
    fn new_bar(&self) -> ProgressBar {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(self.total).with_style(style).with_message(self.label);
        let bar = bar.with_position(self.done.load(Relaxed)).with_finish(ProgressFinish::AndClear);
        bar.reset_eta();
        bar
    }
}
