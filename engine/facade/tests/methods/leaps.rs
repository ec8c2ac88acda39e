//! Means and variances under leaping, at amounts for which exact events would take far too long.

use bindery::run::{Ending, Limit, Method::Leap, RunSettings, Sampling, Status};
use libm::{cos, exp};

use crate::{assert_moments, compile, every, kappa, last_rows, moments, run, until};

fn lbs(text: &str) -> std::sync::Arc<dyn bindery::language::Model> {
    compile("model.lbs", &format!("spec A = new{{}}, B = new{{}}, C = new{{}};\n{text}"))
}

#[test]
fn decay_is_binomial() {
    for (count, runs) in [(1e3, 1000), (1e6, 300), (1e9, 100)] {
        let model = kappa(&format!("%init: {count} A() A()- @ 1 %obs: 'A' |A()|"));
        let left = exp(-1.0);
        let rows = last_rows(&model, &until(Leap, 1.0), runs);
        assert_moments(&rows, 1, count * left, count * left * (1.0 - left));
    }
}

/// With steps of this length, plain leaping is 5% too high. The test allows 2.3%.
#[test]
fn the_stationary_variance_is_that_of_a_poisson_distribution() {
    let model = lbs("init A 1000000 | ->{1000000} A | A ->{1}");
    let ran = run(&model, &every(3.01, until(Leap, 3.01 * 30_000.0)));
    let (mean, variance) = moments(&ran.rows, 1);
    assert!((mean - 1e6).abs() < 25.0 && (variance / 1e6 - 1.0).abs() < 0.023, "{mean} {variance}");
}

#[test]
fn a_stiff_reversible_pair_keeps_its_noise_and_feeds_a_slow_reaction() {
    let model = kappa(
        "%agent: A(s{a b c}) %init: 2.5e7 A(s{a}) %init: 7.5e7 A(s{b})
         A(s{a}) <-> A(s{b}) @ 300, 100  A(s{b/c}) @ 0.01
         %obs: 'imbalance' |A(s{a})| - (|A(s{a})| + |A(s{b})|) / 4  %obs: 'c' |A(s{c})|",
    );
    let rows = last_rows(&model, &until(Leap, 0.25), 400);
    // Each molecule is independent. The slow reaction shifts the balance by its share of the rates.
    let (done, shift) = (1.0 - exp(-0.0075 * 0.25), 0.25 * 0.75 * 0.01 / 400.0);
    assert_moments(&rows, 1, 1e8 * (1.0 - done) * shift, 1e8 * (1.0 - done) * 0.25 * 0.75);
    assert_moments(&rows, 2, 1e8 * done, 1e8 * done * (1.0 - done));
}

#[test]
fn dimers_follow_their_stationary_distribution() {
    let model = kappa(
        "%agent: A(x) %init: 100000 A() %obs: 'dimers' |A(x[_])| / 2
         A(x[.]), A(x[.]) <-> A(x[1]), A(x[1]) @ 1e-5, 0.5",
    );
    // Detailed balance gives the weight of each number of dimers.
    let mut logs = vec![0.0];
    for dimers in (0..50_000).map(f64::from) {
        let free = 1e5 - 2.0 * dimers;
        logs.push(logs[logs.len() - 1] + libm::log(1e-5 * free * (free - 1.0) / (dimers + 1.0)));
    }
    let peak = logs.iter().copied().fold(0.0, f64::max);
    let sum = |of: &dyn Fn(f64) -> f64| -> f64 {
        (0..).zip(&logs).map(|(dimers, log)| of(f64::from(dimers)) * exp(log - peak)).sum()
    };
    let mean = sum(&|dimers| dimers) / sum(&|_| 1.0);
    let variance = sum(&|dimers| (dimers - mean) * (dimers - mean)) / sum(&|_| 1.0);
    let ran = run(&model, &every(2.0, until(Leap, 10_000.0)));
    assert_moments(&ran.rows[5..], 1, mean, variance);
}

/// The feedback relaxes 21 times as fast as the molecules turn over.
#[test]
fn steep_feedback_narrows_the_distribution() {
    let text = "%init: 1e6 A() A()- @ 1 %obs: 'A' |A()|  A()+ @ 2e6 / (1 + (|A()| / 1e6) ^ 40)";
    let ran = run(&kappa(text), &every(0.25, until(Leap, 1000.0)));
    assert_moments(&ran.rows[1..], 1, 1e6, 1e6 / 21.0);
}

#[test]
fn a_single_gene_switches_exactly_beside_large_amounts() {
    let model = kappa(
        "%agent: G(s{off on}) %agent: A() %init: 1 G() %init: 1e6 A()
         A()- @ 1  G(s{off/on}) @ 1e-6 * |A()|  %obs: 'on' |G(s{on})|",
    );
    let (mean, _) = moments(&last_rows(&model, &until(Leap, 2.0), 4000), 1);
    let chance = 1.0 - exp(exp(-2.0) - 1.0);
    assert!((mean - chance).abs() < 4.0 * (chance * (1.0 - chance) / 4000.0).sqrt(), "{mean}");
}

#[test]
fn amounts_stay_whole_and_run_out_without_going_negative() {
    let model = lbs("init A 1000000000 | init B 999999999 | A + B ->{1} C | C ->[1e9]");
    for stream in 0..10 {
        let ran = run(&model, &RunSettings { stream, ..every(0.01, until(Leap, 30.0)) });
        assert!(
            ran.rows.iter().all(|row| row[1..].iter().all(|it| *it >= 0.0 && it.fract() == 0.0))
        );
        assert_eq!((&ran.last_row()[1..], ran.events), (&[1.0, 0.0, 0.0][..], 1_999_999_998));
    }
}

