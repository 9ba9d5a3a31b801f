//! One tree, grown and pruned, on Friedman's test function of five features beside five of noise.

use std::f64::consts::PI;
use std::fmt::Write;

use anyhow::Result;
use ndarray::{Array1, Array2};
use qmc_core::{normal, random::Streams};
use trees::{Cart, Dataset, DatasetReader, Features, Fit};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const SCRIPT: Script = Script { file: "trees.py", packages: &["scikit-learn==1.9.1", "lightgbm==4.7.0"] };
const ROWS: usize = 1_000_000;
const FEATURES: usize = 10;
/// The bytes of the features and the target.
const TABLE: usize = 8 * ROWS * (FEATURES + 1);

pub(super) fn workloads() -> Vec<Workload> {
    // The peers draw other rows, which moves the error of so coarse a tree by a few per cent.
    let peer = |name, target| Peer::python(name, SCRIPT, target, 0.05);
    vec![
        Workload::new("tree-1000000", in_memory)
            .against(peer("rpart", 10.0))
            .against(peer("scikit-learn", 20.0))
            .against(peer("lightgbm", 1.5))
            .growing()
            .parallel()
            .within_bytes(2 * TABLE),
        Workload::new("tree-read-and-fit", from_text).within_bytes(3 * TABLE),
    ]
}

/// The features, row by row as the peers have them, and the target.
fn table(rows: usize) -> (Array2<f64>, Array1<f64>) {
    let mut stream = Streams::new(0).stream(0);
    let features = Array2::from_shape_simple_fn((rows, FEATURES), || stream.uniform());
    let target = features.rows().into_iter().map(|x| {
        let signal = 10.0 * (PI * x[0] * x[1]).sin() + 20.0 * (x[2] - 0.5).powi(2) + 10.0 * x[3] + 5.0 * x[4];
        signal + normal::quantile(stream.uniform())
    });
    let target = target.collect();
    (features, target)
}

fn fit(data: &Dataset<'_>) -> Result<Fit> {
    Ok(Cart::default().with_max_depth(8).fit(data)?)
}

fn answer(fit: &Fit) -> Result<Vec<f64>> {
    Ok(vec![fit.tree().leaf_count() as f64, fit.train_error()])
}

fn in_memory(size: usize) -> Result<Job> {
    let (features, target) = table(size * ROWS);
    Ok(Job::new(move || fit(&Dataset::new(Features::from_array(features.view()), "y", &target)), answer))
}

/// The same rows as CSV text with every digit, for the memory that reading adds.
fn from_text(size: usize) -> Result<Job> {
    let (features, target) = table(size * ROWS);
    let mut text =
        (1..=FEATURES).map(|column| format!("x{column},")).chain(["y\n".into()]).collect::<String>();
    for (row, y) in features.rows().into_iter().zip(target) {
        row.iter().try_for_each(|x| write!(text, "{x},"))?;
        writeln!(text, "{y}")?;
    }
    let run = move || {
        let data =
            DatasetReader::new("y").read(&tables::Reader::default().read("rows.csv", text.as_bytes())?)?;
        fit(&data)
    };
    Ok(Job::new(run, answer))
}
