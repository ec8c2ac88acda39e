//! Walks over the tags of a workbook's XML. A sheet can have millions, so no tree is built.

/// A start tag or an end tag, with the text that follows it.
pub(super) struct Tag<'a> {
    /// Its name without a namespace. That of an end tag starts with `/`.
    pub name: String,
    attributes: &'a str,
    text: &'a str,
}

pub(super) fn tags(xml: &str) -> impl Iterator<Item = Tag<'_>> {
    xml.split('<').filter_map(|piece| {
        let mut is_quoted = false;
        let (tag, text) = piece.split_once(|character| {
            is_quoted ^= character == '"';
            character == '>' && !is_quoted
        })?;
        let (name, attributes) = tag.split_once(char::is_whitespace).unwrap_or((tag, ""));
        let slash = if name.starts_with('/') { "/" } else { "" };
        Some(Tag { name: format!("{slash}{}", local(name.trim_matches('/'))), attributes, text })
    })
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl Tag<'_> {
    /// The value of an attribute, which is empty if there is none.
    pub(super) fn get(&self, wanted: &str) -> String {
        let mut rest = self.attributes;
        while let Some((name, after)) = rest.split_once('=') {
            let mut after = after.trim_start().chars();
            let value = after.next().and_then(|quote| after.as_str().split_once(quote));
            let Some((value, after)) = value else { break };
            if local(name.trim()) == wanted {
                return unescaped(value);
            }
            rest = after;
        }
        String::new()
    }

    pub(super) fn text(&self) -> String {
        unescaped(self.text)
    }
}

fn unescaped(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (entity, rest) = piece.split_once(';').unwrap_or(("amp", piece));
        let named = [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')];
        let code = match entity.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => entity.strip_prefix('#').and_then(|digits| digits.parse().ok()),
        };
        let named = named.iter().find(|(name, _)| *name == entity).map(|&(_, it)| it);
        plain.extend(named.or(code.and_then(char::from_u32)));
        plain += rest;
    }
    plain
}
