//! Builds the controls of a panel, and reads their values.

use crate::view::{Action, Control, ViewRequest};

/// Adds a choice among values with their labels, and gives the position of the chosen one. If the
/// request has no valid value, that is the first. An empty list adds no control.
pub fn choose(
    controls: &mut Vec<Control>,
    request: &ViewRequest,
    [key, label]: [&str; 2],
    choices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
) -> usize {
    let choices: Vec<(String, String)> =
        choices.into_iter().map(|(value, label)| (value.into(), label.into())).collect();
    let is_chosen = |(value, _): &(String, String)| Some(&value[..]) == request.control(key);
    let position = choices.iter().position(is_chosen).unwrap_or(0);
    if let Some((value, _)) = choices.get(position).cloned() {
        controls.push(Control::Choice { key: key.into(), label: label.into(), choices, value });
    }
    position
}

/// A button that saves the file of this name.
pub fn download_button(label: &str, name: impl Into<String>) -> Control {
    Control::Button { label: label.into(), action: Action::Download { name: name.into() } }
}
