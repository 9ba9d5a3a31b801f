use copulas::Interval;
use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

fn parse(text: &str) -> Result<Formula, Error> {
    Formula::parse(text, &["x", "y"])
}

#[test]
fn operators_bind_as_on_paper() {
    let cases = [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("y^x^y", 512.0),
        ("(y^x)^y", 64.0),
        ("y^-y^2", 0.0625),
        ("y^-1*x", 1.5),
        ("x - y - 1", 0.0),
        ("12/x/y", 2.0),
        ("1 + x*y^2", 13.0),
        ("x - -y + +1", 6.0),
        ("1e-3*1E+3 + .5 + 2.", 3.5),
        ("MAX(1, min(X, 2))", 2.0),
        ("sqrt(abs(y - 6)) + ln(exp(0))", 2.0),
    ];
    for (text, value) in cases {
        assert_eq!(parse(text).unwrap().evaluate(&[3.0, 2.0]), value, "{text}");
    }
    assert_eq!((parse("2 - 1^3").unwrap().constant(), parse("0*x").unwrap().constant()), (Some(1.0), None));
}

#[test]
fn an_undefined_value_is_never_hidden() {
    for text in ["max(ln(x), 0)", "min(0, sqrt(x))", "ln(x)^0", "1^ln(x)"] {
        assert!(parse(text).unwrap().evaluate(&[-1.0_f64, 0.0]).is_nan(), "{text}");
    }
}

#[test]
fn a_fault_is_named_and_placed() {
    let cases = [
        ("", "", "found the end"),
        ("1 + xx", "xx", "no variable `xx`; did you mean `x`?"),
        ("log(x)", "log", "no function `log`"),
        ("2x", "x", "expected one of + - * / ^"),
        ("x**2", "**", "`^`"),
        ("(x + 1", "(", "never closed"),
        ("x + 1)", ")", "has no `(`"),
        ("min(x)", ")", "two arguments"),
        ("exp(x, y)", ",", "one argument"),
        ("sqrt x", "sqrt", "parentheses"),
        ("1.2.3", "1.2.3", "not a number"),
        ("1e999", "1e999", "too large"),
        ("x × y", "×", "found `×`"),
    ];
    for (text, place, words) in cases {
        let error = parse(text).unwrap_err();
        assert!(error.to_string().contains(words), "{text}: {error}");
        assert_eq!(&text[error.span], place);
    }
}

#[test]
fn the_limits_hold_on_both_sides() {
    for opening in ["(", "-(", "abs(", "max(0, ", "x^("] {
        let nested = |depth| parse(&format!("{}x{}", opening.repeat(depth), ")".repeat(depth)));
        assert_eq!(nested(64).unwrap().evaluate(&[1.0, 0.0]), 1.0);
        assert!(nested(65).unwrap_err().to_string().contains("64 deep"));
    }
    assert!(parse(&("x^".repeat(2000) + "x")).unwrap_err().to_string().contains("64 deep"));
    assert_eq!(parse(&("-".repeat(4095) + "x")).unwrap().evaluate(&[1.0, 0.0]), -1.0);
    let longest = "+x".repeat(2048);
    assert_eq!(parse(&longest).unwrap().evaluate(&[1.0, 0.0]), 2048.0);
    assert!(parse(&(longest + " ")).unwrap_err().to_string().contains("4,096"));
}

/// An expression written in two ways, with its value at x = 0.75 and y = −2.5 as Rust computes it.
#[derive(Debug, Clone)]
struct Written {
    /// With no parentheses but those that are needed.
    bare: String,
    /// With parentheses around everything.
    full: String,
    /// How tightly `bare` holds together: 0 a sum, 1 a product, 2 a negation, 3 a power, 4 an atom.
    binding: u8,
    value: f64,
}

impl Written {
    fn atom(text: String, value: f64) -> Self {
        Self { bare: text.clone(), full: text, binding: 4, value }
    }

    fn binding(&self, least: u8) -> String {
        if self.binding >= least { self.bare.clone() } else { format!("({})", self.bare) }
    }

