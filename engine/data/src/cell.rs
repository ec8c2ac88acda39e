//! Reads the text of one cell, with either decimal mark.

/// What people and programs write for a value that is missing, in lower case.
const MISSING: &str = "na n/a n.a. nan -nan nd n.d. n/d null none missing - -- --- – — . ? \
    #n/a #na #nv #div/0! #value! #num! #ref! #name? #null!";

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Content {
    Empty,
    /// A word such as `NA`.
    Missing,
    /// Its value if the decimal mark is a point, and if it is a comma. There is at least one.
    Number {
        with_point: Option<f64>,
        with_comma: Option<f64>,
    },
    /// A duration such as `1:30:00`, in seconds.
    Duration(f64),
    Text,
}

impl Content {
    /// Takes text with no space at either end.
    pub(crate) fn of(text: &str) -> Self {
        if text.is_empty() {
            return Self::Empty;
        }
        if MISSING.split(' ').any(|word| word.eq_ignore_ascii_case(text)) {
            return Self::Missing;
        }
        let text: String = text.chars().map(plain).collect();
        match (number(&text, '.', ','), number(&text, ',', '.')) {
            (None, None) => seconds(&text).map_or(Self::Text, Self::Duration),
            (with_point, with_comma) => Self::Number { with_point, with_comma },
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Number { .. } | Self::Duration(_))
    }
}

/// The ASCII character that a typographic or full-width one stands for.
pub(crate) fn plain(character: char) -> char {
    match character {
        '−' | '–' | '‐' | '‑' => '-',
        '’' => '\'',
        '！'..='～' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// A finite number, whose whole part may be in groups of three digits.
fn number(text: &str, decimal_mark: char, group_mark: char) -> Option<f64> {
    if let Some(percentage) = text.strip_suffix('%').filter(|rest| !rest.contains('%')) {
        return number(percentage.trim_end(), decimal_mark, group_mark).map(|value| value / 100.0);
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = &text[..text.len() - unsigned.len()];
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([group_mark, ' ', '\'']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && mantissa.len() == unsigned.len()
        && groups[1..].iter().all(|group| group.len() == 3);
    let whole = groups.concat();
    let are_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !are_digits || (groups.len() > 1 && !is_grouped) {
        return None;
    }
    // Adding zero turns -0 into 0, so that both name one experiment.
    let value = format!("{sign}{whole}.{fraction}e{exponent}").parse::<f64>().ok()? + 0.0;
    value.is_finite().then_some(value)
}

/// Reads hours, minutes and seconds. Two parts alone could be either pair of them.
fn seconds(text: &str) -> Option<f64> {
    let parts = text.split(':').map(|part| number(&part.replace(',', "."), '.', ','));
    match parts.collect::<Option<Vec<_>>>()?[..] {
        [hours, minutes, seconds] if !text.contains(['-', 'e', 'E']) => {
            Some(hours * 3600.0 + minutes * 60.0 + seconds).filter(|sum| sum.is_finite())
        }
        _ => None,
    }
}
