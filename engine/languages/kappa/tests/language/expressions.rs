//! Expressions have KaSim's values.

use crate::model;

#[track_caller]
fn value(expression: &str) -> f64 {
    let model = model(&format!("%var: a-b 10 %var: a 3 'b' = 1 %var: 'v' {expression}"));
    model.constants(&[])[3].unwrap()
}

#[test]
fn operators_bind_as_in_kasim() {
    for (expression, expected) in [
        ("-2^2", 4.0),
        ("2^3^2", 512.0),
        ("2*7 [mod] 4", 6.0),
        ("-7 [mod] 3", -1.0),
        ("7/2", 3.5),
        ("10 - 4 - 3", 3.0),
        ("[sqrt] 9 + 1", 4.0),
        ("[max] 1 2 + 3", 5.0),
        ("[int] -2.7", -2.0),
        ("2^70", 1180591620717411303424.0),
        ("a-b", 10.0),
        ("a - 'b'", 2.0),
        ("1.5E2 + .5 + 1.", 151.5),
        ("1 < 2 && [not] 3 > 4 [?] 1 + 1 [:] (2 + 3)", 2.0),
        ("1 <> 1 || [false] [?] 1 [:] 5", 5.0),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn pasted_typography_means_the_same() {
    let model = model(
        "%var:\u{a0}‘k on’ 1.5e−3 %var: a\u{fb03}nity −2 × ’k on’ %def: “seed” “4” %plot: affinity",
    );
    assert_eq!(model.constants(&[]), [Some(1.5e-3), Some(-3e-3)]);
    assert_eq!(model.settings.run.seed, Some(4));
}

#[test]
fn a_sum_of_very_many_terms_is_no_deep_nesting() {
    assert_eq!(value(&vec!["a"; 50_000].join(" + ")), 150_000.0);
}

#[test]
fn time_is_the_first_column_unless_it_is_plotted_elsewhere() {
    let names = |text| model(text).plots.into_iter().map(|plot| plot.name).collect::<Vec<_>>();
    assert_eq!(names("%obs: 'v' 4 %plot: 'v'  /  2"), ["[T]", "v", "'v' / 2"]);
    assert_eq!(names("%plot: [E] %plot: [T]"), ["[E]", "[T]"]);
}
