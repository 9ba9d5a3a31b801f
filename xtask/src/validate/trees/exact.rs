//! Each method on data whose answer can be worked out by hand.

use anyhow::{Context, Result};
use trees::{Boosting, Cart, ChangePoint, Dataset, DatasetReader, Features, Loss, tables};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    two_groups(checks)?;
    counts(checks)?;
    other_models(checks)
}

fn column(value: impl Fn(u32) -> f64) -> Vec<f64> {
    (0..100).map(value).collect()
}

fn two_groups(checks: &mut Checks) -> Result<()> {
    let (x, y) = (column(|row| f64::from(row / 50)), column(|row| f64::from(2 * (row / 50) + 2 * (row % 2))));
    let text: String = x.iter().zip(&y).flat_map(|(x, y)| [format!("{x},"), format!("{y}\n")]).collect();
    let table = tables::Reader::default().read("groups.csv", format!("x,y\n{text}").as_bytes())?;
    let data = DatasetReader::new("y").read(&table)?;
    let fit = Cart::default().fit(&data)?;
    let (tree, model) = (fit.tree(), Boosting::default().fit(&data)?);
    let split = tree.nodes()[0].split().context("the root has no split")?;
    // With a step of ±s left, u = 100·s²/(s² + 1). That is above 3.8415 up to s = 0.9¹⁵.
    let left = 0.9_f64.powi(16);
    checks
        .group("Two groups of 50 rows, at 1 and 3, with noise of exactly ±1", "worked by hand")
        .near("statistic of the split", split.statistic(), 50.0, 1e-12)
        .near(
            "its p-value, over P(χ²₁ > 50)",
            split.p_value() / qmc_core::normal::survival(50_f64.sqrt()) / 2.0,
            1.0,
            1e-12,
        )
        .near("price of a leaf at which it goes", fit.path()[0].alpha(), 1.0, 1e-14)
        .near("value of the first group", tree.predict(&tree.read_features(&table)?)?.values()[0], 1.0, 1e-14)
        .near("mean squared error", tree.score(&tree.read_dataset(&table)?)?.error(), 1.0, 1e-14)
        .near("trees before boosting stops", model.trees().len() as f64, 16.0, 0.0)
        .near("its value of the first group", model.predict(data.features())?.values()[0], 1.0 + left, 1e-13)
        .near("its mean squared error", model.score(&data)?.error(), 1.0 + left * left, 1e-13);

    let change = ChangePoint::find_with_variance(&x, 2.0)?.context("there is no change")?;
    checks
        .group("A change from 50 zeros to 50 ones, with a variance of 2", "worked by hand")
        .near("position", change.position() as f64, 50.0, 0.0)
        .near("statistic", change.statistic(), 12.5, 1e-12);
    Ok(())
}

fn counts(checks: &mut Checks) -> Result<()> {
    let (x, claims) = (column(|row| f64::from(row / 50)), column(|row| if row < 50 { 2.0 } else { 16.0 }));
    let data = Dataset::new(Features::default().with_numeric("x", &x), "claims", &claims)
        .with_weights("years", &[2.0; 100])
        .with_loss(Loss::Poisson);
    let model = Boosting::default().with_rate(0.25).with_max_trees(3).fit(&data)?;
    let predictions = model.predict(data.features())?;
    let source = "each tree closes a quarter of the gap between the logarithms";
    let group = checks.group("Claim rates of 1 and 8 after three boosted trees at the rate 0.25", source);
    for (row, rate) in [(0, 1.0_f64), (99, 8.0)] {
        group.near(
            format!("rate {rate}"),
            predictions.values()[row],
            rate * (4.5 / rate).powf(0.75_f64.powi(3)),
            1e-12,
        );
    }
    Ok(())
}

fn other_models(checks: &mut Checks) -> Result<()> {
    let (ranks, noise) = (column(f64::from), |row: u32| f64::from(row % 2) * 10.0 - 5.0);
    let costs = column(|row| noise(row) + if row < 70 { 40.0 } else { 60.0 });
    let steps = Cart::default().calibrate(&Dataset::new(Features::default(), "cost", &costs), &ranks)?;
    let calibrated = steps.tree().predict(&Features::default().with_numeric("prediction", &[3.0, 95.0]))?;
    // Four equal steps along a line leave the variance of 25 whole numbers in a row.
    let described = Cart::default().describe(&Features::default().with_numeric("x", &ranks), &ranks)?;
    checks
        .group(
            "Trees for a model that predicts 0 to 99, where 70 rows cost 40 ± 5 and the rest 60 ± 5",
            "worked by hand",
        )
        .near("calibrated value of a prediction of 3", calibrated.values()[0], 40.0, 1e-12)
        .near("and of 95", calibrated.values()[1], 60.0, 1e-12)
        .near("leaves that describe the model", described.tree().leaf_count() as f64, 4.0, 0.0)
        .near("their mean squared error", described.train_error(), (25.0 * 25.0 - 1.0) / 12.0, 1e-12);
    Ok(())
}
