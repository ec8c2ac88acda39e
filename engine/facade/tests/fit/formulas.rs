//! The searches and the intervals, on problems that are plain formulas.

use std::f64::consts::{LN_10, TAU};
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::fit::{
    Description, End, Fit, Measurement, Noise, Objective, Pending, Prediction, Problem, Runner,
    Series, Settings, Transform, Unknown, Verdict, evaluate,
};

use crate::{assert_near, assert_says, ends, solve, starts};

/// A curve of the unknowns and x. If the last unknown is called `sd`, it is the deviation.
struct Formula {
    description: Description,
    curve: fn(&[f64], f64) -> f64,
}

impl Formula {
    /// The data are at x = 0, 1, 2 and so on.
    fn new(
        objective: Objective,
        unknowns: &[(&str, f64, f64)],
        data: &[f64],
        curve: fn(&[f64], f64) -> f64,
    ) -> Self {
        let unknowns = unknowns.iter().map(|&(name, lower, upper)| {
            let mut unknown = Unknown::new(name, lower, upper);
            unknown.is_simulated = name != "sd";
            unknown
        });
        let data = (0..).zip(data).map(|(x, &value)| Measurement::new(0, f64::from(x), value));
        let series = vec![Series::new("y", "x")];
        Self {
            description: Description::new(unknowns.collect(), series, data.collect(), objective),
            curve,
        }
    }

    fn shared(self) -> Arc<dyn Problem> {
        Arc::new(self)
    }
}

impl Problem for Formula {
    fn description(&self) -> &Description {
        &self.description
    }

    fn simulate<'a>(&'a self, values: &'a [f64], _: &'a Runner) -> Pending<'a, Vec<f64>> {
        let curve = |measurement: &Measurement| match (self.curve)(values, measurement.x) {
            value if value.is_infinite() => Err(Diagnostic::error(None, "it has blown up")),
            value => Ok(value),
        };
        Box::pin(async move { self.description.measurements.iter().map(curve).collect() })
    }

    fn predict(&self, values: &[f64], simulated: &[f64]) -> Prediction {
        let last = values.len() - 1;
        let deviation =
            if self.description.unknowns[last].is_simulated { 1.0 } else { values[last] };
        Prediction::new(simulated.to_vec(), vec![deviation; simulated.len()])
    }
}

/// The line of least squares is 1 + 2 x. Its residuals are 1, -2, 0, 2 and -1, whose squares add up
/// to 10. For a deviation of 1, the variance of its intercept is 0.6 and that of its slope 0.1.
const POINTS: [f64; 5] = [2.0, 1.0, 5.0, 9.0, 8.0];
const LINE: [(&str, f64, f64); 2] = [("intercept", -50.0, 50.0), ("slope", -50.0, 50.0)];

fn line(values: &[f64], x: f64) -> f64 {
    values[0] + values[1] * x
}

#[test]
fn the_intervals_of_a_line_are_those_of_linear_regression() {
    // Student's quantile for 3 degrees of freedom is 3.1824.
    let cases = [
        (Objective::ChiSquare, 10.0, 1.96),
        (Objective::HalfChiSquare, 5.0, 1.96),
        (Objective::NegativeLogLikelihood, 5.0 + 2.5 * libm::log(TAU), 1.96),
        (Objective::SumOfSquares, 10.0, 3.1824 * (10.0_f64 / 3.0).sqrt()),
    ];
    for (objective, least, width) in cases {
        let report = solve(&Formula::new(objective, &LINE, &POINTS, line).shared(), starts(4));
        let best = report.best.as_ref().unwrap();
        assert_near(best.objective, least, 1e-6);
        assert_near(best.residuals[1], -2.0, 1e-3);
        assert_eq!((report.starts, report.agreeing_starts, report.failed_simulations), (4, 4, 0));
        for (estimate, (value, variance)) in
            report.estimates.iter().zip([(1.0, 0.6_f64), (2.0, 0.1)])
        {
            assert_near(estimate.value, value, 1e-3);
            assert_near(value - ends(estimate)[0], width * variance.sqrt(), 0.01);
            assert_near(ends(estimate)[1] - value, width * variance.sqrt(), 0.01);
            assert_eq!((estimate.verdict, &*estimate.remark), (Verdict::Determined, ""));
        }
    }
}

