//! One triangle in every layout, and tables of nonsense.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use reserving::{ChainLadder, Layout, Month};

use crate::{reader, shown, triangle};

const LABELS: &[&str] = &[
    "",
    "-",
    "0",
    "1",
    "2",
    "3",
    "12",
    "999",
    "1000",
    "9999",
    "2021",
    "2022",
    "2021Q3",
    "2022H1",
    "2021-12-31",
    "1000-01-31",
    "9999-12",
    "03/04/2021",
    "ask",
    "-5",
    "1e70",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1903),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn every_layout_gives_the_triangle_of_its_rows(
        (length, step) in select(&[(12_u32, 12_u32), (12, 3), (6, 6), (3, 3), (3, 1)][..]),
        (origins, seed) in (2..6_u32, 1..1000_u32),
        (style, is_wide, is_incremental, is_reversed) in (0..3, any::<bool>(), any::<bool>(), any::<bool>()),
    ) {
        let amount = |origin: u32, index: u32| f64::from(1 + (seed + 31 * origin) * (index + 7) % 997);
        let count = |origin: u32| (origins - origin) * length / step;
        let rows: Vec<Vec<f64>> = (0..origins).map(|i| (0..count(i)).map(|k| amount(i, k)).collect()).collect();
        let layout = Layout::default().with_first_origin(Month::new(2019, 1)?).with_origin_months(length);
        let expected = layout.with_step_months(step).with_incremental(is_incremental).rows(&rows)?;

        // A valuation, an age in months or a lag from 0, and its place among the columns of a wide table.
        let development = |origin: u32, index: u32| match (style, origin * length + (index + 1) * step - 1) {
            (0, month) => (format!("{}-{:02}", 2019 + month / 12, month % 12 + 1), (month / step) as usize),
            (1, _) => (((index + 1) * step).to_string(), index as usize),
            _ => ((index * step).to_string(), index as usize),
        };
        let mut lines = Vec::new();
        for (i, origin) in (0..).zip(expected.origins()) {
            let cells = (0..count(i)).map(|k| (development(i, k), amount(i, k)));
            if is_wide {
                let amounts: String = cells.map(|(_, amount)| format!(",{amount}")).collect();
                lines.push(format!("{}{}{amounts}", origin.label(), ",".repeat(development(i, 0).1)));
            } else {
                lines.extend(cells.map(|((label, _), amount)| format!("{},{label},{amount}", origin.label())));
            }
        }
        if is_reversed {
            lines.reverse();
        }
        let labels: Vec<_> = (0..count(0)).map(|k| development(0, k).0).collect();
        let header = if is_wide { labels.join(",") } else { "dev,paid".to_owned() };
        let reader = if step == 1 { reader().with_lag(reserving::Lag::Month) } else { reader() };
        let found = triangle(reader.with_incremental(is_incremental), &format!("origin,{header}\n{}", lines.join("\n")))?;
        prop_assert_eq!(shown(&found), shown(&expected));
        prop_assert_eq!((found.ages(), found.valuation_date()), (expected.ages(), expected.valuation_date()));
    }

    #[test]
    fn nonsense_never_panics(
        header in prop_oneof![Just(vec!["dev", "paid"]), vec(select(LABELS), 2)],
        rows in vec(vec(select(LABELS), 3), 1..4),
        as_of in proptest::option::weighted(0.2, select(LABELS)),
        is_incremental: bool,
    ) {
        let rows: Vec<_> = rows.iter().map(|row| row.join(",")).collect();
        let reader = as_of.into_iter().fold(reader().with_incremental(is_incremental), |r, as_of| r.with_as_of(as_of));
        match triangle(reader, &format!("origin,{}\n{}", header.join(","), rows.join("\n"))) {
            Ok(triangle) => {
                let fit = ChainLadder::default().fit(&triangle);
                prop_assert!(fit.ok().is_none_or(|fit| fit.total().reserve().is_finite()));
            }
            Err(error) => prop_assert!(error.to_string().starts_with("paid.csv")),
        }
    }
}
