//! Recognises the slips that people make when they edit SBML by hand.

use bindery_base::slips::{Kind, Line, Notation, Rewrite, Slip, rewrite};

/// How to look for slips in XML.
pub(crate) static NOTATION: Notation = Notation {
    name: "SBML",
    line_comments: &[],
    block_comments: &[("<!--", "-->")],
    comments_nest: false,
    name_marks: "",
    keywords: &[],
    is_species: |_, _| false,
    find,
};

#[rustfmt::skip]
const ATTRIBUTES: &[Rewrite] = &[
    rewrite(&["NAME", "=", "ERROR", "NUMBER NAME", "NAME /> > END"], &[(3, 3, "\"$3\"")], "the value of an attribute is in quotes"),
    rewrite(&["TEXT", "ERROR", ", ;", "NAME", "="], &[(2, 2, " ")], "attributes have only spaces between them"),
];

fn find(line: &Line) -> Option<Slip> {
    let at = line.indices().find(|&at| line.is_error_at(at)).filter(|_| line.is_syntax_error())?;
    let is_typographic = line.has_kind(at, Kind::Text) && !line.text(at).starts_with('"');
    if is_typographic && line.follows(at, "=") {
        let message = "the value of an attribute is in keyboard quotes";
        let value: String = line.source(at..at + 1).chars().skip(1).collect();
        let (last, _) = value.char_indices().next_back()?;
        return Some(line.slip(at..at + 1, &format!("\"{}\"", &value[..last]), message));
    }
    line.rewritten(ATTRIBUTES)
}