#[test]
fn an_estimated_deviation_is_the_root_mean_square_of_the_differences() {
    let unknowns = [LINE[0], LINE[1], ("sd", 1e-6, 1e6)];
    let formula = Formula::new(Objective::NegativeLogLikelihood, &unknowns, &POINTS, line);
    let report = solve(&formula.shared(), starts(4));
    assert_eq!(report.agreeing_starts, 4);
    assert_near(report.estimates[2].value, 2.0_f64.sqrt(), 1e-3);
    // Twice the rise is 5 ln(1 + d² / 0.1 / 10), for a slope that is d from the best.
    assert_near(ends(&report.estimates[1])[1] - 2.0, libm::expm1(3.8415 / 5.0).sqrt(), 0.01);
    assert_eq!(report.rankings[0].effects.len(), 2);
}

#[test]
fn a_constant_is_the_median_under_laplace_noise_and_the_geometric_mean_on_a_log_scale() {
    let level = |noise, transform| {
        let (objective, data) = (Objective::NegativeLogLikelihood, [1.0, 2.0, 500.0]);
        let mut formula = Formula::new(objective, &[("level", 0.01, 1e4)], &data, |it, _| it[0]);
        formula
            .description
            .measurements
            .iter_mut()
            .for_each(|it| (it.noise, it.transform) = (noise, transform));
        solve(&formula.shared(), starts(4)).best.unwrap()
    };
    let median = level(Noise::Laplace, Transform::Linear);
    assert_near(median.values[0], 2.0, 1e-3);
    assert_near(median.objective, 499.0 + 3.0 * libm::log(2.0), 1e-5);
    let mean = level(Noise::Normal, Transform::Log10);
    assert_near(mean.values[0], 10.0, 1e-3);
    let squares: f64 = [0.1, 0.2, 50.0].map(libm::log10).iter().map(|it| it * it).sum();
    let constants = 1.5 * libm::log(TAU) + libm::log(1000.0 * LN_10 * LN_10 * LN_10);
    assert_near(mean.objective, 0.5 * squares + constants, 1e-6);
}

#[test]
fn a_curved_valley_is_followed_to_its_end() {
    let rosenbrock =
        |it: &[f64], x: f64| if x == 0.0 { 100.0 * (it[1] - it[0] * it[0]) } else { it[0] };
    let unknowns = [("x", -3.0, 3.0), ("y", -3.0, 3.0)];
    let report = solve(
        &Formula::new(Objective::ChiSquare, &unknowns, &[0.0, 1.0], rosenbrock).shared(),
        starts(8),
    );
    assert_eq!(report.agreeing_starts, 8);
    report.estimates.iter().for_each(|estimate| assert_near(estimate.value, 1.0, 1e-3));
}

#[test]
fn constants_that_the_data_do_not_determine_are_named() {
    let unknowns = [("a", 0.01, 100.0), ("b", 1e-4, 1e4), ("fast", 0.01, 1e3)];
    let curve = |it: &[f64], x: f64| it[0] * it[1] * -libm::expm1(-it[2] * x);
    for objective in [Objective::ChiSquare, Objective::SumOfSquares] {
        let data = [0.0, 20.0, 20.0, 20.0, 20.0, 20.0];
        let report = solve(&Formula::new(objective, &unknowns, &data, curve).shared(), starts(6));
        let [a, _, fast] = &report.estimates[..] else { panic!() };
        assert_eq!(a.interval, Some([End::Bound(0.01), End::Bound(100.0)]));
        assert_eq!(
            a.remark,
            "The data do not determine it: any value from 0.01 to 100 fits about as well."
        );
        assert_eq!(fast.verdict, Verdict::AtLeast);
        assert!(fast.remark.contains("they only say that it is at least"), "{}", fast.remark);
    }
}

#[test]
fn a_best_value_on_a_bound_is_pointed_out() {
    let unknowns = [LINE[0], ("slope", 0.1, 1.5)];
    let report =
        solve(&Formula::new(Objective::ChiSquare, &unknowns, &POINTS, line).shared(), starts(4));
    let [intercept, slope] = &report.estimates[..] else { panic!() };
    assert_near(intercept.value, 2.0, 1e-3);
    assert_eq!((slope.value, slope.is_on_bound, intercept.is_on_bound), (1.5, true, false));
    assert!(slope.remark.contains("It sits on its upper bound"), "{}", slope.remark);
}

