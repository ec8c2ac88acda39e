//! The flags for the results of a fit, and the writing of those.

use std::path::{Path, PathBuf};

use bindery::diagnostic::Diagnostic;
use bindery::fit::{Candidate, Description, Fit, Report, Settings};
use bindery::plot_file::Format;

use super::{Prepared, json, plot, tables, text, write_back};
use crate::failure::{Failure, Outcome};
use crate::folder::{self, OutputArguments, Target};
use crate::report;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Results of a fit (-o also takes .json, and .txt for the report)")]
pub struct ResultArguments {
    /// Prints the results as JSON, in place of the report
    #[arg(long)]
    json: bool,
    /// Each measurement with its prediction and residual, as .csv, .tsv or .svg
    #[arg(long, value_name = "FILE")]
    residuals: Option<PathBuf>,
    /// The fitted curves as .csv or .tsv, or their plot with the data as .svg
    #[arg(long, value_name = "FILE")]
    fitted_curves: Option<PathBuf>,
    /// The profile of each constant, as .csv, .tsv or .svg
    #[arg(long, value_name = "FILE")]
    profiles: Option<PathBuf>,
    /// Writes the fitted values into the model's text, or into PEtab's table of parameters
    #[arg(long)]
    write: bool,
}

/// What a file holds.
#[derive(Clone, Copy)]
enum Content {
    Main,
    Residuals,
    Curves,
    Profiles,
}

/// The files to write, which have been tried.
pub struct Results<'a> {
    arguments: &'a ResultArguments,
    targets: Vec<(Content, Target)>,
}

/// All that the results are made from.
pub struct Findings<'a> {
    pub description: &'a Description,
    pub settings: &'a Settings,
    /// It has only the rankings that were asked for.
    pub report: &'a Report,
    pub best: &'a Candidate,
}

impl ResultArguments {
    pub fn are_given(&self) -> bool {
        *self != Self::default()
    }

    /// Tries every file, so that no search is lost to one that cannot be written.
    pub fn open<'a>(
        &self,
        output: &OutputArguments,
        inputs: impl IntoIterator<Item = &'a Path>,
        prepared: &Prepared,
    ) -> Outcome<Results<'_>> {
        let (mut folder, mut targets) = (output.open(inputs)?, Vec::new());
        for (content, path, what) in [
            (Content::Main, &output.output, "the results"),
            (Content::Residuals, &self.residuals, "the residuals"),
            (Content::Curves, &self.fitted_curves, "the curves"),
            (Content::Profiles, &self.profiles, "the profiles"),
        ] {
            let Some(path) = path else { continue };
            let target = folder.target(path)?;
            folder.claim(&target, what)?;
            target.try_atomic_write()?;
            targets.push((content, target));
        }
        if self.write {
            write_back::changed_files(prepared, &prepared.problem.description().present_values())?;
        }
        Ok(Results { arguments: self, targets })
    }
}

impl Results<'_> {
    /// Writes what has been found, also of a fit that was interrupted.
    pub fn write(&self, prepared: &Prepared, fit: &Fit) -> Outcome {
        let mut found = fit.report();
        let findings = Findings::new(prepared, fit, &mut found)?;
        for (content, target) in &self.targets {
            target.write_atomically(&self.text(*content, target, &findings))?;
        }
        if !self.targets.iter().any(|(_, target)| target.is_standard_output()) {
            folder::print(&self.summary(&findings))?;
        }
        if !fit.is_done() {
            let unwritten =
                if self.arguments.write { ", and are not written into the text" } else { "" };
            report::note(format!("interrupted; these are the best values so far{unwritten}"));
            return Err(Failure::interrupted());
        }
        if self.arguments.write {
            for (target, bytes) in write_back::changed_files(prepared, &findings.best.values)? {
                target.write_atomically(&bytes)?;
                report::note(format!(
                    "the fitted values are written into {}",
                    target.path().display()
                ));
            }
        }
        Ok(())
    }

    fn summary(&self, findings: &Findings<'_>) -> String {
        if self.arguments.json { json::write(findings) } else { text::write(findings) }
    }

    /// The text of a file, in the format that its extension asks for.
    fn text(&self, content: Content, target: &Target, findings: &Findings<'_>) -> String {
        let extension = target.path().extension().unwrap_or_default().to_ascii_lowercase();
        match (content, Format::of_name(&target.path().to_string_lossy())) {
            (Content::Main, _) if target.is_standard_output() => self.summary(findings),
            (Content::Main, _) if extension == "json" => json::write(findings),
            (Content::Main, _) if extension == "txt" => text::write(findings),
            (Content::Main | Content::Curves, Format::Svg) => plot::curves(findings),
            (Content::Residuals, Format::Svg) => plot::residuals(findings),
            (Content::Profiles, Format::Svg) => plot::profiles(findings),
            (Content::Main, format) => tables::estimates(findings, format),
            (Content::Curves, format) => tables::curves(findings, format),
            (Content::Residuals, format) => tables::residuals(findings, format),
            (Content::Profiles, format) => tables::profiles(findings, format),
        }
    }
}

impl<'a> Findings<'a> {
    /// The findings in a fit's report, from which it removes the rankings that were not asked for. It
    /// fails if nothing could be simulated.
    pub fn new(prepared: &Prepared, fit: &'a Fit, found: &'a mut Report) -> Outcome<Self> {
        let ranked = &prepared.task.ranked;
        found
            .rankings
            .retain(|it| ranked.iter().any(|name| *name == it.observable || name == "all"));
        let Some(best) = &found.best else {
            if !fit.is_done() {
                report::note("interrupted before there was any result");
                return Err(Failure::interrupted());
            }
            let mut error = found
                .failure
                .clone()
                .unwrap_or_else(|| Diagnostic::error(None, "no reason is known"));
            let what = if fit.settings().searches { "no start" } else { "the present values" };
            let verb = if fit.settings().searches { "could" } else { "could not" };
            error.message = format!("{what} {verb} be simulated: {error}");
            return Err(prepared.task.failure(error));
        };
        Ok(Self { description: fit.description(), settings: fit.settings(), report: found, best })
    }

    /// Each free scale, with the name of the first series that has it.
    pub fn free_scales(&self) -> Vec<(&str, f64)> {
        let named = |(at, &scale): (usize, &f64)| {
            let series = self.description.series.iter().find(|it| it.free_scale == Some(at))?;
            Some((series.name.as_str(), scale))
        };
        self.best.prediction.scales.iter().enumerate().filter_map(named).collect()
    }
}
