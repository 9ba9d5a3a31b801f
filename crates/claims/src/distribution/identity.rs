//! Telling copies of a distribution from others.

use std::sync::Arc;

use super::Distribution;

impl Distribution {
    /// Whether both are clones of one value, so that work done for one holds for the other. Two that were made apart are
    /// not, even from the same parameters.
    ///
    /// ```
    /// let claim = claims::Distribution::exponential(2.0)?;
    /// assert!(claim.clone().is_clone_of(&claim) && !claim.scaled(3.0)?.is_clone_of(&claim));
    /// # Ok::<(), claims::Error>(())
    /// ```
    pub fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
