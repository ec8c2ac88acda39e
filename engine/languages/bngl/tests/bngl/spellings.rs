//! Old and unusual ways to write a model.

use bindery_bngl::check::{Argument, Checked, Value};

use crate::{checked, valid};

const PLAIN: &str = "\
begin parameters
kon 0.5
end parameters
begin molecule types
A(1,s~0~2P)
end molecule types
begin seed species
A(1,s~0) 10
end seed species
begin observables
Molecules All A()
end observables
begin reaction rules
A(s~0) -> A(s~2P) kon
end reaction rules
simulate({method=>\"ode\",t_end=>10})
";

fn written(argument: &Argument, checked: &Checked) -> String {
    let list = |items: Vec<String>| items.join(" ");
    match &argument.value {
        Value::Formula(formula) => {
            formula.constant(&checked.model.constants(&[])).unwrap().to_string()
        }
        Value::Text(text) => format!("'{text}'"),
        Value::List(items) => {
            format!("[{}]", list(items.iter().map(|it| written(it, checked)).collect()))
        }
        Value::Map(options) => {
            let option =
                |(key, value): &(_, _)| format!("{}:{}", text_of(key), written(value, checked));
            format!("{{{}}}", list(options.iter().map(option).collect()))
        }
    }
}

fn text_of(name: &bindery_base::cursor::Name) -> &str {
    &name.text
}

fn actions(checked: &Checked) -> Vec<String> {
    let arguments = checked.actions.iter().flat_map(|action| &action.arguments);
    arguments.map(|argument| written(argument, checked)).collect()
}

/// All that a text means.
fn meaning(text: &str) -> String {
    let checked = valid(text);
    let model = &checked.model;
    let rules: Vec<_> =
        model.rules.iter().map(|it| (it.to_kappa(&model.signatures), &it.rate.value)).collect();
    let plots: Vec<_> = model.plots.iter().map(|plot| &plot.name).collect();
    format!(
        "{rules:?} {:?} {:?} {plots:?} {:?}",
        model.constants(&[]),
        model.countings,
        actions(&checked)
    )
}

#[test]
fn other_spellings_mean_the_same() {
    for (plain, other) in [
        ("molecule types", "molecules"),
        ("molecule types", "molecular  types"),
        ("reaction rules", "reaction_rules"),
        ("begin parameters", "\u{feff}begin model\nBEGIN Parameters"),
        ("seed species", "species"),
        ("\n", " # é\r\n"),
        ("kon 0.5", "1 kon = 5e−1"),
        ("A(1,s~0) 10", "1 A( s~0, 1 ) 10"),
        ("A(1,s~0) 10", "A(1,s~0) 10 molecules"),
        ("A(1,s~0) 10", "A(1,s~0) 10;"),
        ("Molecules All A()", "All A"),
        ("All A()", "All A()."),
        ("A(s~0) -> A(s~2P) kon", "1 first rule: A(s∼0) → \\ # goes on\n  A(s~2P) k\\\non"),
        ("A(1,s~0~2P)", "A(1,s~0~2P) population"),
        ("\"ode\"", "ode"),
        ("\"ode\"", "“ode”"),
        ("t_end=>10})", "\n  't_end' => 2*5,\n});"),
        ("begin observables", "begin anchors\nA(membrane)\nend anchors\nbegin observables"),
    ] {
        assert_eq!(meaning(&PLAIN.replace(plain, other)), meaning(PLAIN), "{other}");
    }
}

#[test]
fn dots_after_brackets_can_be_missing_or_spare() {
    let with =
        |dots: &str| meaning(&PLAIN.replace("A(1,s~0) ", &format!("A(1!a,s~0){dots}A(1!a,s~0) ")));
    assert_eq!([with(""), with("..")], [with("."), with(".")]);
}

#[test]
fn a_backslash_joins_only_the_next_line() {
    let text = PLAIN.replace("kon 0.5", "kon 0.5 \\\n\nkoff 1");
    assert_eq!(valid(&text).parameters.len(), 2);
    assert!(checked(&PLAIN.replace("kon 0.5", "kon \\\n# no value\n0.5")).has_errors());
}

#[test]
fn actions_are_trees() {
    let more =
        "setOption(\"NumberPerQuantityUnit\",6e23)\nscan({v=>[1,2*kon,],m=>{A=>2**3}}); f('a')";
    let checked = valid(&format!("{PLAIN}{more}"));
    assert_eq!(actions(&checked)[3..], ["{v:[1 1] m:{A:8}}", "'a'"]);
    assert_eq!(checked.model.number_per_quantity, Some(6e23));
}
