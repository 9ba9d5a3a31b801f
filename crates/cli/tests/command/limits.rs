//! Input past a limit is refused before the memory for it is taken.

use std::fs::File;

use crate::support::Folder;

const GIBIBYTE: u64 = 1 << 30;

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, line: &str, limit: &str) {
    Folder::new().with_file("input", contents).run_within(GIBIBYTE, line).assert_refused(&[limit]);
}

#[test]
fn tables_and_triangles() {
    let folder = Folder::new();
    File::create(folder.path("holes")).unwrap().set_len(4 * GIBIBYTE + 1).unwrap();
    folder.run_within(GIBIBYTE, "reserve holes").assert_refused(&["4 GiB"]);

    assert_refused("1,".repeat(5_000_000), "reserve input", "16,384");
    let long = |origins: u32, lags: u32| -> String {
        let rows = (1..=origins)
            .map(|origin| format!("{origin},1,5\n"))
            .chain((2..=lags).map(|lag| format!("1,{lag},5\n")));
        "origin,lag,paid\n".to_owned() + &rows.collect::<String>()
    };
    assert_refused(long(2401, 1), "reserve input", "2,400");
    let ages: String = (1..=2401).map(|age| format!(",{age}")).collect();
    assert_refused(format!("origin{ages}\n2020{}\n", ",5".repeat(2401)), "reserve input", "2,400");
}

#[test]
fn model_files_and_formulas() {
    assert_refused(vec![b' '; (16 << 20) + 1], "ruin input", "16 MiB");
    assert_refused(format!("premium = {}", "[".repeat(8 << 20)), "ruin input", "32 deep");
    let process = "premium = 2\nsurplus = 1\nwaiting = { family = 'constant', value = 1 }\nseverity = { family = 'constant', value = 1 }";
    assert_refused(format!("{process}\npenalty = '{}1'", "1+".repeat(2048)), "ruin input", "4,096");
    assert_refused(
        format!("{process}\npenalty = '{}1{}'", "(".repeat(65), ")".repeat(65)),
        "ruin input",
        "64",
    );
}

#[test]
fn simulations_and_grids() {
    assert_refused("origin,1,2\n2020,5,7\n2021,6", "reserve input --simulations 99999999999", "simulations");
    assert_refused("", "points --dimensions 21202 --count 1", "21201");

    let garch = "[cash_flow]\nmodel = 'ar-garch'\ncoefficient = 1\nvariance = { start = 1 }\nyears = ";
    assert_refused(format!("{garch}1e9"), "value input", "`cash_flow.years`");
    assert_refused(format!("{garch}5\n[lsm]\nouter = 1e12"), "value input", "`lsm.outer`");
    assert_refused(format!("{garch}5\n[lsm]\ninner = 1e12"), "value input", "`lsm.inner`");

    let marginals = "\n[[marginals]]\ndistribution = { family = 'uniform', min = 0, max = 1 }\ncopies = ";
    assert_refused(format!("objective = 'product'\ngrid = 60{marginals}8"), "bounds input", "`grid`");
    assert_refused(
        format!("risk = {{ measure = 'var', level = 0.9 }}\ngrid = 1e8{marginals}8"),
        "bounds input",
        "`grid`",
    );
    let independent = "copula = { family = 'independence' }\nlevel = 0.9";
    assert_refused(format!("{independent}\nsamples = 1e10{marginals}2"), "combine input", "`samples`");
    assert_refused(format!("{independent}{marginals}1e9"), "combine input", "copies");
}
