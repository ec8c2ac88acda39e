//! Names that could be taken for something else: for death, for another species, or for a column.

use bindery_base::cursor::is_empty_set_sign;
use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::titles::Titles;

use super::Checker;
use crate::export::{INDIVIDUAL_COLUMNS, LIVING_COLUMNS};
use crate::grammar::{Species, TIME_TITLE};
use crate::syntax::tree::Name;

/// What people may type for the sign of death, in lower case.
const WORDS_FOR_NOTHING: [&str; 9] =
    ["o", "phi", "varphi", "empty", "emptyset", "nil", "null", "none", "nothing"];

impl Checker<'_> {
    /// Whether a child is the paper's sign for death, and no rule or `init` has made it a species.
    pub(super) fn is_death(&mut self, Name { text, span }: &Name) -> bool {
        let is_death = is_empty_set_sign(text) && !self.species.contains_key(text.as_str());
        if is_death && !std::mem::replace(&mut self.has_noted_death, true) {
            let hint =
                format!("it is the same as `{{0}}`; `init {text} 0` would make it a species");
            let note = Diagnostic::note(*span, format!("`{text}` is read as death"));
            self.diagnostics.push(note.hint(hint));
        }
        is_death
    }

    /// Gives the columns of the plot and of the table of states, and the deaths in a tree, names
    /// that differ from all others.
    pub(super) fn name_outputs(&mut self) {
        let mut titles = Titles::new(&[TIME_TITLE]);
        for species in &mut self.grammar.species {
            species.title = titles.add(&species.name, species.span);
        }
        self.diagnostics.extend(titles.warnings);
        let mut titles = Titles::new(&[&INDIVIDUAL_COLUMNS[..], &LIVING_COLUMNS].concat());
        let title =
            |name: &String| titles.add(name, self.symbols[self.values[name.as_str()].1].name.span);
        self.grammar.state_titles = self.grammar.states.iter().map(title).collect();
        for mut warning in titles.warnings {
            warning.message.insert_str(0, "in the table of states, ");
            self.diagnostics.push(warning);
        }
        self.name_deaths();
    }

    fn name_deaths(&mut self) {
        let (mut name, mut number) = ("Dead".to_owned(), 0);
        while self.species.contains_key(name.as_str()) {
            number += 1;
            name = if number == 1 { "Death".to_owned() } else { format!("Death{number}") };
        }
        if let Some(species) = self.species.get("Dead") {
            let message = format!("`Dead` is a species, so a lineage tree calls a death `{name}`");
            let note = Diagnostic::note(self.grammar.species[species.at()].span, message);
            self.diagnostics.push(note.hint("an individual that dies is written `{0}`"));
        }
        self.grammar.death_name = name;
    }

    /// Warns of each species that only ever is a child, and whose name is a word for nothing.
    pub(super) fn warn_of_words_for_nothing(&mut self) {
        for Species { name, span, rule, founders, .. } in &self.grammar.species {
            let is_word = WORDS_FOR_NOTHING.iter().any(|word| word.eq_ignore_ascii_case(name));
            if is_word && rule.is_none() && founders.is_none() {
                let message = format!("`{name}` is a species that lives for ever, and not a death");
                let hint =
                    format!("write `{{0}}` for death, or `init {name} 0` to keep the species");
                self.diagnostics.push(Diagnostic::warning(*span, message).hint(hint));
            }
        }
    }

    /// A species needs no declaration, so a typing error would silently make a new one.
    pub(super) fn note_misspelt_species(&mut self) {
        const MAX_COMPARED: usize = 50;
        let all = &self.grammar.species;
        let mut mentions = vec![0; self.symbols.len()];
        self.references.iter().for_each(|&(_, symbol)| mentions[symbol] += 1);
        let used_once =
            all.iter().zip(mentions).filter(|(it, count)| it.rule.is_none() && *count == 1);
        let with_rules = || all.iter().filter(|it| it.rule.is_some()).map(|it| it.name.as_str());
        let stem = |name: &'_ str| name.trim_end_matches(char::is_numeric).to_owned();
        for (Species { name, span, .. }, _) in used_once.take(MAX_COMPARED) {
            if let Some(near) = nearest(name, with_rules()).filter(|near| stem(near) != stem(name))
            {
                let note =
                    Diagnostic::note(*span, format!("`{name}` appears only here and has no rule"));
                self.diagnostics.push(note.suggest(name, *span, [near]));
            }
        }
    }
}
