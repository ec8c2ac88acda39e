//! The Why panel: the causal stories of an observable or a rule.

use std::collections::{BTreeSet, VecDeque};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::form::{Form, set, table};
use bindery_base::number::significant;
use bindery_base::source::Span;
use bindery_base::view::{Action, Block, Cell, Row, SUBJECT, View, ViewRequest};
use bindery_rules::{Formula, Leaf, Model, Pattern, PatternId, RuleId};
use bindery_trace::story::{Analysis, Compression, Event, EventKind, Stories, Story, Subject};

use super::recorder::Recording;
use super::{WORK_PER_VIEW, cap_notice, offer_file, sentence};
use crate::panels::incomplete;

const COMPRESSIONS: [(Compression, &str, &str); 2] = [
    (Compression::Weak, "weak", "Only what was needed"),
    (Compression::None, "none", "The whole causal past"),
];
const OCCURRENCE_COUNTS: [usize; 3] = [1000, 10_000, 100_000];
const JSON_FILE: &str = "stories.json";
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

/// Something that can be asked about.
struct Topic {
    label: String,
    subject: Subject,
    /// The pattern of the model that it is about, if any.
    pattern: Option<PatternId>,
}

impl Panel {
    pub fn view(&mut self, request: &ViewRequest, recording: &Recording, model: &Model) -> View {
        let (mut form, mut progress) = (Form::new(request), None);
        let blocks = match self.advance(&mut form, recording, model) {
            Ok(Work::Going(analysis)) => {
                progress = Some(analysis.progress(recording.steps));
                vec![sentence("looking for stories")]
            }
            Ok(Work::Done(Ok(found))) => blocks(request, found, recording, model),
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
        model: &Model,
    ) -> Result<String, Diagnostic> {
        let Work::Done(found) = self.advance(&mut Form::new(request), recording, model)? else {
            return Err(incomplete());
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
        model: &Model,
    ) -> Result<&Work, Diagnostic> {
        let topics = topics(model, recording);
        let place = choose_topic(form, &topics, model)?;
        let compressions = COMPRESSIONS.map(|(_, value, label)| (value, label));
        let compression = COMPRESSIONS[form.choose("compression", "Keep", compressions)].0;
        let counts = OCCURRENCE_COUNTS.map(|count| (count.to_string(), format!("First {count}")));
        let most = OCCURRENCE_COUNTS[form.choose("most", "Occurrences", counts)];
        let asked = Asked { subject: place, compression, most, steps: recording.steps };
        self.latest.take_if(|(earlier, _)| *earlier != asked);
        let start = |reader| {
            let subject = topics[place].subject.clone();
            Work::Going(Box::new(Analysis::new(reader, subject, compression, most)))
        };
        let (_, work) = self.latest.get_or_insert_with(|| {
            (asked, recording.opener()().map_or_else(|error| Work::Done(Err(error)), start))
        });
        if let Work::Going(analysis) = work
            && let Some(outcome) = analysis.advance(WORK_PER_VIEW / 2).transpose()
        {
            *work = Work::Done(outcome);
        }
        Ok(work)
    }
}

/// Adds the choice of a topic, and gives its position. The plot's legend asks by the name of a curve.
fn choose_topic(form: &mut Form, topics: &[Topic], model: &Model) -> Result<usize, Diagnostic> {
    let asked = form.request.control(SUBJECT);
    let curve = model.plots.iter().find(|plot| asked == Some(&plot.name));
    let pattern = curve.and_then(|curve| first_count(model, &curve.formula));
    // The curve's name is the value of the topic that explains it, or else of an empty choice.
    let values = topics.iter().map(|topic| match curve {
        Some(curve) if pattern.is_some() && topic.pattern == pattern => {
            (&curve.name[..], &topic.label[..])
        }
        _ => (&topic.label[..], &topic.label[..]),
    });
    let unexplained = curve.filter(|_| pattern.is_none());
    let values = unexplained.map(|curve| (&curve.name[..], "")).into_iter().chain(values);
    let place = form.choose(SUBJECT, "Why", values);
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
    Ok(place)
}

fn shown_story(request: &ViewRequest, found: &Stories) -> usize {
    let asked = request.number("story").map(|number| number as usize);
    asked.filter(|&place| place < found.stories.len()).unwrap_or(0)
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

/// What is tracked, the counted patterns and the rules.
fn topics(model: &Model, recording: &Recording) -> Vec<Topic> {
    let mut names: Vec<Option<&str>> = vec![None; model.patterns.len()];
    for variable in &model.variables {
        if let Expr::Leaf(Leaf::Count(PatternId(pattern))) = variable.formula.value {
            names[pattern as usize].get_or_insert(&variable.name);
        }
    }
    let observable = |((pattern, name), id): ((&Pattern, Option<&str>), u32)| {
        let name = name.map_or_else(|| pattern.to_kappa(&model.signatures), str::to_owned);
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

fn blocks(
    request: &ViewRequest,
    found: &Stories,
    recording: &Recording,
    model: &Model,
) -> Vec<Block> {
    let notes =
        found.caveats().into_iter().map(|caveat| sentence(&caveat)).chain(cap_notice(recording));
    let place = shown_story(request, found);
    let Some(story) = found.stories.get(place) else {
        let never = (found.occurrences == 0)
            .then(|| sentence("this never happened after the start of the run"));
        return never.into_iter().chain(notes).collect();
    };
    let graph = story.graph(|event| source(event, model).map(Action::GoTo));
    let summary = format!(
        "This story explains {} of {} occurrences. Causes point to their effects, and a click shows the rule.",
        story.count, found.analysed
    );
    let buttons = vec![
        offer_file("Download DOT", &format!("story-{}.dot", place + 1)),
        offer_file("Download JSON", JSON_FILE),
    ];
    let mut details = vec![Block::Paragraph(summary), story_table(found, place)];
    details.extend(notes.chain([Block::Buttons(buttons)]));
    vec![Block::Columns(vec![
        vec![Block::Picture(graph.picture_within(request.half_size()))],
        details,
    ])]
}

fn story_table(found: &Stories, chosen: usize) -> Block {
    let row = |(place, story): (usize, &Story)| Row {
        cells: vec![
            Cell::Text(story.outcome().into()),
            Cell::Number(story.count as f64),
            Cell::Text(significant(100.0 * story.count as f64 / found.analysed as f64, 3) + "%"),
            Cell::Number(story.events.len() as f64),
            Cell::Number(story.mean_time),
        ],
        action: Some(set("story", place.to_string())),
        is_selected: place == chosen,
        is_dimmed: false,
    };
    let columns = ["Story of", "Count", "Share", "Events", "Mean time"];
    table("Stories", columns, found.stories.iter().enumerate().map(row), TABLE_ROWS)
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
