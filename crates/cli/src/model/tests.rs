use claims::{Distribution, Measure, RiskMeasure};
use proptest::{prelude::*, sample::Index, test_runner::RngSeed};

use super::*;

fn with_keys<T>(text: &str, read: impl FnOnce(&Keys<'_>) -> Result<T, Failure>) -> Result<T, Failure> {
    let (flags, run) = (ModelFlags { model: "m".into(), tables: TableFlags::default() }, Run::plain());
    let file = flags.parse("m".to_owned(), text.as_bytes(), &run)?;
    read(&file.keys(&["a", "b"])?)
}

fn refusal<T: for<'a> FromEntry<'a>>(text: &str) -> String {
    with_keys(text, |keys| keys.get::<T>("a").map(drop)).unwrap_err().to_string()
}

#[test]
fn matrices_switches_and_whole_numbers_are_read() {
    let read =
        with_keys("A = [[1, 0.5], [0x10, 1_000]]\nb = true", |keys| Ok((keys.get("a")?, keys.get("b")?)));
    assert_eq!(read.unwrap(), (vec![vec![1.0, 0.5], vec![16.0, 1000.0]], true));
    assert_eq!(with_keys("a = 1e6", |keys| keys.get::<usize>("a")).unwrap(), 1_000_000);
    assert!(refusal::<u64>("a = 2.5").contains("whole number"));
    assert!(refusal::<u64>("a = inf").contains("whole number"));
    assert!(refusal::<u32>("a = 1e10").contains("at most 4294967295"));
    assert_eq!(
        refusal::<Vec<Vec<f64>>>("a = [[1],\n[2, nan]]"),
        "m, line 2: `a[2][2]` must be finite, but is nan"
    );
}

#[test]
fn an_array_of_tables_is_read_with_the_line_of_each() {
    let sizes = |text| {
        with_keys(text, |keys| {
            let tables = keys.get::<Vec<Entry<'_>>>("a")?.into_iter();
            tables.map(|table| table.keys(&["size"])?.get("size")).collect::<Result<Vec<f64>, _>>()
        })
    };
    assert_eq!(sizes("[[a]]\nsize = 1\n[[a]]\nSize = 2").unwrap(), [1.0, 2.0]);
    let message = |text| sizes(text).unwrap_err().to_string();
    assert_eq!(message("[[a]]\nsize = 1\n[[a]]"), "m, line 3: `a[2]` needs the key `size`");
    assert!(message("[[a]]\nsize = 1\nb = 2").contains("before the first [header]"));
}

#[test]
fn a_risk_measure_is_read() {
    let risk: RiskMeasure = with_keys("a = { measure = 'ES', level = 0.99 }", |keys| keys.get("a")).unwrap();
    assert_eq!((risk.measure(), risk.level()), (Measure::ExpectedShortfall, 0.99));
    assert!(
        refusal::<RiskMeasure>("[a]\nmeasure = 'var'\nlevel = 99").starts_with("m, line 3: `a.level` must")
    );
}

#[test]
fn every_family_takes_its_keys_in_the_right_order() {
    let means = [
        ("'exponential', mean = 2", 2.0),
        ("'gamma', shape = 2, scale = 3", 6.0),
        ("'weibull', shape = 0.5, scale = 3", 6.0),
        ("'lognormal', mu = -2, sigma = 2", 1.0),
        ("'pareto', shape = 3, scale = 4", 2.0),
        ("'single-pareto', shape = 3, min = 4", 6.0),
        ("'uniform', min = 1, max = 4", 2.5),
        ("'normal', mean = -1, sd = 4", -1.0),
        ("'beta', alpha = 1, beta = 3", 0.25),
        ("'empirical', values = [1, 2, 6]", 3.0),
        ("'mixture', weights = [1], parts = [{ family = 'constant', value = 7 }]", 7.0),
    ];
    for (written, mean) in means {
        let law: Distribution =
            with_keys(&format!("a = {{ family = {written} }}"), |keys| keys.get("a")).unwrap();
        approx::assert_relative_eq!(law.mean(), mean, max_relative = 1e-12);
    }
}

#[test]
fn nesting_is_limited_in_every_form() {
    let lists = |depth| format!("a = {}{}", "[".repeat(depth), "]".repeat(depth));
    let tables = |depth| format!("a = {}1{}", "{a = ".repeat(depth), "}".repeat(depth));
    let dots = |depth| format!("{}a = 1", "a.".repeat(depth));
    for nested in [lists, tables, dots] {
        assert!(with_keys(&nested(32), |_| Ok(())).is_ok());
        for depth in [33, 100_000] {
            assert!(refusal::<f64>(&nested(depth)).contains("32 deep"));
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_read_or_refused_by_name() {
    let text = "b = 'é€' # ü\n[a]\nfamily = \"mixture\"\nweights = [1]\nparts = [{ family = 'constant', value = 1 }]";
    for (end, _) in text.char_indices() {
        let message = refusal::<Distribution>(&text[..end]);
        assert!(message.starts_with("m: ") || message.starts_with("m, line "), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn a_damaged_file_is_read_or_refused_by_name(damage in prop::collection::vec((any::<Index>(), "[]\\[{}=,.'\"\\\\#\n\r0-9e€-]{0,3}|nan|inf|1e999"), 1..4)) {
        let mut text = "a = { family = 'mixture', weights = [0.5, 0.5], parts = [\n{ family = 'gamma', shape = 2, scale = 1 },\n\
                        { family = 'empirical', values = [1, 2.5] }] }".to_owned();
        for (place, stray) in damage {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.ceil_char_boundary(start + 1), &stray);
        }
        match with_keys(&text, |keys| keys.get::<Distribution>("a")) {
            Ok(law) => prop_assert!(!law.mean().is_nan()),
            Err(failure) => prop_assert!(failure.to_string().starts_with('m'), "{failure}"),
        }
    }
}
