//! The state of one worker: a model's files, the compiled model, and a run or part of an
//! experiment.
//!
//! ```
//! use bindery::protocol::{Reply, Request};
//! use bindery::session::Session;
//! use bindery::source::SourceFile;
//!
//! let mut session = Session::new(|| 0.0);
//! let file = SourceFile::new("model.ka", "%agent: A()\n%var: 'k' 2\nA() -> . @ 'k'\n");
//! session.handle(Request::Load(vec![file]));
//! let Reply::Checked(checked) = session.handle(Request::Check) else { unreachable!() };
//! assert_eq!(checked.model.unwrap().parameters[0].name, "k");
//! ```

mod fitting;
mod model_choice;
mod paced;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Compiled, Language, Model};
use bindery_base::run::{RunSettings, Slice};
use bindery_base::source::{Position, SourceFile};

use self::fitting::Fitting;
use self::paced::PacedRun;
use crate::duration::Search;
use crate::exercise::{self, Check, Submission};
use crate::experiment;
use crate::fit::{self, Petab};
use crate::protocol::{Answer, Call, Checked, Colours, Outline, Overview, Reply, Request};
use crate::registry;

/// Returns the seconds since some fixed moment.
pub type Clock = fn() -> f64;

/// Answers the requests of [`crate::protocol`].
pub struct Session {
    clock: Clock,
    files: Vec<SourceFile>,
    /// Compiled when first needed, and kept until the files change.
    compiled: Option<Compiled>,
    run: Option<PacedRun>,
    jobs: Option<experiment::Batch>,
    fitting: Option<Fitting>,
    /// The trial run that chooses a duration for these settings.
    search: Option<(RunSettings, Search)>,
    /// The check of a task that has no verdict yet.
    task_check: Option<(Submission, Check)>,
}

impl Session {
    /// A session with no files. The clock decides how much work one request does.
    pub fn new(clock: Clock) -> Self {
        Self {
            clock,
            files: Vec::new(),
            compiled: None,
            run: None,
            jobs: None,
            fitting: None,
            search: None,
            task_check: None,
        }
    }

    /// Answers a request. A mistake in it is answered with [`Reply::Refused`].
    pub fn handle(&mut self, request: Request) -> Reply {
        self.reply(request).unwrap_or_else(Reply::Refused)
    }

    /// Answers any message. A mistake in it is answered with [`Reply::Refused`].
    pub fn call(&mut self, call: Call) -> Answer {
        self.answer(call).unwrap_or_else(|error| Answer::Reply(Reply::Refused(error)))
    }

    fn answer(&mut self, call: Call) -> Result<Answer, Diagnostic> {
        Ok(match call {
            Call::Request(request) => Answer::Reply(self.reply(request)?),
            Call::Overview => {
                let model = self.model()?;
                let outline = Outline { parameters: model.all_parameters(), ..outline(&*model) };
                Answer::Overview(Overview { outline, about: model.about() })
            }
            Call::Declarations => Answer::Declarations(self.language()?.outline(&self.files)),
            Call::ChooseDuration(settings) => self.choose_duration(settings)?,
            Call::SettleDuration => {
                let (_, search) =
                    self.search.take().ok_or_else(|| request_error("there is no trial run"))?;
                Answer::Duration(Some(search.best_so_far()), search.progress().time)
            }
            Call::FixAll => {
                let options = CompileOptions::default();
                Answer::Edits(crate::fixes::fix_all(self.language()?, &self.files, &options).edits)
            }
            Call::ChooseModel(files, is_archive) => {
                Answer::Chosen(model_choice::choose(&files, is_archive))
            }
            Call::FasterMethods(settings) => {
                Answer::FasterMethods(self.model()?.faster_methods(&settings))
            }
            Call::PrepareFit(setup) => {
                let problem = match self.is_petab() {
                    true => Arc::new(Petab::read(
                        &self.files,
                        0,
                        &setup.settings.parameters,
                        &setup.unknowns,
                    )?),
                    false => fit::problem(self.model()?, &setup)?,
                };
                self.fitting = Some(Fitting::new(problem.clone()));
                Answer::FitPrepared(problem.description().clone())
            }
            Call::WorkOnFit(job, draws_below) => {
                let fitting =
                    self.fitting.as_mut().ok_or_else(|| request_error("there is no fit"))?;
                Answer::FitUpdate(fitting.work(job, draws_below, self.clock)?)
            }
            Call::DataNames(settings, tables) => {
                Answer::DataNames(fitting::names(&self.model()?, &settings, &tables)?)
            }
            Call::FittedEdits(unknowns, values) => Answer::Edits(match self.is_petab() {
                true => Petab::read(&self.files, 0, &[], &unknowns)?.edits(&values)?,
                false => {
                    let model = self.model()?;
                    fit::edits(&self.files, &*model, &unknowns, &values)?
                }
            }),
            Call::CheckTask(submission) => self.check_task(submission)?,
            Call::Watch(events) => Answer::Reply(Reply::Batch(self.run()?.watch(events.into()))),
            Call::Scene => Answer::Scene(self.run()?.inner.scene()),
            Call::PresentRow => Answer::PresentRow(self.run()?.inner.present_row()),
            Call::Curves => Answer::Curves(self.run()?.inner.curves()),
            Call::TakeTables => Answer::Tables(self.run()?.inner.take_tables()),
            Call::SetCompanions(files) => {
                self.run()?.inner.set_companions(files);
                Answer::Reply(Reply::Done)
            }
            Call::ModelDownload(request, name) => {
                Answer::Download(self.model()?.download(&request, &name).transpose()?)
            }
            Call::RunDownload(request, name) => {
                Answer::Download(self.run()?.inner.download(&request, &name).transpose()?)
            }
        })
    }

