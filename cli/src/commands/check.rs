//! `bindery check`.

use std::path::{Path, PathBuf};

use bindery::diagnostic::Diagnostic;
use bindery::language::Parameter;
use bindery::{decode, fixes, number};

use crate::failure::{Failure, Outcome};
use crate::folder::{self, Folder, STANDARD_OUTPUT, Target};
use crate::load::{ModelArguments, Source};
use crate::report;

#[derive(clap::Args)]
pub struct Arguments {
    /// Also looks for what takes longer to find, such as rules that can never fire
    #[arg(long)]
    lint: bool,
    /// Lists the numbers that `-var` and `--vary` can set, each with its value after a tab
    #[arg(long, conflicts_with = "fix")]
    parameters: bool,
    /// Writes the text with every sure fix applied, and checks that text
    #[arg(long)]
    fix: bool,
    /// Where `--fix` writes: a file, which may be the input, or a folder [default: standard output]
    #[arg(short, long, value_name = "PATH", requires = "fix")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let source = if self.fix { self.write_fixed()? } else { self.model.read(None)? };
        let loaded = source.compile()?;
        if self.lint {
            report::show(&loaded.model.lint(), &loaded.source.files);
        }
        if self.parameters {
            let line = |it: Parameter| format!("{}\t{}\n", it.name, number::exact(it.value));
            folder::print(
                &loaded.model.all_parameters().into_iter().map(line).collect::<String>(),
            )?;
        }
        Ok(())
    }

    /// Fixes the files, writes them, and says what was fixed.
    fn write_fixed(&self) -> Outcome<Source> {
        let (source, contents) = self.model.read_with_bytes()?;
        let targets = self.targets()?;
        let fixed = fixes::fix_all(source.find_language()?, &source.files, &source.options);
        for ((target, bytes), file) in targets.iter().zip(&contents).zip(0..) {
            let edits: Vec<_> =
                fixed.edits.iter().filter(|it| it.span.file == file).cloned().collect();
            target.write_atomically(&decode::edit_bytes(bytes, &edits))?;
        }
        let note = |error: &Diagnostic| {
            let span = error.span?;
            let file = &source.files[span.file as usize];
            let (line, column) = file.line_and_column(span.start);
            Some(Diagnostic::note(None, format!("fixed {}:{line}:{column}: {error}", file.name)))
        };
        report::show(&fixed.errors.iter().filter_map(note).collect::<Vec<_>>(), &[]);
        Ok(Source { files: fixed.files, ..source })
    }

    /// Where each file goes. It may replace itself, but no other file of the model.
    fn targets(&self) -> Outcome<Vec<Target>> {
        let output = self.output.as_deref().unwrap_or(Path::new(STANDARD_OUTPUT));
        let inputs: Vec<&Path> = self.model.paths().collect();
        if inputs.len() > 1 && !output.is_dir() {
            return Err(Failure::new("`--fix` writes several files only into a folder")
                .hint("name one that exists with `-o`; the files' own folder replaces them"));
        }
        let mut targets: Vec<Target> = Vec::new();
        for (index, input) in inputs.iter().enumerate() {
            let name = input.file_name().filter(|_| output.is_dir());
            let path = name.map_or(output.to_owned(), |name| output.join(name));
            if targets.iter().any(|target| target.path() == path) {
                let message = format!("two files would be written to {}", path.display());
                return Err(Failure::new(message).hint("give the files different names"));
            }
            let others = [&inputs[..index], &inputs[index + 1..]].concat();
            targets.push(Folder::current(others).target(&path)?);
        }
        Ok(targets)
    }
}
