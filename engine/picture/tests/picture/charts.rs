//! Charts as the page and the command line draw them.

use bindery_picture::PanelChart;
use bindery_picture::chart::{Chart, LegendEntry, Mark, Purpose, Series, Stroke, Viewport, thin};

const SIZE: [f64; 2] = [400.0, 300.0];

fn line(entry: LegendEntry, points: Vec<(f64, f64)>) -> Series {
    let mut series = Series::new(entry);
    series.marks.push(Mark::Line(points, Stroke::Full));
    series
}

#[test]
fn any_values_and_names_give_a_well_formed_picture() {
    let values = [0.0, 1.0, -1.0, 5e-324, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (one, other) in values.iter().flat_map(|&one| values.map(|other| (one, other))) {
        for is_logarithmic in [false, true] {
            let mut viewport = Viewport::new(SIZE);
            viewport.logarithmic = [is_logarithmic; 2];
            let points = thin([(one, other), (other, one)].into_iter(), &viewport);
            let mut series = line(LegendEntry::new("<img>\u{1}", 0), points.clone());
            series.marks.extend([
                Mark::Band(points.clone(), points.clone()),
                Mark::Dots(points),
                Mark::Bars(vec![((one, other), one)]),
                Mark::ErrorBars(vec![((one, one), (one, other))]),
            ]);
            let mut chart = Chart::new("<b>\u{1}", "\u{ffff}", "&\u{fffe}".into());
            chart.series.push(series);
            let svg = chart.draw(&viewport, Purpose::File).svg;
            assert!(svg.contains("&lt;img&gt;") && svg.contains("&lt;b&gt;"));
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{one} {other}");
            roxmltree::Document::parse(&svg).unwrap();
        }
    }
}

#[test]
fn only_a_twin_is_pale() {
    let mut chart = Chart::default();
    for entry in [LegendEntry::twin("smooth", 0), LegendEntry::new("x (ODE)", 1)] {
        chart.series.push(line(entry, vec![(0.0, 0.0), (1.0, 1.0)]));
    }
    let svg = chart.draw(&Viewport::new(SIZE), Purpose::Thumbnail).svg;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let pale: Vec<String> = document
        .descendants()
        .filter(|node| node.attribute("opacity") == Some("0.35"))
        .filter_map(|node| Some(node.attribute("stroke")?.to_lowercase()))
        .collect();
    assert_eq!(pale, [chart.series[0].entry.colour_code()]);
}

#[test]
fn only_the_screen_leaves_room_for_the_rest_of_a_run() {
    let mut chart = Chart::default();
    chart.expected_x_end = Some(100.0);
    chart.series.push(line(LegendEntry::new("A", 0), vec![(0.0, 0.0), (2.0, 1.0)]));
    let end = |purpose| chart.draw(&Viewport::new(SIZE), purpose).frame.x.high;
    assert_eq!([Purpose::Screen, Purpose::File, Purpose::Thumbnail].map(end), [100.0, 2.0, 2.0]);
}

#[test]
fn a_file_grows_to_hold_a_long_name() {
    let mut chart = Chart::default();
    chart.series.push(Series::new(LegendEntry::new(&"n".repeat(200), 0)));
    let svg = chart.draw(&Viewport::new(SIZE), Purpose::File).svg;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let width: f64 = document.root_element().attribute("width").unwrap().parse().unwrap();
    assert!(width > 200.0 * 6.0, "{width}");
}

#[test]
fn a_histogram_in_a_panel_labels_both_axes_and_has_a_tooltip_for_each_bar() {
    let svg = PanelChart::new("", "size", "cells", [0.0; 2]).histogram(&[10.0, 12.0, 12.0]).svg;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = |tag| {
        let elements = document.descendants().filter(|node| node.has_tag_name(tag));
        let mut texts: Vec<_> = elements.filter_map(|node| Some(node.text()?.trim())).collect();
        texts.retain(|text| !text.is_empty());
        texts.sort_unstable();
        texts
    };
    assert_eq!(texts("text"), ["0", "1", "10", "11", "12", "13", "2", "cells", "size"]);
    assert_eq!(texts("title"), ["10 to 11: 1", "12 to 13: 2"]);
}
