//! Charts as inline SVG, with their legends in HTML so that those wrap on a narrow screen.

use maud::{Markup, PreEscaped, html};
use plotters::{element::DashedPathElement, prelude::*};

use super::scale::Scale;
use crate::{
    document::{Chart, Colour, Series, Shape},
    print::terminal::clean,
};

/// Plotters rounds to whole pixels, so charts are drawn at about twice the size at which they are seen.
const SIZE: (u32, u32) = (1000, 620);
/// The size at which the axes are equally long, if their ticks have short names.
const SQUARE: (u32, u32) = (1000, 962);
/// The size of a chart that has a row to itself.
const WIDE: (u32, u32) = (2076, 560);
/// The size of type, as plotters counts it, and the width of one of its digits.
const TYPE: u32 = 34;
const DIGIT: u32 = 16;
/// The characters that fit along an axis.
const ROOM: usize = 52;
const HALF_BAR: f64 = 0.36;

const INK: RGBColor = RGBColor(0x1c, 0x27, 0x33);
const MUTED: RGBColor = RGBColor(0x55, 0x62, 0x70);
const GRID: RGBColor = RGBColor(0xe2, 0xe7, 0xec);

type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A chart that `is_wide` is drawn in two shapes, and the style sheet shows the one that suits the screen. Stretching
/// one drawing would stretch its type.
pub(super) fn draw(chart: &Chart, title: &str, is_wide: bool) -> Markup {
    let drawing = |size, class: &str| {
        let mut svg = String::new();
        match plot(chart, size, &mut svg) {
            Ok(()) => html! { div class=(class) role="img" aria-label=(title) { (PreEscaped(svg)) } },
            Err(error) => html! { p.note.(class) { "This chart could not be drawn: " (error) } },
        }
    };
    let named = || chart.series.iter().filter(|series| !series.name.is_empty());
    html! {
        (drawing(if chart.is_square { SQUARE } else { SIZE }, "half"))
        @if is_wide { (drawing(WIDE, "wide")) }
        @if named().next().is_some() {
            ul.legend { @for series in named() { li { (swatch(series)) (clean(&series.name)) } } }
        }
    }
}

fn swatch(series: &Series) -> Markup {
    let RGBColor(red, green, blue) = rgb(series.colour);
    let class = match series.shape {
        Shape::Line(_) | Shape::ErrorBars(_) | Shape::Mark(_) => "line",
        Shape::Dashes(_) => "dashes",
        Shape::Scatter(_) => "dot",
        Shape::Band(_) => "band",
        Shape::Bars(_) | Shape::Histogram(_) | Shape::Heat(_) => "bar",
    };
    let mut style = format!("color:#{red:02x}{green:02x}{blue:02x}");
    if let Shape::Heat(tiles) = &series.shape {
        style += &format!(";opacity:{:.2}", tiles.iter().map(|tile| tile.2).fold(0.0, f64::max).min(1.0));
    }
    html! { i class=(class) style=(style) {} }
}

fn rgb(colour: Colour) -> RGBColor {
    match colour {
        Colour::Main => RGBColor(0x4a, 0x82, 0xb4),
        Colour::Accent => RGBColor(0xc8, 0x55, 0x1b),
        Colour::Ink => INK,
        Colour::Ramp(position) => {
            const STOPS: [[f64; 3]; 5] =
                [[38., 42., 104.], [44., 116., 179.], [42., 161., 140.], [214., 164., 32.], [200., 62., 27.]];
            let along = position.clamp(0.0, 1.0) * 4.0;
            let stop = (along as usize).min(3);
            let mix =
                |at: usize| STOPS[stop][at] + (along - stop as f64) * (STOPS[stop + 1][at] - STOPS[stop][at]);
            RGBColor(mix(0) as u8, mix(1) as u8, mix(2) as u8)
        }
    }
}

/// The points that the axes must reach for `shape` to be seen whole. NaN asks nothing of an axis.
fn extent(shape: &Shape) -> Vec<(f64, f64)> {
    match shape {
        Shape::Line(points) | Shape::Dashes(points) | Shape::Scatter(points) => points.clone(),
        Shape::Bars(bars) => bars.iter().flat_map(|&(x, y)| [(x - 0.6, 0.0), (x + 0.6, y)]).collect(),
        Shape::ErrorBars(spans) | Shape::Band(spans) => {
            spans.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]).collect()
        }
        Shape::Histogram(bins) => {
            bins.iter().flat_map(|&(left, right, y)| [(left, 0.0), (right, y)]).collect()
        }
        Shape::Mark(x) => vec![(*x, f64::NAN)],
        Shape::Heat(tiles) => tiles.iter().flat_map(|&(x, y, _)| [(x[0], y[0]), (x[1], y[1])]).collect(),
    }
}

