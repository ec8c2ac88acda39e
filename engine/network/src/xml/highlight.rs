//! Colours XML.

use bindery_base::editor::{Highlight, Role};

use super::tag_length;

/// The colours of tags, attributes and comments. It works on text that is not well-formed.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    let mut at = 0;
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        at = start + tag_length(&text[start..]);
        let mut mark = |from: usize, to: usize, role| {
            highlights.push(Highlight {
                start: (start + from) as u32,
                end: (start + to) as u32,
                role,
            });
        };
        let tag = &text[start..at];
        if tag.starts_with("<!") || tag.starts_with("<?") {
            mark(0, tag.len(), Role::Comment);
            continue;
        }
        let mut end = tag.find(char::is_whitespace).unwrap_or(tag.len());
        mark(0, end, Role::Keyword);
        while let Some(open) = tag[end..].find(['"', '\'']).map(|found| end + found) {
            let close = tag[open + 1..].find(&tag[open..=open]);
            mark(end, open, Role::Site);
            end = close.map_or(tag.len(), |close| open + close + 2);
            mark(open, end, Role::Text);
        }
        mark(end, tag.len(), Role::Keyword);
    }
    highlights.retain(|highlight| highlight.start < highlight.end);
    highlights
}
