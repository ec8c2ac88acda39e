//! The Queries panel: picks a query, and answers it on the recording a little at a time.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::Form;
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, View, ViewRequest};
use bindery_query::{EXTENSION, Evaluation, Query, Question, check, templates};
use bindery_trace::Header;

use super::recorder::Recording;
use super::results::Results;
use super::{WORK_PER_VIEW, cap_notice, offer_file};
use crate::panels::incomplete;

/// The matches that a query may hold in a browser's memory.
const MAX_MATCHES: usize = 4_000_000;

#[derive(Default)]
pub struct Panel {
    latest: Option<Answer>,
}

struct Answer {
    /// The text of the query, and the length of the recording.
    asked: (String, u64),
    /// Present until it is done or has failed.
    evaluation: Option<Evaluation<'static>>,
    failure: Option<Diagnostic>,
    results: Results,
}

struct Chosen {
    query: Query,
    text: String,
    /// A template's text as a file for the project.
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
        let Chosen { query, text, file } = match choose_query(&mut form, &recording.header, files) {
            Ok(chosen) => chosen,
            Err(error) => return form.finish(vec![Block::of_problem(&error)]),
        };
        let answer = self.answer(&text, &query, recording);
        if let progress @ Some(_) = answer.advance(recording.steps) {
            let blocks = vec![Block::Paragraph("Reading the recording.".into()), Block::Code(text)];
            return View { progress, ..form.finish(blocks) };
        }
        let mut blocks: Vec<Block> =
            answer.failure.iter().map(Block::of_problem).chain(cap_notice(recording)).collect();
        blocks.extend(answer.results.blocks(&mut form, file.is_some()));
        let name = if query.name.ends_with(".csv") { query.name } else { query.name + ".csv" };
        let mut buttons = vec![offer_file("Download results", &name)];
        buttons.extend(answer.results.snapshot_names().map(|name| offer_file(name, name)));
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
            Some(_) => Err(incomplete()),
            None => Ok(answer.results.file(name)),
        }
    }

    /// The answer is kept for as long as the query and the recording stay the same.
    fn answer(&mut self, text: &str, query: &Query, recording: &Recording) -> &mut Answer {
        let asked = (text.to_owned(), recording.steps);
        self.latest.take_if(|answer| answer.asked != asked);
        self.latest.get_or_insert_with(|| Answer::new(asked, query, recording))
    }
}

impl Answer {
    fn new(asked: (String, u64), query: &Query, recording: &Recording) -> Self {
        let open = recording.opener();
        let started =
            open().map(|reader| Evaluation::new(vec![query.clone()], reader, open, MAX_MATCHES));
        let failure = started.as_ref().err().cloned();
        Self {
            asked,
            evaluation: started.ok(),
            failure,
            results: Results::new(query.titles.clone()),
        }
    }

    /// Gives the fraction that is done, unless all is.
    fn advance(&mut self, steps: u64) -> Option<f64> {
        let evaluation = self.evaluation.as_mut()?;
        match evaluation.advance(WORK_PER_VIEW, &mut self.results) {
            Ok(false) => return Some(evaluation.progress(steps)),
            outcome => (self.evaluation, self.failure) = (None, outcome.err()),
        }
        None
    }
}

/// Offers the project's own queries, and then the templates that the model has a subject for.
fn choose_query(
    form: &mut Form,
    header: &Header,
    files: &[SourceFile],
) -> Result<Chosen, Diagnostic> {
    let texts: Vec<&str> = files.iter().map(|file| &file.text[..]).collect();
    let own = check((0..).zip(texts.iter().copied()), header);
    let questions =
        Question::ALL.map(|question| (question, templates(question, &header.signatures)));
    let questions: Vec<_> = questions.into_iter().filter(|it| !it.1.is_empty()).collect();
    let names = own.queries.iter().map(|it| &it.name).chain(own.refused.iter().map(|it| &it.0));
    let choices = names.map(|name| (format!("own {name}"), &name[..]));
    let choices = choices.chain(questions.iter().map(|(it, _)| (it.key().to_owned(), it.title())));
    let place = form.choose("query", "Query", choices);
    if let Some(query) = own.queries.get(place) {
        let text = texts[query.span.file as usize][query.span.range()].to_owned();
        return Ok(Chosen { query: query.clone(), text, file: None });
    }
    if let Some((_, error)) = own.refused.get(place - own.queries.len()) {
        return Err(error.clone());
    }
    let nothing = || {
        Diagnostic::error(None, "there is no query yet")
            .hint("add a file whose name ends in .katie")
    };
    let (_, subjects) =
        questions.get(place - own.queries.len() - own.refused.len()).ok_or_else(nothing)?;
    let choices = subjects.iter().map(|it| (&it.subject, &it.subject));
    let template = &subjects[form.choose("subject", "About", choices)];
    let mut checked = check([(0, &template.text[..])], header);
    let query = checked
        .queries
        .pop()
        .ok_or_else(|| checked.refused.pop().map_or_else(nothing, |it| it.1))?;
    let file = SourceFile::new(format!("{}.{EXTENSION}", template.name), &template.text);
    Ok(Chosen { query, text: template.text.clone(), file: Some(file) })
}
