//! Reads the Markdown of an exercise.
//!
//! A full Markdown library would add far more to the page's download, and would give HTML. This
//! reads the part of Markdown that an exercise needs, and gives plain data.

mod blocks;
mod condition;
mod inline;
mod task;
mod words;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::source::{SourceFile, Span, extension};

use self::blocks::{Line, Lines};
use crate::exercise::{Block, Exercise, Kind, Step, Text};

/// The newest version of the format.
const VERSION: u32 = 1;
const VERSION_KEY: &str = "bindery exercise";
const MAX_STEPS: usize = 200;
const MAX_CHOICES: usize = 50;
const MAX_FILES: usize = 50;

/// An exercise, as far as it could be read, and its mistakes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parsed {
    /// It can be shown even if there are errors, but its tasks can then not be checked.
    pub exercise: Exercise,
    /// Errors and warnings. Their spans are in file 0.
    pub diagnostics: Vec<Diagnostic>,
}

impl Parsed {
    /// The exercise, or its first error.
    pub fn checked(self) -> Result<Exercise, Diagnostic> {
        self.diagnostics.into_iter().find(Diagnostic::is_error).map_or(Ok(self.exercise), Err)
    }
}

/// Whether a file is meant as an exercise: it is Markdown, and has the head of one or a task.
pub fn is_exercise(name: &str, text: &str) -> bool {
    let is_markdown = |it: &str| ["md", "markdown"].contains(&&*it.to_ascii_lowercase());
    let is_version =
        |line: &str| Line { text: line, start: 0 }.as_key().starts_with("bindery exercise:");
    extension(name).is_some_and(is_markdown)
        && (text.lines().take(20).any(is_version) || text.lines().any(|it| it.trim() == "```check"))
}

/// Reads an exercise.
pub fn parse(text: &str) -> Parsed {
    let mut lines = Vec::new();
    let mut start = text.len() - text.trim_start_matches('\u{feff}').len();
    for line in text[start..].split_inclusive('\n') {
        lines.push(Line { text: line.trim_end_matches(['\n', '\r']), start });
        start += line.len();
    }
    let (exercise, diagnostics) = Default::default();
    let mut reader = Reader { lines: Lines(&lines), exercise, diagnostics };
    match reader.head() {
        Ok(()) => reader.body(),
        Err(error) => reader.diagnostics.push(error),
    }
    Parsed { exercise: reader.exercise, diagnostics: reader.diagnostics.into() }
}

struct Reader<'a, 'b> {
    lines: Lines<'a, 'b>,
    exercise: Exercise,
    diagnostics: DiagnosticList,
}

