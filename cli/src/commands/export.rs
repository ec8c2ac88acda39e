//! `bindery export`, and the flags that it shares with `analyze` and `convert`.

use std::path::PathBuf;

use bindery::run::RunSettings;

use crate::failure::{Failure, Outcome};
use crate::folder::{Folder, STANDARD_OUTPUT, Target};
use crate::load::{Loaded, ModelArguments, with_line_end};
use crate::settings::OptionArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// Such as reactions, sbml, kappa, bngl, pnml, cpn, ode, ctmc or dot; without it, lists the model's formats
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    #[command(flatten)]
    common: TextArguments,
    #[command(flatten)]
    options: OptionArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let loaded = self.common.model.load()?;
        let Some(format) = self.to else {
            return Err(Failure::new("no format is given with `--to`").hint(formats_hint(&loaded)));
        };
        let (settings, target) = (self.options.settings(&loaded)?, self.common.target()?);
        target.write(&export(&loaded, &format.to_lowercase(), &settings)?)
    }
}

#[derive(clap::Args)]
pub struct TextArguments {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE", default_value = STANDARD_OUTPUT)]
    output: PathBuf,
    #[command(flatten)]
    pub model: ModelArguments,
}

impl TextArguments {
    /// Whether the name of the output has this extension.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.output.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The output, which must not be one of the model's files.
    pub fn target(&self) -> Outcome<Target> {
        Folder::current(self.model.paths()).target(&self.output)
    }
}

/// The model in a format, ending in a line break.
pub fn export(loaded: &Loaded, format: &str, settings: &RunSettings) -> Outcome<String> {
    loaded.model.export(format, settings).map(with_line_end).map_err(|error| {
        let is_offered = loaded.model.export_formats().contains(&format);
        let has_advice = is_offered || error.hint.is_some();
        loaded.failure(if has_advice { error } else { error.hint(formats_hint(loaded)) })
    })
}

fn formats_hint(loaded: &Loaded) -> String {
    match loaded.model.export_formats().as_slice() {
        [] => "this model has no other formats".to_owned(),
        formats => format!("this model has the formats {}", formats.join(", ")),
    }
}
