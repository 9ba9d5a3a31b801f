//! Triangles to test on: published ones, and random ones.

use proptest::prelude::*;
use reserving::Triangle;

/// Taylor and Ashe (1983), as used by Mack (1993).
#[rustfmt::skip]
pub(crate) fn taylor_ashe() -> Triangle {
    from_whole_numbers(&[
        &[357848, 1124788, 1735330, 2218270, 2745596, 3319994, 3466336, 3606286, 3833515, 3901463],
        &[352118, 1236139, 2170033, 3353322, 3799067, 4120063, 4647867, 4914039, 5339085],
        &[290507, 1292306, 2218525, 3235179, 3985995, 4132918, 4628910, 4909315],
        &[310608, 1418858, 2195047, 3757447, 4029929, 4381982, 4588268],
        &[443160, 1136350, 2128333, 2897821, 3402672, 3873311],
        &[396132, 1333217, 2180715, 2985752, 3691712],
        &[440832, 1288463, 2419861, 3483130],
        &[359480, 1421128, 2864498],
        &[376686, 1363294],
        &[344014],
    ])
}

/// Reinsurance Association of America, as used by Mack (1994).
#[rustfmt::skip]
pub(crate) fn raa() -> Triangle {
    from_whole_numbers(&[
        &[5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834],
        &[106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704],
        &[3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466],
        &[5655, 11555, 15766, 21266, 23425, 26083, 27067],
        &[1092, 9565, 15836, 22169, 25955, 26180],
        &[1513, 6445, 11702, 12935, 15852],
        &[557, 4020, 10946, 12314],
        &[1351, 6947, 13112],
        &[3133, 5395],
        &[2063],
    ])
}

fn from_whole_numbers(rows: &[&[i32]]) -> Triangle {
    let rows = rows.iter().map(|row| row.iter().copied().map(f64::from).collect::<Vec<_>>());
    Triangle::from_rows(rows).expect("a sound triangle")
}

/// The cumulative rows of a triangle of 4 to 8 origins, with these increments.
pub(crate) fn random_rows(increment: impl Strategy<Value = f64>) -> impl Strategy<Value = Vec<Vec<f64>>> {
    (4..=8usize, proptest::collection::vec(increment, 64)).prop_map(|(size, increments)| {
        let row = |origin: usize| {
            let cumulate = |total: &mut f64, increment: &f64| {
                *total += increment;
                Some(*total)
            };
            increments[8 * origin..][..size - origin].iter().scan(0.0, cumulate).collect()
        };
        (0..size).map(row).collect()
    })
}

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}
