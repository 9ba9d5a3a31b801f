//! The result of `lundberg tree fit` as a document.

use trees::{Fit, Loss, Rule, Side, Tree};

use super::{charts, rules::Rules};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
};

/// A fit, and what else the command knows of it.
pub(super) struct Outcome<'a> {
    pub(super) fit: &'a Fit,
    pub(super) rules: Rules<'a>,
    /// There is none if the tree was not pruned.
    pub(super) tolerance: Option<f64>,
    test_error: Option<f64>,
}

impl<'a> Outcome<'a> {
    pub(super) fn new(
        fit: &'a Fit,
        has_missing: &'a [bool],
        tolerance: Option<f64>,
        test_error: Option<f64>,
    ) -> Self {
        Self { fit, rules: Rules::new(fit.tree(), has_missing), tolerance, test_error }
    }
}

pub(super) fn document<'a>(outcome: &'a Outcome<'a>) -> Document<'a> {
    let (fit, tree) = (outcome.fit, outcome.fit.tree());
    let body = Record::new()
        .headlines(headlines(outcome))
        .data("rows", count(tree.nodes()[0].row_count()))
        .data("leaves", count(tree.leaf_count()))
        .data("p_value_sum", Cell::Number(fit.p_value_sum()))
        .data("train_error", Cell::Number(fit.train_error()))
        .data("test_error", outcome.test_error.map(Cell::Number))
        .data("path", path_table(outcome))
        .data("nodes", Value::list(tree.nodes().len(), |position| node_record(tree, position)))
        .only(Medium::Terminal, || Record::new().show("Rules", rules_table(outcome, " ")).noting(RULES_NOTE))
        .only(Medium::Report, || {
            // A page would run ordinary spaces together.
            let rules = rules_table(outcome, "\u{2007}");
            (charts::charts(outcome).show("Rules", rules).noting(RULES_NOTE))
                .show("Pruning path", path_table(outcome))
                .noting(
                    "Each tree is the best of its size when a leaf costs alpha, in error per unit of weight.",
                )
        });
    let subtitle =
        format!("{}, from {}", quantity(tree), number::counted(tree.nodes()[0].row_count(), "row"));
    Document::new("Regression tree", body).with_subtitle(subtitle).with_csv(csv_table(tree))
}

const RULES_NOTE: &str = "A p-value is that of the split below its node. A node without one is a leaf.";

/// What the values of a tree are.
pub(super) fn quantity(tree: &Tree) -> String {
    match (tree.loss(), tree.target_name(), tree.weight_name()) {
        (Loss::Poisson, target, Some(weight)) => format!("Rate of {target}, with {weight} as the exposure"),
        (_, target, Some(weight)) => format!("Mean of {target}, weighted by {weight}"),
        (_, target, None) => format!("Mean of {target}"),
    }
}

pub(super) fn leaves(leaves: usize) -> String {
    format!("{} {}", number::count(leaves as u64), if leaves == 1 { "leaf" } else { "leaves" })
}

fn count(count: usize) -> Cell<'static> {
    Cell::Count(count as u64)
}

fn headlines(outcome: &Outcome<'_>) -> Record<'static> {
    let fit = outcome.fit;
    let rejected = fit.path().last().filter(|step| step.leaf_count() > fit.tree().leaf_count());
    let why = match (outcome.tolerance, rejected) {
        (None, _) => "not pruned".to_owned(),
        (Some(tolerance), None) => format!("within {tolerance} for the whole grown tree"),
        (Some(tolerance), Some(next)) => {
            format!(
                "within {tolerance}; {} would make it {:.3}",
                leaves(next.leaf_count()),
                next.p_value_sum()
            )
        }
    };
    let measure = if fit.tree().loss() == Loss::Poisson {
        "deviance per unit of exposure"
    } else {
        "mean squared error"
    };
    let headlines = Record::new()
        .show("Leaves", count(fit.tree().leaf_count()))
        .show("Sum of p-values", p_value(fit.p_value_sum()))
        .noting(why)
        .show("Training error", Cell::Number(fit.train_error()))
        .noting(measure);
    let test =
        |headlines: Record<'static>, error| headlines.show("Test error", Cell::Number(error)).noting(measure);
    outcome.test_error.into_iter().fold(headlines, test)
}

/// A p-value or a sum of them for people: to four decimals, or two figures where those would hide it.
fn p_value(value: f64) -> Cell<'static> {
    if value < 1e-3 { Cell::Error(value) } else { Cell::Ratio(value) }
}

