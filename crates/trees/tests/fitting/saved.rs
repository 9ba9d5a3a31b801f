use proptest::prelude::*;
use serde_json::{Value, json};
use trees::{Cart, Features, Loss, Pruning, Tree};

use crate::support::{Table, assert_refused, cases};

/// Users hold files like this one. It is never to be changed: a new version gets a new file beside it.
const VERSION_1: &str = include_str!("version-1.json");

#[test]
fn a_tree_of_version_1_opens_and_predicts_as_it_always_did() {
    let tree: Tree = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!(
        (tree.loss(), tree.target_name(), tree.weight_name(), tree.leaf_count()),
        (Loss::Poisson, "claims", Some("years"), 4)
    );
    let ages = [f64::NAN, 25.500000000000004, 25.500000000000007, 40.0, 40.0, 40.0];
    let regions = ["city", "city", "city", "Öland", "", "unlisted"];
    let predictions = tree
        .predict(&Features::default().with_categorical("region", regions).with_numeric("age", &ages))
        .unwrap();
    assert_eq!(predictions.leaves().unwrap(), [6, 2, 5, 4, 5, 4]);
    assert_eq!(predictions.values(), [0.6, 0.3, 0.125, 0.05, 0.125, 0.05]);
}

#[test]
fn trees_are_written_as_version_1() {
    let tree: Tree = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!(serde_json::to_string(&tree).unwrap(), VERSION_1.split_whitespace().collect::<String>());
}

#[test]
fn each_kind_of_damage_is_named() {
    for (place, value, words) in [
        ("/format", json!("model"), "format is \"model\""),
        ("/format", json!("a\u{1b}[2J\nb"), "format is \"a [2J b\""),
        ("/version", json!(2), "version is 2, which needs a later release"),
        ("/version", json!("1"), "version is not a whole number"),
        ("/loss", json!("gamma"), "gamma"),
        ("/features/1/name", json!("age"), "\"age\" is repeated"),
        ("/features/0/kind", json!("categorical"), "node 0 splits on a factor"),
        ("/features/2/kind", json!("numeric"), "node 3 splits on numbers"),
        ("/nodes", json!([]), "do not form a tree: there are none"),
        ("/nodes/3/left", json!(0), "node 3 leads to node 0 again"),
        ("/nodes/3/left", json!(3), "node 3 leads to node 3 again"),
        ("/nodes/3/left", json!(5), "node 3 leads to node 5 again"),
        ("/nodes/3/left", json!(7), "node 7, which is not there"),
        ("/nodes/0/left", json!(2), "nothing leads from the root to node 1"),
        ("/nodes/3/right", json!(null), "node 3 is a split, but has no valid `right`"),
        ("/nodes/2/left", json!(4), "node 2 is a split, but has no valid `feature`"),
        ("/nodes/1/feature", json!("height"), "\"height\", which is not among"),
        ("/nodes/1/p_value", json!(1.5), "`p_value`"),
        ("/nodes/0/missing", json!("left"), "needs a `threshold`"),
        ("/nodes/3/right_levels", json!(["rural"]), "\"rural\" on both sides"),
        ("/nodes/4/weight", json!(0), "node 4 must have"),
        ("/nodes/4/value", json!(-1), "node 4 cannot have the `value` -1"),
    ] {
        let mut file: Value = serde_json::from_str(VERSION_1).unwrap();
        *file.pointer_mut(place).unwrap() = value;
        assert_refused(serde_json::from_value::<Tree>(file), &[words]);
    }
}

#[test]
fn a_key_whose_null_has_a_meaning_must_be_there_and_unknown_ones_are_ignored() {
    let changed = |from, to| serde_json::from_str::<Tree>(&VERSION_1.replace(from, to));
    assert_refused(changed("\"threshold\": 25", "\"treshold\": 25"), &["missing field `threshold`"]);
    assert_refused(changed("\"weight\": \"years\",", ""), &["missing field `weight`"]);
    let noted = changed("\"value\"", "\"note\": [1], \"value\"");
    assert_eq!(noted.unwrap(), serde_json::from_str(VERSION_1).unwrap());
}

#[test]
fn a_later_version_is_refused_as_such_whatever_follows() {
    let later = r#"{"format": "lundberg-tree", "version": 2, "loss": {"tweedie": 1.5}, "nodes": "packed"}"#;
    assert_refused(serde_json::from_str::<Tree>(later), &["later release"]);
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn a_tree_comes_back_to_the_bit(seed: u64, rows in 1_usize..400) {
        let table = Table::random(seed, rows);
        let tree = Cart::default().with_min_leaf(2).with_pruning(Pruning::None).fit(&table.dataset())?.into_tree();
        let read: Tree = serde_json::from_str(&serde_json::to_string(&tree)?)?;
        let mut other = table.clone();
        other.columns.iter_mut().zip(1..).for_each(|(column, by)| column.values.rotate_left(by % rows));
        prop_assert_eq!(read.predict(other.dataset().features())?, tree.predict(other.dataset().features())?);
        prop_assert_eq!(read, tree);
    }
}

#[test]
fn no_changed_digit_makes_reading_or_predicting_fail_to_end() {
    let features =
        Features::default().with_categorical("region", ["city", ""]).with_numeric("age", &[30.0, 60.0]);
    for (at, _) in VERSION_1.match_indices(|character: char| character.is_ascii_digit()) {
        for digit in '0'..='9' {
            let damaged = format!("{}{digit}{}", &VERSION_1[..at], &VERSION_1[at + 1..]);
            if let Ok(tree) = serde_json::from_str::<Tree>(&damaged) {
                assert!(tree.predict(&features).unwrap().values().iter().all(|value| value.is_finite()));
            }
        }
    }
}