    fn reply(&mut self, request: Request) -> Result<Reply, Diagnostic> {
        Ok(match request {
            Request::Load(files) => {
                if files != self.files {
                    (self.files, self.compiled, self.search) = (files, None, None);
                }
                Reply::Done
            }
            Request::Check => Reply::Checked(self.check()?),
            Request::Lint => Reply::Findings(self.model()?.lint()),
            Request::Highlight(file, visible) => Reply::Colours(colours(&file, visible)),
            Request::Complete(cursor) => {
                Reply::Completions(self.language_at(cursor)?.complete(&self.files, cursor))
            }
            Request::Symbol(cursor) => {
                Reply::Symbol(self.language_at(cursor)?.symbol(&self.files, cursor))
            }
            Request::ModelView(request) => Reply::View(self.model()?.view(&request)),
            Request::Export(format, settings) => {
                Reply::Text(self.model()?.export(&format, &settings)?)
            }
            Request::Start(settings) => {
                let run = PacedRun::new(self.model()?.start(&settings)?, self.clock);
                Reply::Started(self.run.insert(run).describe())
            }
            Request::Advance => Reply::Batch(self.run()?.advance()),
            Request::Step => Reply::Batch(self.run()?.step()),
            Request::Resume(limit) => {
                self.run()?.resume(limit);
                Reply::Done
            }
            Request::Intervene(text) => Reply::Batch(self.run()?.intervene(&text)?),
            Request::PauseWhen(condition) => {
                self.run()?.inner.pause_when(&condition)?;
                Reply::Done
            }
            Request::Replay => {
                let text = self.run()?.inner.replay();
                Reply::Text(
                    text.ok_or_else(|| request_error("this run cannot be written as a model"))?,
                )
            }
            Request::RunView(request) => Reply::View(self.run()?.inner.view(&request)),
            Request::Assign(plan, jobs) => {
                let model = self.model()?;
                plan.check_for(&model)?;
                self.jobs = Some(experiment::Batch::new(model, plan, jobs));
                Reply::Done
            }
            Request::Work => self.work()?,
        })
    }

    fn choose_duration(&mut self, settings: RunSettings) -> Result<Answer, Diagnostic> {
        let mut search = match self.search.take() {
            Some((earlier, search)) if earlier == settings => search,
            _ => Search::start(self.model()?, &settings)?,
        };
        let (mut now, mut choice) = ((self.clock)(), None);
        let deadline = now + paced::BATCH_SECONDS;
        while choice.is_none() && now < deadline {
            choice = search.advance(now);
            now = (self.clock)();
        }
        let time = search.progress().time;
        self.search = choice.is_none().then_some((settings, search));
        Ok(Answer::Duration(choice, time))
    }

