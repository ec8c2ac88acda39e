//! An exercise as plain data. None of its text is HTML, so a page must show all of it as text.

use bindery_base::source::{SourceFile, Span};

use crate::task::Task;

/// A title, some text and a list of steps. [`crate::parse`] reads one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Exercise {
    /// Its first heading.
    pub title: String,
    /// One sentence for a list of exercises, or nothing.
    pub summary: String,
    /// What a project that starts from the exercise has in the field Time limit.
    pub time_limit: Option<f64>,
    /// The model and the tables of data that a student starts with, if the exercise holds them.
    pub files: Vec<SourceFile>,
    /// The text before the first step.
    pub introduction: Vec<Block>,
    /// No two have the same title.
    pub steps: Vec<Step>,
    /// Where the text of each of the files starts in that of the exercise.
    pub(crate) file_starts: Vec<u32>,
}

impl Exercise {
    /// The steps that ask something of the student.
    pub fn questions_and_tasks(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !matches!(step.kind, Kind::Reading))
    }

    /// The task of the step with this title.
    pub fn task(&self, title: &str) -> Option<&Task> {
        self.steps.iter().find_map(|step| match &step.kind {
            Kind::Task(task) if step.title == title => Some(task),
            _ => None,
        })
    }
}

/// What lies under one `##` heading.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The whole heading without marks, such as `Task: Halve the half-life`. Answers are kept under it.
    pub title: String,
    /// Where the heading is.
    pub span: Span,
    /// What the student reads first.
    pub text: Vec<Block>,
    /// What the student then does.
    pub kind: Kind,
    /// An explanation to show once the step [is done](crate::Progress::is_done).
    pub afterwards: Vec<Block>,
}

/// What a step asks of the student.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Nothing.
    #[default]
    Reading,
    /// To pick one of two or more choices. If none of them is right, it is a poll.
    Choice(Vec<Choice>),
    /// To write an answer, which only a teacher can judge.
    Written,
    /// To change the model. A [`crate::Submission`] has it checked.
    Task(Task),
}

/// One of the answers that a question offers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// What it says.
    pub text: Text,
    /// Whether it is a right answer.
    pub is_right: bool,
    /// What to tell a student who picks it. It may be empty.
    pub feedback: Text,
}

/// A paragraph, or something that stands between paragraphs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Block {
    /// A heading within a step.
    Heading(Text),
    /// A paragraph.
    Paragraph(Text),
    /// A remark that is set apart.
    Quote(Text),
    /// Lines of a model, whose spaces matter.
    Code(String),
    /// A list with bullets.
    Bullets(Vec<Text>),
    /// A list that is numbered from 1.
    Numbered(Vec<Text>),
    /// Rows of cells. The first row holds the titles.
    Table(Vec<Vec<Text>>),
}

/// Running text, in pieces that each have one style.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(pub Vec<(Style, String)>);

impl Text {
    /// The words without their styles.
    pub fn plain(&self) -> String {
        self.0.iter().map(|(_, words)| words.as_str()).collect()
    }
}

/// How a piece of text is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Like the text around it.
    Plain,
    /// `**bold**`
    Bold,
    /// `*italic*`
    Italic,
    /// Between backticks.
    Code,
}
