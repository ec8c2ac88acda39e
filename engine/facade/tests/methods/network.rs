//! A Kappa model on its network is the same Markov chain as under the default method.

use bindery::run::Method::{Leap, Network, Stochastic};
use bindery::run::{RunSettings, Status};

use crate::{assert_moments, every, kappa, last_rows, moments, run, until};

const SIGNATURES: &str = "%agent: A(x, y, s{u p}) %agent: B(x, y) %agent: C(n{=0 / +=3}) %token: t
    %obs: 'A' |A()| %obs: 'P' |A(s{p})| %obs: 'bound' |A(x[_])| %obs: 'ring' |A(x[1], y[2]), B(x[1], y[2])|
    %obs: 'high' |C(n{>=2})| %obs: 'fuel' |t| %obs: 'events' [E]\n";

/// Compares the mean of every column with that of the network-free simulator.
#[track_caller]
fn assert_same_means(text: &str, options: &[(&str, &str)]) {
    const RUNS: u64 = 1000;
    let model = kappa(&format!("{SIGNATURES}{text}"));
    let [ours, theirs] = [Network, Stochastic].map(|method| {
        let mut settings = until(method, 2.0);
        settings.options.extend(options.iter().map(|&(key, value)| (key.into(), value.into())));
        last_rows(&model, &settings, RUNS)
    });
    for column in 1..ours[0].len() {
        let (ours, theirs) = (moments(&ours, column), moments(&theirs, column));
        let error = ((ours.1 + theirs.1) / RUNS as f64).sqrt();
        assert!((ours.0 - theirs.0).abs() <= 4.0 * error, "column {column}: {ours:?} {theirs:?}");
    }
}

#[test]
fn symmetries_and_side_effects() {
    let text = "%init: 40 A() 'pair' A(x[.]), A(x[.]) <-> A(x[1]), A(x[1]) @ 0.02, 0.3
        A(x[_], s{u/p}) @ 1  A(s{p})- @ 0.4  A()+ @ 3  A() -> A() @ 0.1";
    assert_same_means(text, &[("curves", "firings(pair)")]);
    assert_same_means(text, &[("symmetry", "pattern")]);
}

#[test]
fn unary_rates() {
    let text = "%init: 10 A(), B()  A(x[./1], y[.]), B(x[./1], y[.]) @ 0.2
        A(x[_], y[./2]), B(x[_], y[./2]) @ 0 {1.5}  A(y[2/.]), B(y[2/.]) @ 0.5";
    assert_same_means(text, &[]);
}

#[test]
fn counters_and_tokens() {
    let text = "%init: 20 C() %init: 30 t %init: 20 A()
        'up' C(n{=k / +=1}) | -0.5 * k t @ 0.02 * (3 - k) * [max] 0 |t|
        C(n{-=1}) | 0.1 * |A(s{p})| t @ 0.3  A(s{u/p}) @ 0.1 * |C(n{>=1})|";
    assert_same_means(text, &[("curves", "activity(up)\nfirings(up)")]);
}

#[test]
fn infinite_rates() {
    let text = "%init: 20 A() %init: 6 B()  A(s{u/p}, x[.]) @ 0.7  A(x[1/.], s{p/u}), B(x[1/.]) @ 2
        A(x[./1], s{p}), B(x[./1]) @ inf  A(x[.], s{p})- @ |B(x[.])| < 3 [?] inf [:] 0";
    assert_same_means(text, &[]);
}

#[test]
fn rates_that_read_the_time_or_the_events() {
    let text = "%init: 5 A()  A(s{u/p}) @ 0.1 + [T] ^ 2  A()+ @ 3 / (1 + [E])";
    assert_same_means(text, &[]);
    assert_same_means(text, &[("exact-time", "true")]);
}

#[test]
fn interventions_that_change_the_model() {
    let text = "%var: 'k' 0.2 %init: 12 A(), B() 'mark' A(s{u/p}) @ 'k'
        'bind' A(x[./1]), B(x[./1]) @ 0.02
        %mod: [T] > 0.5 do $UPDATE 'k' 1; $DEL 3 A(s{u});
        %mod: alarm 0.7 [T] > 0 do $APPLY 2 A(x[./1]), B(x[./1]); $UPDATE 'bind' 0.1; repeat [true]
        %mod: |A(s{p})| > 5 do ($DEL 1 A(s{p}); t <- |t| + [T];) repeat |t| < 4
        %mod: [E] [mod] 5 = 0 do $ADD 1 A(); repeat [true]";
    assert_same_means(text, &[]);
}

