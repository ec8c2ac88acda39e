//! One run, with everything that it writes.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use bindery::diagnostic::Diagnostic;
use bindery::language::Run;
use bindery::run::{Ending, Output, RunSettings, Slice, Status};
use indicatif::ProgressBar;

use super::duration::ChosenLimit;
use super::interrupt::Interrupt;
use super::plot::Plot;
use super::progress;
use super::slices::{MIN_WORK, next_work};
use super::stats::{Stats, cpu_seconds};
use crate::failure::{Failure, Outcome};
use crate::folder::{self, Folder, Target};
use crate::load::Loaded;
use crate::report;

const BAR_STEPS: u64 = 1000;

/// Why [`Simulation::advance`] returned.
#[derive(Clone, Copy, PartialEq)]
pub enum StopReason {
    Paused,
    Interrupted,
    Finished(Ending),
}

/// A run together with its output files.
pub struct Simulation<'a> {
    loaded: &'a Loaded,
    settings: RunSettings,
    run: Box<dyn Run>,
    folder: Folder,
    /// As in KaSim, a model without observables has no plot file.
    plot: Option<Plot>,
    /// For the model that repeats the run.
    log: Option<Target>,
    stats: Stats,
    is_loading: bool,
    interrupt: Interrupt,
}

impl<'a> Simulation<'a> {
    /// Checks every output before any work is done. `log` names the model that repeats the run.
    pub fn start(
        loaded: &'a Loaded,
        (settings, limit): (RunSettings, ChosenLimit),
        mut folder: Folder,
        plot: Target,
        log: Option<&Path>,
        mut stats: Stats,
    ) -> Outcome<Self> {
        let run = Arc::clone(&loaded.model).start(&settings).map_err(|it| loaded.failure(it))?;
        let interrupt = Interrupt::catch();
        let has_plot = run.columns().len() > 1 && !settings.follows_actions();
        if has_plot {
            folder.claim(&plot, "the plot")?;
        }
        let log =
            log.filter(|_| run.replay().is_some()).map(|name| folder.target_beside_inputs(name));
        let log = log.transpose()?;
        log.iter().try_for_each(|log| folder.claim(log, "the model that repeats the run"))?;
        folder.prepare(run.as_ref())?;
        let plot = if has_plot {
            Some(Plot::create(plot, run.as_ref(), &settings, &limit)?)
        } else {
            if !settings.follows_actions() {
                report::note("the model plots nothing, so there is no plot file");
            }
            None
        };
        stats.mark_loaded();
        Ok(Self { loaded, settings, run, folder, plot, log, stats, is_loading: true, interrupt })
    }

    /// Runs until the run finishes. Only a pause such as SPiM's `break()` waits, at a terminal.
    pub fn run_to_end(&mut self) -> Outcome {
        loop {
            match self.advance()? {
                StopReason::Paused => self.wait_at_break()?,
                StopReason::Finished(_) => return Ok(()),
                StopReason::Interrupted => {
                    report::note(format!(
                        "interrupted at {}; the rows so far are kept",
                        self.position()
                    ));
                    return Err(Failure::interrupted());
                }
            }
        }
    }

    /// A run that takes interventions has its own prompt for pauses, in the interactive mode.
    fn wait_at_break(&self) -> Outcome {
        if self.run.takes_interventions() || !io::stdin().is_terminal() {
            return Ok(());
        }
        report::write(&format!("paused at {}; press Enter to go on ", self.position()));
        let read = io::stdin().read_line(&mut String::new());
        read.map(drop).map_err(|error| Failure::reading(Path::new("standard input"), &error))
    }

    /// Runs until the run pauses, finishes or is interrupted.
    pub fn advance(&mut self) -> Outcome<StopReason> {
        let length = self.settings.limit.map(|_| BAR_STEPS);
        let bar = progress::bar(length, &self.loaded.model.defaults());
        let mut work = MIN_WORK;
        while !self.interrupt.is_set() {
            let started = Instant::now();
            let mut output = Output::default();
            let earlier = self.run.progress().time;
            let status =
                self.run.advance(Slice { work, clock_seconds: cpu_seconds() }, &mut output);
            // The files hold the same results.
            drop(self.run.take_tables());
            // An ODE solution has no events, so only its time shows that it has begun.
            let progress = self.run.progress();
            if self.is_loading && progress.events == 0 && progress.time == earlier {
                self.stats.mark_loaded();
            }
            self.is_loading &= matches!(status, Status::Loading(_));
            if output.printed.is_empty() && output.warnings.is_empty() && !self.plots_to_screen() {
                self.write_output(&output)?;
            } else {
                bar.suspend(|| self.write_output(&output))?;
            }
            match status {
                Status::Loading(done) => bar.set_message(format!("loading, {:.0}%", 100.0 * done)),
                Status::Running => self.show_progress(&bar),
                Status::Paused => return Ok(StopReason::Paused),
                Status::Finished(ending) => return Ok(StopReason::Finished(ending)),
                Status::Failed(error) => {
                    bar.finish_and_clear();
                    return Err(self.loaded.failure(error));
                }
            }
            work = next_work(work, started.elapsed());
        }
        Ok(StopReason::Interrupted)
    }

    /// Runs until the condition holds. An empty condition never does. The inner error is a mistake
    /// in the condition's text.
    pub fn advance_until(&mut self, condition: &str) -> Outcome<Result<StopReason, Diagnostic>> {
        if let Err(error) = self.run.pause_when(condition) {
            return Ok(Err(error));
        }
        self.interrupt.clear();
        self.advance().map(Ok)
    }

    /// Applies effects that the user typed. The inner error is a mistake in their text.
    pub fn intervene(&mut self, text: &str) -> Outcome<Result<(), Diagnostic>> {
        let mut output = Output::default();
        let applied = self.run.intervene(text, &mut output);
        self.write_output(&output).map(|()| applied)
    }

    pub fn has_limit(&self) -> bool {
        self.settings.limit.is_some()
    }

    /// How far the run has got, such as `time 2.5, event 120`.
    pub fn position(&self) -> String {
        progress::position(self.run.progress())
    }

    /// Completes every file, however the run ended.
    pub fn close(mut self) -> Outcome {
        let mut output = Output::default();
        self.run.close(&mut output);
        let delivered = self.write_output(&output);
        let plotted = self.plot.take().map_or(Ok(()), Plot::close);
        let progress = self.run.progress();
        self.stats.report(progress.events, progress.null_events);
        if let Some((log, text)) = self.log.as_ref().and_then(|log| Some((log, self.run.replay()?)))
        {
            log.write(&text)?;
        }
        delivered.and(plotted)
    }

    /// Shows text on standard output, or on standard error if the plot goes to standard output.
    pub fn print(&self, text: &str) -> Outcome {
        if self.plots_to_screen() {
            report::write(text);
            return Ok(());
        }
        folder::print(text)
    }

    fn plots_to_screen(&self) -> bool {
        self.plot.as_ref().is_some_and(Plot::is_standard_output)
    }

    fn write_output(&mut self, output: &Output) -> Outcome {
        if let Some(plot) = &mut self.plot {
            plot.add(&output.rows)?;
        }
        report::show(&output.warnings, &self.loaded.source.files);
        self.print(&output.printed)?;
        self.folder.write_files(&output.files, self.run.as_ref())
    }

    fn show_progress(&self, bar: &ProgressBar) {
        let done = progress::fraction(self.run.progress(), &self.settings).unwrap_or(0.0);
        bar.set_position((done * BAR_STEPS as f64) as u64);
        bar.set_message(self.position());
    }
}
