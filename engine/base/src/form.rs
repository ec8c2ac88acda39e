//! Builders for the parts of a panel: its tab, its controls and its tables.

use crate::view::{Action, Block, Control, Pane, Row, Table, View, ViewInfo, ViewRequest};

/// Describes a panel that ignores the editor's cursor and is not refreshed during a run.
pub fn panel_info(id: &str, title: &str, pane: Pane, about: &str) -> ViewInfo {
    let (id, title, about) = (id.into(), title.into(), about.into());
    ViewInfo { id, title, pane, follows_cursor: false, is_live: false, about }
}

/// Collects the controls of a panel, and reads their values from the request.
pub struct Form<'a> {
    pub request: &'a ViewRequest,
    pub controls: Vec<Control>,
    /// See [`View::memo`].
    pub memo: Option<(String, String)>,
}

impl<'a> Form<'a> {
    pub fn new(request: &'a ViewRequest) -> Self {
        Self { request, controls: Vec::new(), memo: None }
    }

    /// Adds a list of values with their labels, and returns the position of the chosen one. If the
    /// request has no valid value, that is the first. An empty list adds no control.
    pub fn choose(
        &mut self,
        key: &str,
        label: &str,
        choices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> usize {
        let choices: Vec<(String, String)> =
            choices.into_iter().map(|(value, label)| (value.into(), label.into())).collect();
        let chosen = self.request.control(key);
        let position =
            choices.iter().position(|(value, _)| Some(&value[..]) == chosen).unwrap_or(0);
        if let Some((value, _)) = choices.get(position).cloned() {
            self.controls.push(Control::Choice {
                key: key.into(),
                label: label.into(),
                choices,
                value,
            });
        }
        position
    }

    /// Like [`Form::choose`], but returns the chosen value itself.
    pub fn choose_value<'v>(
        &mut self,
        key: &str,
        label: &str,
        choices: &[(&'v str, &str)],
    ) -> &'v str {
        let position = self.choose(key, label, choices.iter().copied());
        choices.get(position).map_or("", |(value, _)| value)
    }

    /// Like [`Form::choose`], but each choice has a third part, which is returned if it is chosen.
    /// The control is only added if there are `others` besides the default.
    pub fn choose_item<T>(
        &mut self,
        key: &str,
        label: &str,
        default: (&str, &str, T),
        others: impl IntoIterator<Item = (impl Into<String>, impl Into<String>, T)>,
    ) -> T {
        let mut all: Vec<(String, String, T)> =
            vec![(default.0.into(), default.1.into(), default.2)];
        all.extend(
            others.into_iter().map(|(value, label, item)| (value.into(), label.into(), item)),
        );
        let choices = all.iter().map(|(value, label, _)| (value, label));
        let position = if all.len() > 1 { self.choose(key, label, choices) } else { 0 };
        all.swap_remove(position).2
    }

    /// Adds a text field, and returns what has been typed into it.
    pub fn search(&mut self, key: &str, label: &str) -> &'a str {
        self.controls.push(Control::Search { key: key.into(), label: label.into() });
        self.request.control(key).unwrap_or_default()
    }

    pub fn button(&mut self, label: &str, action: Action) {
        self.controls.push(Control::Button { label: label.into(), action });
    }

    /// The panel with the controls so far above these blocks.
    pub fn finish(self, blocks: Vec<Block>) -> View {
        View { controls: self.controls, memo: self.memo, ..View::of(blocks) }
    }
}

/// The action that sets a control of the panel.
pub fn set(key: &str, value: impl Into<String>) -> Action {
    Action::Set { key: key.into(), value: value.into() }
}

/// The action that saves the file of this name.
pub fn download(name: impl Into<String>) -> Action {
    Action::Download { name: name.into() }
}

/// A table of the first `max_rows` rows.
pub fn table(
    title: &str,
    columns: impl IntoIterator<Item = impl Into<String>>,
    rows: impl IntoIterator<Item = Row>,
    max_rows: usize,
) -> Block {
    Block::Table(Table {
        title: title.into(),
        columns: columns.into_iter().map(Into::into).collect(),
        rows: rows.into_iter().take(max_rows).collect(),
    })
}

/// A panel that explains why it is empty, with a button that repeats the run with a flag changed.
pub fn offer_rerun(explanation: &str, label: &str, flag: &str, is_on: bool) -> View {
    let rerun = Action::Rerun { key: flag.into(), value: is_on.to_string() };
    View::of(vec![
        Block::Paragraph(explanation.into()),
        Block::Buttons(vec![(label.into(), rerun)]),
    ])
}
