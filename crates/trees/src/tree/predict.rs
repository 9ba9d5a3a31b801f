//! Following rows down a tree.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::ArrayView1;
use rayon::prelude::*;

use super::{Kind, Rule, Side, Split, Tree};
use crate::dataset::Response;
use crate::features::{Factor, Values};
use crate::{Dataset, Error, Features, Loss, Warning};

/// The rows that one task follows.
const CHUNK: usize = 4096;

/// A value for each row.
#[derive(Debug, Clone, PartialEq)]
pub struct Predictions {
    pub(crate) values: Vec<f64>,
    pub(crate) leaves: Option<Vec<usize>>,
    pub(crate) warnings: Vec<Warning>,
}

impl Predictions {
    /// The predicted amounts or, for Poisson's loss, the counts per unit of exposure.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The position of each row's leaf in [`Tree::nodes`]. An [`Ensemble`](crate::Ensemble) gives none.
    pub fn leaves(&self) -> Option<&[usize]> {
        self.leaves.as_deref()
    }

    /// The levels that a split did not list.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Holds these predictions for the rows of `data` against its targets.
    pub(crate) fn score(self, data: &Dataset<'_>, loss: Loss) -> Result<Score, Error> {
        let response = Response { loss, ..data.response() };
        response.check_rows(data.features())?;
        let deviance = |row| loss.deviance(response.targets[row], response.weight(row), self.values[row]);
        let error = sum(response.used_rows().map(deviance))
            / sum(response.used_rows().map(|row| response.weight(row)));
        if !error.is_finite() {
            return Err(Error::column(
                response.name,
                "is too far from the predictions for its error to be finite",
            ));
        }
        Ok(Score { error, warnings: response.zero_weights().into_iter().chain(self.warnings).collect() })
    }
}

/// Adds from the smallest term up, so that the order of the rows does not matter.
fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    let mut terms: Vec<f64> = terms.collect();
    terms.sort_unstable_by(f64::total_cmp);
    terms.iter().sum()
}

/// How well some rows were predicted.
#[derive(Debug, Clone, PartialEq)]
pub struct Score {
    error: f64,
    warnings: Vec<Warning>,
}

impl Score {
    /// The deviance per unit of weight: for the squared loss, the mean squared error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The rows that were left out, and the levels that a split did not list.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Tree {
    /// The leaf and the value of each row. Columns are matched by name, and only those that a split uses are needed.
    ///
    /// # Errors
    /// If such a column is absent or of the other [`Kind`], or if the columns differ in length, repeat a name or hold
    /// an infinite number.
    pub fn predict(&self, features: &Features<'_>) -> Result<Predictions, Error> {
        features.check()?;
        let mut unlisted = Unlisted::default();
        let leaves = self.route(features, &mut unlisted)?;
        let values = leaves.iter().map(|&leaf| self.nodes[leaf].value).collect();
        Ok(Predictions { values, leaves: Some(leaves), warnings: unlisted.warnings() })
    }

    /// The error on other rows, under the loss that the tree was fitted with.
    ///
    /// # Errors
    /// As for [`predict`](Self::predict), or if the data break a rule of [`Dataset`].
    pub fn score(&self, data: &Dataset<'_>) -> Result<Score, Error> {
        self.predict(data.features())?.score(data, self.loss)
    }

    /// Each row's leaf. The features have been checked.
    pub(crate) fn route(
        &self,
        features: &Features<'_>,
        unlisted: &mut Unlisted,
    ) -> Result<Vec<usize>, Error> {
        let mut columns = vec![None; self.features.len()];
        for (index, feature) in self.used_features() {
            columns[index] = Some(match (features.find(&feature.name), feature.kind) {
                (Some(values @ Values::Numbers(_)), Kind::Numeric)
                | (Some(values @ Values::Factor(_)), Kind::Categorical) => values,
                (None, _) => return Err(Error::column(&feature.name, "is not there, but a split uses it")),
                (_, Kind::Numeric) => {
                    return Err(Error::column(&feature.name, "must hold numbers, as it did"));
                }
                (_, Kind::Categorical) => {
                    return Err(Error::column(&feature.name, "must be a factor, as it was"));
                }
            });
        }
        let forks = self.nodes.iter().map(|node| {
            let split = node.split.as_ref()?;
            Some(Fork::new(self, split, columns[split.feature]?))
        });
        let forks: Vec<_> = forks.collect();

        let mut leaves = vec![0; features.row_count()];
        let met = leaves.par_chunks_mut(CHUNK).enumerate().flat_map_iter(|(chunk, leaves)| {
            let mut met = BTreeSet::new();
            for (node, row) in leaves.iter_mut().zip(chunk * CHUNK..) {
                while let Some(fork) = &forks[*node] {
                    *node = fork.split.child(fork.side(row, &mut met));
                }
            }
            met
        });
        for (feature, level) in met.collect::<BTreeSet<_>>() {
            unlisted.0.entry(self.features[feature].name.clone()).or_default().insert(level.to_owned());
        }
        Ok(leaves)
    }
}

/// By feature, the levels that reached a split which does not list them.
#[derive(Default)]
pub(crate) struct Unlisted(BTreeMap<String, BTreeSet<String>>);

impl Unlisted {
    pub(crate) fn warnings(self) -> Vec<Warning> {
        let warning = |(feature, levels)| Warning::UnlistedLevels { feature, levels: Vec::from_iter(levels) };
        self.0.into_iter().map(warning).collect()
    }
}

/// A split together with the column that it asks about.
struct Fork<'a> {
    split: &'a Split,
    question: Question<'a>,
}

enum Question<'a> {
    AtMost {
        numbers: ArrayView1<'a, f64>,
        threshold: f64,
    },
    /// `listed` has the column's own codes, in order.
    Level {
        factor: &'a Factor,
        listed: Vec<(u32, Side)>,
        heavier: Side,
    },
}

impl<'a> Fork<'a> {
    fn new(tree: &Tree, split: &'a Split, values: &'a Values<'_>) -> Self {
        let question = match values {
            Values::Numbers(numbers) => {
                let threshold =
                    if let Rule::AtMost(threshold) = split.rule { threshold } else { f64::INFINITY };
                Question::AtMost { numbers: numbers.view(), threshold }
            }
            Values::Factor(factor) => {
                let mut listed = vec![(Factor::MISSING, split.missing)];
                if let Rule::Levels { left, right } = &split.rule {
                    for (levels, side) in [(left, Side::Left), (right, Side::Right)] {
                        let codes = levels.iter().filter_map(|level| factor.levels.binary_search(level).ok());
                        listed.extend(codes.map(|code| (code as u32, side)));
                    }
                }
                listed.sort_unstable();
                let heavier = Side::heavier(tree.nodes[split.left].weight, tree.nodes[split.right].weight);
                Question::Level { factor, listed, heavier }
            }
        };
        Self { split, question }
    }

    #[inline]
    fn side(&self, row: usize, unlisted: &mut BTreeSet<(usize, &'a str)>) -> Side {
        match &self.question {
            Question::AtMost { numbers, .. } if numbers[row].is_nan() => self.split.missing,
            Question::AtMost { numbers, threshold } if numbers[row] <= *threshold => Side::Left,
            Question::AtMost { .. } => Side::Right,
            Question::Level { factor, listed, heavier } => {
                let code = factor.codes[row];
                let Ok(place) = listed.binary_search_by_key(&code, |(code, _)| *code) else {
                    unlisted.insert((self.split.feature, &factor.levels[code as usize]));
                    return *heavier;
                };
                listed[place].1
            }
        }
    }
}