impl<'a> Reader<'a, '_> {
    /// Reads the settings between two lines of `---`. It fails if the rest cannot be understood.
    fn head(&mut self) -> Result<(), Diagnostic> {
        self.lines.take_while(&Line::is_blank);
        let first = self.lines.peek().map(Line::span).unwrap_or_default();
        let is_rule = |line: Line| line.text.trim() == "---";
        let mut has_version = false;
        if self.lines.peek().is_some_and(is_rule) {
            self.lines.next_line();
            let settings =
                self.lines.take_while(&|line| !is_rule(line) && line.heading().is_none());
            for &line in settings.iter().filter(|line| !line.is_blank()) {
                has_version |= self.setting(line)?;
            }
            if self.lines.peek().is_some_and(is_rule) {
                self.lines.next_line();
            } else {
                self.error(first, "the head is not closed", "end it with a line of `---`");
            }
        }
        if !has_version {
            let hint = "start the file with three lines: `---`, `bindery exercise: 1` and `---`";
            self.error(first, "the exercise does not state the version of its format", hint);
        }
        Ok(())
    }

    /// Reads a line of the head, and says whether it is the version.
    fn setting(&mut self, line: Line) -> Result<bool, Diagnostic> {
        let (key, value) = line.key_and_value().unwrap_or((line, line));
        match &*key.as_key() {
            VERSION_KEY => {
                match value.text.parse::<u32>() {
                    Ok(1..=VERSION) => {}
                    Ok(2..) => {
                        let message = "this exercise is for a newer version of Bindery";
                        return Err(Diagnostic::error(value.span(), message));
                    }
                    _ => self.error(line.span(), "this is not a version", "write `1`"),
                }
                return Ok(true);
            }
            "summary" => self.exercise.summary = Text::parse(value.text).plain(),
            "time limit" => {
                let limit = value.text.parse().ok().filter(|it: &f64| *it > 0.0 && it.is_finite());
                self.exercise.time_limit = limit;
                if limit.is_none() {
                    let hint = "write a number above 0, without a unit";
                    self.error(line.span(), "this is not a time limit", hint);
                }
            }
            _ => self.diagnostics.push(
                Diagnostic::warning(key.span(), format!("`{}` is not a setting", key.text))
                    .hint("the head takes `bindery exercise`, `summary` and `time limit`")
                    .suggest(key.text, key.span(), [VERSION_KEY, "summary", "time limit"]),
            ),
        }
        Ok(false)
    }

    fn body(&mut self) {
        let start = self.lines.0.iter().find(|line| !line.is_blank()).map(|line| line.span());
        while let Some(line) = self.lines.peek() {
            if let Some((level, words)) = line.heading() {
                self.lines.next_line();
                self.heading(line.span(), level, Text::parse(words));
            } else if let Some((mark, words)) = line.fence() {
                self.fenced(line, mark, words);
            } else if line.choice().is_some() {
                self.choices(line.span());
            } else {
                let before = self.lines.0;
                self.lines.read_block(open_blocks(&mut self.exercise));
                let read = &before[..before.len() - self.lines.0.len()];
                read.iter().for_each(|&line| self.warn_of_markup(line));
            }
        }
        if self.exercise.title.is_empty() {
            let hint = "add a line such as `# Binding` after the head";
            self.error(start.unwrap_or_default(), "the exercise has no title", hint);
        }
        for step in &self.exercise.steps {
            self.diagnostics.extend(step_problem(step, !self.exercise.files.is_empty()));
        }
    }

    fn heading(&mut self, span: Span, level: usize, words: Text) {
        let title = words.plain();
        if level == 1 && self.exercise.title.is_empty() {
            self.exercise.title = title;
        } else if level != 2 {
            open_blocks(&mut self.exercise).push(Block::Heading(words));
        } else if self.exercise.steps.len() == MAX_STEPS {
            let message = format!("the exercise has more than the limit of {MAX_STEPS} steps");
            self.error(span, &message, "split it into several");
            self.lines.0 = &[];
        } else {
            if title.is_empty() || self.exercise.steps.iter().any(|step| step.title == title) {
                let hint = "answers are kept under their headings, so make each one different";
                self.error(span, "this step needs a heading of its own", hint);
            }
            self.exercise.steps.push(Step { title, span, ..Step::default() });
        }
    }

    fn fenced(&mut self, opening: Line<'a>, mark: &str, words: &str) {
        self.lines.next_line();
        let closes =
            |line: Line| line.fence().is_some_and(|it| it.0.starts_with(mark) && it.1.is_empty());
        let (lines, span) = (self.lines.take_while(&|line| !closes(line)), opening.span());
        if self.lines.next_line().is_none() {
            self.error(span, "this block is not closed", "end it with a line of three backticks");
        }
        let (word, rest) = words.split_once(char::is_whitespace).unwrap_or((words, ""));
        let text: String = lines.iter().flat_map(|line| [line.text, "\n"]).collect();
        match &*word.to_ascii_lowercase() {
            "check" => {
                let task = task::read(lines, span, &mut self.diagnostics);
                self.ask(span, Kind::Task(task));
            }
            "answer" => {
                if !text.trim().is_empty() {
                    let hint = "leave it empty, and put a model answer after it";
                    self.error(span, "an `answer` block is the student's to fill", hint);
                }
                self.ask(span, Kind::Written);
            }
            "file" => self.file(span, SourceFile::new(rest.trim(), text), lines.first()),
            _ => {
                if let Some(line) = lines.iter().find(|it| it.text.trim().starts_with("expect:")) {
                    let message = "this line is only shown, since it is not in a `check` block";
                    let hint = "write `check` after the backticks that open its block";
                    self.diagnostics.push(Diagnostic::warning(line.span(), message).hint(hint));
                }
                open_blocks(&mut self.exercise).push(Block::Code(text.trim_end().to_owned()));
            }
        }
    }

    fn file(&mut self, span: Span, file: SourceFile, first: Option<&Line>) {
        let files = &self.exercise.files;
        if extension(&file.name).is_none() || file.name.contains(['/', '\\']) {
            let hint = "write a name with an extension and no folder, as in `file model.ka`";
            self.error(span, "this file needs a name", hint);
        } else if files.iter().any(|known| known.name == file.name) {
            self.error(span, "an earlier file has this name", "give each file its own");
        } else if files.len() == MAX_FILES {
            let message = format!("the exercise has more than the limit of {MAX_FILES} files");
            self.error(span, &message, "join some of them");
        } else {
            self.exercise.files.push(file);
            self.exercise.file_starts.push(first.map_or(span.end, |line| line.span().start));
        }
    }

    fn choices(&mut self, span: Span) {
        let mut choices = self.lines.choices();
        if !(2..=MAX_CHOICES).contains(&choices.len()) {
            let message = format!("a question needs from 2 to {MAX_CHOICES} choices");
            self.error(span, &message, "start each with `- [ ]`, or with `- [x]` if it is right");
            choices.truncate(MAX_CHOICES);
        }
        for (index, (line, choice)) in choices.iter().enumerate() {
            let words = choice.text.plain();
            if words.is_empty() || choices[..index].iter().any(|it| it.1.text.plain() == words) {
                let hint = "answers are kept by their words, so make each choice different";
                self.error(line.span(), "this choice needs words of its own", hint);
            }
        }
        self.ask(span, Kind::Choice(choices.into_iter().map(|(_, choice)| choice).collect()));
    }

    /// Makes the present step a question or a task.
    fn ask(&mut self, span: Span, kind: Kind) {
        let message = match self.exercise.steps.last_mut() {
            Some(step) if matches!(step.kind, Kind::Reading) => return step.kind = kind,
            Some(_) => "this step already has a question or a task",
            None => "a question or a task must be in a step",
        };
        self.error(span, message, "start a step above this, with a heading such as `## Task 2`");
    }

    fn warn_of_markup(&mut self, line: Line) {
        let outside_code = || line.text.split('`').step_by(2);
        let has = |mark: &str| outside_code().any(|part| part.contains(mark));
        let message = if has("![") {
            "an exercise shows no pictures, so only the description appears"
        } else if ["</", "<!--", "<br", "<img"].into_iter().any(has) {
            "HTML is shown to students as it is written"
        } else {
            return;
        };
        self.diagnostics.push(Diagnostic::warning(line.span(), message));
    }

    fn error(&mut self, span: Span, message: &str, hint: &str) {
        self.diagnostics.push(Diagnostic::error(span, message).hint(hint));
    }
}

/// Where the next text belongs.
fn open_blocks(exercise: &mut Exercise) -> &mut Vec<Block> {
    match exercise.steps.last_mut() {
        None => &mut exercise.introduction,
        Some(Step { kind: Kind::Reading, text, .. }) => text,
        Some(step) => &mut step.afterwards,
    }
}

/// What is wrong with a step, as far as that takes the whole exercise to see.
fn step_problem(step: &Step, has_files: bool) -> Option<Diagnostic> {
    let first_word = step.title.split([' ', ':']).next().unwrap_or_default();
    match &step.kind {
        Kind::Reading if ["Task", "Predict", "Question"].contains(&first_word) => Some(
            Diagnostic::warning(step.span, "this step gives the student no way to answer")
                .hint("add choices that start with `- [ ]`, an `answer` block or a `check` block"),
        ),
        Kind::Task(task) if !has_files => task.freedom.as_ref().map(|freedom| {
            Diagnostic::error(freedom.span, "`may` needs the starting model, to compare with")
                .hint("copy the model into a block that opens with `file` and its name")
        }),
        _ => None,
    }
}
