//! Fits of a BNGL file's actions to `.exp` tables, on a model with an exact solution.

use libm::exp;

use crate::support::{Scratch, assert_near};

/// The amount of A follows dA/dt = s - k A. It first comes to rest at 1 / k.
const MODEL: &str = r#"begin parameters
  k k__FREE # not old__FREE
  s 1
end parameters
begin seed species
  A() 0
end seed species
begin observables
  Molecules A A()
end observables
begin functions
  loss() k * A
end functions
begin reaction rules
  0 -> A() s
  A() -> 0 k
end reaction rules
generate_network({overwrite=>1})
simulate({method=>"ode", t_end=>1000, n_steps=>1, suffix=>"rest"})
saveConcentrations()
setParameter("s", 4)
simulate({method=>"ode", t_end=>10, n_steps=>2, suffix=>"step", print_functions=>1})
resetConcentrations()
parameter_scan({method=>"ode", parameter=>"s", par_scan_vals=>[3, 5, 9], t_end=>2, suffix=>"doses"})
"#;

const EVALUATE: &str = "fit model.bngl --evaluate -var k__FREE 0.5";

/// The amount at a time after the supply has changed, if `k` is 0.5.
fn exact(supply: f64, time: f64) -> f64 {
    2.0 * supply + (2.0 - 2.0 * supply) * exp(-0.5 * time)
}

/// The data are exact. The time 1.5 and the dose 7 are not among the actions' own.
fn problem() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("model.bngl", MODEL);
    let (early, late) = (exact(4.0, 1.5), exact(4.0, 5.0));
    scratch.write("step.exp", format!("# time A loss\n1.5 {early} nan\n5 {late} {}\n", late / 2.0));
    let rows = [7.0, 5.0].map(|dose| format!("{dose} {}\n", exact(dose, 2.0)));
    scratch.write("doses.exp", format!("# s A\n{}", rows.concat()));
    scratch
}

#[test]
fn a_free_name_is_fitted_to_a_run_and_a_scan() {
    let scratch = problem();
    let found = scratch.json("fit model.bngl --data step.exp doses.exp --fit k__FREE=0.05:20 -seed 1 --starts 3 --write -o fit.svg");
    assert_near(&found["parameters"]["k__FREE"], 0.5, 1e-4);
    assert_eq!(found["measurements"].as_array().unwrap().len(), 5);
    assert!(["A (step)", "A (doses)"].iter().all(|name| scratch.read("fit.svg").contains(name)));
    assert!(!scratch.has("model.net") && !scratch.has("model_step.gdat"));

    assert!(scratch.read("model.bngl").starts_with("begin parameters\n  k__FREE 0."));
    let again = scratch.json("fit model.bngl --data step.exp --evaluate");
    assert!(again["objective"].as_f64().unwrap() < 1e-6);
}

#[test]
fn the_objective_has_the_conventions_of_pybionetfit() {
    let scratch = problem();
    scratch.write("step.exp", "# time A\n0 5\n");
    assert_near(&scratch.json(&format!("{EVALUATE} --data step.exp"))["objective"], 9.0, 1e-6);

    scratch.write("doses.exp", "# s A A_SD\n5 2 0.5\n7 1 0.25\n");
    let objective = |divisor: f64| {
        let residuals =
            [(2.0 - exact(5.0, 2.0) / divisor) / 0.5, (1.0 - exact(7.0, 2.0) / divisor) / 0.25];
        residuals.iter().map(|it| it * it / 2.0).sum()
    };
    for (flag, divisor) in
        [("", 1.0), ("--normalise first", exact(3.0, 2.0)), ("--normalise peak", exact(7.0, 2.0))]
    {
        let found = scratch.json(&format!("{EVALUATE} --data doses.exp {flag}"));
        assert_near(&found["objective"], objective(divisor), 1e-6);
    }
}

#[test]
fn a_column_of_a_constant_repeats_the_actions() {
    let scratch = problem();
    scratch.write("rest.csv", "k__FREE,time,A\n0.25,1000,0\n2,1000,0\n");
    let found = scratch.json(&format!("{EVALUATE} --data rest.csv"));
    assert_near(&found["objective"], 16.25, 1e-6);
}

#[test]
fn what_the_actions_cannot_give_is_refused() {
    let scratch = problem();
    scratch.call("fit model.bngl --data step.exp").ends(2, "--fit k__FREE=LOW:HIGH");
    scratch.call("fit model.bngl --data step.exp --evaluate").ends(2, "-var k__FREE VALUE");
    scratch.write("stop.exp", "# time A\n1 1\n");
    scratch.call(&format!("{EVALUATE} --data stop.exp")).ends(2, "no action has the suffix `stop`");
    scratch.write("step.exp", "# time A\n11 1\n");
    scratch.call(&format!("{EVALUATE} --data step.exp")).ends(2, "no row at time 11");
    scratch.write("doses.exp", "# time A\n1 1\n");
    scratch.call(&format!("{EVALUATE} --data doses.exp")).ends(2, "a value in the column `s`");
}
