//! `bindery convert`.

use bindery::language::Report;
use bindery::run::RunSettings;

use super::export::{TextArguments, export};
use crate::failure::Outcome;
use crate::load::Source;
use crate::report;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: TextArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let target = self.common.target()?;
        let mut source = self.common.model.read(None)?;
        let other_language = match &*source.language {
            "bngl" => Some("kappa"),
            _ => self.common.has_extension("bngl").then_some("bngl"),
        };
        if let Some(format) = other_language {
            return target.write(&export(&source.compile()?, format, &RunSettings::default())?);
        }
        if source.options.syntax.is_none() {
            // Some text is valid in both versions, with different meanings. `convert` reads such
            // text as Kappa 3.
            if !compiles_as(3, &mut source)? && compiles_as(4, &mut source)? {
                report::note("the model is Kappa 4 already");
            } else {
                source.options.syntax = Some(3);
            }
        }
        let text = source.compile()?.report("convert", Report::NewestSyntax)?;
        target.write(&text)
    }
}

fn compiles_as(syntax: u8, source: &mut Source) -> Outcome<bool> {
    source.options.syntax = Some(syntax);
    Ok(source.try_compile()?.model.is_some())
}
