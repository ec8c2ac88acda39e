//! The contact map, the rules, the analysis and the snapshot of a BNGL model.

use std::sync::Arc;

use bindery_base::language::{CompileOptions, Language, Model, Report};
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::{SourceFile, apply_edits};
use bindery_base::view::{Action, Control, Picture, ViewRequest};
use bindery_bngl::Bngl;

use crate::support::{cursor_at, pictures, request, run_until, text_of};
use crate::{COMPARTMENTS, block};

fn text(seeds: &str, rules: &str) -> String {
    block("seed species", &seeds.replace("; ", "\n"))
        + &block("reaction rules", &rules.replace("; ", "\n"))
}

fn model_of(text: &str) -> Arc<dyn Model> {
    let compiled = Bngl.compile(&[SourceFile::new("model.bngl", text)], &CompileOptions::default());
    compiled.model.unwrap_or_else(|| panic!("{text}{:?}", compiled.diagnostics))
}

/// The texts that a picture shows, in order.
fn labels(picture: &Picture) -> String {
    let texts = picture.svg.split("</text>").filter(|part| part.contains("<text"));
    texts.map(|part| part.rsplit('>').next().unwrap()).collect::<Vec<_>>().join(" ")
}

/// The labels of the picture of a model's only rule.
fn drawn(start: &str, seeds: &str, rule: &str) -> String {
    let text = start.to_owned() + &text(seeds, rule);
    let view = model_of(&text)
        .view(&ViewRequest { cursor: cursor_at(&text, rule), ..request("contact-map", &[]) });
    labels(pictures(&view.unwrap())[1])
}

fn findings(text: &str) -> Vec<String> {
    model_of(text).lint().iter().map(|finding| finding.message.clone()).collect()
}

#[test]
fn the_map_shows_equal_sites_once_and_no_slot_or_compartment_as_a_site() {
    let seeds = "@EC:L(r,r,r) 1; @PM:R(l,x!1!2).B(y!1).B(y!2) 1";
    let model =
        model_of(&(COMPARTMENTS.to_owned() + &text(seeds, "bind: L(r) + R(l) -> L(r!1).R(l!1) 1")));
    let map = model.view(&request("contact-map", &[("bond", "L.r–R.l")])).unwrap();
    assert_eq!(labels(pictures(&map)[0]), "L r ×3 R l x B y");
    assert_eq!(pictures(&map)[0].svg.matches("<title>Bond ").count(), 2);
    assert!(pictures(&map)[0].svg.contains("Molecule L, in EC<"));
    let places = "Compartments: EC, membrane PM in EC, CP in PM, membrane EM in CP, EN in EM.";
    assert_eq!(text_of(&map), [places, "Bond L.r–R.l", "bind | makes"]);
}

#[test]
fn a_rule_is_drawn_with_what_it_says_of_whole_complexes() {
    let seeds = "A(x!1,y).B(x!1,y) 1";
    assert_eq!(drawn("", seeds, "A(y) + B(y) -> A(y!1).B(y!1) 1"), "A y + B y A y B y");
    assert_eq!(drawn("", seeds, "A(y).B(y) -> A(y!1).B(y!1) 1"), "one complex A y B y A y B y");
    assert_eq!(drawn("", seeds, "A() -> 0 1"), "the whole complex goes A 0");
    assert_eq!(
        drawn("", seeds, "A() -> 0 1 DeleteMolecules exclude_reactants(1,B)"),
        "without B() A 0"
    );
    assert_eq!(drawn(COMPARTMENTS, "@PM:R() 1", "@PM:R() -> @EM:R() 1"), "in PM R in EM R");
    assert_eq!(drawn(COMPARTMENTS, "@CP:R() 1", "R()@CP -> R()@EC 1"), "R @CP R @EC");
}

#[test]
fn a_rule_that_can_fire_is_not_called_dead() {
    for (seeds, rules) in [
        // Only the second of the equal sites passes the test.
        ("@CP:A(s~u,s~p) 1", "A(s~p) -> A(s~u) 1"),
        ("@CP:A(x!1!2).B(y!1).C(y!2) 1", "A(x!1!+).C(y!1) -> 0 1"),
        // The partner is moved without being named.
        ("@CP:A(x!1).B(x!1) 1", "@CP:A() -> @EC:A() 1; B()@EC -> 0 1"),
        ("@CP:A(x!1).B(x!1) 1", "A()@CP -> A()@EC 1 MoveConnected; B()@EC -> 0 1"),
        // The new molecule appears where the reactant is.
        ("@CP:A() 1", "A() -> A() + B() 1; B()@CP -> 0 1"),
        ("@CP:A(s~p) 1; @CP:B(s~u,t~a) 1", "A(s%1) -> B(s%1,t~b) 1; B(s~p,t~b) -> 0 1"),
    ] {
        assert_eq!(findings(&(COMPARTMENTS.to_owned() + &text(seeds, rules))), [""; 0], "{rules}");
    }
}

