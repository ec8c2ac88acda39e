//! `$DIN` on a model whose three events are known.

use bindery_base::view::{Action, Block};
use serde_json::{Value, json};

use crate::recording::Finished;
use crate::{blocks, pictures, request};

/// `mark` fires three times. Its activity goes 6, 4, 2, 0, and that of `rest` 0, 1, 2, 3 times `k`.
const MODEL: &str = "%agent: A(s{u p})\n%var: 'k' 1e-9\n%init: 3 A()\n\
                     'mark' A(s{u/p}) @ 2\n'\"rest\"' A(s{p}) -> A(s{p}) @ 'k'\n";

fn measured(file: &str, mode: &str) -> String {
    let model = format!("{MODEL}%mod: [true] do $DIN \"{file}\" {mode} [true];");
    Finished::of(&model, 1, 3, &[]).text(file)
}

#[test]
fn each_mode_gives_its_exact_values() {
    for (mode, on_itself, on_rest) in [
        ("absolute", -6.0, 3e-9),
        ("relative", -(1.0 / 3.0 + 1.0 / 2.0 + 1.0) / 3.0, (1.0 + 1.0 / 2.0) / 3.0),
        ("probability", -1.0 / 3.0, 1.0 / 3.0),
    ] {
        let din: Value = serde_json::from_str(&measured("d.json", &format!("\"{mode}\""))).unwrap();
        assert_eq!(din["din_kind"], mode.to_uppercase());
        assert_eq!(din["din_rules"], json!(["Interventions", "mark", "\"rest\""]));
        assert_eq!(din["din_hits"], json!([0, 3, 0]));
        for (rule, expected) in [(1, on_itself), (2, on_rest)] {
            let value = din["din_fluxs"][1][rule].as_f64().unwrap();
            assert!((value / expected - 1.0).abs() < 1e-6, "{mode}: {value} for {expected}");
        }
    }
}

#[test]
fn the_extension_picks_the_format() {
    let dot = measured("d.dot", "");
    assert!(
        dot.contains(r#""mark" -> "mark" [weight=0,label="-0.611",color=red3,arrowhead=tee];"#),
        "{dot}"
    );
    assert!(dot.contains(r#""mark" -> "\"rest\"" [weight=0,label="0.500",color=green3"#), "{dot}");
    assert!(measured("d.html", "").contains("<td>-0.611111</td>"));
}

#[test]
fn only_the_events_between_on_and_off_count_and_interventions_do_not() {
    let model = format!(
        "{MODEL}%mod: [E] = 1 do $DIN \"d.json\" \"absolute\" [true]; $ADD 5 A();\n\
         %mod: [E] = 2 do $DIN \"d.json\" [false];"
    );
    let din: Value = serde_json::from_str(&Finished::of(&model, 1, 4, &[]).text("d.json")).unwrap();
    assert_eq!((&din["din_hits"][1], &din["din_fluxs"][1][1]), (&json!(1), &json!(-2.0)));
}

#[test]
fn the_log_has_each_events_changes() {
    let model = format!("{MODEL}%def: \"deltaActivitiesFileName\" \"log.json\"");
    let log: Value =
        serde_json::from_str(&Finished::of(&model, 1, 3, &[]).text("log.json")).unwrap();
    assert_eq!(log["data"].as_array().unwrap().len(), 3);
    assert_eq!(log["data"][0], json!([1, [[1, 6.0, 4.0], [2, 0.0, 1e-9]]]));
}

#[test]
fn the_panel_offers_to_measure_and_then_draws() {
    let view = Finished::of(MODEL, 1, 3, &[]).run.view(&request("influence", &[])).unwrap();
    let Some(Block::Buttons(buttons)) = blocks(&view).last() else { panic!("{view:?}") };
    let Action::Rerun { key, value } = &buttons[0].1 else { panic!("{buttons:?}") };
    let view =
        Finished::of(MODEL, 1, 3, &[(key, value)]).run.view(&request("influence", &[])).unwrap();
    assert!(pictures(&view)[0].svg.contains("mark on mark: -0.611"));
}
