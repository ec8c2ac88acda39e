//! Rates against exact solutions.

use bindery_base::run::{Ending, RunSettings, Status};
use libm::exp;

use crate::support::{compile, for_events, run, until, with_option};

#[test]
fn decay_has_its_exact_mean_and_variance() {
    let left = exp(-1.0);
    let (mean, variance) = (2000.0 * left, 2000.0 * left * (1.0 - left));
    let model =
        format!("A()- @ 0.5 %init: 2000 A() %obs: 'n' |A()| %obs: 'square' (|A()| - {mean}) ^ 2");
    compile(&model).assert_means(&until(2.0), 600, &[mean, variance]);
}

#[test]
fn a_pair_of_equal_components_reacts_at_n_times_n_minus_one() {
    // With the number held fixed, the firings are a Poisson process.
    for agents in [2.0, 9.0, 100.0] {
        let rate = 1.0 / (agents * (agents - 1.0));
        let model = format!("A(), A() -> A(), A() @ {rate} %init: {agents} A() %obs: 'fired' [E]");
        compile(&model).assert_means(&until(400.0), 200, &[400.0]);
    }
}

#[test]
fn every_root_is_as_likely_as_any_other() {
    let model = "%agent: A(s{u p}, batch{first second}) A(s{u/p}) @ 1
        %init: 1500 A(batch{first}) %init: 500 A(batch{second})
        %obs: 'second' |A(s{p} batch{second})|";
    compile(model).assert_means(&for_events(800), 300, &[200.0]);
}

