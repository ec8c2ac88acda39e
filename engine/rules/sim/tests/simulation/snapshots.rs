//! Snapshots group equal complexes, and load again.

use bindery_sim::snapshot::{Census, Format, Snapshot};

use crate::support::{compile, run, until};

fn counts(text: &str) -> Vec<(u64, usize)> {
    let snapshot = Snapshot::of(run(text, 0.0).simulation.state());
    snapshot.species.iter().map(|species| (species.count, species.agents.len())).collect()
}

/// A ring with a unit for each state.
fn ring(states: &str) -> String {
    let size = states.len();
    let unit = |(index, state)| format!("U(h[{index}] t[{}] s{{{state}}})", (index + 1) % size);
    format!("%init: 1 {}\n", states.chars().enumerate().map(unit).collect::<Vec<_>>().join(", "))
}

#[test]
fn rings_are_equal_exactly_when_one_is_a_rotation_of_the_other() {
    // There are 36 necklaces of 8 beads in two colours.
    let words = (0..256).map(|bits| format!("{bits:08b}").replace('0', "u").replace('1', "p"));
    let species = counts(&words.map(|word| ring(&word)).collect::<String>());
    assert_eq!((species.len(), species.iter().map(|(count, _)| count).sum()), (36, 256));
}

#[test]
fn large_equal_rings_are_grouped() {
    assert_eq!(counts(&ring(&"u".repeat(20_000)).repeat(2)), [(2, 20_000)]);
}

#[test]
fn one_giant_complex_is_counted_in_many_slices() {
    let ran = run(&ring(&"up".repeat(10_000)), 0.0);
    let state = ran.simulation.state();
    let mut census = Census::new(state, true);
    let slices = (1..).find(|_| census.advance(state, 100)).unwrap();
    assert!(slices >= 20_000 / 100, "{slices}");
    assert_eq!(census.finish(state), Snapshot::of(state));
}

#[test]
fn a_snapshot_loads_as_the_same_mixture() {
    let signatures = "%agent: A(l, r, s{u p}, c{=-1 / +=2}) %token: t\n";
    let rules = "%init: 60 A() A(l[./1] c{=x / +=1}), A(r[./1]) | 0.1 t @ 0.05 A(s{u/p}) @ 0.5";
    let model = compile(&format!("{signatures}{rules}"));
    let first = Snapshot::of(model.run(&until(1.0)).simulation.state());
    let sorted_lines = |snapshot: &Snapshot| {
        let mut lines: Vec<String> =
            snapshot.inits(&model.model, false).lines().map(str::to_owned).collect();
        lines.sort();
        (snapshot.time, lines)
    };
    for format in [Format::Kappa, Format::NumberedKappa] {
        let loaded = run(&format!("{signatures}{}", first.write(&model.model, format)), 0.0);
        assert_eq!(sorted_lines(&Snapshot::of(loaded.simulation.state())), sorted_lines(&first));
    }
}

#[test]
fn files_have_the_layout_of_kasims() {
    let model = "%agent: K(s) %agent: S(k, y{u p}, n{=1 / +=3}) %token: ATP
        %init: 2 S(k[1] y{p} n{=2}), K(s[1]) %init: 9.5 ATP
        %mod: do $SNAPSHOT \"s.json\"; $SNAPSHOT \"s.dot\"; $SNAPSHOT \"s.html\"; $SNAPSHOT;";
    let ran = run(model, 0.0);
    let json: serde_json::Value = serde_json::from_str(&ran.file("s.json")).unwrap();
    assert_eq!(json["snapshot_tokens"], serde_json::json!([["ATP", 9.5]]));
    assert_eq!(json["snapshot_agents"][0][0], 2);
    let agents = json["snapshot_agents"][0][1][0].as_array().unwrap();
    let substrate = agents.iter().find(|agent| agent["node_type"] == "S").unwrap();
    assert_eq!(
        substrate["node_sites"][1]["site_type"],
        serde_json::json!(["port", {"port_links": [], "port_states": ["p"]}])
    );
    assert_eq!(substrate["node_sites"][2]["site_type"], serde_json::json!(["counter", 2]));
    assert!(ran.file("s.dot").contains("[label = \"S(k y{p} n{=2})\""));
    assert!(
        ran.file("snap.ka").contains("%init: 2 /*2 agents*/ ")
            && ran.file("snap.ka").ends_with("%init: 9.5 ATP\n")
    );
    assert!(ran.file("s.html").contains("S(k[1] y{p}[.] n{=2})"));
}