/// In these models chance decides nothing that is printed, plotted or warned of.
#[test]
fn interventions_act_in_the_same_order_and_write_the_same() {
    for text in [
        "%init: 3 A(x[1]), B(x[1]) %init: 2 C(n{=2}) %init: 0.5 t
         %mod: do $SNAPSHOT \"start\"; $PRINT \"A is \" . |A()| > \"log\";",
        "%mod: alarm 1 do $ADD 2.5 A(); $PLOTENTRY; $PRINT [T] . \" \" . |A()|; repeat |A()| < 8
         %mod: |A()| > 4 do $DEL 9 A(); $PRINT \"emptied\";",
        "%mod: |A()| > 0 do $PRINT \"second\"; %mod: alarm 2 do $ADD 1 A(); $PRINT \"first\";",
        "%init: 1 A() %mod: alarm 2.5 do $PRINT \"stop\"; $STOP \"end\"; $PRINT \"never\";",
        "%init: 4 A() A(s{u/p}) @ inf %mod: [E] > 1 do $PRINT [E]; repeat [true]",
        "%init: 1 A() A(s{u/p}) @ 1e-99 %mod: [T] > 4 do $ADD 1 A(); $PRINT |A()| . [Tmax];",
        "%mod: [sin](4 * [T]) > 0.5 do $PRINT [int](100 * [T]); repeat [true]",
        "%var: 'k' 0 %init: 2 A() A(s{u/p}) @ 'k' %mod: [T] > 1.5 do $UPDATE 'k' inf;",
        "%init: 5 C() C(n{+=1}) @ inf",
        "%init: 1 A() %init: 0.3 t A() -> A() | -0.1 t @ |t| > 0.01 [?] inf [:] |t|",
        "%init: 1 A() %init: -1 t A()- @ |t|",
        "%init: 1 A() %mod: do $APPLY inf A(s{u/p});",
    ] {
        let model = kappa(&format!("{SIGNATURES}{text}"));
        let expected = run(&model, &every(1.0, until(Stochastic, 4.0)));
        for method in [Network, Leap] {
            let seen = run(&model, &every(1.0, until(method, 4.0)));
            let [seen, expected] = [&seen, &expected].map(|ran| {
                let warnings = ran
                    .output
                    .warnings
                    .iter()
                    .filter(|it| it.severity > bindery::diagnostic::Severity::Note);
                let warnings: Vec<_> = warnings.collect();
                let sizes: Vec<_> =
                    ran.output.files.iter().map(|it| (&it.name, it.bytes.len())).collect();
                (&ran.rows, &ran.output.printed, sizes, warnings, &ran.status)
            });
            assert_eq!(seen, expected, "{text}");
        }
    }
}

#[test]
fn columns_have_the_same_names_and_formats() {
    let model = kappa(&format!("{SIGNATURES}'r' A()- @ 1 %plot: |A()| / 2"));
    let [ours, theirs] = [Network, Stochastic].map(|method| {
        let mut settings = until(method, 1.0);
        settings.set_extra_curves(&model.about().extra_curves);
        model.clone().start(&settings).unwrap().columns()
    });
    assert_eq!(ours, theirs);
}

#[test]
fn deleting_from_a_billion_is_hypergeometric() {
    let model = kappa(
        "%init: 3e8 A(s{p}) %init: 7e8 A(s{u}) %obs: 'P' |A(s{p})| %obs: 'A' |A()|
         %def: \"dumpIfDeadlocked\" \"false\" %mod: do $DEL 4e8 A();",
    );
    let rows = last_rows(&model, &until(Network, 1.0), 400);
    assert!(rows.iter().all(|row| row[2] == 6e8));
    assert_moments(&rows, 1, 1.8e8, 6e8 * 0.3 * 0.7 * 0.4);
}

#[test]
fn large_amounts_have_the_exact_mean_and_variance() {
    let model = kappa("%init: 2000 A(s{u}) A(s{u}) <-> A(s{p}) @ 1, 3 %obs: 'P' |A(s{p})|");
    let chance = 0.25 * (1.0 - libm::exp(-2.0));
    let rows = last_rows(&model, &until(Network, 0.5), 1000);
    assert_moments(&rows, 1, 2000.0 * chance, 2000.0 * chance * (1.0 - chance));
}

#[test]
fn a_parameter_can_switch_on_a_rule_that_an_earlier_run_left_out() {
    let model = kappa("%var: 'k' 0 %init: 5 A(s{u}) A(s{u/p}) @ 'k' %obs: 'P' |A(s{p})|");
    for (rate, marked) in [(0.0, 0.0), (100.0, 5.0), (0.0, 0.0)] {
        let settings = RunSettings { parameters: vec![("k".into(), rate)], ..until(Network, 1.0) };
        assert_eq!(run(&model, &settings).last_row()[1], marked);
    }
}

#[test]
fn what_needs_single_agents_is_named() {
    let model = kappa(
        "%init: 1 A(x[.]) 'r' A()- @ 1 %plot: [E-]
         %mod: do $TRACK 'r' [true]; $DIN \"d\" [true]; $SPECIES_OF A() [true] > \"s\"; $SNAPSHOT \"n\" [true];",
    );
    let mut settings = until(Network, 1.0);
    settings.options.insert("record".into(), "true".into());
    let warnings = run(&model, &settings).output.warnings;
    for name in ["$TRACK", "$DIN", "$SPECIES_OF", "numbers of the agents", "[E-]", "`record`"] {
        let found = warnings.iter().find(|it| it.message.contains(name)).expect(name);
        assert!(found.with_hint().contains("the method `stochastic`"));
    }
    settings.set_trace_file("trace.json");
    assert!(model.start(&settings).err().unwrap().message.contains("cannot write a trace"));
    let polymer = kappa("%init: 9 A(l[.], r[.]) A(r[./1]), A(l[./1]) @ 1");
    let error = polymer.start(&until(Network, 1.0)).err().unwrap();
    assert!(error.with_hint().contains("polymers") && error.with_hint().contains("`stochastic`"));
}

#[test]
fn infinite_rates_that_undo_each_other_end_at_a_limit() {
    let model = kappa("%init: 1 A(s{u}) A(s{u}) <-> A(s{p}) @ inf, inf");
    let status = run(&model, &until(Network, 1.0)).status;
    assert!(
        matches!(status, Status::Failed(error) if error.message.contains("2000050 events at one"))
    );
}
