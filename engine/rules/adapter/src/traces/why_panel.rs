//! The Why panel: the causal stories of an observable or a rule.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::form::{Form, set, table};
use bindery_base::number::significant;
use bindery_base::source::Span;
use bindery_base::view::{Action, Block, Cell, Row, SUBJECT, View, ViewRequest};
use bindery_picture::GraphPanel;
use bindery_rules::{Formula, Leaf, Model, Pattern, PatternId, RuleId};
use bindery_trace::story::{Analysis, Compression, Event, EventKind, Stories, Story, Subject};

use super::recorder::Recording;
use super::{WORK_PER_REQUEST, download_button, sentence, truncation_notice};
use crate::panels::not_ready;

const COMPRESSIONS: [(Compression, &str, &str); 2] = [
    (Compression::Weak, "weak", "Only what was needed"),
    (Compression::None, "none", "The whole causal past"),
];
const OCCURRENCE_COUNTS: [usize; 3] = [1000, 10_000, 100_000];
const JSON_FILE: &str = "stories.json";
const MAX_ROWS: usize = 500;

#[derive(Default)]
pub struct Panel {
    latest: Option<(Settings, Work)>,
}

/// What an analysis was started with. It starts again if any of this changes.
#[derive(PartialEq)]
struct Settings {
    subject: usize,
    compression: Compression,
    max_occurrences: usize,
    steps: u64,
}

enum Work {
    Running(Box<Analysis<'static>>),
    Done(Result<Stories, Diagnostic>),
}

/// Something that can be asked about.
struct Topic {
    label: String,
    subject: Subject,
    /// The pattern of the model that it is about, if any.
    pattern: Option<PatternId>,
}

impl Panel {
    pub fn view(
        &mut self,
        request: &ViewRequest,
        recording: &Recording,
        model: &Arc<Model>,
    ) -> View {
        let (mut form, mut progress) = (Form::new(request), None);
        let blocks = match self.advance(&mut form, recording, model) {
            Ok(Work::Running(analysis)) => {
                progress = Some(analysis.progress(recording.steps));
                vec![sentence("looking for stories")]
            }
            Ok(Work::Done(Ok(found))) => blocks(&mut form, found, recording, model),
            Ok(Work::Done(Err(error))) => vec![Block::of_problem(error)],
            Err(error) => vec![Block::of_problem(&error)],
        };
        View { progress, ..form.finish(blocks) }
    }

    /// All stories as JSON, or the one that is shown as DOT.
    pub fn download(
        &mut self,
        request: &ViewRequest,
        name: &str,
        recording: &Recording,
        model: &Arc<Model>,
    ) -> Result<String, Diagnostic> {
        let Work::Done(found) = self.advance(&mut Form::new(request), recording, model)? else {
            return Err(not_ready());
        };
        let found = found.as_ref().map_err(Clone::clone)?;
        match found.stories.get(shown_story(request, found)) {
            _ if name == JSON_FILE => Ok(found.to_json()),
            Some(story) => Ok(story.graph(|_| None).dot()),
            None => Err(Diagnostic::error(None, "there is no story")),
        }
    }