    fn check_task(&mut self, submission: Submission) -> Result<Answer, Diagnostic> {
        /// How long one call works.
        const SECONDS: f64 = 0.1;
        let mut check = match self.task_check.take() {
            Some((earlier, check)) if earlier == submission => check,
            _ => exercise::check(&submission)?,
        };
        let deadline = (self.clock)() + SECONDS;
        let mut verdict = check.advance().cloned();
        while verdict.is_none() && (self.clock)() < deadline {
            verdict = check.advance().cloned();
        }
        let done = check.fraction_done();
        self.task_check = verdict.is_none().then_some((submission, check));
        Ok(Answer::Verdict(verdict, done))
    }

    fn work(&mut self) -> Result<Reply, Diagnostic> {
        /// How long one request works. Sending the results then costs little compared with
        /// computing them.
        const SECONDS: f64 = 0.3;
        const WORK: u64 = 10_000;
        let jobs = self.jobs.as_mut().ok_or_else(|| request_error("there is no experiment"))?;
        let mut clock_seconds = (self.clock)();
        let deadline = clock_seconds + SECONDS;
        while jobs.remaining() > 0 && clock_seconds < deadline {
            jobs.advance(Slice { work: WORK, clock_seconds });
            clock_seconds = (self.clock)();
        }
        Ok(Reply::Worked(jobs.take_results(), jobs.remaining()))
    }

    fn language(&self) -> Result<&'static dyn Language, Diagnostic> {
        // A file of queries goes with a model in either of two languages.
        let first = self.files.iter().min_by_key(|file| bindery_query::is_query_file(&file.name));
        first.map(registry::for_file).ok_or_else(|| {
            request_error("every file of the project is switched off")
                .hint("switch one on in its tab")
        })
    }

    fn language_at(&self, cursor: Position) -> Result<&'static dyn Language, Diagnostic> {
        let file = self.files.get(cursor.file as usize);
        file.filter(|file| file.text.is_char_boundary(cursor.offset as usize))
            .map(registry::for_file)
            .ok_or_else(|| request_error("the cursor is outside the text"))
    }

    fn is_petab(&self) -> bool {
        self.files.first().is_some_and(|file| fit::is_manifest(&file.name))
    }

    fn compiled(&mut self) -> Result<&Compiled, Diagnostic> {
        let language = self.language()?;
        let compile = || fitting::compile(language, &self.files);
        Ok(self.compiled.get_or_insert_with(compile))
    }

    fn check(&mut self) -> Result<Checked, Diagnostic> {
        let id = self.language()?.info().id;
        let companion_extensions = registry::companion_extensions(id);
        let compiled = self.compiled()?;
        let model = compiled.model.as_deref().map(outline);
        let diagnostics = compiled.diagnostics.clone();
        Ok(Checked { language_id: id.to_owned(), companion_extensions, diagnostics, model })
    }

    fn model(&mut self) -> Result<Arc<dyn Model>, Diagnostic> {
        let Compiled { model, diagnostics } = self.compiled()?;
        model.clone().ok_or_else(|| {
            let error = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
            error.cloned().unwrap_or_else(|| request_error("the model has errors"))
        })
    }

    fn run(&mut self) -> Result<&mut PacedRun, Diagnostic> {
        self.run.as_mut().ok_or_else(|| request_error("there is no run").hint("press Run first"))
    }
}

fn request_error(message: &str) -> Diagnostic {
    Diagnostic::error(None, message)
}

fn outline(model: &dyn Model) -> Outline {
    Outline {
        parameters: model.parameters(),
        defaults: model.defaults(),
        options: model.options(),
        views: model.views(),
        export_formats: model.export_formats().into_iter().map(String::from).collect(),
    }
}

fn colours(file: &SourceFile, visible: Range<u32>) -> Colours {
    let language = registry::for_file(file);
    let info = language.info();
    let mut highlights = language.highlight(&file.text);
    highlights.retain(|highlight| highlight.end > visible.start && highlight.start < visible.end);
    Colours {
        highlights,
        line_comment: info.line_comment.map(String::from),
        block_comment: info.block_comment.map(|(open, close)| (open.into(), close.into())),
    }
}
