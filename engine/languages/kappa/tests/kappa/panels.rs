//! The contact map, the rules and the analysis.

use bindery_base::language::{CompileOptions, Language};
use bindery_base::random::Random;
use bindery_base::run::RunSettings;
use bindery_base::source::{Position, SourceFile};
use bindery_base::view::{Action, Control, Picture, View, ViewRequest};
use bindery_kappa::Kappa;

use crate::{cursor_at, model_of, pictures, request, run_until, text_of};

const MODEL: &str = "%agent: K(s) %agent: S(k d y{u p}) %agent: Ghost(s)
%var: 'k' 2
'bind' K(s[.]), S(k[.]) <-> K(s[1]), S(k[1]) @ 'k' * 3, 0.5
'mark' S(k[_] y{u/p}) @ 1
'pair' S(d[./1]), S(d[./1]) @ 4
'decay' K()- @ 0
'haunt' Ghost(s[./1]), S(k[./1]) @ 1
%init: 10 K(), S()";

fn view(text: &str, request: ViewRequest) -> View {
    model_of(text).view(&request).unwrap()
}

fn at(piece: &str, request: ViewRequest) -> ViewRequest {
    ViewRequest { cursor: cursor_at(MODEL, piece), ..request }
}

/// The places of the agents.
fn places(picture: &Picture) -> Vec<&str> {
    picture.svg.split("data-drag=").skip(1).map(|rest| &rest[..rest.find('>').unwrap()]).collect()
}

#[test]
fn the_map_holds_still_while_rules_and_the_cursor_change() {
    let plain = view(MODEL, request("contact-map", &[]));
    let edited = MODEL.replace("@ 4", "@ 44 'undo' S(y{p/u}) @ 1");
    let lit = view(&edited, at("'mark'", request("contact-map", &[])));
    let (plain, lit) = (pictures(&plain), pictures(&lit));
    assert_eq!(places(plain[0]).len(), 3);
    assert_eq!(places(plain[0]), places(lit[0]));
    assert_eq!([&lit[0].title, &lit[1].title], ["Contact map", "Rule at the cursor"]);
    let accents = |picture: &Picture| picture.svg.matches("#1f5fd6").count();
    assert!(accents(lit[0]) > accents(plain[0]));
}

#[test]
fn new_agents_bonds_and_names_move_no_agent_that_had_a_partner() {
    let first = view(MODEL, request("contact-map", &[]));
    let (key, layout) = first.memo.clone().unwrap();
    assert!(first.controls.is_empty());
    let edited = MODEL.replace("Ghost", "Spook") + " %agent: N(a b) N(a[./1]), K(s[./1]) @ 1";
    let later = view(&edited, request("contact-map", &[(&key, &layout)]));
    let old = places(pictures(&first)[0]).join(" ").replace("Ghost", "Spook");
    assert_eq!(places(pictures(&later)[0])[..3].join(" "), old);
    assert!(
        matches!(&later.controls[..], [Control::Button { label, .. }] if label == "Reset layout")
    );
}

#[test]
fn names_lead_to_their_lines_and_bonds_to_their_rules() {
    let map = view(MODEL, request("contact-map", &[]));
    let files = [SourceFile::new("model.ka", MODEL)];
    let (mut names, mut bonds) = (Vec::new(), Vec::new());
    for action in &pictures(&map)[0].actions {
        match action {
            Action::GoTo(span) => names.push(span.text(&files)),
            Action::Set { key, value } => bonds.push((&**key, &**value)),
            other => panic!("{other:?}"),
        }
    }
    assert_eq!(names, ["K", "s", "S", "k", "d", "y", "Ghost", "s"]);
    assert_eq!(
        text_of(&view(MODEL, request("contact-map", &bonds[..1]))),
        ["Bond K.s–S.k", "bind | makes", "bind_op | breaks", "decay | may break"]
    );
    assert!(pictures(&map)[0].svg.contains("Bond S.k–Ghost.s, which never forms"));
}