#[test]
fn a_species_that_only_an_action_adds_is_not_dead() {
    let types = block("molecule types", "A()\nX(s~u~p)");
    let action = "addConcentration(\"X(s~u)\", 5)\nsimulate({method=>\"nf\", t_end=>1})\n";
    assert_eq!(findings(&(types + &text("A() 1", "X(s~u) -> X(s~p) 1") + action)), [""; 0]);
}

#[test]
fn a_plot_of_the_molecules_counts_all_equal_sites_in_one_column() {
    let rules = "L(r,r) + R(l) -> L(r!1,r).R(l!1) 1; L(r!+,r) + R(l) -> L(r!+,r!1).R(l!1) 1";
    let options = [("observe".to_owned(), "agents".to_owned())].into();
    let settings = RunSettings {
        options,
        sampling: Sampling::Events(20),
        limit: Some(Limit::Events(20)),
        ..RunSettings::default()
    };
    let (mut run, mut output) =
        (model_of(&text("L(r,r) 10; R(l) 30", rules)).start(&settings).unwrap(), Output::default());
    while let Status::Running | Status::Loading(_) = run.advance(Slice::of(1000), &mut output) {}
    assert_eq!(
        Vec::from_iter(run.columns().into_iter().map(|it| it.name)),
        ["time", "L", "R", "L(r!+)"]
    );
    assert_eq!(output.rows.last(), Some(&20.0));
}

#[test]
fn the_rules_are_listed_as_bngl() {
    let rule = "cut: A(x!1).B(x!1) -> A(x) Sat(1,2) DeleteMolecules exclude_reactants(1,B(),A(x))";
    assert_eq!(
        model_of(&text("A(x!1).B(x!1) 1", rule)).report(Report::Rules).unwrap().trim_end(),
        rule
    );
}

#[test]
fn a_dead_rule_is_explained_in_bngl() {
    let dead = |seeds, rule| findings(&(COMPARTMENTS.to_owned() + &text(seeds, rule))).remove(0);
    assert_eq!(
        dead("@CP:A() 1", "A()@EC -> 0 1"),
        "this rule can never fire: no `A` is ever in `EC`"
    );
    assert_eq!(
        dead("@CP:A(s~u,s~p) 1", "A(s~p,s~p) -> 0 1"),
        "this rule can never fire: `A(s~p!?,s~p!?)` never occurs"
    );
}

#[test]
fn a_molecule_is_not_conserved_if_it_goes_with_a_complex_or_is_fixed() {
    let rules = "gone: A() -> 0 1; F(x) + C(x) -> F(x!1).C(x!1) 1; lone: B(a) -> B(a) + A(b) 1; held: B(a!+) -> B(a!+) + A(b) 1";
    let report = model_of(&text("A(b!1).B(a!1) 1; $F(x) 1; C(x) 1", rules))
        .report(Report::Analysis)
        .unwrap();
    let conserved: Vec<&str> =
        report.lines().filter(|line| line.contains("never changes")).collect();
    assert_eq!(conserved, ["  The number of C never changes."]);
    assert!(report.contains("'gone' disables 'held'") && !report.contains("'gone' enables 'lone'"));
}

#[test]
fn a_rule_on_one_equal_site_influences_a_test_of_any() {
    let rules =
        "first: L(r,r) + R(l) -> L(r,r!1).R(l!1) 1; second: L(r!+,r) + R(l) -> L(r!+,r!1).R(l!1) 1";
    let report = model_of(&text("L(r,r) 1; R(l) 1", rules)).report(Report::Analysis).unwrap();
    assert!(
        report.contains("'first' enables 'second'") && report.contains("Bonds that can form: 1\n")
    );
}

#[test]
fn a_snapshot_does_not_tell_equal_sites_apart_and_can_become_the_seeds() {
    let source = text("L(r,r,r) 60 # many; R(l) 2*30", "L(r,r,r) + R(l) -> L(r!1,r,r).R(l!1) 1");
    let mut run = run_until(model_of(&source), 40);
    let table = run.view(&request("snapshot", &[("layout", "table")])).unwrap();
    assert_eq!(
        text_of(&table)[1..],
        ["40 | 2 | L(r!1,r,r).R(l!1)", "20 | 1 | L(r,r,r)", "20 | 1 | R(l)"]
    );
    let file = run.download(&request("snapshot", &[]), "snapshot.bngl").unwrap().unwrap();
    assert!(file.ends_with(
        "begin seed species\n  L(r!1,r,r).R(l!1) 40\n  L(r,r,r) 20\n  R(l) 20\nend seed species\n"
    ));
    let edits = table.controls.iter().find_map(|control| match control {
        Control::Button { action: Action::Edit(edits), .. } => Some(edits),
        _ => None,
    });
    let edited = apply_edits(&source, edits.unwrap());
    assert!(
        edited.contains(
            "L(r,r,r) 20 # was 60 # many\nR(l) 20 # was 2*30\n  L(r!1,r,r).R(l!1) 40\nend"
        )
    );
    model_of(&edited);
}
