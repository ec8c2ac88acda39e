//! Writes fitted values into the files that they belong in.

use std::path::Path;

use bindery::decode;
use bindery::fit;

use super::{Origin, Prepared};
use crate::failure::{Failure, Outcome};
use crate::folder::{Folder, Target};
use crate::load;

/// Each file that these values change, with its new content. It keeps its encoding and line ends.
pub fn changed_files(prepared: &Prepared, values: &[f64]) -> Outcome<Vec<(Target, Vec<u8>)>> {
    let (files, unknowns) = (&prepared.task.source.files, &prepared.problem.description().unknowns);
    let edits = match &prepared.origin {
        Origin::Petab(petab) => petab.edits(values)?,
        Origin::Model(model) => fit::edits(files, &**model, unknowns, values)?,
    };
    let mut changed = Vec::new();
    for (file, index) in files.iter().zip(0..) {
        let own: Vec<_> = edits.iter().filter(|edit| edit.span.file == index).cloned().collect();
        if own.is_empty() {
            continue;
        }
        let path = Path::new(&file.name);
        let bytes = load::read_bytes(path)?;
        if decode::decode(&file.name, &bytes)?.file != *file {
            return Err(Failure::new(format!("{} has changed since the fit began", file.name))
                .hint("it is left as it is, so copy the values by hand"));
        }
        let target = Folder::default().target(path)?;
        target.try_atomic_write()?;
        changed.push((target, decode::edit_bytes(&bytes, &own)));
    }
    Ok(changed)
}
