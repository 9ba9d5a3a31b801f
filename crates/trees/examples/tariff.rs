//! Claim frequencies from a simulated motor portfolio, in which youth and the city matter and the car's age does not.

use qmc_core::random::Streams;
use trees::{Cart, Dataset, Error, Features, Loss};

const POLICIES: usize = 20_000;

fn main() -> Result<(), Error> {
    let mut stream = Streams::new(0).stream(0);
    let mut draw = |low: f64, high: f64| -> Vec<f64> {
        (0..POLICIES).map(|_| low + (high - low) * stream.uniform()).collect()
    };
    let (age, car_age, years, luck) = (draw(18.0, 70.0), draw(0.0, 20.0), draw(0.2, 1.0), draw(0.0, 1.0));
    let region = |row: usize| ["city", "town", "country"][row % 3];
    let frequency = |row: usize| match (age[row] < 25.0, region(row)) {
        (true, _) => 0.25,
        (false, "city") => 0.12,
        (false, _) => 0.06,
    };
    let claims: Vec<f64> =
        (0..POLICIES).map(|row| f64::from(luck[row] < frequency(row) * years[row])).collect();

    let features = Features::default()
        .with_numeric("age", &age)
        .with_numeric("car age", &car_age)
        .with_categorical("region", (0..POLICIES).map(region));
    let data =
        Dataset::new(features, "claims", &claims).with_weights("years", &years).with_loss(Loss::Poisson);
    let tree = Cart::default().fit(&data)?.into_tree();
    for node in tree.nodes() {
        match node.split() {
            Some(split) => {
                let name = tree.features()[split.feature()].name();
                println!("split on {name}: {:.1?}, with a p-value of {:.1e}", split.rule(), split.p_value());
            }
            None => println!("leaf of {} policies: {:.3} claims a year", node.row_count(), node.value()),
        }
    }
    Ok(())
}
