//! `lundberg combine`.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

const NORMALS: &str = "
[[marginals]]
name = 'line'
distribution = { family = 'normal', mean = 1, sd = 1 }
copies = 2
[[marginals]]
distribution = { family = 'normal', mean = 1, sd = 1 }
weight = 2
";

fn model(copula: &str, rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("copula = {{ {copula} }}\nlevel = 0.975\n{rest}{NORMALS}"))
}

#[test]
fn a_gaussian_copula_gives_a_normal_sum_however_it_is_written() {
    // The variance is 6 + 10·½, and the third marginal's covariance with the sum is 6.
    let (quantile, shortfall, sd) = (1.959_963_985, 2.337_802_792, 11_f64.sqrt());
    let matrix = "correlation = [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]]";
    for strength in ["correlation = 0.5", "tau = 0.3333333333333333, survival = true", matrix] {
        let result =
            model(&format!("family = 'gaussian', {strength}"), "samples = 50000").json("combine m.toml");
        for (path, exact) in [
            ("var", 4.0 + sd * quantile),
            ("es", 4.0 + sd * shortfall),
            ("marginals.2.allocation", 2.0 + 6.0 / sd * shortfall),
        ] {
            let allowed = 4.0 * number(&result, &format!("{path}.error"));
            assert_abs_diff_eq!(number(&result, &format!("{path}.value")), exact, epsilon = allowed);
        }
        assert_abs_diff_eq!(number(&result, "var.standalone"), 4.0 + 4.0 * quantile, epsilon = 1e-8);
        assert_eq!(
            (&result["samples"], &result["mean"]),
            (&json!(65536), &json!({ "value": 4.0, "error": 0.0 }))
        );
        assert_eq!(
            [0, 1, 2].map(|j| result["marginals"][j]["name"].as_str().unwrap()),
            ["line 1", "line 2", "x3"]
        );
    }
}

#[test]
fn the_families_are_in_the_order_of_their_upper_tails() {
    let families = [
        "'independence'",
        "'clayton', tau = 0.5",
        "'frank', tau = 0.5",
        "'t', tau = 0.5, df = 4",
        "'gumbel', theta = 2",
        "'clayton', theta = 2, survival = true",
        "'comonotone'",
    ];
    let shortfall = |family| {
        number(&model(&format!("family = {family}"), "samples = 32768").json("combine m.toml"), "es.value")
    };
    assert!(families.map(shortfall).is_sorted(), "{:?}", families.map(shortfall));
}

#[test]
fn an_infinite_mean_leaves_nulls() {
    let endless = "[[marginals]]\ndistribution = { family = 'pareto', shape = 0.8, scale = 1 }";
    let folder = model("family = 'independence'", &format!("samples = 8192\n{endless}"));
    let result = folder.json("combine m.toml");
    assert_eq!(
        result["es"],
        json!({ "value": null, "error": null, "standalone": null, "diversification": null })
    );
    assert_eq!(result["marginals"][1]["allocation"], json!({ "value": null, "error": null }));
    assert_eq!(result["mean"]["value"], Value::Null);
    assert!(number(&result, "var.value") > 90.0);
    assert_holds(&folder.report("combine m.toml"), &["infinite", "The tail of the sum"]);
}

#[test]
fn the_sample_runs_in_every_form() {
    let folder = Folder::new().with_sample("portfolio");
    assert_holds(
        &folder.report("combine portfolio"),
        &["Allocation of the expected shortfall", "The copula", "Motor"],
    );
    let csv = |flags| folder.run(&format!("combine portfolio --format csv {flags}")).text();
    assert_holds(&csv("--threads 1"), &["name,mean,var,es,allocation,allocation_error", "\nsum,"]);
    assert_eq!(csv("--threads 1"), csv("--threads 3"));
    assert_ne!(csv("--seed 1"), csv("--seed 2"));
}

#[test]
fn bad_input_names_its_key() {
    let cases: [(&str, &[&str]); 12] = [
        ("'gumble', theta = 2", &["did you mean `gumbel`"]),
        ("'gumbel'", &["`theta` or `tau`"]),
        ("'gumbel', theta = 0.5", &["copula.theta", "at least 1"]),
        ("'gumbel', theta = 2, tau = 0.5", &["tau", "theta", "not both"]),
        ("'clayton', tau = 1", &["copula.tau"]),
        ("'frank', tau = -0.2", &["copula.tau", "two marginals"]),
        ("'t', correlation = 0.2", &["`df`"]),
        ("'t', correlation = 0.2, df = 0", &["copula.df"]),
        ("'gaussian', correlation = -0.6", &["correlation", "positive semi-definite"]),
        ("'gaussian', correlation = [[1, 0], [0, 1]]", &["correlation", "3 rows"]),
        ("'gaussian', tau = [[1, 0, 0], [0.1, 1, 0], [0, 0, 1]]", &["tau", "symmetric"]),
        ("'gaussian', correlation = [[1, 0, 0], [0, 0.5, 0], [0, 0, 1]]", &["correlation", "diagonal"]),
    ];
    for (copula, words) in cases {
        model(&format!("family = {copula}"), "").run("combine m.toml").assert_refused(words);
    }
    for samples in ["samples = 1000", "samples = 1e12"] {
        model("family = 'independence'", samples)
            .run("combine m.toml")
            .assert_refused(&["`samples`", "1024"]);
    }
}