#[test]
fn symmetry_conventions_divide_the_rate() {
    let model = compile(
        "%token: one %token: both %agent: A(x, s{u p}) %init: 1 A(x[1]), A(x[1])
         A(x[1] s{#/p}), A(x[1]) | 1 one @ 1
         A(x[1] s{#/p}), A(x[1] s{#/p}) | 1 both @ 1
         %plot: |one| %plot: |both|",
    );
    for (convention, rates) in [("none", [2.0, 2.0]), ("pattern", [1.0, 1.0]), ("rule", [2.0, 1.0])]
    {
        model.assert_means(
            &with_option(until(50.0), "symmetry", convention),
            100,
            &rates.map(|rate| 50.0 * rate),
        );
    }
}

#[test]
fn unary_binary_and_far_pairs_have_their_own_rates() {
    // From the first A, one B is 1 bond away, one is 3 away, and three are in other complexes.
    let model = "%token: hits %agent: A(l, r) %agent: B(l) %agent: M(l, r)
        %init: 1 B(l[1]), A(l[1] r[2]), M(l[2] r[3]), M(l[3] r[4]), B(l[4])
        %init: 3 B()
        %plot: |hits|
        A(), B() | 1 hits @ ";
    for (rate, total) in [
        ("1 {10}", 23.0),
        ("1 {10 : 2}", 14.0),
        ("1 {10 : 3}", 23.0),
        ("0 {10 : 1}", 10.0),
        ("1 {0}", 3.0),
    ] {
        compile(&format!("{model}{rate}")).assert_means(&until(20.0), 100, &[20.0 * total]);
    }
}

#[test]
fn a_complex_is_chosen_in_proportion_to_its_pairs() {
    // A trimer has 6 ordered pairs and a dimer 2. The chosen agent is marked, and at once cleared.
    let model = "%token: in_trimer %agent: A(l, r, hit{no yes}, size{two three})
        %init: 1 A(r[1] size{three}), A(l[1] r[2] size{three}), A(l[2] size{three})
        %init: 2 A(r[1]), A(l[1])
        A(hit{no/yes}), A() @ 0 {1}
        A(hit{yes/no} size{three}) | 1 in_trimer @ inf
        A(hit{yes/no} size{two}) @ inf
        %plot: |in_trimer|";
    compile(model).assert_means(&until(50.0), 100, &[300.0]);
}

#[test]
fn pairs_across_complexes_are_uniform_beside_a_giant() {
    // Each agent of the dimer has 201 others outside its complex, and the monomer has 202.
    let units = (0..200).map(|unit| format!("A(l[{unit}] r[{}] at{{giant}})", (unit + 1) % 200));
    let model = format!(
        "%token: outside %agent: A(l, r, at{{dimer monomer giant}}, hit{{no yes}})
         %init: 1 {} %init: 1 A(l[1]), A(r[1]) %init: 1 A(at{{monomer}})
         A(hit{{no/yes}}), A() @ 0.01 {{0}}
         A(hit{{yes/no}} at{{dimer}}) | 1 outside @ inf
         A(hit{{yes/no}} at{{monomer}}) | 100 outside @ inf
         A(hit{{yes/no}} at{{giant}}) @ inf
         %plot: |outside|",
        units.collect::<Vec<_>>().join(", ")
    );
    compile(&model).assert_means(&until(10.0), 200, &[0.1 * (2.0 * 201.0 + 100.0 * 202.0)]);
}

#[test]
fn a_unary_rate_follows_an_update() {
    let model = "%var: k 0 %init: 10 A(x[1]), B(x[1]) A(y[./1]), B(y[./1]) @ 0 {k}
        %mod: alarm 1 do $UPDATE k 1000; %plot: |A(y[_])|";
    assert_eq!(run(model, 2.0).column(1), [0.0, 0.0, 10.0]);
}

#[test]
fn a_swapped_partner_is_still_bound_to_anything() {
    let model = "%agent: A(x, s{u p}) %agent: B(x) %agent: C(x)
        %init: 50 A(x[1]), B(x[1]), C()
        A(x[1/2]), B(x[1/.]), C(x[./2]) @ inf
        A(x[_] s{u/p}) @ 100
        %plot: |A(x[_] s{p})| %plot: |B(x[_])| %plot: |C(x[x.A])|";
    assert_eq!(run(model, 1.0).last_row(), [50.0, 0.0, 50.0]);
}

#[test]
fn a_token_made_at_its_own_amount_grows_exponentially() {
    compile("%token: t %init: 10 t | 1 t @ |t| %plot: |t|").assert_means(
        &until(3.0),
        400,
        &[10.0 * exp(3.0)],
    );
}

#[test]
fn a_negative_rate_names_the_rule_and_the_time() {
    let ran = run("%token: t %init: 1 t 'use' | -0.75 t @ |t| %plot: |t|", 1000.0);
    assert!(ran.error().starts_with("at time "), "{}", ran.error());
    assert!(ran.error().contains("rule 'use' has the negative rate -0.5"), "{}", ran.error());
    assert!(!ran.output.rows.is_empty());
}

#[test]
fn an_unused_agent_with_a_counter_changes_nothing() {
    let model = "%agent: A(x) A(x[.]), A(x[.]) <-> A(x[1]), A(x[1]) @ 0.01, 1 %init: 200 A() %plot: |A(x[.])|";
    let with_unused = format!("%agent: Unused(c{{=0 / +=9}}) {model}");
    assert_eq!(run(model, 20.0).output.rows, run(&with_unused, 20.0).output.rows);
}

#[test]
fn a_counter_may_start_at_its_maximum_and_be_deleted() {
    let model = "%agent: A(c{=-2 / +=3}) %init: 5 A(c{=3}) A(c{=3})- @ 50 %plot: |A(c{>=3})|";
    assert_eq!(run(model, 1.0).column(1), [5.0, 0.0]);
}

#[test]
fn a_counter_stops_at_its_minimum_and_fails_past_its_maximum() {
    let start = "%agent: A(c{=2 / +=5}) %init: 1 A(c{=4}) %plot: |A(c{=2})| %plot: |A(c{=5})|";
    assert_eq!(run(&format!("{start} A(c{{-=1}}) @ 99"), 1.0).last_row(), [1.0, 0.0]);
    assert_eq!(run(&format!("{start} A(c{{=x / +=1}}) @ 99"), 1.0).last_row(), [0.0, 1.0]);
    let overflow = run(&format!("{start} 'up' A(c{{+=1}}) @ 99"), 1.0);
    assert!(overflow.error().contains("rule 'up' takes counter `A.c` past its maximum of 5"));
}

#[test]
fn a_rate_reads_a_counter() {
    let model = "%agent: A(c{=1 / +=4}) %init: 100 A(c{=1}), A(c{=3}) A(c{=x})- @ x
        %plot: |A(c{=1})| %plot: |A(c{=3})|";
    compile(model).assert_means(&until(1.0), 200, &[100.0 * exp(-1.0), 100.0 * exp(-3.0)]);
}

#[test]
fn infinite_rates_that_undo_each_other_end_in_a_message() {
    let ran = run("%init: 1 A(s{u}) A(s{u/p}) @ inf A(s{p/u}) @ inf", 1.0);
    assert!(ran.error().contains("events at one instant"), "{}", ran.error());
}

#[test]
fn infinite_rates_are_chosen_uniformly_whatever_their_matches_and_clashes() {
    let model = "%agent: A(s{ready left right}) %agent: B()
        %init: 1 A() %init: 2 B()
        A(s{ready/left}) @ inf
        A(s{ready/right}), B(), B(), B()+ @ inf
        %plot: |A(s{left})|";
    compile(model).assert_means(&until(1.0), 1000, &[0.5]);
}

#[test]
fn a_rule_that_clashes_often_is_no_deadlock() {
    // Fewer than one in 25 choices of five roots is free of clashes.
    let model = "%agent: A(s{u p}) %init: 5 A() A(s{u/p}), A(), A(), A(), A() @ 1 %plot: |A(s{p})|";
    assert_eq!(run(model, 5.0).last_row(), [5.0]);
}

#[test]
fn a_rule_that_always_clashes_is_a_deadlock() {
    for rate in ["1", "inf"] {
        let model = compile(&format!("%init: 1 A() A(x[./1]), A(y[./1]) @ {rate} %plot: |A()|"));
        let ran = model.run(&RunSettings { limit: None, ..until(0.0) });
        assert_eq!(ran.status, Status::Finished(Ending::Deadlock));
    }
}

#[test]
fn after_a_deadlock_the_plot_goes_on_flat() {
    let ran = run("%init: 3 A() A()- @ 100 %plot: |A()|", 3.0);
    assert_eq!(
        (ran.column(1), &ran.status),
        (vec![3.0, 0.0, 0.0, 0.0], &Status::Finished(Ending::Deadlock))
    );
    assert!(ran.file("deadlock.ka").starts_with("// Snapshot [Event: 3]"));
}