#[test]
fn a_dragged_agent_keeps_its_place_until_the_layout_is_reset() {
    let dragged =
        view(MODEL, request("contact-map", &[("place K", "-400,250.5"), ("place S", "NaN,1")]));
    assert_eq!(places(pictures(&dragged)[0])[0], r#""place K" data-x="-400" data-y="250.5""#);
    assert!(
        matches!(&dragged.controls[..], [Control::Button { label, .. }] if label == "Reset layout")
    );
}

/// The names of the agents that stand out in the overview of a chain of 30, and in its detail.
fn lit_in_chain(piece: &str, controls: &[(&str, &str)]) -> Vec<String> {
    let agents = (0..30).map(|at| format!("%agent: K{at}(up down own{at})\n"));
    let rules = (1..30).map(|at| format!("'r{at}' K{}(down[./1]), K{at}(up[./1]) @ 1\n", at - 1));
    let text: String = agents.chain(rules).collect();
    let (cursor, size) = (cursor_at(&text, piece), [772.0, 244.0]);
    let map = view(&text, ViewRequest { cursor, size, ..request("contact-map", controls) });
    let groups = pictures(&map)[0].svg.split("data-anchor=\"").skip(1);
    let lit = groups.filter(|group| group.split('>').next().unwrap().contains("data-current"));
    lit.map(|group| group.split('"').next().unwrap().to_owned()).collect()
}

#[test]
fn rules_searches_and_bonds_light_agents_in_the_detail_and_in_the_overview() {
    assert_eq!(lit_in_chain("'r7'", &[]), ["K6", "K7", "K6", "K7"]);
    assert_eq!(lit_in_chain("'r7'", &[("find", "k29")]), ["K29", "K29"]);
    assert_eq!(lit_in_chain("'r7'", &[("find", "own12")]), ["K12", "K12"]);
    assert_eq!(lit_in_chain("'r7'", &[("bond", "K1.down–K2.up")]), ["K1", "K2", "K1", "K2"]);
    assert_eq!(lit_in_chain("'r7'", &[("focus", "K8")]), ["K7"]);
}

#[test]
fn rules_are_listed_with_rates_and_symmetries_and_can_be_searched() {
    let all = text_of(&view(MODEL, at("0.5", request("rules", &[]))));
    assert_eq!(all[..4], ["bind | 6 | 1", "bind_op | 0.5 | 1", "mark | 1 | 1", "pair | 4 | 2"]);
    assert_eq!(all[6..], ["bind_op", "Rate 0.5. Symmetry factor 1."]);
    let found = view(MODEL, request("rules", &[("search", "ghost K["), ("layout", "drawings")]));
    let reason = "Rate 1. Symmetry factor 1. It can never fire: no Ghost is ever created.";
    assert_eq!(text_of(&found), ["haunt", reason]);
    assert_eq!(pictures(&found).len(), 1);
}

#[test]
fn a_run_adds_activities_and_firings() {
    let mut run =
        run_until(model_of("%agent: A(s{u p}) 'r' A(s{u/p}) @ |A(s{u})| %init: 10 A()"), 3);
    assert_eq!(text_of(&run.view(&request("rules", &[])).unwrap())[0], "r | 7 | 1 | 49 | 3");
    run.intervene("$UPDATE 'r' 2;", &mut Default::default()).unwrap();
    assert!(text_of(&run.view(&request("rules", &[])).unwrap())[0].starts_with("r | 2 |"));
}

#[test]
fn the_analysis_panel_has_findings_invariants_and_influences() {
    let topic = |name| text_of(&view(MODEL, at("'mark'", request("analysis", &[("topic", name)]))));
    assert_eq!(
        topic("findings")[2],
        "model.ka:7 | Dead | this rule can never fire: no Ghost is ever created"
    );
    assert_eq!(topic("invariants"), ["The number of S never changes."]);
    assert_eq!(
        topic("influence")[1..],
        [
            "is enabled by | bind",
            "is disabled by | bind_op",
            "is disabled by | decay",
            "is enabled by | haunt"
        ]
    );
}

#[test]
fn the_contact_map_exports_as_dot() {
    let dot = model_of(MODEL).export("dot", &RunSettings::default()).unwrap();
    let counts = ["subgraph", " -> ", "dashed"].map(|word| dot.matches(word).count());
    assert_eq!(counts, [3, 3, 1]);
}

#[test]
fn labels_stay_text_in_pictures() {
    let text = MODEL.replace("'bind'", "'<img src=x onerror=alert(1)>'");
    for request in [request("rules", &[]), request("analysis", &[("topic", "influence")])] {
        let view = view(&text, request);
        let svg = &pictures(&view)[0].svg;
        assert!(svg.contains("&lt;img") && !svg.contains("<img"));
    }
}

#[test]
fn every_panel_answers_for_any_damaged_model_that_still_compiles() {
    let words: Vec<&str> = MODEL.split_inclusive([' ', '(', ')', '\n']).collect();
    let (mut random, mut compiled) = (Random::new(2, 0), 0);
    for _ in 0..1500 {
        let mut damaged = words.clone();
        let [place, other] = [(); 2].map(|()| random.below(words.len() as u32) as usize);
        damaged[place] = if random.below(2) == 0 { "" } else { words[other] };
        let text = damaged.concat();
        let files = [SourceFile::new("model.ka", &text)];
        let Some(model) = Kappa.compile(&files, &CompileOptions::default()).model else { continue };
        compiled += 1;
        let cursor = Some(Position { file: 0, offset: random.below(text.len() as u32) });
        for topic in ["findings", "invariants", "influence"] {
            for id in ["contact-map", "rules", "analysis"] {
                let request = ViewRequest { cursor, ..request(id, &[("topic", topic)]) };
                assert!(!model.view(&request).unwrap().blocks.is_empty(), "{text}");
            }
        }
    }
    assert!(compiled > 100, "{compiled}");
}
