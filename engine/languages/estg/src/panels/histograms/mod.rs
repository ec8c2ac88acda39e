//! Histograms of clone sizes, states and firings, over one run or many.

mod survey;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{Form, download};
use bindery_base::number::{exact, significant};
use bindery_base::run::Limit;
use bindery_base::view::{Action, Block, Control, View, ViewRequest};
use bindery_picture::{Bar, Colour, PanelChart};

use self::survey::{MAX_VALUES, Measure, Question, Survey};
use super::{choose_element, states};
use crate::grammar::{Grammar, Species, SpeciesId, StateId};
use crate::run::EstgRun;

#[derive(Default)]
pub struct Panel {
    survey: Option<Survey>,
}

impl Panel {
    /// Adds the controls, and measures some more runs. Also returns the fraction that is done, or
    /// `None` when all is.
    fn advance(&mut self, form: &mut Form, run: &EstgRun) -> (&Survey, Option<f64>) {
        let measure = choose_measure(form, &run.simulation.grammar);
        let many = [10, 100, 1000, 10_000]
            .map(|runs: u64| (runs.to_string(), format!("{runs} runs"), runs));
        let runs = form.choose_item("runs", "Over", ("1", "This run", 1), many);
        let question = Question { measure, runs, time: choose_time(form, run) };
        self.survey.take_if(|survey| survey.question != question);
        let survey = self.survey.get_or_insert_with(|| Survey::new(question));
        let progress = survey.advance(run);
        (survey, progress)
    }

    /// The values of the histogram, as CSV.
    pub fn download(&mut self, run: &EstgRun, request: &ViewRequest) -> Result<String, Diagnostic> {
        let mut form = Form::new(request);
        let (survey, None) = self.advance(&mut form, run) else {
            return Err(Diagnostic::error(None, "the values are still being counted"));
        };
        let values = match survey.question.measure {
            Measure::Firings => {
                let bars = mean_firings(&run.simulation.grammar, survey);
                &choose_branch(&mut form, &bars, &survey.values)
            }
            _ => &survey.values,
        };
        Ok(values.iter().fold("value\n".into(), |text: String, &it| text + &exact(it) + "\n"))
    }

    pub fn view(&mut self, run: &EstgRun, request: &ViewRequest) -> View {
        let (grammar, mut form) = (&*run.simulation.grammar, Form::new(request));
        let (survey, progress) = self.advance(&mut form, run);
        let Question { measure, runs, .. } = survey.question;
        let (label, unit) = labels(measure, grammar);
        let (mut blocks, mut values) = (Vec::new(), &survey.values[..]);
        let of_branch;
        if measure == Measure::Firings {
            let bars = mean_firings(grammar, survey);
            of_branch = choose_branch(&mut form, &bars, values);
            values = &of_branch;
            let label = if runs > 1 { "Mean firings in a run" } else { "Firings" };
            blocks.push(Block::Picture(
                PanelChart::new("Rule firings", label, "", request.size).bars(&bars),
            ));
        }
        if measure != Measure::Firings || runs > 1 {
            let scales = [("linear", "Linear"), ("log", "Logarithmic")];
            let log_y = form.choose_value("scale", "Counts", &scales) == "log";
            let chart =
                PanelChart::new(&format!("Histogram of {label}"), &label, unit, request.size);
            let histogram = PanelChart { log_y, ..chart }.histogram(values);
            let picture = (!values.is_empty()).then_some(Block::Picture(histogram));
            blocks.splice(0..0, picture.into_iter().chain([Block::Paragraph(summary(values))]));
            if progress.is_none() {
                form.button("Values as CSV", download(format!("{}.values.csv", run.stem)));
            }
        }
        blocks.extend(caveats(survey).map(Block::Paragraph));
        View { progress, ..form.finish(blocks) }
    }
}

#[derive(Clone, Copy)]
enum Subject {
    Clones,
    Firings,
    State(StateId),
}

