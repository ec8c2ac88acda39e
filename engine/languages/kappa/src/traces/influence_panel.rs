//! The Influence panel: the dynamic influence networks of a run.

use bindery_base::number::significant;
use bindery_base::view::{Action, Block, Cell, Row, Table, View, ViewRequest};
use bindery_rules::{InfluenceMode, RuleId};
use bindery_sim::State;
use bindery_trace::influence::{Arrow, Network, mode_name};

use super::activities::Activities;
use super::{INFLUENCE, choose, download, offer_rerun, problem};

const MODES: [(InfluenceMode, &str); 3] = [
    (InfluenceMode::Relative, "Relative change per firing"),
    (InfluenceMode::Absolute, "Total change of activity"),
    (InfluenceMode::Probability, "Change of probability per firing"),
];
const ARROW_COUNTS: [usize; 4] = [30, 10, 100, 300];
const TABLE_ROWS: usize = 2000;

pub fn view(request: &ViewRequest, activities: &Activities, state: &State) -> View {
    let all: Vec<_> = activities.running.iter().chain(&activities.finished).collect();
    if all.is_empty() {
        let explanation =
            "Influence was not measured in this run. Measuring repeats it exactly, from its seed.";
        return offer_rerun(explanation, "Measure influence", INFLUENCE);
    }
    let mut view = View::default();
    let names = all
        .iter()
        .enumerate()
        .map(|(place, it)| (place.to_string(), it.file.as_deref().unwrap_or("Whole run")));
    let place =
        if all.len() > 1 { choose(&mut view, request, ["network", "Network"], names) } else { 0 };
    let mut network = all[place].network.clone();
    if place < activities.running.len() {
        network.end = state.time();
    }
    let mut modes = MODES;
    modes.sort_by_key(|it| it.0 != all[place].mode);
    let mode = modes
        [choose(&mut view, request, ["mode", "Measure"], modes.map(|it| (mode_name(it.0), it.1)))]
    .0;
    if let Some(name) = request.control("download") {
        return View::of(vec![
            network.file(name, mode).map_or_else(|it| problem(&it), Block::Code),
        ]);
    }
    let counts = ARROW_COUNTS.map(|count| (count.to_string(), format!("Strongest {count}")));
    let most = ARROW_COUNTS[choose(&mut view, request, ["arrows", "Arrows"], counts)];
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
        Block::Buttons(formats.map(|(label, name)| download(label, name)).into()),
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
