//! An exercise's text as HTML. Every tag is written here, and every word is escaped.

use bindery::chart::escape;
use bindery::exercise::{Block, Style, Text};

/// An element around content that is HTML already.
pub(super) fn element(tag: &str, content: &str) -> String {
    format!("<{tag}>{content}</{tag}>")
}

/// An element around plain text.
pub(super) fn plain(tag: &str, words: &str) -> String {
    element(tag, &escape(words))
}

/// Running text.
pub fn text(text: &Text) -> String {
    let piece = |(style, words): &(Style, String)| match style {
        Style::Bold => plain("b", words),
        Style::Italic => plain("i", words),
        Style::Code => plain("code", words),
        _ => escape(words),
    };
    text.0.iter().map(piece).collect()
}

/// Paragraphs, and what stands between them.
pub fn blocks(blocks: &[Block]) -> String {
    let each = |tag: &str, texts: &[Text]| -> String {
        texts.iter().map(|item| element(tag, &text(item))).collect()
    };
    let row = |(index, cells): (usize, &Vec<Text>)| {
        element("tr", &each(if index == 0 { "th" } else { "td" }, cells))
    };
    let block = |block: &Block| match block {
        Block::Heading(words) => element("h4", &text(words)),
        Block::Paragraph(words) => element("p", &text(words)),
        Block::Quote(words) => element("blockquote", &text(words)),
        Block::Code(lines) => plain("pre", lines),
        Block::Bullets(items) => element("ul", &each("li", items)),
        Block::Numbered(items) => element("ol", &each("li", items)),
        Block::Table(rows) => {
            element("table", &rows.iter().enumerate().map(row).collect::<String>())
        }
        _ => String::new(),
    };
    blocks.iter().map(block).collect()
}
