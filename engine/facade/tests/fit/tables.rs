//! What a table can say about a model: experiments, doses, replicates and free scales.

use std::sync::Arc;

use bindery::data::Choices;
use bindery::fit::{Objective, Problem, Settings, TableProblem, evaluate};
use bindery::run::{Limit, Method, RunSettings};

use crate::{
    DECAY, assert_near, assert_says, by, compile, decay_table, problem, setup, solve, starts, table,
};

const RATE: [(&str, f64, f64); 1] = [("k", 0.001, 100.0)];

fn decay(text: &str, unknowns: &[(&str, f64, f64)]) -> Arc<dyn Problem> {
    problem(&compile("decay.ka", DECAY), by(Method::Ode), text, unknowns)
}

fn left(amount: f64, time: f64) -> f64 {
    amount * libm::exp(-0.5 * time)
}

#[test]
fn replicates_count_one_by_one_with_their_deviations() {
    let problem = decay("time,A,A_SD\n2,30,2\n0,97,1\n2,40,4\n", &RATE);
    let scored = evaluate(problem.clone(), &[0.5], &Settings::new(1)).unwrap();
    let expected = [-3.0, (30.0 - left(100.0, 2.0)) / 2.0, (40.0 - left(100.0, 2.0)) / 4.0];
    scored
        .residuals
        .iter()
        .zip(expected)
        .for_each(|(&found, expected)| assert_near(found, expected, 1e-5));
    assert_near(scored.objective, expected.iter().map(|it| it * it).sum(), 1e-5);
    assert_eq!(
        problem.description().formula(),
        "chi-square = Σ ((data − model) / SD)², over 3 measurements"
    );
}

#[test]
fn experiments_share_the_rate_and_have_curves_of_their_own() {
    let rows = [40.0, 300.0].map(|n| [1.0, 2.0, 5.0].map(|time| [n, time, left(n, time)]));
    let problem = decay(&table("n,time,A", rows.concat()), &RATE);
    let names: Vec<&str> =
        problem.description().series.iter().map(|series| &*series.name).collect();
    assert_eq!(names, ["A (n = 40)", "A (n = 300)"]);
    let report = solve(&problem, starts(3));
    assert_near(report.estimates[0].value, 0.5, 1e-5);
    for (curve, n) in report.curves.iter().zip([40.0, 300.0]) {
        assert!(curve.points.len() > 100);
        curve.points.iter().for_each(|&(time, value)| assert_near(value, left(n, time), 1e-4));
    }
}

#[test]
fn a_table_without_times_is_a_dose_response_at_the_limit() {
    let model = compile("decay.ka", DECAY);
    let text = table("k,A", [0.01, 0.1, 1.0].map(|k| [k, 250.0 * libm::exp(-2.0 * k)]));
    let make = |limit| {
        let settings = RunSettings { limit, ..by(Method::Ode) };
        TableProblem::new(
            model.clone(),
            &setup(&model, settings, &text, &Choices::default(), &[("n", 1.0, 1e4)])?,
        )
    };
    assert!(make(None).err().unwrap().message.contains("data.csv: it has no times"));
    let problem: Arc<dyn Problem> = Arc::new(make(Some(Limit::Time(2.0))).unwrap());
    assert_eq!(problem.description().series[0].x_label, "k");
    let report = solve(&problem, starts(3));
    // Kappa rounds an initial amount up.
    assert_eq!(report.estimates[0].value.ceil(), 250.0);
    assert!(report.curves[0].points.len() > 20);
    report.curves[0]
        .points
        .iter()
        .for_each(|&(k, value)| assert_near(value, 250.0 * libm::exp(-2.0 * k), 1e-5));
}

#[test]
fn an_amount_that_the_model_rounds_is_fitted_with_a_rate() {
    let rows = [0.5, 1.0, 2.0, 5.0].map(|time| [time, left(37.0, time), 0.5]);
    let report = solve(&decay(&table("time,A,A_SD", rows), &[RATE[0], ("n", 1.0, 1e4)]), starts(6));
    assert_near(report.estimates[0].value, 0.5, 1e-4);
    assert_eq!(report.estimates[1].value.ceil(), 37.0);
}

#[test]
fn a_number_without_a_name_can_be_fitted() {
    let model = compile("decay.ka", &DECAY.replace("@ 'k'", "@ 3"));
    let problem = problem(
        &model,
        by(Method::Ode),
        &decay_table("time,A,A_SD"),
        &[("rate(decay)", 0.01, 10.0)],
    );
    assert_near(solve(&problem, starts(2)).estimates[0].value, 0.5, 1e-5);
}

#[test]
fn the_time_of_an_intervention_can_be_fitted() {
    let text = format!(
        "{}%var: 'delay' 0.2\n%mod: [T] > 'delay' do $UPDATE 'k' 0.5;\n",
        DECAY.replace("'k' 3", "'k' 0")
    );
    let rows = [1.0, 2.0, 3.0, 5.0].map(|time: f64| [time, left(100.0, (time - 1.3).max(0.0))]);
    let problem = problem(
        &compile("late.ka", &text),
        by(Method::Ode),
        &table("time,A", rows),
        &[("delay", 0.1, 4.0)],
    );
    assert_near(solve(&problem, starts(2)).estimates[0].value, 1.3, 1e-4);
}

