//! What `lundberg reserve` refuses, and the words that lead to the cause.

use crate::{reserve::SMALL, support::Folder};

#[test]
fn bad_flags_are_named() {
    let folder = Folder::new().with_file("paid.csv", SMALL).with_file("curve.csv", "term,yield\n1,0.02\n");
    let cases: &[(&str, &[&str])] = &[
        ("--simulations 99", &["--simulations", "100"]),
        ("--simulations 100000001", &["--simulations"]),
        ("--simulations 100 --periods 2", &["--simulations", "--periods"]),
        ("--simulations 100 --average simple", &["--simulations", "--average"]),
        ("--rate -1", &["--rate", "above -1"]),
        ("--rate nan", &["--rate"]),
        ("--rate 0.03 --curve curve.csv", &["--rate", "--curve"]),
        ("--curve curve.csv", &["--curve", "rate", "yield"]),
        ("--level 99.5", &["--level", "0.995"]),
        ("--cost-of-capital -0.1", &["--cost-of-capital"]),
        ("--tail 0", &["--tail", "exponential"]),
        ("--periods 0", &["--periods"]),
        ("--exclude 2023:1", &["--exclude", "2023:1"]),
        ("--where line", &["--where"]),
        ("--by region", &["region"]),
        ("--as-of soon", &["soon"]),
    ];
    for (flags, words) in cases {
        folder.run(&format!("reserve paid.csv {flags}")).assert_refused(words);
    }
}

#[test]
fn bad_files_are_explained() {
    let cases: &[(&str, &[&str])] = &[
        ("", &["paid.csv", "empty"]),
        ("origin,1,2\n2022,10,1O5\n2023,12,\n", &["paid.csv", "row 2", "1O5"]),
        ("origin,dev,paid,incurred\n2022,1,10,20\n2022,2,15,21\n", &["--values", "incurred"]),
        ("origin,dev,paid\n2022,1,10\n2022,1,15\n", &["--by"]),
        ("origin,dev,paid\n2022,2,10\n2023,1,15\n", &["no link ratio"]),
        ("origin;1;2\n2022;1.200;1.500\n2023;1.300;\n", &["--decimal"]),
    ];
    for (contents, words) in cases {
        Folder::new().with_file("paid.csv", contents).run("reserve paid.csv").assert_refused(words);
    }
    Folder::new().run("reserve absent.csv").assert_refused(&["absent.csv"]);
    Folder::new().pipe(SMALL, "reserve - --curve -").assert_refused(&["standard input"]);
}
