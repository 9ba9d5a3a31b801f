use qmc_core::check;

use crate::Error;

/// A path held at or below a barrier b by the least possible payments: Skorokhod's map.
///
/// By step i of the free path φ, the total paid is lᵢ = max over j ≤ i of max(φⱼ − b, 0), and φᵢ − lᵢ is left. This is
/// what a dividend barrier does to a surplus.
///
/// ```
/// let map = control::SkorokhodMap::new([0.0, 1.5, 0.75, 2.0], 1.0)?;
/// assert_eq!(map.paid(), [0.0, 0.5, 0.5, 1.0]);
/// assert_eq!(map.reflected(), [0.0, 1.0, 0.25, 1.0]);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SkorokhodMap {
    paid: Vec<f64>,
    reflected: Vec<f64>,
}

impl SkorokhodMap {
    /// Reflects the `path` at the `barrier`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless all the numbers, and their differences, are finite.
    pub fn new(path: impl AsRef<[f64]>, barrier: f64) -> Result<Self, Error> {
        check::finite("barrier", barrier)?;
        let (mut paid, mut reflected, mut total) = (Vec::new(), Vec::new(), 0.0_f64);
        for &free in path.as_ref() {
            total = total.max(free - barrier);
            reflected.push(check::finite("path", free - total)?.min(barrier));
            paid.push(total);
        }
        Ok(Self { paid, reflected })
    }

    /// The total paid by each step, which never falls.
    pub fn paid(&self) -> &[f64] {
        &self.paid
    }

    /// What is left of the path at each step.
    pub fn reflected(&self) -> &[f64] {
        &self.reflected
    }
}
