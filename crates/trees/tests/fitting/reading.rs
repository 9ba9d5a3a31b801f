use tables::{Reader, Table};
use trees::{Cart, Dataset, DatasetReader, Features, Fit, Kind, Loss, Pruning, Warning};

use crate::support::assert_refused;

fn table(text: &str) -> Table {
    Reader::default().read("data.csv", text.as_bytes()).unwrap()
}

fn fit(data: &Dataset<'_>) -> Fit {
    Cart::default().with_min_leaf(1).with_pruning(Pruning::None).fit(data).unwrap()
}

fn features(reader: &DatasetReader, text: &str) -> Vec<(String, Kind)> {
    let fit = fit(&reader.read(&table(text)).unwrap());
    fit.tree().features().iter().map(|feature| (feature.name().to_owned(), feature.kind())).collect()
}

#[test]
fn a_spreadsheets_spellings_give_the_tree_of_the_plain_values() {
    let text = "Sum;Zone;Cost;Claims\n1.000,5;a;(3);1\nNA;n/a;7 €;2\n-;b;9;1\n2;;1;3\n8;a;NA;0\n";
    let read = DatasetReader::new("cost").with_weights("claims").read(&table(text)).unwrap();
    let features = Features::default().with_numeric("Sum", &[1000.5, f64::NAN, 0.0, 2.0, 8.0]);
    let plain = Dataset::new(
        features.with_categorical("Zone", ["a", "", "b", "", "a"]),
        "Cost",
        &[-3.0, 7.0, 9.0, 1.0, 0.0],
    );
    assert_eq!(fit(&read), fit(&plain.with_weights("Claims", &[1.0, 2.0, 1.0, 3.0, 0.0])));
}

#[test]
fn features_keep_the_order_of_the_file_and_one_word_makes_a_factor() {
    let text = "a,b,y,c,d\n1,1,5,1,1\n2,2,6,two,2\n3,3,7,3,3\n";
    let reader = DatasetReader::new("y")
        .with_features(["d", "c", "b", "a"])
        .with_ignored(["b"])
        .with_categorical(["D"]);
    let expected = [("a", Kind::Numeric), ("c", Kind::Categorical), ("d", Kind::Categorical)];
    assert_eq!(features(&reader, text), expected.map(|(name, kind)| (name.to_owned(), kind)));
}

#[test]
fn a_repeated_or_empty_name_is_no_obstacle_if_it_is_not_used() {
    let text = ",note,x,Note,y\n1,a,5,c,1\n2,b,6,d,2\n";
    assert_refused(DatasetReader::new("y").read(&table(text)), &["\"note\" is repeated"]);
    let reader = DatasetReader::new("y").with_ignored(["note"]);
    assert_eq!(features(&reader, text), [("x".to_owned(), Kind::Numeric)]);
    assert!(matches!(fit(&reader.read(&table(text)).unwrap()).warnings(), [Warning::UnnamedColumn { .. }]));
}

#[test]
fn a_mistyped_number_that_makes_a_factor_is_pointed_out() {
    let table = table("age,band,y\n20,1,5\n3O,4+,6\n40,4+,7\n50,2,8\n");
    let warnings = |reader: DatasetReader| fit(&reader.read(&table).unwrap()).warnings().to_vec();
    let found = warnings(DatasetReader::new("y"));
    let [Warning::TextAmongNumbers { place, text, .. }] = &found[..] else { panic!("{found:?}") };
    assert!(place.contains("row 3") && text == "3O");
    assert_eq!(warnings(DatasetReader::new("y").with_categorical(["age"])), []);
}

#[test]
fn a_bad_cell_is_refused_at_its_place() {
    let reader = DatasetReader::new("y").with_weights("w").with_loss(Loss::Poisson);
    for (row, words) in [
        ("2,,1", ["column B (\"y\")", "missing"]),
        ("2,many,1", ["column B (\"y\")", "\"many\" is not a number"]),
        ("2,-1,1", ["column B (\"y\")", "negative count"]),
        ("2,1,-1", ["column C (\"w\")", "negative weight"]),
        ("2,1,NA", ["column C (\"w\")", "missing"]),
        ("2,Inf,1", ["column B (\"y\")", "infinite"]),
        ("-inf,1,1", ["column A (\"x\")", "infinite"]),
        ("1e999,1,1", ["column A (\"x\")", "infinite"]),
    ] {
        let found = reader.read(&table(&format!("x,y,w\n1,1,1\n{row}\n3,1,1\n")));
        assert_refused(found, &["data.csv, row 3", words[0], words[1]]);
    }
    assert_refused(DatasetReader::new("y").read(&table("x;y\n1.234;1\n5;2\n")), &["row 2", "--decimal"]);
}

#[test]
fn a_column_has_one_role() {
    let (table, reader) = (table("x,y,w\n1,0,1\n2,0,1\n"), || DatasetReader::new("y").with_weights("w"));
    for (reader, words) in [
        (reader().with_features(["x", "Y"]), "\"Y\" is the target"),
        (reader().with_categorical(["w"]), "\"w\" is the weight"),
        (reader().with_features(["x", "x"]), "\"x\" is repeated"),
        (reader().with_weights("y"), "both the target and the weight"),
        (reader().with_ignored(["z"]), "no column is named \"z\""),
        (reader().with_ignored(["x"]), "no features"),
        (reader().with_loss(Loss::Poisson), "all 0"),
    ] {
        assert_refused(reader.read(&table), &["data.csv", words]);
    }
}

#[test]
fn a_later_table_is_read_as_the_tree_knows_its_columns() {
    let reader = DatasetReader::new("y").with_categorical(["zone"]);
    let tree =
        fit(&reader.read(&table("zone,age,y\n1,20,0\n1,30,2\n2,20,10\n2,30,10\n")).unwrap()).into_tree();
    let later = table("Y,AGE,other,Zone\n1,20,a,1\n13,20,b,2\n");
    assert_eq!(tree.predict(&tree.read_features(&later).unwrap()).unwrap().values(), [0.0, 10.0]);
    assert_eq!(tree.score(&tree.read_dataset(&later).unwrap()).unwrap().error(), 5.0);
    assert_refused(
        tree.read_features(&table("zone,age\n1,20\n1,old\n1,30\n")),
        &["row 3", "\"age\"", "\"old\""],
    );
    assert_refused(tree.read_features(&table("zone,years\n1,20\n")), &["no column is named \"age\""]);
}
