//! Runs whose results are known exactly, what is proved in advance, and what is refused.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Unary;
use bindery_base::run::Limit;
use bindery_rules::Seed;

use crate::{Compiled, amounts_of, compile, species_of, text_of};

fn model(seeds: &str, observables: &str, rules: &str) -> Compiled {
    let functions = if rules.contains("f(") { "f(z) = N(z)" } else { "" };
    let blocks = [
        ("species", seeds),
        ("observables", observables),
        ("functions", functions),
        ("reaction rules", rules),
    ];
    compile(&text_of(&blocks)).expect(rules)
}

fn error_of(compiled: &Compiled) -> Diagnostic {
    compiled.run(Limit::Time(1.0), 0).err().unwrap()
}

/// Asserts that the mean of the last column at time 1 is within 4 standard errors.
#[track_caller]
fn assert_mean(compiled: &Compiled, expected: f64) {
    const RUNS: u64 = 40;
    let last = |stream| *compiled.run(Limit::Time(1.0), stream).unwrap().1.rows.last().unwrap();
    let values: Vec<f64> = (0..RUNS).map(last).collect();
    let mean = values.iter().sum::<f64>() / RUNS as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let error = (squares / (RUNS * (RUNS - 1)) as f64).sqrt();
    assert!((mean - expected).abs() <= 4.0 * error, "{mean} ± {error}, not {expected}");
}

#[test]
fn means_are_those_of_the_exact_solutions() {
    let left = |rate: f64| 200.0 * Unary::Exp.apply(-rate);
    let (dimers, all) = ("A(x!1,s~u).A(x!1,s~u) 200", "Species N A()");
    assert_mean(&model(dimers, all, "A() -> 0 1"), left(1.0));
    assert_mean(&model(dimers, "Species N A()==2", "A() -> 0 1 DeleteMolecules"), left(2.0));
    assert_mean(&model(dimers, "Species N A(s~p)<1", "{MatchOnce}A(s~u) -> A(s~p) 1"), left(1.0));
    assert_mean(&model(dimers, all, "A() -> 0 50 TotalRate"), 150.0);
    assert_mean(&model(dimers, "Molecules N A(s~u)", "A(s~u) -> A(s~p) 2*time()"), 2.0 * left(1.0));
    // A pair loses its first site at the rate 4, and its second at the rate 1.
    let pairs = model(dimers, "Molecules N A(s~u)", "%c:A(s~u) -> %c:A(s~p) f(c)");
    assert_mean(&pairs, 2.0 * left(4.0) + 4.0 / 3.0 * (left(1.0) - left(4.0)));
    let binding = model(
        "$L(r,r,r) 2;R(l) 200",
        "Molecules N R(l)",
        "L(r,r,r) + R(l) -> L(r!1,r,r).R(l!1) 0.2",
    );
    assert_mean(&binding, left(1.2));
    let ring = "A(x!1,y).B(x!1,y) 200";
    assert_mean(&model(ring, "Molecules N A(y)", "A(y).B(y) -> A(y!1).B(y!1) 1"), left(1.0));
}

#[test]
fn amounts_are_rounded_down_unless_they_only_just_miss() {
    let seeds = "A() 2.9;B() 0.29*100;C() 0.5";
    let compiled = model(seeds, "Molecules a A();Molecules b B();Molecules c C()", "A() -> B() 0");
    assert_eq!(compiled.run(Limit::Time(1.0), 0).unwrap().1.rows[1..4], [2.0, 29.0, 0.0]);
}

#[test]
fn a_run_whose_draws_are_all_null_ends_in_a_deadlock() {
    let cases = [
        ("A(x,y) 300", "A(x) + A(y) -> A(x!1).A(y!1) 1", 299),
        ("A(x,y) 300", "A(x) + A(y) -> A(x!1).A(y!1) 1 TotalRate", 299),
        ("A(x,y) 30", "A(x) + A(y) -> A(x!1).A(y!1) 1+time()", 29),
        ("A(x!1,y!2).A(x!2,y!1) 5000", "A(x!1).A(y!1) -> A(x) + A(y) 1", 0),
        ("A(x) 5000;B(x) 5000", "A(x) + B(x) -> A(x!1).B(x!1) 1 include_reactants(1,B)", 0),
    ];
    for (seeds, rule, events) in cases {
        let (simulation, output) = model(seeds, "", rule).run(Limit::Events(1000), 0).unwrap();
        assert!(output.warnings[0].message.starts_with("deadlock"), "{rule}");
        assert!(simulation.state().events() == events && simulation.state().null_events() < 50_000);
    }
}

