//! The Queries panel: picks a query, and answers it on the recording a little at a time.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::Form;
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, View, ViewRequest};
use bindery_query::{EXTENSION, Evaluation, Query, Question, check, templates};
use bindery_trace::Header;

use super::recorder::Recording;
use super::results::Results;
use super::{WORK_PER_REQUEST, download_button, truncation_notice};
use crate::panels::not_ready;

/// The limit on the matches that a query may hold in the browser's memory.
const MAX_MATCHES: usize = 4_000_000;

#[derive(Default)]
pub struct Panel {
    latest: Option<Answer>,
}

struct Answer {
    /// What was answered: the text of the query, and the number of steps in the recording.
    key: (String, u64),
    /// `None` once it has finished or failed.
    evaluation: Option<Evaluation<'static>>,
    failure: Option<Diagnostic>,
    results: Results,
}

struct ChosenQuery {
    query: Query,
    text: String,
    /// For a template, its text as a file that can be added to the project.
    file: Option<SourceFile>,
}

impl Panel {
    pub fn view(
        &mut self,
        request: &ViewRequest,
        recording: &Recording,
        files: &[SourceFile],
    ) -> View {
        let mut form = Form::new(request);
        let ChosenQuery { query, text, file } =
            match choose_query(&mut form, &recording.header, files) {
                Ok(chosen) => chosen,
                Err(error) => return form.finish(vec![Block::of_problem(&error)]),
            };
        let answer = self.answer(&text, &query, recording);
        if let progress @ Some(_) = answer.advance(recording.steps) {
            let blocks = vec![Block::Paragraph("Reading the recording.".into()), Block::Code(text)];
            return View { progress, ..form.finish(blocks) };
        }
        let mut blocks: Vec<Block> = answer
            .failure
            .iter()
            .map(Block::of_problem)
            .chain(truncation_notice(recording))
            .collect();
        blocks.extend(answer.results.blocks(&mut form, file.is_some()));
        let name = if query.name.ends_with(".csv") { query.name } else { query.name + ".csv" };
        let mut buttons = vec![download_button("Download results", &name)];
        buttons.extend(answer.results.snapshot_names().map(|name| download_button(name, name)));
        buttons.extend(file.map(|file| ("Edit as a query file".to_owned(), Action::AddFile(file))));
        blocks.extend([Block::Buttons(buttons), Block::Code(text)]);
        form.finish(blocks)
    }

    /// The results of the chosen query, or one of its snapshots.
    pub fn download(
        &mut self,
        request: &ViewRequest,
        name: &str,
        recording: &Recording,
        files: &[SourceFile],
    ) -> Result<String, Diagnostic> {
        let chosen = choose_query(&mut Form::new(request), &recording.header, files)?;
        let answer = self.answer(&chosen.text, &chosen.query, recording);
        match answer.advance(recording.steps) {
            Some(_) => Err(not_ready()),
            None => Ok(answer.results.file(name)),
        }
    }

    /// The answer is kept for as long as the query and the recording stay the same.
    fn answer(&mut self, text: &str, query: &Query, recording: &Recording) -> &mut Answer {
        let key = (text.to_owned(), recording.steps);
        self.latest.take_if(|answer| answer.key != key);
        self.latest.get_or_insert_with(|| Answer::new(key, query, recording))
    }
}

impl Answer {
    fn new(key: (String, u64), query: &Query, recording: &Recording) -> Self {
        let open = recording.reader_factory();
        let started =
            open().map(|reader| Evaluation::new(vec![query.clone()], reader, open, MAX_MATCHES));
        let failure = started.as_ref().err().cloned();
        Self { key, evaluation: started.ok(), failure, results: Results::new(query.titles.clone()) }
    }

    /// Does some more work. Returns the fraction that is done, or `None` when all is.
    fn advance(&mut self, steps: u64) -> Option<f64> {
        let evaluation = self.evaluation.as_mut()?;
        match evaluation.advance(WORK_PER_REQUEST, &mut self.results) {
            Ok(false) => return Some(evaluation.progress(steps)),
            outcome => (self.evaluation, self.failure) = (None, outcome.err()),
        }
        None
    }
}

/// Adds a choice among the project's own queries and the templates that apply to the model.
fn choose_query(
    form: &mut Form,
    header: &Header,
    files: &[SourceFile],
) -> Result<ChosenQuery, Diagnostic> {
    let texts: Vec<&str> = files.iter().map(|file| &file.text[..]).collect();
    let own = check((0..).zip(texts.iter().copied()), header);
    let questions =
        Question::ALL.map(|question| (question, templates(question, &header.signatures)));
    let questions: Vec<_> = questions.into_iter().filter(|it| !it.1.is_empty()).collect();
    let names = own.queries.iter().map(|it| &it.name).chain(own.refused.iter().map(|it| &it.0));
    let choices = names.map(|name| (format!("own {name}"), &name[..]));
    let choices = choices.chain(questions.iter().map(|(it, _)| (it.key().to_owned(), it.title())));
    let index = form.choose("query", "Query", choices);
    if let Some(query) = own.queries.get(index) {
        let text = texts[query.span.file as usize][query.span.range()].to_owned();
        return Ok(ChosenQuery { query: query.clone(), text, file: None });
    }
    if let Some((_, error)) = own.refused.get(index - own.queries.len()) {
        return Err(error.clone());
    }
    let nothing = || {
        Diagnostic::error(None, "there is no query yet")
            .hint("add a file whose name ends in .katie")
    };
    let (_, subjects) =
        questions.get(index - own.queries.len() - own.refused.len()).ok_or_else(nothing)?;
    let choices = subjects.iter().map(|it| (&it.subject, &it.subject));
    let template = &subjects[form.choose("subject", "About", choices)];
    let mut checked = check([(0, &template.text[..])], header);
    let query = checked
        .queries
        .pop()
        .ok_or_else(|| checked.refused.pop().map_or_else(nothing, |it| it.1))?;
    let file = SourceFile::new(format!("{}.{EXTENSION}", template.name), &template.text);
    Ok(ChosenQuery { query, text: template.text.clone(), file: Some(file) })
}
