//! Mack's tests and the residuals, as people read them.

use std::collections::BTreeMap;

use reserving::{Residual, Test};

use super::analysis::Reserved;
use crate::document::{Axis, Cell, Chart, Colour, Column, Medium, Record, Series, Shape, Table};

/// At most about this many residuals are drawn in a chart.
const MOST_DOTS: usize = 600;
const READING: &str = "A p-value below 5% speaks against the chain ladder.";

pub(super) fn view(reserved: &Reserved<'_>, medium: Medium) -> Record<'static> {
    let named = [("Calendar effects", reserved.calendar), ("Correlation of steps", reserved.correlation)];
    let tests: Vec<_> = named.into_iter().filter_map(|(name, test)| Some((name, test?))).collect();
    if tests.is_empty() {
        return Record::new();
    }
    let title = "Tests of the assumptions";
    match medium {
        Medium::Terminal => Record::new().show(title, table(tests)).noting(READING),
        Medium::Report => Record::new()
            .show(title, Record::new().show("", table(tests)).append(plots(reserved)))
            .noting(format!(
                "{READING} A residual is a link ratio's distance from its factor, in standard deviations. \
             They should scatter about 0, with no trend in their means."
            )),
    }
}

fn table(tests: Vec<(&'static str, Test)>) -> Table<'static> {
    let columns = ["Test", "Statistic", "Expected", "Std deviation", "p-value"].map(Column::show);
    Table::from_fn(columns, tests.len(), move |index| {
        let (name, test) = tests[index];
        let [statistic, mean, sd] = [test.statistic(), test.mean(), test.variance().sqrt()].map(Cell::Ratio);
        [Cell::text(name), statistic, mean, sd, Cell::Share(test.p_value())]
    })
}

fn plots(reserved: &Reserved<'_>) -> Record<'static> {
    let (diagnostics, triangle) = (reserved.fit.diagnostics(), reserved.triangle);
    let residuals = diagnostics.residuals();
    if residuals.is_empty() {
        return Record::new();
    }
    let by_origin = |r: &Residual| (r.origin() as i64, triangle.origins()[r.origin()].label().to_owned());
    let by_age = |r: &Residual| (r.age().into(), r.age().to_string());
    let by_date = |r: &Residual| {
        let (year, month) = (r.date().year(), r.date().month());
        let is_yearly = triangle.step_months() == 12 && month == 12;
        (
            12 * i64::from(year) + i64::from(month),
            if is_yearly { year.to_string() } else { r.date().to_string() },
        )
    };
    Record::new()
        .show("Residuals by origin", plot("Origin", residuals, by_origin))
        .show("Residuals by age", plot("Age at the start of the step (months)", residuals, by_age))
        .show("Residuals by calendar period", plot("Period in which the step ends", residuals, by_date))
}

/// `place` gives a residual's position on the axis, and the name of that position.
fn plot(label: &str, residuals: &[Residual], place: impl Fn(&Residual) -> (i64, String)) -> Chart {
    let mut groups: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    residuals.iter().for_each(|residual| groups.entry(place(residual)).or_default().push(residual.value()));
    let stride = residuals.len().div_ceil(MOST_DOTS);
    let dots = residuals.iter().step_by(stride).map(|residual| (place(residual).0 as f64, residual.value()));
    let means: Vec<_> = groups
        .iter()
        .map(|((x, _), values)| (*x as f64, values.iter().sum::<f64>() / values.len() as f64))
        .collect();
    let name = if stride > 1 { format!("One residual in {stride}") } else { "Residual".to_owned() };
    let axis = Axis::new(label).with_ticks(groups.into_keys().map(|(x, name)| (x as f64, name)));
    Chart::new(axis, Axis::new("Standardised residual").including(-2.0).including(2.0))
        .with(Series::new("", Colour::Ink, Shape::Dashes(means.iter().map(|&(x, _)| (x, 0.0)).collect())))
        .with(Series::new(name, Colour::Main, Shape::Scatter(dots.collect())))
        .with(Series::new("Mean", Colour::Accent, Shape::Line(means)))
}
