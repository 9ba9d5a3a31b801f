//! Features together with what is to be predicted from them.

mod response;

use ndarray::{CowArray, Ix1};

pub(crate) use response::Response;

use crate::features::Numbers;
use crate::{Features, Loss, Warning};

/// [`Features`] with a target, and optionally a weight, for each row.
///
/// It is checked when it is used. A weight is 0 or from 1e-40 to 1e40, and rows of weight 0 are left out. Every other
/// row needs a target, of a size up to 1e100. A count is 0 or at least 1e-100.
///
/// ```
/// use trees::{Dataset, Features, Loss};
///
/// let features = Features::default().with_categorical("region", ["north", "south", "north"]);
/// let policies = Dataset::new(features, "claims", &[0.0, 2.0, 1.0])
///     .with_weights("years", &[0.5, 1.0, 1.0])
///     .with_loss(Loss::Poisson);
/// assert_eq!(trees::Cart::default().fit(&policies)?.tree().nodes()[0].value(), 3.0 / 2.5);
/// # Ok::<(), trees::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Dataset<'a> {
    features: Features<'a>,
    target: (String, Numbers<'a>),
    weights: Option<(String, Numbers<'a>)>,
    loss: Loss,
    /// What was left out in reading a table.
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Dataset<'a> {
    /// Rows of weight 1 under the squared loss. `name` is the target's, for messages and saved trees.
    pub fn new(
        features: Features<'a>,
        name: impl Into<String>,
        target: impl Into<CowArray<'a, f64, Ix1>>,
    ) -> Self {
        let target = (name.into(), target.into());
        Self { features, target, weights: None, loss: Loss::default(), warnings: Vec::new() }
    }

    /// Gives each row a weight: the volume behind an amount, or the exposure of a count.
    #[must_use]
    pub fn with_weights(self, name: impl Into<String>, weights: impl Into<CowArray<'a, f64, Ix1>>) -> Self {
        Self { weights: Some((name.into(), weights.into())), ..self }
    }

    /// Says whether the target is an amount or a count.
    #[must_use]
    pub fn with_loss(self, loss: Loss) -> Self {
        Self { loss, ..self }
    }

    /// The features.
    pub fn features(&self) -> &Features<'a> {
        &self.features
    }

    pub(crate) fn response(&self) -> Response<'_> {
        Response {
            loss: self.loss,
            name: &self.target.0,
            targets: self.target.1.view(),
            weight_name: self.weights.as_ref().map(|(name, _)| name.as_str()),
            weights: self.weights.as_ref().map(|(_, weights)| weights.view()),
        }
    }
}
