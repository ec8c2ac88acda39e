//! The examples and the help, which `scripts/content.ts` gathers from `static/`.

use bindery::number;
use bindery::source::SourceFile;
use bindery_app_model::data::is_table;
use bindery_app_model::fit::FitForm;
use bindery_app_model::project::Project;
use serde::Deserialize;

#[derive(Default, Deserialize)]
pub struct Content {
    /// The first is what a new visitor sees.
    pub examples: Vec<Example>,
    /// The topics of the examples, in the order of the gallery's buttons.
    pub topics: Vec<String>,
    /// What a new project can start from. Their titles are the names of their languages.
    pub templates: Vec<Example>,
    pub help: Vec<HelpPage>,
}

#[derive(Deserialize)]
pub struct Example {
    pub language: String,
    pub title: String,
    pub summary: String,
    #[serde(default)]
    pub topics: Vec<String>,
    /// More words that a search finds the example by.
    #[serde(default)]
    keywords: String,
    #[serde(default)]
    pub look_for: String,
    #[serde(default, rename = "try")]
    pub things_to_try: Vec<String>,
    time_limit: Option<f64>,
    plot_period: Option<f64>,
    #[serde(default)]
    fit: FitForm,
    files: Vec<SourceFile>,
}

#[derive(Deserialize)]
pub struct HelpPage {
    pub id: String,
    pub title: String,
    pub html: String,
}

impl Content {
    /// The display name of a language, such as `SPiM` for `spim`.
    pub fn language_name<'a>(&'a self, id: &'a str) -> &'a str {
        let template = self.templates.iter().find(|template| template.language == id);
        template.map_or(id, |template| &template.title)
    }

    /// The index of the example that a project started as. One with an exercise has none, since a
    /// lesson may share its name with an example.
    pub fn origin_of(&self, project: &Project) -> Option<usize> {
        if project.exercise_file().is_some() {
            return None;
        }
        self.examples.iter().position(|example| {
            let has_file = |file: &SourceFile| project.file(&file.name).is_some();
            example.title == project.name && example.files.iter().any(has_file)
        })
    }
}

impl Example {
    /// A new project with the example's files, data and settings.
    pub fn project(&self) -> Project {
        let (tables, model): (Vec<_>, Vec<_>) = self.files.iter().cloned().partition(is_table);
        let mut project = Project { fit: self.fit.clone(), ..Project::new(&self.title, model) };
        for table in tables {
            project.add_table(&table.name, &table.text);
        }
        project.settings.time_limit = self.time_limit.map(number::exact).unwrap_or_default();
        project.settings.plot_period = self.plot_period.map(number::exact).unwrap_or_default();
        project
    }

    /// Whether each of the words is in the example's description, whatever their capitals.
    pub fn has_words(&self, words: &str) -> bool {
        let Self { language, title, summary, keywords, look_for, .. } = self;
        let topics = self.topics.join(" ");
        let all = format!("{language} {title} {summary} {topics} {keywords} {look_for}");
        let all = all.to_lowercase();
        // A plural finds the singular too.
        let is_found = |word: &str| {
            all.contains(word.strip_suffix('s').filter(|it| it.len() > 3).unwrap_or(word))
        };
        words.to_lowercase().split_whitespace().all(is_found)
    }
}
