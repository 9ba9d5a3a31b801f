//! `lundberg tree fit`.

use std::path::{Path, PathBuf};

use trees::{Cart, Dataset, DatasetReader, Features, Loss, Pruning, Tree};

use super::{file, view};
use crate::run::{Failure, OutputFile, Progress, Run, TableFlags, input_name, is_standard_input};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  lundberg example policies | lundberg tree fit - --target claims --weight years --loss poisson")]
pub(super) struct Flags {
    /// A table with a row for each observation, or - for standard input
    #[arg(value_name = "FILE")]
    data: PathBuf,
    /// The column to predict: an amount, or for --loss poisson a count
    #[arg(long, value_name = "COL")]
    target: String,
    /// The volume behind each amount, or the exposure of each count [default: 1]
    #[arg(long, value_name = "COL")]
    weight: Option<String>,
    /// How errors are measured
    #[arg(long, value_enum, default_value = "squared", ignore_case = true)]
    loss: LossFlag,
    /// The columns to split on [default: all but the target and the weight]
    #[arg(long, value_name = "COL,COL", value_delimiter = ',')]
    features: Option<Vec<String>>,
    /// Columns not to split on
    #[arg(long, value_name = "COL,COL", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Columns of numbers to read as factors
    #[arg(long, value_name = "COL,COL", value_delimiter = ',')]
    categorical: Vec<String>,
    /// The most that the p-values of the splits may sum to
    #[arg(long, value_name = "X", default_value_t = 0.05, allow_negative_numbers = true)]
    tolerance: f64,
    /// The most splits between the root and a leaf
    #[arg(long, value_name = "N", default_value_t = 30, allow_negative_numbers = true)]
    max_depth: usize,
    /// The fewest rows in a leaf
    #[arg(long, value_name = "N", default_value_t = 20, allow_negative_numbers = true)]
    min_leaf: usize,
    /// How much of the grown tree to keep
    #[arg(long, value_enum, value_name = "HOW", default_value = "p-values", ignore_case = true)]
    prune: PruneFlag,
    /// The variance of the noise, or 1 for pure Poisson counts [default: estimated in each node]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    dispersion: Option<f64>,
    /// A second table to measure the error on
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    /// Write the tree to this file, for `tree predict`
    #[arg(long, value_name = "TREE.json")]
    save: Option<PathBuf>,
    #[command(flatten)]
    tables: TableFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum LossFlag {
    Squared,
    Poisson,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum PruneFlag {
    PValues,
    None,
}

pub(super) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let saved = flags.save_file(run)?;
    let (data, mut warnings) = flags.read(run)?;
    let fit = flags.cart().with_progress(Progress::whole("Growing")).fit(&data)?;
    let tree = fit.tree();
    let has_missing: Vec<_> =
        tree.features().iter().map(|feature| has_missing(data.features(), feature.name())).collect();
    drop(data);
    warnings.extend(fit.warnings().iter().map(ToString::to_string));
    let test_error =
        flags.test.as_ref().map(|path| flags.test(tree, path, run, &mut warnings)).transpose()?;

    let tolerance = (flags.prune == PruneFlag::PValues).then_some(flags.tolerance);
    let outcome = view::Outcome::new(&fit, &has_missing, tolerance, test_error);
    let document = view::document(&outcome).with_inputs(flags.inputs(tree)).with_warnings(warnings);
    match saved {
        Some(saved) => run.finish_and_save(&document, &saved, &file::contents_for(tree)?),
        None => run.finish(&document),
    }
}

fn has_missing(features: &Features<'_>, name: &str) -> bool {
    features.numeric(name).is_some_and(|numbers| numbers.iter().any(|number| number.is_nan()))
        || features.categorical(name).is_some_and(|mut levels| levels.any(str::is_empty))
}

impl Flags {
    /// Checks where the tree is to go, before any work is done.
    fn save_file(&self, run: &Run) -> Result<Option<OutputFile>, Failure> {
        if is_standard_input(&self.data) && self.test.as_deref().is_some_and(is_standard_input) {
            return Err(Failure::input("the data and --test cannot both be standard input"));
        }
        let Some(path) = &self.save else { return Ok(None) };
        let saved = OutputFile::new("--save", path.clone())?;
        [&self.data].into_iter().chain(&self.test).try_for_each(|input| saved.must_not_be(input))?;
        run.admit_output(&saved)?;
        Ok(Some(saved))
    }

    /// The data and the reader's warnings. The table itself is dropped here, before the tree needs the memory.
    fn read(&self, run: &Run) -> Result<(Dataset<'static>, Vec<String>), Failure> {
        let loss = if self.loss == LossFlag::Poisson { Loss::Poisson } else { Loss::Squared };
        let reader = DatasetReader::new(&self.target).with_loss(loss);
        let reader = self.weight.iter().fold(reader, DatasetReader::with_weights);
        let reader = self.features.iter().fold(reader, DatasetReader::with_features);
        let table = self.tables.read(&self.data, run)?;
        let data = reader.with_ignored(&self.ignore).with_categorical(&self.categorical).read(&table)?;
        Ok((data, table.warnings().iter().map(ToString::to_string).collect()))
    }

    fn cart(&self) -> Cart {
        let cart = (Cart::default().with_tolerance(self.tolerance))
            .with_max_depth(self.max_depth)
            .with_min_leaf(self.min_leaf)
            .with_pruning(if self.prune == PruneFlag::None { Pruning::None } else { Pruning::PValues });
        self.dispersion.into_iter().fold(cart, Cart::with_dispersion)
    }

    fn test(&self, tree: &Tree, path: &Path, run: &Run, warnings: &mut Vec<String>) -> Result<f64, Failure> {
        let table = self.tables.without_sheet().read(path, run)?;
        let score = tree.score(&tree.read_dataset(&table)?)?;
        warnings.extend(table.warnings().iter().map(ToString::to_string));
        warnings.extend(score.warnings().iter().map(|warning| format!("{}: {warning}", table.name())));
        Ok(score.error())
    }

    fn inputs(&self, tree: &Tree) -> Vec<(&'static str, String)> {
        let features: Vec<_> = tree.features().iter().map(trees::Feature::name).collect();
        let inputs = [
            ("Data", Some(input_name(&self.data))),
            ("Worksheet", self.tables.sheet().map(str::to_owned)),
            ("Test data", self.test.as_deref().map(input_name)),
            ("Target", Some(tree.target_name().to_owned())),
            ("Weight", tree.weight_name().map(str::to_owned)),
            ("Features", Some(crate::names::listed(&features))),
            ("Read as factors", Some(self.categorical.join(", ")).filter(|names| !names.is_empty())),
            ("Tolerance", (self.prune == PruneFlag::PValues).then(|| self.tolerance.to_string())),
            ("Greatest depth", Some(self.max_depth.to_string())),
            ("Fewest rows in a leaf", Some(self.min_leaf.to_string())),
            (
                "Dispersion",
                Some(self.dispersion.map_or("estimated in each node".into(), |given| given.to_string())),
            ),
        ];
        inputs.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
    }
}
