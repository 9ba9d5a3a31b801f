use std::{fmt, sync::Arc};

/// An optional callback that hears how far long work has come. The default tells nobody.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Fn(u64, u64) + Send + Sync>>);

impl Progress {
    /// Calls `callback(done, total)` as work gets done, from whichever thread did it.
    pub fn new(callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Tells the callback, if there is one, that `done` of `total` units are finished.
    pub fn report(&self, done: u64, total: u64) {
        if let Some(callback) = &self.0 {
            callback(done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.0.is_some() { "Progress(callback)" } else { "Progress(none)" })
    }
}