fn plot(chart: &Chart, size: (u32, u32), svg: &mut String) -> Drawn {
    let points: Vec<_> = chart.series.iter().flat_map(|series| extent(&series.shape)).collect();
    let (x, y) = match chart.is_sideways {
        true => (
            Scale::new(&chart.y, points.iter().map(|point| point.1), ROOM),
            Scale::new(&chart.x, points.iter().map(|point| point.0), usize::MAX).reversed(),
        ),
        false => (
            Scale::new(&chart.x, points.iter().map(|point| point.0), ROOM),
            Scale::new(&chart.y, points.iter().map(|point| point.1), ROOM),
        ),
    };

    let area = SVGBackend::with_string(svg, size).into_drawing_area();
    let mut plot = ChartBuilder::on(&area)
        .margin_top(20)
        .margin_left(8)
        .margin_right((x.widest_name() * DIGIT / 2).max(16))
        .x_label_area_size(88)
        .y_label_area_size(y.widest_name() * DIGIT + 66)
        .build_cartesian_2d(x.clone(), y.clone())?;
    let text = ("sans-serif", TYPE).into_font().color(&MUTED);
    let mut mesh = plot.configure_mesh();
    let mesh = if chart.is_sideways { mesh.disable_y_mesh() } else { mesh.disable_x_mesh() };
    mesh.bold_line_style(GRID.stroke_width(2))
        .axis_style(MUTED.stroke_width(1))
        .set_all_tick_mark_size(8)
        .label_style(text.clone())
        .axis_desc_style(text)
        .x_label_formatter(&|&at| x.name(at))
        .y_label_formatter(&|&at| y.name(at))
        .x_desc(&x.title)
        .y_desc(&y.title)
        .draw()?;
    chart.series.iter().try_for_each(|series| draw_series(&mut plot, series, chart.is_sideways))?;
    area.present()
}

fn draw_series(plot: &mut Plot<'_, '_>, series: &Series, is_sideways: bool) -> Drawn {
    let place = |(x, y): (f64, f64)| if is_sideways { (y, x) } else { (x, y) };
    let colour = rgb(series.colour);
    let pairs = |points: &[(f64, f64)]| -> Vec<_> {
        points.iter().copied().filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
    };
    let triples = |spans: &[(f64, f64, f64)]| -> Vec<_> {
        spans.iter().copied().filter(|(a, b, c)| a.is_finite() && b.is_finite() && c.is_finite()).collect()
    };
    let placed = |points: &[(f64, f64)]| -> Vec<_> { pairs(points).into_iter().map(place).collect() };
    match &series.shape {
        Shape::Line(points) => plot.draw_series([PathElement::new(placed(points), colour.stroke_width(4))]),
        Shape::Dashes(points) => {
            plot.draw_series([DashedPathElement::new(placed(points), 14, 12, colour.stroke_width(3))])
        }
        Shape::Scatter(points) => {
            let (radius, opacity) = if points.len() > 200 { (4, 0.6) } else { (7, 0.9) };
            let style = colour.mix(opacity).filled();
            plot.draw_series(placed(points).into_iter().map(|point| Circle::new(point, radius, style)))
        }
        Shape::Bars(bars) => {
            let bar =
                |(x, y)| Rectangle::new([(x - HALF_BAR, 0.0), (x + HALF_BAR, y)].map(place), colour.filled());
            plot.draw_series(pairs(bars).into_iter().map(bar))
        }
        Shape::ErrorBars(spans) => {
            let whisker = |(x, low, high): (f64, f64, f64)| {
                let (left, right) = (x - HALF_BAR / 3.0, x + HALF_BAR / 3.0);
                let path = [(left, low), (right, low), (x, low), (x, high), (left, high), (right, high)];
                PathElement::new(path.map(place), colour.stroke_width(3))
            };
            plot.draw_series(triples(spans).into_iter().filter(|span| span.1 < span.2).map(whisker))
        }
        Shape::Band(spans) => {
            let spans = triples(spans);
            let (lower, upper) = (spans.iter().map(|s| (s.0, s.1)), spans.iter().rev().map(|s| (s.0, s.2)));
            plot.draw_series([Polygon::new(
                lower.chain(upper).map(place).collect::<Vec<_>>(),
                colour.mix(0.25).filled(),
            )])
        }
        Shape::Histogram(bins) => {
            let bin =
                |(left, right, y)| Rectangle::new([(left, 0.0), (right, y)].map(place), colour.filled());
            plot.draw_series(triples(bins).into_iter().filter(|bin| bin.2 != 0.0).map(bin))
        }
        Shape::Mark(x) => {
            let range = if is_sideways { plot.x_range() } else { plot.y_range() };
            plot.draw_series([PathElement::new(
                placed(&[(*x, range.start), (*x, range.end)]),
                colour.stroke_width(3),
            )])
        }
        Shape::Heat(tiles) => {
            let tile = |&(x, y, strength): &([f64; 2], [f64; 2], f64)| {
                Rectangle::new(
                    [(x[0], y[0]), (x[1], y[1])].map(place),
                    colour.mix(strength.min(1.0)).filled(),
                )
            };
            plot.draw_series(tiles.iter().filter(|tile| tile.2 > 0.0).map(tile))
        }
    }?;
    Ok(())
}