fn rules_table<'a>(outcome: &'a Outcome<'a>, space: &'static str) -> Table<'a> {
    let tree = outcome.fit.tree();
    let columns = ["Node", "Rule", "Value", "p-value", "Rows", tree.weight_name().map_or("", |_| "Weight")];
    Table::from_fn(columns.map(Column::show), tree.nodes().len(), move |position| {
        let node = &tree.nodes()[position];
        [
            count(position),
            Cell::text(outcome.rules.indented(position, space)),
            Cell::Number(node.value()),
            node.split().map_or(Cell::Null, |split| p_value(split.p_value())),
            count(node.row_count()),
            Cell::Amount(node.weight()),
        ]
    })
}

fn path_table<'a>(outcome: &'a Outcome<'a>) -> Table<'a> {
    let columns = [
        Column::new("leaves", "Leaves"),
        Column::new("alpha", "Alpha"),
        Column::new("p_value_sum", "Sum of p-values"),
        Column::show("Verdict"),
    ];
    let (path, kept) = (outcome.fit.path(), outcome.fit.tree().leaf_count());
    Table::from_fn(columns, path.len(), move |index| {
        let step = path[index];
        let verdict = match step.leaf_count().cmp(&kept) {
            std::cmp::Ordering::Less => Cell::Null,
            std::cmp::Ordering::Equal => Cell::text("kept"),
            std::cmp::Ordering::Greater => Cell::text("rejected"),
        };
        [count(step.leaf_count()), Cell::Number(step.alpha()), p_value(step.p_value_sum()), verdict]
    })
}

const NODE_KEYS: [&str; 12] = [
    "rows",
    "weight",
    "value",
    "feature",
    "threshold",
    "left_levels",
    "right_levels",
    "missing",
    "statistic",
    "p_value",
    "left",
    "right",
];

/// A node's value for each of [`NODE_KEYS`], with `levels` to make one of a list of levels.
fn node_values<'a, T: From<Cell<'a>>>(
    tree: &'a Tree,
    position: usize,
    levels: fn(&'a [String]) -> T,
) -> Vec<T> {
    let node = &tree.nodes()[position];
    let null = || T::from(Cell::Null);
    let mut values = Vec::from(
        [count(node.row_count()), Cell::Number(node.weight()), Cell::Number(node.value())].map(T::from),
    );
    if let Some(split) = node.split() {
        values.push(Cell::text(tree.features()[split.feature()].name()).into());
        values.extend(match split.rule() {
            Rule::AtMost(threshold) => [Cell::Number(*threshold).into(), null(), null()],
            Rule::Levels { left, right, .. } => [null(), levels(left), levels(right)],
            _ => [null(), null(), null()],
        });
        let missing = Cell::text(if split.missing() == Side::Left { "left" } else { "right" });
        values.extend([missing, Cell::Number(split.statistic()), Cell::Number(split.p_value())].map(T::from));
        values.extend([Side::Left, Side::Right].map(|side| count(split.child(side)).into()));
    }
    values.resize_with(NODE_KEYS.len(), null);
    values
}

fn node_record(tree: &Tree, position: usize) -> Record<'_> {
    let values = node_values(tree, position, |levels| Value::Cells(levels.iter().map(Cell::text).collect()));
    NODE_KEYS.into_iter().zip(values).fold(Record::new(), |record, (key, value)| record.data(key, value))
}

fn csv_table(tree: &Tree) -> Table<'_> {
    Table::from_fn(["node"].into_iter().chain(NODE_KEYS).map(Column::data), tree.nodes().len(), |position| {
        [vec![count(position)], node_values(tree, position, |levels| Cell::text(levels.join("|")))].concat()
    })
}