#[test]
fn a_free_scale_takes_up_arbitrary_units() {
    let (model, mut choices) = (compile("decay.ka", DECAY), Choices::default());
    choices.free_scales.insert("B".into());
    let text = table(
        "time,B",
        [0.5, 1.0, 2.0, 5.0].map(|time| [time, 3e-7 * (100.0 - left(100.0, time))]),
    );
    let setup = setup(&model, by(Method::Ode), &text, &choices, &RATE).unwrap();
    let problem: Arc<dyn Problem> = Arc::new(TableProblem::new(model, &setup).unwrap());
    assert_eq!(problem.description().degrees_of_freedom(), 2);
    let report = solve(&problem, starts(3));
    assert_near(report.estimates[0].value, 0.5, 1e-4);
    assert_near(report.best.unwrap().prediction.scales[0], 3e-7, 1e-4);
    assert_near(report.curves[0].points.last().unwrap().1, 3e-7 * (100.0 - left(100.0, 5.0)), 1e-4);
}

#[test]
fn series_without_deviations_are_weighed_openly() {
    let mixed = decay("time,A,A_SD,B\n1,50,5,400\n2,30,5,800\n", &RATE);
    assert_eq!(mixed.description().objective, Objective::SumOfSquares);
    assert_eq!(mixed.description().given_deviations(), [5.0, 5.0, 80.0, 80.0]);
    assert!(mixed.description().formula().contains("it is 10% of the observable's largest"));
    let uneven = decay("time,A,B\n1,50,0.1\n", &RATE);
    assert!(uneven.description().warnings[0].message.contains("`A` is far larger than `B`"));
}

#[test]
fn constants_are_ranked_by_their_exact_sensitivities() {
    let mut settings = Settings::new(1);
    settings.searches = false;
    let model = compile("decay.ka", &DECAY.replace("'n' 100", "'n' 100000"));
    let report = solve(&problem(&model, by(Method::Ode), "time,A\n2,1\n", &RATE), settings);
    assert_eq!((report.estimates[0].value, report.starts), (3.0, 0));
    // The derivative of `A` by the logarithm of `k` is `-k t A`.
    let squares = |power: i32| {
        (0..=50)
            .map(|step| 0.12 * f64::from(step))
            .map(move |x| x.powi(power) * libm::exp(-2.0 * x))
    };
    let expected = [
        ("n", 1.0),
        ("k", -(squares(2).sum::<f64>() / squares(0).sum::<f64>()).sqrt()),
        ("idle", 0.0),
    ];
    assert_eq!(report.rankings.iter().map(|it| &*it.observable).collect::<Vec<_>>(), ["A", "B"]);
    assert_eq!(report.rankings[0].effects.len(), 3);
    for (effect, (name, sensitivity)) in report.rankings[0].effects.iter().zip(expected) {
        assert_eq!(effect.constant, name);
        assert_near(effect.sensitivity, sensitivity, 0.01);
    }
}

#[test]
fn a_setup_that_cannot_be_fitted_is_explained() {
    let model = compile("decay.ka", DECAY);
    let cases = [
        ("time,A\n1,5\n", "kk", "the model has no constant `kk`"),
        ("time,k,A\n1,2,5\n", "k", "`k` cannot be fitted, as the data set it in every row"),
    ];
    for (text, name, message) in cases {
        let setup =
            setup(&model, by(Method::Ode), text, &Choices::default(), &[(name, 1.0, 2.0)]).unwrap();
        assert_eq!(TableProblem::new(model.clone(), &setup).err().unwrap().message, message);
    }
    let stopping = compile("stop.ka", &format!("{DECAY}%mod: alarm 1 do $STOP;\n"));
    for method in [Method::Ode, Method::Stochastic] {
        let report = solve(&problem(&stopping, by(method), "time,A\n2,5\n", &RATE), starts(1));
        assert_says(&report, "The run has no values for time 2; it ended at time 1.");
    }
}

#[test]
fn an_endless_simulation_costs_bounded_work() {
    let text = "%agent: A()\n%var: 'k' 0.1\n%init: 20 A()\nA(), A()+ @ 'k'\n%obs: 'A' |A()|\n";
    let rows = [1.0, 2.0, 4.0].map(|time| [time, 20.0 * libm::exp(0.5 * time), 10.0]);
    let growth = problem(
        &compile("growth.ka", text),
        by(Method::Network),
        &table("time,A,A_SD", rows),
        &[("k", 0.01, 1e3)],
    );
    let mut settings = starts(3);
    (settings.runs, settings.work_limit) = (Some(16), Some(20_000));
    let report = solve(&growth, settings);
    assert_near(report.estimates[0].value, 0.5, 0.1);
    assert_says(&report, "One reason: The simulation took too long");
}