#[test]
fn a_second_solution_is_pointed_out() {
    let formula =
        Formula::new(Objective::ChiSquare, &[("root", -20.0, 20.0)], &[100.0; 3], |it, _| {
            it[0] * it[0]
        });
    let root = &solve(&formula.shared(), starts(8)).estimates[0];
    assert_near(root.value.abs(), 10.0, 1e-4);
    assert!(
        root.remark.contains(&format!("about as well with {:.0},", -root.value)),
        "{}",
        root.remark
    );
}

#[test]
fn a_profile_that_finds_a_better_fit_leads_to_it() {
    // The only start lies in a shallow dip near 0.5. The objective is 0 near -2.
    let curve = |it: &[f64], _| 0.2 * (it[0] + 2.0) * ((it[0] - 0.6) * (it[0] - 0.6) + 1.0);
    let mut settings = starts(1);
    settings.given_starts = vec![vec![0.4]];
    let formula = Formula::new(Objective::ChiSquare, &[("x", -5.0, 5.0)], &[0.0], curve);
    let report = solve(&formula.shared(), settings);
    assert!(report.start_objectives[0] > 0.2);
    assert_near(report.estimates[0].value, -2.0, 1e-3);
}

#[test]
fn starts_are_added_while_they_find_new_minima() {
    let count = |curve| {
        let formula =
            Formula::new(Objective::ChiSquare, &[("x", -300.0, 300.0)], &[0.0, 0.0], curve);
        let mut settings = Settings::new(1);
        settings.finds_intervals = false;
        solve(&formula.shared(), settings).starts
    };
    assert_eq!(count(|it, _| it[0]), 100);
    assert!(count(|it, x| if x == 0.0 { it[0] } else { 1e3 * libm::sin(it[0]) }) > 100);
}

#[test]
fn an_integer_stays_whole() {
    let mut formula =
        Formula::new(Objective::ChiSquare, &[("n", 1.0, 1000.0)], &[7.3], |it, _| it[0]);
    formula.description.unknowns[0].is_integer = true;
    let n = &solve(&formula.shared(), starts(4)).estimates[0];
    assert_eq!((n.value, ends(n)), (7.0, [6.0, 9.0]));
}

#[test]
fn the_report_says_what_its_intervals_are_worth() {
    let notes = |objective, data: &[f64]| {
        solve(&Formula::new(objective, &LINE, data, line).shared(), starts(2))
    };
    assert_says(&notes(Objective::SumOfSquares, &POINTS), "The residuals put it at 1.83.");
    assert_says(
        &notes(Objective::ChiSquare, &POINTS.map(|it| 2.0 * it)),
        "chi-square is 40, where about 3",
    );
    let too_few = notes(Objective::SumOfSquares, &POINTS[..2]);
    assert_says(&too_few, "There are no intervals");
    assert_eq!(too_few.estimates[0].verdict, Verdict::NotProfiled);
    assert_eq!(too_few.formula, "sum of squares = Σ (data − model)², over 2 measurements");
}

#[test]
fn failed_simulations_are_counted_and_avoided() {
    let curve = |it: &[f64], x| if it[1] > 2.2 { f64::INFINITY } else { line(it, x) };
    let report =
        solve(&Formula::new(Objective::ChiSquare, &LINE, &POINTS, curve).shared(), starts(8));
    assert_near(report.estimates[1].value, 2.0, 1e-3);
    assert!(matches!(report.estimates[1].interval, Some([End::At(_), End::Lost(2.15..=2.2)])));
    assert_says(&report, "simulations failed. One reason: It has blown up.");

    let hopeless = Formula::new(Objective::ChiSquare, &LINE, &POINTS, |_, _| f64::NAN).shared();
    let report = solve(&hopeless, Settings::new(1));
    assert_eq!((&report.best, report.failed_simulations), (&None, report.simulations));
    assert_says(&report, "No start could be simulated.");
    let error = evaluate(hopeless, &[0.0, 0.0], &Settings::new(1)).unwrap_err();
    assert!(error.message.starts_with("the model's value of `y` at x 0 is"), "{error}");
}

#[test]
fn bounds_that_cannot_be_searched_are_refused() {
    for (lower, upper, words) in [(2.0, 1.0, "leave nothing"), (0.0, f64::NAN, "not both finite")] {
        let formula = Formula::new(Objective::ChiSquare, &[("k", lower, upper)], &POINTS, line);
        let error = Fit::new(formula.description, Settings::new(1)).unwrap_err();
        assert!(error.message.contains(words), "{error}");
    }
}