    fn combined(kind: usize, a: &Self, b: &Self) -> Self {
        let (p, q) = (a.value, b.value);
        let defined = |value| if p.is_nan() || q.is_nan() { f64::NAN } else { value };
        let infix = |sign, binding, left, right, value| Self {
            bare: format!("{}{sign}{}", a.binding(left), b.binding(right)),
            full: format!("( {} {sign} {} )", a.full, b.full),
            binding,
            value,
        };
        let call = |name: &str, arguments: &[&Self], value| {
            let list =
                |form: fn(&Self) -> &str| arguments.iter().map(|one| form(one)).collect::<Vec<_>>().join(",");
            let full = format!("{} ({})", name.to_uppercase(), list(|one| &one.full));
            Self { full, ..Self::atom(format!("{name}({})", list(|one| &one.bare)), value) }
        };
        match kind {
            0 => infix('+', 0, 0, 1, p + q),
            1 => infix('-', 0, 0, 1, p - q),
            2 => infix('*', 1, 1, 2, p * q),
            3 => infix('/', 1, 1, 2, p / q),
            4 => infix('^', 3, 4, 2, defined(if q == 2.0 { p * p } else { p.powf(q) })),
            5 => Self {
                bare: format!("-{}", a.binding(2)),
                full: format!("(-{})", a.full),
                binding: 2,
                value: -p,
            },
            6 => call("min", &[a, b], defined(p.min(q))),
            7 => call("max", &[a, b], defined(p.max(q))),
            8 => call("exp", &[a], p.exp()),
            9 => call("ln", &[a], p.ln()),
            10 => call("sqrt", &[a], p.sqrt()),
            _ => call("abs", &[a], p.abs()),
        }
    }
}

fn expressions() -> impl Strategy<Value = Written> {
    let atoms = prop_oneof![
        Just(Written::atom("x".into(), 0.75)),
        Just(Written::atom("y".into(), -2.5)),
        (1..5).prop_map(|whole| Written::atom(format!("{whole}"), f64::from(whole))),
        (0.01..20.0).prop_map(|real: f64| Written::atom(format!("{real:e}"), real)),
    ];
    atoms.prop_recursive(6, 48, 2, |inner| {
        (prop_oneof![0..6_usize, 0..12_usize], inner.clone(), inner)
            .prop_map(|(kind, a, b)| Written::combined(kind, &a, &b))
    })
}

fn jumbles() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "x", "y", "1", "2.5", "e", ".", "(", ")", ",", "+", "-", "*", "/", "^", "min", "ln", " ", "é",
        "\u{a0}",
    ];
    let piece = prop_oneof![9 => prop::sample::select(PIECES).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 0..10).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_expression_has_its_value_however_it_is_written(written in expressions()) {
        for text in [&written.bare, &written.full] {
            let value = parse(text).unwrap().evaluate(&[0.75, -2.5]);
            prop_assert!(value == written.value || value.is_nan() && written.value.is_nan(), "{text} is {value}");
        }
    }

    #[test]
    fn an_interval_holds_every_value_on_its_box(written in expressions(), reach in [0.0..3.0, 0.0..3.0, 0.0..3.0, 0.0..3.0]) {
        let sides = [Interval::new(0.75 - reach[0], 0.75 + reach[1]), Interval::new(-2.5 - reach[2], -2.5 + reach[3])];
        let (range, value) = (parse(&written.bare).unwrap().evaluate(&sides), written.value);
        let slack = 1e-9 * value.abs();
        prop_assert!(!value.is_finite() || range.low() <= value + slack && value - slack <= range.high(), "{range:?}");
    }

    #[test]
    fn a_lost_parenthesis_is_always_noticed(written in expressions(), choice: prop::sample::Index) {
        let mut text = format!("({})", written.bare);
        let places: Vec<_> = text.match_indices(['(', ')']).map(|(at, _)| at).collect();
        text.remove(*choice.get(&places));
        prop_assert!(parse(&text).is_err(), "{text}");
    }

    #[test]
    fn any_text_is_parsed_or_refused_at_a_place_in_it(text in jumbles()) {
        match parse(&text) {
            Ok(_) => prop_assert!(parse(&format!("-({text})*2")).is_ok(), "{text}"),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }
}
