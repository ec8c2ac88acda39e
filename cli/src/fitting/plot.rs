//! The results of a fit as SVG files. Series over different things get a chart each, one below another.

use bindery::chart::{Chart, LegendEntry, Mark, Purpose, Series, Stroke, Viewport};
use bindery::fit::{Estimate, Measurement, Scale, Transform};
use bindery::number::significant;

use super::results::Findings;

/// Doses that span this ratio get a logarithmic axis.
const WIDE_RATIO: f64 = 100.0;
const PROFILE_HEIGHT: f64 = 260.0;

/// The curves through the measurements, which have bars of one deviation if they have a deviation.
pub fn curves(findings: &Findings<'_>) -> String {
    let Findings { description, report, best, .. } = findings;
    let is_estimated = description.objective == bindery::fit::Objective::NegativeLogLikelihood;
    let point = |(at, it): (usize, &Measurement)| {
        let sd =
            if is_estimated { best.prediction.deviations[at] } else { it.deviation.unwrap_or(0.0) };
        let ratio = match it.transform {
            Transform::Log => libm::exp(sd),
            Transform::Log10 => libm::exp10(sd),
            _ => return ((it.x, it.value), (it.value - sd, it.value + sd)),
        };
        ((it.x, it.value), (it.value / ratio, it.value * ratio))
    };
    by_axis(findings, "", |series| {
        let lines = report.curves.iter().filter(|curve| curve.series == series);
        let lines = lines.map(|curve| Mark::Line(curve.points.clone(), Stroke::Full));
        lines.chain([Mark::ErrorBars(of_series(findings, series).map(point).collect())]).collect()
    })
}

/// A dot for each residual.
pub fn residuals(findings: &Findings<'_>) -> String {
    by_axis(findings, "Residual", |series| {
        let dots = of_series(findings, series).map(|(at, it)| (it.x, findings.best.residuals[at]));
        vec![Mark::ErrorBars(dots.map(|(x, y)| ((x, y), (y, y))).collect())]
    })
}

/// How far each profile rises above the best objective, with the height that ends the intervals.
pub fn profiles(Findings { description, report, best, .. }: &Findings<'_>) -> String {
    let chart = |(Estimate { name, profile, .. }, unknown): (&Estimate, &bindery::fit::Unknown)| {
        let ends = [profile.first(), profile.last()].into_iter().flatten();
        let limit = ends.filter_map(|&(x, _)| Some((x, report.threshold?))).collect();
        let mut chart = Chart::new(name, "Rise of the objective", String::new());
        for (colour, (title, points)) in
            [("profile", profile.clone()), ("95% limit", limit)].into_iter().enumerate()
        {
            let mut series = Series::new(LegendEntry::new(title, colour));
            let rises = points.into_iter().map(|(x, y)| (x, y - best.objective));
            series.marks.push(Mark::Line(rises.collect(), Stroke::Full));
            chart.series.push(series);
        }
        drawn(&chart, PROFILE_HEIGHT, unknown.scale == Scale::Log)
    };
    stacked(report.estimates.iter().zip(&description.unknowns).map(chart).collect())
}

fn of_series<'a>(
    findings: &'a Findings<'_>,
    series: usize,
) -> impl Iterator<Item = (usize, &'a Measurement)> {
    findings.description.measurements.iter().enumerate().filter(move |(_, it)| it.series == series)
}

/// A chart for each thing that series run over, with the `marks` of each series.
fn by_axis(findings: &Findings<'_>, y_label: &str, marks: impl Fn(usize) -> Vec<Mark>) -> String {
    let Findings { description, best, .. } = findings;
    let caption = format!("{} {}", description.objective.name(), significant(best.objective, 7));
    let mut charts: Vec<(&str, Chart, [f64; 2])> = Vec::new();
    for (index, own) in description.series.iter().enumerate() {
        let at = charts.iter().position(|it| it.0 == own.x_label).unwrap_or_else(|| {
            let title = if own.x_label == "time" { "Time" } else { &own.x_label };
            charts.push((
                &own.x_label,
                Chart::new(title, y_label, caption.clone()),
                [f64::MAX, f64::MIN],
            ));
            charts.len() - 1
        });
        let (_, chart, range) = &mut charts[at];
        of_series(findings, index)
            .for_each(|(_, it)| *range = [range[0].min(it.x), range[1].max(it.x)]);
        let mut series = Series::new(LegendEntry::new(&own.name, chart.series.len()));
        series.marks = marks(index);
        chart.series.push(series);
    }
    let draw = |(axis, chart, [least, most]): &(&str, Chart, [f64; 2])| {
        drawn(
            chart,
            Viewport::FILE_SIZE[1],
            *axis != "time" && *least > 0.0 && *most >= WIDE_RATIO * least,
        )
    };
    stacked(charts.iter().map(draw).collect())
}

fn drawn(chart: &Chart, height: f64, is_logarithmic: bool) -> String {
    let mut viewport = Viewport::new([Viewport::FILE_SIZE[0], height]);
    viewport.logarithmic[0] = is_logarithmic;
    chart.draw(&viewport, Purpose::File).svg
}

/// One document that shows several, one below another.
fn stacked(mut drawings: Vec<String>) -> String {
    if drawings.len() == 1 {
        return drawings.remove(0);
    }
    let size = |svg: &str, attribute: &str| -> Option<f64> {
        svg.split_once(&format!(" {attribute}=\""))?.1.split('"').next()?.parse().ok()
    };
    let (mut width, mut height, mut body) = (0.0_f64, 0.0, String::new());
    for svg in drawings {
        body += &svg.replacen("<svg", &format!("<svg y=\"{height}\""), 1);
        width = width.max(size(&svg, "width").unwrap_or_default());
        height += size(&svg, "height").unwrap_or_default();
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\">\n{body}</svg>\n"
    )
}
