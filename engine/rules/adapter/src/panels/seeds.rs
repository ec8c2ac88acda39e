//! A snapshot as the initial state of a model's text.

use std::collections::BTreeMap;

use bindery_base::number::{exact, significant};
use bindery_base::source::{Edit, SourceFile, Span};
use bindery_base::view::Action;
use bindery_rules::{Initial, Model, Notation};
use bindery_sim::snapshot::{Snapshot, Species};

use super::complex::{code, full_text};

/// A snapshot is too long to put in the editor if its distinct complexes have more agents than
/// this.
const MAX_INITIAL_AGENTS: usize = 200_000;
const INITIAL_FILE: &str = "initial-state.ka";

/// The action that makes the snapshot the model's initial state.
pub fn as_initial_state(model: &Model, snapshot: &Snapshot) -> Option<Action> {
    if snapshot.species.iter().map(|species| species.agents.len()).sum::<usize>()
        > MAX_INITIAL_AGENTS
    {
        return None;
    }
    match model.notation {
        Notation::Kappa => Some(as_inits(model, snapshot)),
        Notation::Bngl => as_seeds(model, snapshot),
    }
}

/// Comments out the `%init` lines and puts the snapshot in a new file, so nothing is lost and a
/// Kappa 3 file stays Kappa 3. If that file exists already, its text is replaced.
fn as_inits(model: &Model, snapshot: &Snapshot) -> Action {
    let heading =
        format!("// The mixture of an earlier run at time {}.\n", significant(snapshot.time, 6));
    let text = heading + &snapshot.inits(model, false);
    let files = &model.files;
    let is_generated =
        |file: &SourceFile| file.name == INITIAL_FILE && file.text.starts_with("// The mixture of");
    let generated = files
        .iter()
        .position(is_generated)
        .map(|file| Span::new(file as u32, 0..files[file].text.len()));
    let mut spans: Vec<Span> = model.inits.iter().map(|init| init.span).collect();
    spans.dedup();
    spans.retain(|span| generated.is_none_or(|generated| generated.file != span.file));
    let comment = |span: Span| Edit { span, text: format!("/* {} */", span.text(files)) };
    let mut edits: Vec<Edit> = spans.into_iter().map(comment).collect();
    match generated {
        Some(span) => {
            edits.insert(0, Edit { span, text });
            Action::Edit(edits)
        }
        None => Action::All(vec![
            Action::Edit(edits),
            Action::AddFile(SourceFile::new(INITIAL_FILE, text)),
        ]),
    }
}

/// Gives each seed its present amount, with the old one in a comment, and adds the other species
/// after the last seed. No seed is removed, since an action may set its amount.
fn as_seeds(model: &Model, snapshot: &Snapshot) -> Option<Action> {
    let codes = Vec::from_iter(snapshot.species.iter().map(|it| code(model, it)));
    let mut unseeded: BTreeMap<&[u32], &Species> =
        codes.iter().map(Vec::as_slice).zip(&snapshot.species).collect();
    let mut edits = Vec::new();
    for (index, init) in model.inits.iter().enumerate() {
        let Initial::Agents(rule) = init.what else { continue };
        let seed =
            model.rules[rule.at()].right(&model.signatures).canonical(&model.signatures).code;
        let count = unseeded.remove(&seed[..]).map_or(0, |species| species.count);
        let (span, old) = (init.amount.span, init.amount.span.text(&model.files));
        if !model.fixed_inits.contains(&index) && old != count.to_string() {
            let old = old.replace('\\', " ").split_whitespace().collect::<Vec<_>>().join(" ");
            let text =
                if old.is_empty() { format!(" {count}") } else { format!("{count} # was {old}") };
            edits.push(Edit { span, text });
        }
    }
    let last = model.inits.last()?.amount.span;
    let rest = &model.files[last.file as usize].text[last.end as usize..];
    let next_line = last.end + rest.find('\n')? as u32 + 1;
    let others = snapshot.species.iter().zip(&codes).filter(|it| unseeded.contains_key(&it.1[..]));
    let text = others.map(|(it, _)| seed_line(model, it)).collect();
    edits.push(Edit { span: Span { start: next_line, end: next_line, ..last }, text });
    Some(Action::Edit(edits))
}

/// The snapshot as a block of BNGL's seed species.
pub fn seed_block(model: &Model, snapshot: &Snapshot) -> String {
    let lines: String = snapshot.species.iter().map(|species| seed_line(model, species)).collect();
    let (time, events) = (exact(snapshot.time), snapshot.events);
    format!(
        "# Snapshot at time {time}, event {events}\nbegin seed species\n{lines}end seed species\n"
    )
}

fn seed_line(model: &Model, species: &Species) -> String {
    format!("  {} {}\n", full_text(model, species), species.count)
}
