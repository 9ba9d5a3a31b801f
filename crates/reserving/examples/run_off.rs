//! Reserves and their errors by origin, the payments by year, and a prudent reserve.

use reserving::{Bootstrap, ChainLadder, Curve, Layout, Month};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let triangle = Layout::default().with_first_origin(Month::new(2021, 1)?).rows([
        vec![1020.0, 1810.0, 2150.0, 2290.0, 2330.0],
        vec![1130.0, 1940.0, 2380.0, 2500.0],
        vec![1090.0, 2010.0, 2360.0],
        vec![1250.0, 2170.0],
        vec![1310.0],
    ])?;
    let fit = ChainLadder::default().fit(&triangle)?;
    for (origin, reserve) in triangle.origins().iter().zip(fit.origins()) {
        let se = reserve.se().ok_or("the triangle is too small for errors")?;
        println!("{}: reserve {:.0}, standard error {se:.0}", origin.label(), reserve.reserve());
    }

    println!("payments by year: {:.0?}", fit.run_off().payments());
    println!("present value at 3%: {:.0}", fit.discounted_run_off(&Curve::flat(0.03)?)?.total());
    println!(
        "enough in 199 of 200 futures: {:.0}",
        Bootstrap::default().run(&fit)?.sample().quantile(0.995)?
    );
    Ok(())
}