    /// Adds the controls, and does some more of the analysis that they ask for.
    fn advance(
        &mut self,
        form: &mut Form,
        recording: &Recording,
        model: &Arc<Model>,
    ) -> Result<&Work, Diagnostic> {
        let topics = topics(model, recording);
        let index = choose_topic(form, &topics, model)?;
        let compressions = COMPRESSIONS.map(|(_, value, label)| (value, label));
        let compression = COMPRESSIONS[form.choose("compression", "Keep", compressions)].0;
        let counts = OCCURRENCE_COUNTS.map(|count| (count.to_string(), format!("First {count}")));
        let max_occurrences = OCCURRENCE_COUNTS[form.choose("most", "Occurrences", counts)];
        let settings =
            Settings { subject: index, compression, max_occurrences, steps: recording.steps };
        self.latest.take_if(|(previous, _)| *previous != settings);
        let start = |reader| {
            let Topic { subject, pattern, .. } = &topics[index];
            let analysis = Analysis::new(reader, subject.clone(), compression, max_occurrences);
            Work::Running(Box::new(match *pattern {
                Some(pattern) => analysis.with_pattern_of(model, pattern),
                None => analysis,
            }))
        };
        let (_, work) = self.latest.get_or_insert_with(|| {
            let open = recording.reader_factory();
            (settings, open().map_or_else(|error| Work::Done(Err(error)), start))
        });
        if let Work::Running(analysis) = work
            && let Some(outcome) = analysis.advance(WORK_PER_REQUEST / 2).transpose()
        {
            *work = Work::Done(outcome);
        }
        Ok(work)
    }
}

/// Adds the choice of a topic, and returns its position. The control may also hold the name of a
/// curve, which is how the plot's legend opens this panel.
fn choose_topic(form: &mut Form, topics: &[Topic], model: &Model) -> Result<usize, Diagnostic> {
    let asked = form.request.control(SUBJECT);
    let curve = model.plots.iter().find(|plot| asked == Some(&plot.name));
    let pattern = curve.and_then(|curve| first_counted_pattern(model, &curve.formula));
    // The topic that explains the curve takes the curve's name as its value. If there is no such
    // topic, a blank choice is added for it.
    let values = topics.iter().map(|topic| match curve {
        Some(curve) if pattern.is_some() && topic.pattern == pattern => {
            (&curve.name[..], &topic.label[..])
        }
        _ => (&topic.label[..], &topic.label[..]),
    });
    let unexplained = curve.filter(|_| pattern.is_none());
    let values = unexplained.map(|curve| (&curve.name[..], "")).into_iter().chain(values);
    let index = form.choose(SUBJECT, "Why", values);
    if let Some(curve) = unexplained {
        let message = format!("`{}` counts no pattern", curve.name);
        return Err(Diagnostic::error(None, message).hint("choose a rule instead"));
    }
    if topics.is_empty() {
        return Err(Diagnostic::error(
            None,
            "the model has no observable and no rule to ask about",
        ));
    }
    Ok(index)
}

fn shown_story(request: &ViewRequest, found: &Stories) -> usize {
    let asked = request.number("story").map(|number| number as usize);
    asked.filter(|&index| index < found.stories.len()).unwrap_or(0)
}

/// The first pattern that a formula counts, searching its variables breadth first.
fn first_counted_pattern(model: &Model, formula: &Formula) -> Option<PatternId> {
    let (mut queue, mut seen) = (VecDeque::from([formula]), BTreeSet::new());
    let mut found = None;
    while let (None, Some(formula)) = (found, queue.pop_front()) {
        formula.value.for_each_leaf(&mut |leaf| match *leaf {
            Leaf::Count(pattern) => found = found.or(Some(pattern)),
            Leaf::Variable(variable) if seen.insert(variable.at()) => {
                queue.push_back(&model.variables[variable.at()].formula);
            }
            _ => {}
        });
    }
    found
}

/// All that can be asked about: what is tracked, each counted pattern, and each rule.
fn topics(model: &Model, recording: &Recording) -> Vec<Topic> {
    let mut names: Vec<Option<&str>> = vec![None; model.patterns.len()];
    for variable in &model.variables {
        if let Expr::Leaf(Leaf::Count(PatternId(pattern))) = variable.formula.value {
            names[pattern as usize].get_or_insert(&variable.name);
        }
    }
    let observable = |((pattern, name), id): ((&Pattern, Option<&str>), u32)| {
        let name = name.map_or_else(|| model.pattern_text(pattern), str::to_owned);
        let label = format!("{name} appears");
        Topic {
            label,
            subject: Subject::Pattern(name, pattern.clone()),
            pattern: Some(PatternId(id)),
        }
    };
    let other = |label: String, subject| Topic { label, subject, pattern: None };
    let rule =
        |(name, rule): (&String, u32)| other(format!("{name} fires"), Subject::Rule(RuleId(rule)));
    let tracked = recording
        .has_observations
        .then(|| other("What is tracked appears".into(), Subject::Tracked));
    let observables = model.patterns.iter().zip(names).zip(0..).map(observable);
    let rules = recording.header.rules.iter().zip(0..).map(rule);
    tracked.into_iter().chain(observables).chain(rules).collect()
}

fn blocks(form: &mut Form, found: &Stories, recording: &Recording, model: &Model) -> Vec<Block> {
    let notes = found
        .caveats()
        .into_iter()
        .map(|caveat| sentence(&caveat))
        .chain(truncation_notice(recording));
    let index = shown_story(form.request, found);
    let Some(story) = found.stories.get(index) else {
        let never = (found.occurrences == 0)
            .then(|| sentence("this never happened after the start of the run"));
        return never.into_iter().chain(notes).collect();
    };
    let graph = story.graph(|event| source_span(event, model).map(Action::GoTo));
    let summary = format!(
        "This story explains {} of {} occurrences. Causes point to their effects, and a click shows the rule.",
        story.count, found.analysed
    );
    let buttons = vec![
        download_button("Download DOT", &format!("story-{}.dot", index + 1)),
        download_button("Download JSON", JSON_FILE),
    ];
    let mut details = vec![Block::Paragraph(summary), story_table(found, index)];
    details.extend(notes.chain([Block::Buttons(buttons)]));
    let subject = &format!("{index} {} {}", story.outcome(), story.events.len());
    let panel = GraphPanel { size: form.request.size, subject, ..GraphPanel::default() };
    panel.blocks_beside(form, graph, details)
}

fn story_table(found: &Stories, chosen: usize) -> Block {
    let row = |(index, story): (usize, &Story)| Row {
        cells: vec![
            Cell::Text(story.outcome().into()),
            Cell::Number(story.count as f64),
            Cell::Text(significant(100.0 * story.count as f64 / found.analysed as f64, 3) + "%"),
            Cell::Number(story.events.len() as f64),
            Cell::Number(story.mean_time),
        ],
        action: Some(set("story", index.to_string())),
        is_selected: index == chosen,
        is_dimmed: false,
    };
    let columns = ["Story of", "Count", "Share", "Events", "Mean time"];
    table("Stories", columns, found.stories.iter().enumerate().map(row), MAX_ROWS)
}

/// The declaration in the model's text that an event comes from.
fn source_span(event: &Event, model: &Model) -> Option<Span> {
    match event.kind {
        EventKind::Introduction(kind) => Some(model.signatures[kind].span),
        EventKind::Rule(rule) => Some(model.rules[rule.at()].span),
        EventKind::Observation => {
            Some(model.variables[model.variable_named(&event.label)?.at()].span)
        }
        EventKind::Intervention => None,
    }
}
