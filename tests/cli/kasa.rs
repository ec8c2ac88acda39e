//! KaSa's flags and files. `tests/python/test_pysb.py` compares the maps with KaSa's.

use crate::support::{DECAY, Scratch};

#[test]
fn both_maps_and_the_report_are_the_default() {
    let scratch = Scratch::with_model(DECAY);
    assert!(scratch.output("kasa model.ka").starts_with("Rules that can never fire: 0"));
    assert!(scratch.read("output/contact.dot").starts_with("graph"));
    assert!(scratch.read("output/influence.dot").contains(r#""decay" -> "A" [color=red"#));
}

#[test]
fn flags_choose_the_maps_and_their_files() {
    let scratch = Scratch::with_model(DECAY);
    let flags = "--reset-all --compute-influence-map --output-directory maps";
    assert_eq!(scratch.output(&format!("kasa {flags} --output-influence-map my.gv model.ka")), "");
    assert!(scratch.has("maps/my.gv") && !scratch.has("maps/contact.dot"));
    scratch.output("kasa model.ka --compute-influence-map --no-compute-influence-map");
    assert!(scratch.has("output/contact.dot") && !scratch.has("output/influence.dot"));
}

#[test]
fn other_flags_are_ignored_with_a_note_or_refused_by_name() {
    let scratch = Scratch::with_model(DECAY);
    for (flags, message) in [
        ("--compute-local-traces", "no `--compute-local-traces`"),
        ("--influence-map-accuracy-level Realisable", "--influence-map-accuracy-level"),
        ("--contact-map-format GEPHI", "--contact-map-format"),
        ("--views-domain missing.ka", "no file `missing.ka`"),
        ("--output-contact-map a --output-influence-map a", "the contact map"),
        ("--output-directory . --output-contact-map model.ka", "model.ka"),
        ("--language lbs", "KaSa reads Kappa"),
    ] {
        scratch.call(&format!("kasa {flags} model.ka")).ends(2, message);
    }
    assert!(!scratch.has("output/contact.dot"));
    for flags in ["--no-views-domain", "--counters-domain oct", "--no-compute-symmetries"] {
        let name = flags.split(' ').next().unwrap();
        scratch.call(&format!("kasa {flags} model.ka")).ends(0, &format!("`{name}` is ignored"));
    }
}

#[test]
fn only_the_sides_of_rules_are_corrected() {
    let scratch = Scratch::with_model("%agent: A()\n%agent: B()\nA() -> B() @ 1\n");
    scratch.call("kasa model.ka").ends(0, "(1 in all)");
    scratch.write("model.ka", "%agent: A()\na()- @ 1\n");
    scratch.call("kasa model.ka").ends(2, "model.ka:2:1");
}

#[test]
fn each_rule_and_count_has_a_node_of_its_own_whatever_its_name() {
    let rules = "A()- @ 1\nA()- @ 2\n'say \"x\\' A()+ @ 1\n";
    let scratch = Scratch::with_model(&format!("%agent: A()\n{rules}%obs: 'n' |A()|\n"));
    scratch.output("kasa model.ka");
    let map = scratch.read("output/influence.dot");
    let edges: Vec<&str> = map.lines().filter(|line| line.contains(r#"" -> "n""#)).collect();
    assert_eq!(edges.len(), 3, "{map}");
    assert!(edges[1].contains("#2\" ->") && edges[2].starts_with(r#"  "say \"x\\" ->"#), "{map}");
}
