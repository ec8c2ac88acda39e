//! The Influence panel: the dynamic influence networks of a run.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::choose;
use bindery_base::number::significant;
use bindery_base::view::{Action, Block, Cell, Control, Row, Table, View, ViewRequest};
use bindery_rules::{InfluenceMode, RuleId};
use bindery_sim::State;
use bindery_trace::influence::{Arrow, Network, mode_name};

use super::activities::Activities;
use super::{INFLUENCE, offer_file, offer_rerun};

const MODES: [(InfluenceMode, &str); 3] = [
    (InfluenceMode::Relative, "Relative change per firing"),
    (InfluenceMode::Absolute, "Total change of activity"),
    (InfluenceMode::Probability, "Change of probability per firing"),
];
const ARROW_COUNTS: [usize; 4] = [30, 10, 100, 300];
const TABLE_ROWS: usize = 2000;

/// The network and the measure that the controls choose, unless nothing was measured.
fn chosen(
    controls: &mut Vec<Control>,
    request: &ViewRequest,
    activities: &Activities,
    state: &State,
) -> Option<(Network, InfluenceMode)> {
    let all: Vec<_> = activities.running.iter().chain(&activities.finished).collect();
    let names = all
        .iter()
        .enumerate()
        .map(|(place, it)| (place.to_string(), it.file.as_deref().unwrap_or("Whole run")));
    let place =
        if all.len() > 1 { choose(controls, request, ["network", "Network"], names) } else { 0 };
    let mut network = all.get(place)?.network.clone();
    if place < activities.running.len() {
        network.end = state.time();
    }
    let mut modes = MODES;
    modes.sort_by_key(|it| it.0 != all[place].mode);
    let choices = modes.map(|(mode, label)| (mode_name(mode), label));
    Some((network, modes[choose(controls, request, ["mode", "Measure"], choices)].0))
}

pub fn download(
    request: &ViewRequest,
    name: &str,
    activities: &Activities,
    state: &State,
) -> Option<Result<String, Diagnostic>> {
    let (network, mode) = chosen(&mut Vec::new(), request, activities, state)?;
    Some(network.file(name, mode))
}

pub fn view(request: &ViewRequest, activities: &Activities, state: &State) -> View {
    let mut view = View::default();
    let Some((network, mode)) = chosen(&mut view.controls, request, activities, state) else {
        let explanation =
            "Influence was not measured in this run. Measuring repeats it exactly, from its seed.";
        return offer_rerun(explanation, "Measure influence", INFLUENCE);
    };
    let counts = ARROW_COUNTS.map(|count| (count.to_string(), format!("Strongest {count}")));
    let most = ARROW_COUNTS[choose(&mut view.controls, request, ["arrows", "Arrows"], counts)];
    let arrows = network.arrows(mode);
    let [start, end] = [network.start, network.end].map(|time| significant(time, 6));
    if arrows.is_empty() {
        view.blocks.push(Block::Paragraph(format!(
            "No rule changed an activity from time {start} to {end}."
        )));
        return view;
    }
    let go_to = |rule: RuleId| Some(Action::GoTo(state.model().rules[rule.at()].span));
    let formats =
        [("Download DOT", "din.dot"), ("Download JSON", "din.json"), ("Download HTML", "din.html")];
    let details = vec![
        Block::Paragraph(format!(
            "From time {start} to {end}. An arrow raises the activity of a rule, and a bar lowers it."
        )),
        Block::Buttons(formats.map(|(label, name)| offer_file(label, name)).into()),
        Block::Table(table(&network, &arrows, go_to)),
    ];
    let picture =
        network.graph(&arrows[..arrows.len().min(most)], go_to).picture_within(request.half_size());
    view.blocks.push(Block::Columns(vec![vec![Block::Picture(picture)], details]));
    view
}

fn table(network: &Network, arrows: &[Arrow], go_to: impl Fn(RuleId) -> Option<Action>) -> Table {
    let name = |rule| Cell::Text(network.rule_name(rule).into());
    let row = |&Arrow { from, to, value }: &Arrow| Row {
        cells: vec![
            name(from),
            name(to),
            Cell::Number(value),
            Cell::Number(network.firings(from) as f64),
        ],
        action: go_to(from),
        ..Row::default()
    };
    Table {
        title: "Influences".into(),
        columns: ["Rule", "Acts on", "Influence", "Firings"].map(String::from).into(),
        rows: arrows.iter().take(TABLE_ROWS).map(row).collect(),
    }
}