fn choose_measure(form: &mut Form, grammar: &Grammar) -> Measure {
    let of_states =
        states(grammar).map(|(state, name)| (name, format!("State {name}"), Subject::State(state)));
    let others = of_states.chain([("rule firings", "Rule firings".into(), Subject::Firings)]);
    match form.choose_item(
        "subject",
        "Show",
        ("clone sizes", "Clone sizes", Subject::Clones),
        others,
    ) {
        Subject::Clones => Measure::CloneSize {
            founder: choose_species(form, grammar, ("founder", "Founders"), |it| {
                it.founders.is_some()
            }),
            counted: choose_species(form, grammar, ("species", "Counting"), |_| true),
        },
        Subject::State(state) => Measure::State {
            state,
            species: choose_species(form, grammar, ("species", "Of"), |it| {
                it.field(state).is_some()
            }),
            element: choose_element(form, grammar, state),
        },
        Subject::Firings => Measure::Firings,
    }
}

fn choose_species(
    form: &mut Form,
    grammar: &Grammar,
    (key, label): (&str, &str),
    is_offered: impl Fn(&Species) -> bool,
) -> Option<SpeciesId> {
    let offered = grammar.species_ids().zip(&grammar.species).filter(|(_, it)| is_offered(it));
    let offered: Vec<_> = offered.map(|(id, it)| (&it.name, &it.name, Some(id))).collect();
    if offered.len() < 2 {
        return None;
    }
    form.choose_item(key, label, ("all species", "All species", None), offered)
}

/// Adds the time slider, and returns the time at which runs are measured. If the slider is at its
/// end and a stop condition ended this run, each other run also goes on until it stops.
fn choose_time(form: &mut Form, run: &EstgRun) -> f64 {
    let (min, max) = (run.start_time(), run.time());
    let value = form.request.number("time").map_or(max, |time| time.max(min).min(max));
    form.controls.push(Control::Slider {
        key: "time".into(),
        label: "Time".into(),
        min,
        max,
        value,
    });
    match run.settings.limit {
        _ if value < max || !run.simulation.is_stopped => value,
        Some(Limit::Time(limit)) => limit,
        _ => f64::INFINITY,
    }
}

/// The firings of the chosen branch in each run.
fn choose_branch(form: &mut Form, branches: &[Bar], firings: &[f64]) -> Vec<f64> {
    if branches.is_empty() {
        return Vec::new();
    }
    let has_choice = branches.len() > 1 && firings.len() > branches.len();
    let choices = branches.iter().enumerate().map(|(index, it)| (index.to_string(), &it.label));
    let branch = if has_choice { form.choose("branch", "Branch", choices) } else { 0 };
    firings.iter().copied().skip(branch).step_by(branches.len()).collect()
}

fn mean_firings(grammar: &Grammar, survey: &Survey) -> Vec<Bar> {
    let branches =
        grammar.rules().flat_map(|(id, rule)| rule.branches.iter().map(move |it| (id, it)));
    let bars = branches.map(|(id, branch)| Bar {
        colour: Colour::Series(id.at()),
        action: Some(Action::GoTo(branch.span)),
        ..Bar::new(
            format!("{} → {}", grammar.species[id.at()].name, grammar.branch_text(branch)),
            0.0,
        )
    });
    let mut bars: Vec<_> = bars.collect();
    for (index, count) in (0..bars.len()).cycle().zip(&survey.values) {
        bars[index].value += count;
    }
    bars.iter_mut().for_each(|bar| bar.value /= survey.runs_done.max(1) as f64);
    bars
}

/// The labels of the histogram's horizontal and vertical axes.
fn labels(measure: Measure, grammar: &Grammar) -> (String, &'static str) {
    match measure {
        Measure::CloneSize { .. } => ("Clone size".into(), "Founders"),
        Measure::State { state, .. } => (grammar.states[state.at()].clone(), "Values"),
        Measure::Firings => ("Firings".into(), "Runs"),
    }
}

fn summary(values: &[f64]) -> String {
    if values.is_empty() {
        return "There is nothing to count at this time.".into();
    }
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    let deviation = (squares / (count - 1.0).max(1.0)).sqrt();
    format!(
        "Values: {count}. Mean: {}. Standard deviation: {}.",
        significant(mean, 5),
        significant(deviation, 5)
    )
}

fn caveats(survey: &Survey) -> impl Iterator<Item = String> {
    let full = survey.is_full().then(|| {
        format!("Counting ended in run {}, at the limit of {MAX_VALUES} values.", survey.runs_done)
    });
    let failed = survey.failures.as_ref().map(|(count, first)| {
        format!("Runs that ended in an error count as they were then. There were {count}, the first because {}.", first.message)
    });
    full.into_iter().chain(failed)
}
