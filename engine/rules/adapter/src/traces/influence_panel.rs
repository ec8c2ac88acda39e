//! The Influence panel: the dynamic influence networks of a run.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{Form, offer_rerun, table};
use bindery_base::number::significant;
use bindery_base::view::{Action, Block, Cell, Row, View, ViewRequest};
use bindery_picture::GraphPanel;
use bindery_rules::{InfluenceMode, RuleId};
use bindery_sim::State;
use bindery_trace::influence::{Arrow, Network, mode_name};

use super::activities::Activities;
use super::{INFLUENCE, download_button};
use crate::panels::MAX_ROWS;

const MODES: [(InfluenceMode, &str); 3] = [
    (InfluenceMode::Relative, "Relative change per firing"),
    (InfluenceMode::Absolute, "Total change of activity"),
    (InfluenceMode::Probability, "Change of probability per firing"),
];
const ARROW_COUNTS: [usize; 4] = [30, 10, 100, 300];

/// Adds the choices of a network and of a measure. Returns `None` if nothing was measured.
fn choose_network(
    form: &mut Form,
    activities: &Activities,
    state: &State,
) -> Option<(Network, InfluenceMode)> {
    let all: Vec<_> = activities.running.iter().chain(&activities.finished).collect();
    let names = all
        .iter()
        .enumerate()
        .map(|(index, it)| (index.to_string(), it.file.as_deref().unwrap_or("Whole run")));
    let index = if all.len() > 1 { form.choose("network", "Network", names) } else { 0 };
    let mut network = all.get(index)?.network.clone();
    if index < activities.running.len() {
        network.end = state.time();
    }
    let mut modes = MODES;
    modes.sort_by_key(|it| it.0 != all[index].mode);
    let choices = modes.map(|(mode, label)| (mode_name(mode), label));
    Some((network, modes[form.choose("mode", "Measure", choices)].0))
}

pub fn download(
    request: &ViewRequest,
    name: &str,
    activities: &Activities,
    state: &State,
) -> Option<Result<String, Diagnostic>> {
    let (network, mode) = choose_network(&mut Form::new(request), activities, state)?;
    Some(network.file(name, mode))
}

pub fn view(request: &ViewRequest, activities: &Activities, state: &State) -> View {
    let mut form = Form::new(request);
    let Some((network, mode)) = choose_network(&mut form, activities, state) else {
        let explanation =
            "Influence was not measured in this run. Measuring repeats it exactly, from its seed.";
        return offer_rerun(explanation, "Measure influence", INFLUENCE, true);
    };
    let counts = ARROW_COUNTS.map(|count| (count.to_string(), format!("Strongest {count}")));
    let max_arrows = ARROW_COUNTS[form.choose("arrows", "Arrows", counts)];
    let arrows = network.arrows(mode);
    let [start, end] = [network.start, network.end].map(|time| significant(time, 6));
    if arrows.is_empty() {
        let text = format!("No rule changed an activity from time {start} to {end}.");
        return form.finish(vec![Block::Paragraph(text)]);
    }
    let go_to = |rule: RuleId| Some(Action::GoTo(state.model().rules[rule.at()].span));
    let formats =
        [("Download DOT", "din.dot"), ("Download JSON", "din.json"), ("Download HTML", "din.html")];
    let details = vec![
        Block::Paragraph(format!(
            "From time {start} to {end}. An arrow raises the activity of a rule, and a bar lowers it."
        )),
        Block::Buttons(formats.map(|(label, name)| download_button(label, name)).into()),
        arrow_table(&network, &arrows, go_to),
    ];
    let graph = network.graph(&arrows[..arrows.len().min(max_arrows)], go_to);
    let (size, search, subject) = (request.size, Some("Find"), &max_arrows.to_string());
    let panel = GraphPanel { size, search, can_focus: true, subject, ..GraphPanel::default() };
    let blocks = panel.blocks_beside(&mut form, graph, details);
    form.finish(blocks)
}

fn arrow_table(
    network: &Network,
    arrows: &[Arrow],
    go_to: impl Fn(RuleId) -> Option<Action>,
) -> Block {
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
    let columns = ["Rule", "Acts on", "Influence", "Firings"];
    table("Influences", columns, arrows.iter().map(row), MAX_ROWS)
}
