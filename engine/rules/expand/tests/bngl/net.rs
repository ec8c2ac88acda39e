//! Reads a `.net` file into a form that does not depend on the order or the spelling of its species.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, Span};
use bindery_bngl::check::{Argument, Checked, Value, check};
use bindery_expand::Expansion;
use bindery_rules::NetworkBounds;

/// A model that has no errors, with the bounds of its first `generate_network`.
pub fn checked(text: &str) -> Checked {
    let mut checked = check(&[SourceFile::new("model.bngl", text)], &CompileOptions::default());
    assert!(!checked.has_errors(), "{:#?}", checked.diagnostics);
    let constants = checked.model.constants(&[]);
    let entries = |argument: &Argument| match &argument.value {
        Value::Map(entries) => entries.clone(),
        _ => Vec::new(),
    };
    let number = |argument: &Argument| match &argument.value {
        Value::Formula(formula) => formula.constant(&constants).map(|value| value as usize),
        _ => None,
    };
    let mut bounds = NetworkBounds::default();
    let action = checked.actions.iter().find(|action| action.name.text == "generate_network");
    for (key, value) in action.iter().flat_map(|it| &it.arguments).flat_map(entries) {
        match key.text.as_str() {
            "max_iter" => bounds.rounds = number(&value),
            "max_agg" => bounds.agents = number(&value),
            _ => bounds.agents_of_kind.extend(entries(&value).iter().filter_map(|(name, most)| {
                let kind = checked.model.signatures.types().find(|it| it.1.name == name.text)?.0;
                Some((kind, number(most)?))
            })),
        }
    }
    checked.model.settings.network_bounds = bounds;
    checked
}

/// The network of a model, within its bounds.
pub fn expand(checked: &Checked) -> Expansion {
    Expansion::new(Arc::new(checked.model.clone()), &checked.model.settings.network_bounds).unwrap()
}

/// The words of each line of a block, without its number and comment.
fn block<'a>(text: &'a str, name: &str) -> Vec<Vec<&'a str>> {
    let lines = text.lines().skip_while(|line| line.trim() != format!("begin {name}")).skip(1);
    let words =
        |line: &'a str| line.split('#').next().unwrap().split_whitespace().skip(1).collect();
    lines
        .take_while(|line| !line.starts_with("end"))
        .map(words)
        .filter(|it: &Vec<_>| !it.is_empty())
        .collect()
}

/// All that a file says, as numbers by name. Equal reactions are added up, and a rate that reads
/// amounts has its value for arbitrary ones. Species have their numbers in `expansion`.
fn facts(
    text: &str,
    model: &Checked,
    expansion: &Expansion,
) -> Result<BTreeMap<String, f64>, String> {
    let (mut facts, species) = (BTreeMap::new(), block(text, "species"));
    let find = |line: &Vec<&str>| {
        let complex = model.species(&line[0].replace('$', ""), Span::default()).unwrap();
        expansion.find(&complex).ok_or(format!("the species {} is missing", line[0]))
    };
    let ids = species.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    let id = |number: &str| ids[number.parse::<usize>().unwrap() - 1];
    let name = |id: usize| model.model.species_text(&expansion.species()[id]);
    let named = block(text, "parameters").into_iter().chain(block(text, "functions"));
    let mut definitions: Vec<String> =
        named.map(|line| line.join(" ").replacen("() ", " ", 1)).collect();
    for line in block(text, "groups") {
        let mut total = 0.0;
        for member in line[1..].iter().flat_map(|members| members.split(',')) {
            let (weight, number) = member.split_once('*').unwrap_or(("1", member));
            let weight: f64 = weight.parse().unwrap();
            facts.insert(format!("{} counts {}", line[0], name(id(number))), weight);
            total += weight * (1.0 + id(number) as f64 / 8.0);
        }
        definitions.push(format!("{} {total}", line[0]));
    }
    let scope = checked(&format!(
        "begin parameters\n{}\nend parameters",
        definitions.join("\n").replace("time()", "2")
    ));
    let constants = scope.model.constants(&[]);
    let value =
        |text: &str| scope.formula(text, Span::default()).unwrap().constant(&constants).unwrap();
    for (line, &id) in species.iter().zip(&ids) {
        let fixed = if line[0].contains('$') { "fixed" } else { "species" };
        facts.insert(format!("{fixed} {}", name(id)), value(line[1]));
    }
    for line in block(text, "reactions") {
        let side = |text: &str| {
            let mut names: Vec<_> =
                text.split(',').filter(|it| *it != "0").map(|it| name(id(it))).collect();
            names.sort();
            names.join(" + ")
        };
        let (mut key, mut rate) =
            (format!("{} -> {}", side(line[0]), side(line[1])), line[2].to_owned());
        if let [constant, others @ ..] = &line[3..] {
            let (factor, law) = line[2].split_once('*').unwrap_or(("1", line[2]));
            let others: Vec<f64> = others.iter().map(|it| value(it)).collect();
            key += &format!(" {law} {others:?} in {}", side(line[0].split(',').next().unwrap()));
            rate = format!("{factor}*{constant}");
        }
        *facts.entry(key).or_default() += value(&rate);
    }
    Ok(facts)
}

/// Compares the network of a model with BioNetGen's, whose factors have eight digits.
pub fn compare(text: &str, reference: &str) -> Result<(), String> {
    let model = checked(text);
    let expansion = expand(&model);
    let written = expansion.net_file(&[], None).unwrap();
    let [ours, theirs] = [&written[..], reference].map(|text| facts(text, &model, &expansion));
    let (ours, theirs) = (ours?, theirs?);
    for key in ours.keys().chain(theirs.keys()) {
        match (ours.get(key), theirs.get(key)) {
            (Some(ours), Some(theirs)) if (ours - theirs).abs() <= 1e-7 * theirs.abs() => {}
            (ours, theirs) => return Err(format!("{key}: {ours:?}, but BioNetGen has {theirs:?}")),
        }
    }
    let sizes = [expansion.species().len(), expansion.reaction_count()];
    let expected = ["species", "reactions"].map(|name| block(reference, name).len());
    if sizes == expected { Ok(()) } else { Err(format!("the size is {sizes:?}, not {expected:?}")) }
}
