//! The tables of measurements of a project.
//!
//! A table is an ordinary file that is switched off, so it can be edited, and it goes wherever the
//! project goes. [`Project::data`] lists the files that are used as measurements.

use std::sync::Arc;

use bindery::data::{Choices, Table};
pub use bindery::data::{is_table, looks_like_table};
use bindery::diagnostic::Diagnostic;
use bindery::source::{SourceFile, extension};

use crate::project::{File, Project};

/// A table that is in use, with what the person has decided about it.
#[derive(Clone, Debug, PartialEq)]
pub struct DataFile {
    pub name: String,
    pub text: Arc<str>,
    pub choices: Choices,
}

impl DataFile {
    pub fn source(&self) -> SourceFile {
        SourceFile::new(&self.name, &*self.text)
    }

    pub fn table(&self) -> Result<Table, Diagnostic> {
        Table::parse(&self.source())
    }
}

impl Project {
    /// The tables that are in use, in the order of the files.
    pub fn data_files(&self) -> Vec<DataFile> {
        let data_file = |file: &File| {
            let choices = self.data.get(&file.name).filter(|_| !file.enabled)?.clone();
            Some(DataFile { name: file.name.clone(), text: file.text.clone(), choices })
        };
        self.files.iter().filter_map(data_file).collect()
    }

    /// Adds a table, and returns its name. If one of that name is there already, the new one takes
    /// over its choices, and the old one is kept but not used.
    pub fn add_table(&mut self, wanted: &str, text: &str) -> String {
        let (name, choices) = (self.free_name(wanted), self.data.remove(wanted));
        self.files.push(File { name: name.clone(), text: text.into(), enabled: false });
        self.data.insert(name.clone(), choices.unwrap_or_default());
        name
    }

    /// Whether a file is part of the model, or a table that is in use.
    pub fn is_used(&self, name: &str) -> bool {
        self.file(name).is_some_and(|file| file.enabled || self.data.contains_key(name))
    }

    /// Switches a file on or off. A table is switched on as measurements.
    pub fn set_used(&mut self, name: &str, is_used: bool) {
        let Some(file) = self.file_mut(name) else { return };
        let is_table = is_table(&SourceFile::new(name, &*file.text));
        file.enabled = is_used && !is_table;
        if is_used && is_table {
            self.data.entry(name.to_owned()).or_default();
        } else {
            self.data.remove(name);
        }
    }

    /// Gives a file a name that no other has, and returns that.
    pub fn rename(&mut self, old: &str, wanted: &str) -> String {
        let name = self.free_name(wanted);
        self.file_mut(old).into_iter().for_each(|file| file.name.clone_from(&name));
        let choices = self.data.remove(old);
        self.data.extend(choices.map(|choices| (name.clone(), choices)));
        name
    }
}

/// Whether a file is the YAML file that names the other files of a PEtab problem.
pub fn is_petab_manifest(name: &str, text: &str) -> bool {
    let is_yaml = |it: &str| ["yaml", "yml"].contains(&&*it.to_ascii_lowercase());
    extension(name).is_some_and(is_yaml) && text.contains("measurement_files")
}

/// Whether text that is pasted into the editor is cells of a spreadsheet below their titles. Rows
/// of a model can have tabs and numbers too, but each then starts with a word or holds a formula.
pub fn is_pasted_table(text: &str) -> bool {
    let is_in_model = |letter: char| "%@={}".contains(letter);
    let mut rows = text.lines().filter(|line| line.contains('\t'));
    let has_titles =
        rows.next().is_some_and(|row| row.trim().starts_with(|it: char| !it.is_numeric()));
    let has_rows = rows.clone().next().is_some();
    has_titles && has_rows && !rows.any(|row| row.contains(is_in_model)) && looks_like_table(text)
}

#[cfg(test)]
mod tests {
    use bindery::data::Role;

    use super::*;
    use crate::archive;
    use crate::opening::Opening;

    const FIXTURE: &str = include_str!("../fixtures/project-v1-data.json");

    #[test]
    fn tables_and_the_fit_are_read_and_written_in_version_1() {
        let project = Project::from_json(FIXTURE).unwrap();
        let [table] = &project.data_files()[..] else { panic!() };
        assert_eq!(table.choices.roles["GFP"], Role::Observable("A".into()));
        assert!(table.choices.free_scales.contains("A"));
        assert_eq!(project.fit.constants["k"].high, "10");
        assert_eq!(project.to_json(), FIXTURE.trim_end());
        assert_eq!(Opening::new(archive::entries(&project)).new_project().0, project);
    }

    #[test]
    fn a_newer_table_takes_over_the_choices() {
        let mut project = Project::from_json(FIXTURE).unwrap();
        let name = project.add_table("d.csv", "time,GFP\n0,1\n");
        assert_eq!(project.rename(&name, "new.csv"), "new.csv");
        let [table] = &project.data_files()[..] else { panic!() };
        assert_eq!((&*table.name, table.choices.roles.len()), ("new.csv", 1));
        project.set_used("d.csv", true);
        assert_eq!((project.data_files().len(), project.sources().files().len()), (2, 1));
    }

    #[test]
    fn the_tables_of_a_petab_problem_are_left_to_it() {
        let files =
            [("m.xml", "<sbml/>"), ("d.tsv", "time\tA\n0\t1"), ("p.yaml", "measurement_files:")];
        let mut opening = Opening::new(files.map(|(name, text)| (name.into(), text.into())).into());
        let project = opening.new_project().0;
        assert!(project.data.is_empty());
        assert_eq!(project.petab_sources().unwrap().index_of("p.yaml"), Some(0));
        assert!(opening.summary().unwrap().contains("PEtab"));
    }

    #[test]
    fn cells_are_told_from_the_rows_of_a_model() {
        assert!(is_pasted_table("Time (min)\tA\n0\t1,5\n1\tNA\n2\t3\n"));
        for model in ["begin parameters\n1\tk\t0.5\n2\tn\t10\n", "k\t0.5\nn\t10\n", "%init:\t1\t2"]
        {
            assert!(!is_pasted_table(model), "{model}");
        }
    }
}
