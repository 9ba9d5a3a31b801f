//! `lundberg reserve` on one triangle: published figures, and each flag against a sum done by hand.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

/// Link ratios of 2 and 1.5 from 100 and 200, then one of 1.1.
pub(crate) const SMALL: &str = "origin,1,2,3\n2021,100,200,220\n2022,200,300,\n2023,150,,\n";

fn segment(contents: &str, flags: &str) -> Value {
    Folder::new().with_file("paid.csv", contents).json(&format!("reserve paid.csv {flags}"))["segments"][0]
        .take()
}

#[test]
fn totals_match_mack_1993_and_1994() {
    // Printed to the unit, so the tolerance is half of one.
    for (name, reserve, se) in [("taylor-ashe", 18_680_856.0, 2_447_095.0), ("raa", 52_135.0, 26_909.0)] {
        let result = Folder::new().with_sample(name).json(&format!("reserve {name}"));
        assert_abs_diff_eq!(number(&result, "segments.0.total.reserve"), reserve, epsilon = 0.5);
        assert_abs_diff_eq!(number(&result, "segments.0.total.se"), se, epsilon = 0.5);
    }
}

#[test]
fn a_sample_piped_in_shows_its_headline_figures_first() {
    let folder = Folder::new();
    let outcome = folder.pipe(&folder.run("example taylor-ashe").text(), "reserve -");
    let text = outcome.text();
    assert_holds(&text.lines().take(6).collect::<String>(), &["December 2010", "18,680,856", "2,447,095"]);
    assert!(text.lines().all(|line| line.len() <= 80 && !line.ends_with(' ')), "{text}");
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_factor_flags_choose_the_link_ratios_and_their_weights() {
    for (flags, factor) in [
        ("", 500.0 / 300.0),
        ("--average simple", 1.75),
        ("--average regression", 80_000.0 / 50_000.0),
        ("--periods 1", 1.5),
        ("--exclude 2022:1", 2.0),
        ("--as-of 2022", 2.0),
        ("--incremental", 800.0 / 300.0),
    ] {
        assert_relative_eq!(number(&segment(SMALL, flags), "factors.0"), factor, max_relative = 1e-14);
    }
}

#[test]
fn a_tail_multiplies_every_ultimate() {
    let result = segment(SMALL, "--tail 1.2 --tail-sigma 3 --tail-se 0.05");
    assert_relative_eq!(
        number(&result, "total.ultimate"),
        1.2 * (220.0 + 330.0 + 275.0),
        max_relative = 1e-14
    );
    // The oldest origin has only the tail to go.
    let variance = 3.0 * 3.0 * 220.0 + (0.05_f64 * 220.0).powi(2);
    assert_relative_eq!(number(&result, "origins.0.se"), variance.sqrt(), max_relative = 1e-12);
}

#[test]
fn payments_are_discounted_from_mid_year_at_a_rate_or_on_a_curve() {
    // 30 + 100 fall in the first year and 25 in the second.
    let present =
        |first: f64, second: f64| 130.0 * (1.0 + first).powf(-0.5) + 25.0 * (1.0 + second).powf(-1.5);
    let folder =
        Folder::new().with_file("paid.csv", SMALL).with_file("curve.csv", "Term;Rate\n1;2,0%\n2;4,0%\n");
    for (flags, wanted) in [
        ("", 155.0),
        ("--rate 0.05", present(0.05, 0.05)),
        ("--rate -0.01", present(-0.01, -0.01)),
        ("--curve curve.csv", present(0.02, 0.03)),
    ] {
        let result = folder.json(&format!("reserve paid.csv {flags}"));
        assert_relative_eq!(number(&result, "segments.0.value.best_estimate"), wanted, max_relative = 1e-12);
        assert_relative_eq!(number(&result, "segments.0.total.reserve"), 155.0, max_relative = 1e-12);
    }
}

#[test]
fn the_margin_is_a_multiple_of_the_discounted_yearly_errors() {
    let result = segment(SMALL, "--rate 0.03");
    let errors = number(&result, "run_off.0.discounted_se") + number(&result, "run_off.1.discounted_se");
    // z − (z·P + φ(z))/(1 + η) at P = 0.995 and η = 0.06, to seven decimals.
    let margin = number(&result, "value.margin");
    assert_abs_diff_eq!(margin / errors, 0.144_310_5, epsilon = 5e-8);
    assert_relative_eq!(number(&result, "value.value"), number(&result, "value.best_estimate") + margin);
}

#[test]
fn a_rate_that_looks_like_a_percentage_is_questioned() {
    assert_holds(&Folder::new().pipe(SMALL, "reserve - --rate 3").stderr, &["warning: --rate", "300%"]);
}

#[test]
fn the_bootstrap_surrounds_the_chain_ladder_reserve() {
    let result = Folder::new().with_sample("taylor-ashe").json("reserve taylor-ashe --simulations 10000");
    let figure = |key: &str| number(&result, &format!("segments.0.bootstrap.{key}"));
    // The bootstrap's mean is biased upwards by about 1%.
    assert_relative_eq!(figure("mean"), 18_680_856.0, max_relative = 0.02);
    assert_relative_eq!(figure("error"), figure("sd") / 100.0, max_relative = 1e-12);
    assert!((0..6).map(|index| figure(&format!("quantiles.{index}.value"))).is_sorted());
    assert_eq!(figure("quantiles.5.level"), 0.995);
}

#[test]
fn without_a_sigma_the_reserve_stands_and_the_errors_are_null() {
    let result = segment("origin,1,2\n2022,10,15\n2023,12,\n", "");
    assert_eq!(result["value"], json!({"best_estimate": 6.0, "margin": null, "value": null}));
    assert!(result["sigmas"].is_null() && result["total"]["se"].is_null());
}

#[test]
fn a_long_file_from_another_country_gives_the_same_result() {
    let long = "Jahr;Alter;Bezahlt\r\n2023;12;150,0\r\n2022;24;300,0\r\n2022;12;200,0\r\n\
                2021;36;220,0\r\n2021;24;200,0\r\n2021;12;100,0\r\n";
    assert_eq!(segment(long, "--origin jahr --development alter"), segment(SMALL, ""));
}

#[test]
fn amounts_per_period_that_are_read_as_cumulative_are_questioned() {
    let payments = "origin,1,2,3\n2021,100,100,20\n2022,200,90,15\n2023,150,70,10\n";
    for command in ["reserve", "backtest"] {
        let said = |contents, flags| Folder::new().pipe(contents, &format!("{command} - {flags}")).stderr;
        assert_holds(&said(payments, ""), &["add --incremental"]);
        assert!(!said(payments, "--incremental").contains("--incremental"));
        // Incurred claims may well fall a little.
        let incurred = "origin,1,2,3\n2021,100,90,80\n2022,200,170,160\n2023,150,140,120\n";
        assert!(!said(incurred, "").contains("--incremental"));
    }
}

#[test]
fn the_title_names_a_tail() {
    for (flags, words) in [("", "Chain ladder on"), ("--tail 1.05", "Chain ladder with a tail of 1.05 on")] {
        assert_holds(&Folder::new().pipe(SMALL, &format!("reserve - {flags}")).text(), &[words]);
    }
}
