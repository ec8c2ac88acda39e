//! The controls that search a picture, and that narrow it to the neighbourhood of one thing.

use std::collections::BTreeMap;

use bindery_base::form::{Form, set};
use bindery_base::view::{Action, Block, Picture, ViewRequest};

use crate::Font;
use crate::canvas::set_root_attribute;

/// The keys of the controls.
const FIND: &str = "find";
const FOCUS: &str = "focus";
/// A picture of fewer things is taken in at a glance, and gets no controls.
const MIN_NAMES: usize = 6;
/// With more things than this, the one to focus on is found by searching.
const MAX_LISTED: usize = 1000;

/// What a person has searched for and focused on. Things are known by their index in a list of
/// names.
#[derive(Clone, Debug, Default)]
pub struct Finder {
    /// The text in the search field, in lower case.
    wanted: String,
    /// The index and the name of the thing in focus.
    focus: Option<(usize, String)>,
    has_controls: bool,
}

impl Finder {
    /// Adds the controls for things with these distinct names. The search field is left out if it
    /// has no label, and the list to choose a focus from unless `has_list` holds.
    pub fn new(
        form: &mut Form,
        search_label: Option<&str>,
        has_list: bool,
        names: &[&str],
    ) -> Self {
        if names.len() < MIN_NAMES {
            return Self::default();
        }
        let wanted =
            search_label.map_or("", |label| form.search(FIND, label)).trim().to_lowercase();
        let asked = form.request.control(FOCUS);
        let focus = names.iter().position(|&name| Some(name) == asked);
        let short = |name: &str| Font::new(12.0).shorten(name, 130.0);
        if has_list {
            let mut listed = names.to_vec();
            listed.retain(|&name| names.len() <= MAX_LISTED || Some(name) == asked);
            listed.sort_by_cached_key(|name| name.to_lowercase());
            let choices = listed.into_iter().map(|name| (name, short(name)));
            form.choose(FOCUS, "Focus", [("", "All".to_owned())].into_iter().chain(choices));
        }
        let change_focus = |name: &str| Action::All(vec![set(FOCUS, name), set(FIND, "")]);
        if focus.is_some() {
            form.button("Show all", change_focus(""));
        }
        let focus = focus.map(|index| (index, names[index].to_owned()));
        let finder = Self { wanted, focus, has_controls: true };
        let best = names.iter().filter(|name| finder.finds(name)).min_by_key(|name| name.len());
        if let Some(&name) = best.filter(|&&name| Some(name) != asked) {
            form.button(&format!("Focus on {}", short(name)), change_focus(name));
        }
        finder
    }

    /// Whether a request asks for a neighbourhood.
    pub fn has_focus(request: &ViewRequest) -> bool {
        request.control(FOCUS).is_some()
    }

    /// Whether something has been typed into the search field.
    pub fn is_searching(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// Whether a text contains what is searched for, ignoring case.
    pub fn finds(&self, text: &str) -> bool {
        self.is_searching() && text.to_lowercase().contains(&self.wanted)
    }

    /// The index of the thing whose neighbourhood is to be shown.
    pub fn focus(&self) -> Option<usize> {
        self.focus.as_ref().map(|focus| focus.0)
    }

    /// The picture as a block, in which a double click focuses. It opens afresh when the focus or
    /// the `subject` changes.
    pub fn block(&self, mut picture: Picture, subject: &str) -> Block {
        if self.has_controls {
            set_root_attribute(&mut picture, "data-focus", FOCUS);
        }
        let focus = self.focus.as_ref().map_or("", |focus| &focus.1);
        set_root_attribute(&mut picture, "data-subject", &format!("{subject}/{focus}"));
        Block::Picture(picture)
    }

    /// The paragraph for a search that has found nothing.
    pub fn nothing_found(&self) -> Block {
        Block::Paragraph(format!("No name contains “{}”.", self.wanted))
    }
}

/// The names, with a number after each that has come before.
pub(crate) fn distinct_names(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    let distinct = |name: String| {
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name} ({count})") }
    };
    names.map(distinct).collect()
}
