//! The Why panel: the causal stories of an observable or a rule.

use std::collections::{BTreeSet, VecDeque};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::number::significant;
use bindery_base::source::Span;
use bindery_base::view::{Action, Block, Cell, Row, SUBJECT, Table, View, ViewRequest};
use bindery_rules::{Formula, Leaf, Model, Pattern, PatternId, RuleId};
use bindery_trace::story::{Analysis, Compression, Event, EventKind, Stories, Story, Subject};

use super::recorder::Recording;
use super::{WORK_PER_VIEW, cap_notice, choose, download, problem, sentence};

const COMPRESSIONS: [(Compression, &str, &str); 2] = [
    (Compression::Weak, "weak", "Only what was needed"),
    (Compression::None, "none", "The whole causal past"),
];
const OCCURRENCE_COUNTS: [usize; 3] = [1000, 10_000, 100_000];
const TABLE_ROWS: usize = 500;

#[derive(Default)]
pub struct Panel {
    latest: Option<(Asked, Work)>,
}

#[derive(PartialEq)]
struct Asked {
    subject: usize,
    compression: Compression,
    most: usize,
    steps: u64,
}

enum Work {
    Going(Box<Analysis<'static>>),
    Done(Result<Stories, Diagnostic>),
}

impl Panel {
    pub fn view(&mut self, request: &ViewRequest, recording: &Recording, model: &Model) -> View {
        let mut view = View::default();
        let subjects = subjects(model, recording);
        let curve = model.plots.iter().find(|plot| request.control(SUBJECT) == Some(&plot.name));
        let mut request = request.clone();
        if let Some(curve) = curve {
            let Some(pattern) = first_count(model, &curve.formula) else {
                let none = [(&curve.name[..], "")];
                let labels = subjects.iter().map(|(label, _)| (&label[..], &label[..]));
                choose(&mut view, &request, [SUBJECT, "Why"], none.into_iter().chain(labels));
                let why = format!("`{}` counts no pattern; choose a rule instead", curve.name);
                return View { blocks: vec![sentence(&why)], ..view };
            };
            let place = usize::from(recording.has_observations) + pattern.at();
            request.controls.insert(SUBJECT.into(), subjects[place].0.clone());
        }
        let (request, labels) = (&request, subjects.iter().map(|(label, _)| (label, label)));
        let place = choose(&mut view, request, [SUBJECT, "Why"], labels);
        let Some((_, subject)) = subjects.get(place) else {
            return View::of(vec![sentence(
                "the model has no observable and no rule to ask about",
            )]);
        };
        let compressions = COMPRESSIONS.map(|(_, value, label)| (value, label));
        let compression =
            COMPRESSIONS[choose(&mut view, request, ["compression", "Keep"], compressions)].0;
        let counts = OCCURRENCE_COUNTS.map(|count| (count.to_string(), format!("First {count}")));
        let most = OCCURRENCE_COUNTS[choose(&mut view, request, ["most", "Occurrences"], counts)];
        let asked = Asked { subject: place, compression, most, steps: recording.steps };
        self.latest.take_if(|(earlier, _)| *earlier != asked);
        let (_, work) = self.latest.get_or_insert_with(|| match recording.opener()() {
            Ok(reader) => (
                asked,
                Work::Going(Box::new(Analysis::new(reader, subject.clone(), compression, most))),
            ),
            Err(error) => (asked, Work::Done(Err(error))),
        });
        if let Work::Going(analysis) = work
            && let Some(outcome) = analysis.advance(WORK_PER_VIEW / 2).transpose()
        {
            *work = Work::Done(outcome);
        }
        match work {
            Work::Going(analysis) => {
                view.progress = Some(analysis.progress(recording.steps));
                view.blocks.push(sentence("looking for stories"));
            }
            Work::Done(Err(error)) => view.blocks.push(problem(error)),
            Work::Done(Ok(found)) => view.blocks = blocks(request, found, recording, model),
        }
        view
    }
}

/// The pattern that a formula counts most directly, also through variables.
fn first_count(model: &Model, formula: &Formula) -> Option<PatternId> {
    let (mut waiting, mut seen) = (VecDeque::from([formula]), BTreeSet::new());
    let mut found = None;
    while let (None, Some(formula)) = (found, waiting.pop_front()) {
        formula.value.for_each_leaf(&mut |leaf| match *leaf {
            Leaf::Count(pattern) => found = found.or(Some(pattern)),
            Leaf::Variable(variable) if seen.insert(variable.at()) => {
                waiting.push_back(&model.variables[variable.at()].formula);
            }
            _ => {}
        });
    }
    found
}

/// What can be asked about, with its label: what is tracked, the counted patterns and the rules.
fn subjects(model: &Model, recording: &Recording) -> Vec<(String, Subject)> {
    let mut names: Vec<Option<&str>> = vec![None; model.patterns.len()];
    for variable in &model.variables {
        if let Expr::Leaf(Leaf::Count(PatternId(pattern))) = variable.formula.value {
            names[pattern as usize].get_or_insert(&variable.name);
        }
    }
    let observable = |(pattern, name): (&Pattern, Option<&str>)| {
        let name = name.map_or_else(|| pattern.to_kappa(&model.signatures), str::to_owned);
        (format!("{name} appears"), Subject::Pattern(name, pattern.clone()))
    };
    let rule =
        |(name, rule): (&String, u32)| (format!("{name} fires"), Subject::Rule(RuleId(rule)));
    let tracked = recording
        .has_observations
        .then(|| ("What is tracked appears".to_owned(), Subject::Tracked));
    let observables = model.patterns.iter().zip(names).map(observable);
    tracked
        .into_iter()
        .chain(observables)
        .chain(recording.header.rules.iter().zip(0..).map(rule))
        .collect()
}

fn blocks(
    request: &ViewRequest,
    found: &Stories,
    recording: &Recording,
    model: &Model,
) -> Vec<Block> {
    let notes =
        found.caveats().into_iter().map(|caveat| sentence(&caveat)).chain(cap_notice(recording));
    let place = request
        .number("story")
        .map(|it| it as usize)
        .filter(|&it| it < found.stories.len())
        .unwrap_or(0);
    let Some(story) = found.stories.get(place) else {
        let never = (found.occurrences == 0)
            .then(|| sentence("this never happened after the start of the run"));
        return never.into_iter().chain(notes).collect();
    };
    let graph = story.graph(|event| source(event, model).map(Action::GoTo));
    match request.control("download") {
        Some("stories.json") => return vec![Block::Code(found.to_json())],
        Some(_) => return vec![Block::Code(graph.dot())],
        None => {}
    }
    let summary = format!(
        "This story explains {} of {} occurrences. Causes point to their effects, and a click shows the rule.",
        story.count, found.analysed
    );
    let buttons = vec![
        download("Download DOT", &format!("story-{}.dot", place + 1)),
        download("Download JSON", "stories.json"),
    ];
    let mut details = vec![Block::Paragraph(summary), Block::Table(table(found, place))];
    details.extend(notes.chain([Block::Buttons(buttons)]));
    vec![Block::Columns(vec![
        vec![Block::Picture(graph.picture_within(request.half_size()))],
        details,
    ])]
}

fn table(found: &Stories, chosen: usize) -> Table {
    let row = |(place, story): (usize, &Story)| Row {
        cells: vec![
            Cell::Text(story.outcome().into()),
            Cell::Number(story.count as f64),
            Cell::Text(significant(100.0 * story.count as f64 / found.analysed as f64, 3) + "%"),
            Cell::Number(story.events.len() as f64),
            Cell::Number(story.mean_time),
        ],
        action: Some(Action::Set { key: "story".into(), value: place.to_string() }),
        is_selected: place == chosen,
        is_dimmed: false,
    };
    Table {
        title: "Stories".into(),
        columns: ["Story of", "Count", "Share", "Events", "Mean time"].map(String::from).into(),
        rows: found.stories.iter().enumerate().take(TABLE_ROWS).map(row).collect(),
    }
}

/// Where the model's text speaks of an event.
fn source(event: &Event, model: &Model) -> Option<Span> {
    match event.kind {
        EventKind::Introduction(kind) => Some(model.signatures[kind].span),
        EventKind::Rule(rule) => Some(model.rules[rule.at()].span),
        EventKind::Observation => {
            Some(model.variables[model.variable_named(&event.label)?.at()].span)
        }
        EventKind::Intervention => None,
    }
}