#[test]
fn a_rate_that_reads_the_time_is_followed() {
    let model =
        kappa("A()+ @ 1e6 * (1 + [sin](5 * [T])) + ([T] > 2 [?] 1e7 [:] 0) %obs: 'A' |A()|");
    let mut settings = until(Leap, 3.0);
    settings.options.insert("exact-time".into(), "true".into());
    let mean = 1e6 * (3.0 + (1.0 - cos(15.0)) / 5.0) + 1e7;
    assert_moments(&last_rows(&model, &settings, 100), 1, mean, mean);
}

#[test]
fn a_leap_stops_at_alarms_and_where_a_condition_first_holds() {
    let model = kappa(
        "%init: 1e9 A() A()- @ 1 %obs: 'A' |A()|
         %mod: alarm 0.3 do $PRINT [T];
         %mod: |A()| = 500000000 do $PRINT |A()|;
         %mod: [E] > 600000000 do $PRINT [E]; $STOP;",
    );
    let ran = run(&model, &until(Leap, 5.0));
    assert_eq!(ran.output.printed, "0.3\n500000000\n600000001\n");
    assert_eq!(ran.status, Status::Finished(Ending::Stopped));
}

/// An error of half the wait for one event would be seven standard errors.
#[test]
fn the_time_at_which_a_condition_first_holds_is_not_late() {
    let model = kappa(
        "%var: 'when' 0 %obs: 'at' 'when' %init: 2000 A() A()- @ 1
         %mod: |A()| = 1980 do $UPDATE 'when' [T];",
    );
    let waits = || (1981..=2000).map(|count| 1.0 / f64::from(count));
    let (mean, variance) = (waits().sum(), waits().map(|wait| wait * wait).sum());
    assert_moments(&last_rows(&model, &until(Leap, 0.1), 4000), 1, mean, variance);
}

#[test]
fn limits_and_rows_by_events_are_met_exactly() {
    let (limit, sampling) = (Some(Limit::Events(3_000_000)), Sampling::Events(1_000_000));
    let settings = RunSettings { limit, sampling, ..until(Leap, 1.0) };
    for model in
        [kappa("%init: 1e9 A() A()- @ 1 %obs: 'A' |A()|"), lbs("init A 1000000000 | A ->{1}")]
    {
        let left: Vec<f64> = run(&model, &settings).rows.iter().map(|row| row[1]).collect();
        assert_eq!(left, [1e9, 999e6, 998e6, 997e6]);
    }
}

#[test]
fn the_events_of_sbml_happen_at_their_times_and_thresholds() {
    let math = |content: &str| {
        format!("<math xmlns='http://www.w3.org/1998/Math/MathML'>{content}</math>")
    };
    let time = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/time'>t</csymbol>";
    let event = |trigger: &str, variable: &str, value: &str| {
        format!(
            "<event useValuesFromTriggerTime='true'><trigger initialValue='true' persistent='true'>{}</trigger>
             <listOfEventAssignments><eventAssignment variable='{variable}'>{}</eventAssignment>
             </listOfEventAssignments></event>",
            math(&format!("<apply>{trigger}</apply>")),
            math(value)
        )
    };
    let text = format!(
        "<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' version='2'><model>
         <listOfCompartments><compartment id='c' size='1' constant='true'/></listOfCompartments>
         <listOfSpecies><species id='A' compartment='c' initialAmount='0' hasOnlySubstanceUnits='true'
           boundaryCondition='false' constant='false'/></listOfSpecies>
         <listOfParameters><parameter id='seen' value='0' constant='false'/></listOfParameters>
         <listOfReactions><reaction id='r' reversible='false'><listOfReactants>
           <speciesReference species='A' stoichiometry='1' constant='true'/></listOfReactants>
           <kineticLaw>{}</kineticLaw></reaction></listOfReactions>
         <listOfEvents>{}{}</listOfEvents></model></sbml>",
        math("<ci>A</ci>"),
        event(&format!("<geq/>{time}<cn>1</cn>"), "A", "<cn>1000000000</cn>"),
        event("<lt/><ci>A</ci><cn>500000000</cn>", "seen", "<ci>A</ci>"),
    );
    let ran = run(&compile("model.xml", &text), &every(1.0, until(Leap, 2.0)));
    assert_eq!((ran.rows[1][1], ran.rows[2][2]), (1e9, 499_999_999.0));
    assert!((ran.rows[2][1] - 1e9 * exp(-1.0)).abs() < 61_000.0, "{:?}", ran.rows);
}

#[test]
fn a_population_grows_as_a_yule_process_and_stops_at_its_condition() {
    let growth = "A -> 1 {A, A}\ninit A 10000\n";
    let rows = last_rows(&compile("model.estg", growth), &until(Leap, 2.0), 200);
    assert_moments(&rows, 1, 1e4 * exp(2.0), 1e4 * exp(2.0) * (exp(2.0) - 1.0));
    let stopped = compile("model.estg", &format!("{growth}stop when |A| >= 1e9\n"));
    let ran = run(&stopped, &until(Leap, 100.0));
    assert_eq!((ran.last_row()[1], &ran.status), (1e9, &Status::Finished(Ending::Stopped)));
}

#[test]
fn growth_without_bound_ends_at_the_limit_of_counting() {
    let status = run(&lbs("init A 1000 | A ->{1} A + A"), &until(Leap, 100.0)).status;
    assert!(matches!(status, Status::Failed(error) if error.message.contains("limit of 9e15")));
}