#[test]
fn complexes_are_only_tracked_where_a_check_needs_them() {
    let tracks = |seeds, observables, rules: &str| {
        model(seeds, observables, rules).program.tracks_complexes()
    };
    let receptors = "R(l,d,y~u) 9;L(r) 9;K() 1";
    let signalling = "L(r) + R(l) <-> L(r!1).R(l!1) 1,1;R(d) + R(d) <-> R(d!1).R(d!1) 1,1;K() + R(y~u) -> K() + R(y~p) 1";
    assert!(!tracks(receptors, "Species N R(y~p);Molecules M L().R()", signalling));
    assert!(tracks(receptors, "Species N R(y~p)", &format!("{signalling};K() -> 0 N")));
    assert!(tracks(receptors, "", &format!("{signalling};R() -> 0 1")));
    assert!(tracks("L(r,r) 9;R(l,l) 9", "", "L(r) + R(l) -> L(r!1).R(l!1) 1"));
    assert!(!tracks("A(x,y!1).A(x!1,y) 9", "", "A(x!1).A(y!1) -> A(x) + A(y) 1"));
}

#[test]
fn a_large_ring_opens_and_closes_but_never_falls_apart() {
    let links: Vec<String> =
        (0..3000).map(|it| format!("A(x!{it},y!{})", (it + 1) % 3000)).collect();
    let rules =
        "A(x!1).A(y!1) -> A(x).A(y) 0.001;A(x).A(y) -> A(x!1).A(y!1) 3;A() -> A() + B() N-1";
    let compiled = model(&format!("{} 1", links.join(".")), "Species N A();Molecules M B()", rules);
    let (simulation, output) = compiled.run(Limit::Events(2000), 0).unwrap();
    assert!(simulation.state().null_events() > 500);
    assert_eq!(output.rows[output.rows.len() - 2..], [1.0, 0.0]);
}

#[test]
fn a_run_can_start_from_the_mixture_that_another_left() {
    let compiled = model("L(r,r,r) 40;R(l,l) 40", "", "L(r) + R(l) <-> L(r!1).R(l!1) 1,1");
    let (first, _) = compiled.run(Limit::Events(200), 0).unwrap();
    let seeds = species_of(first.state()).into_iter();
    let seeds =
        seeds.map(|(species, count)| Seed { species, amount: count as f64, is_fixed: false });
    let model = compiled.model.with_seeds(seeds);
    let next = Compiled { program: bindery_sim::Program::new(&model).into(), model: model.into() };
    let (second, _) = next.run(Limit::Events(0), 0).unwrap();
    assert!(amounts_of(first.state()).len() > 2);
    assert_eq!(amounts_of(second.state()), amounts_of(first.state()));
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    let many = |site: &str, count| vec![site; count].join(",");
    let seeds = format!("A(x!1,s~u).A(x!1,s~u) 1;B({}) 1", many("r~u", 24));
    let crowded = format!("B({},r) -> B({0},r~p) 1", many("r~u", 8));
    let cases = [
        ("A(s~u) <-> A(s~p) Arrhenius(0.5,1)", "`Arrhenius`"),
        ("A(s~u) -> A(s~p) Sat(1,1)", "`Sat`"),
        ("%c:A(s~u) -> %c:A(s~p) f(c)*time()", "reads the time"),
        ("{MatchOnce}A(s~u).B() -> A(s~p).B() 1", "`MatchOnce`"),
        (&crowded, "equal sites"),
    ];
    for (rule, what) in cases {
        let error = error_of(&model(&seeds, "Molecules N A()", &format!("go: {rule}")));
        assert!(
            error.message.starts_with("rule 'go'") && error.message.contains(what),
            "{error:?}"
        );
        assert!(error.span.is_some() && error.with_hint().contains("`ode`"));
    }
}

#[test]
fn a_rate_or_a_product_that_makes_no_sense_ends_the_run() {
    let message = |rule| error_of(&model("A() 1;B() 0", "Molecules N B()", rule)).message.clone();
    assert!(message("go: A() -> B() 1/N").contains("rule 'go' has a rate that is infinite"));
    assert!(message("go: 0 -> B() N/N").contains("or not a number"));
    assert!(message("go: %c:A() -> B() f(c)-1").contains("rule 'go' has the negative rate -1"));
    let cell = ("compartments", "EC 3 10;PM 2 2 EC;CP 3 5 PM");
    let text = text_of(&[
        cell,
        ("species", "@CP:A(x!1).B(x!1) 99"),
        ("reaction rules", "go: A()@CP -> A()@EC 1"),
    ]);
    assert!(error_of(&compile(&text).unwrap()).message.contains("rule 'go' tears a complex"));
}
