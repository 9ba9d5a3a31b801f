//! The error of an integral in eight dimensions, by random points and by scrambled Sobol points.

use qmc_core::{Error, Integration, Sample, Sobol, random::Streams};

/// Its integral over the unit cube is 1.
fn integrand(point: &[f64]) -> f64 {
    point.iter().map(|x| x.exp() / (std::f64::consts::E - 1.0)).product()
}

fn main() -> Result<(), Error> {
    println!("{:>11}  {:<21}  Sobol", "evaluations", "random");
    for points in [1 << 8, 1 << 11, 1 << 14] {
        let sobol = Integration::default().with_points(points).run(&Sobol::new(8)?, integrand)?;
        let mut stream = Streams::new(0).stream(0);
        let draw = |_| integrand(&[(); 8].map(|()| stream.uniform()));
        let random = Sample::new((0..sobol.evaluations()).map(draw).collect())?;
        println!("{:>11}  {:.7}  {:.7}", sobol.evaluations(), random.mean(), sobol.estimate());
    }
    Ok(())
}
