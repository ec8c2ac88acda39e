//! Writing numbers as text.

/// A number with at most `digits` significant digits, like C's `%g`.
pub fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    if value.fract() == 0.0 && value.abs() < libm::exp10(digits.min(15) as f64) {
        return (value as i64).to_string();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..digits as i32).contains(&exponent) {
        let decimals = (digits as i32 - 1 - exponent) as usize;
        without_trailing_zeros(&format!("{value:.decimals$}")).to_owned()
    } else {
        format!("{}e{exponent:+03}", without_trailing_zeros(mantissa))
    }
}

/// A number as KaSim prints it: `3` for an integer, and `3.` or 12 significant digits otherwise.
/// `counts` says whether a whole value is an integer.
pub fn kasim(value: f64, counts: bool) -> String {
    if counts && value.fract() == 0.0 && value.abs() < 1e18 {
        return (value as i64).to_string();
    }
    let mut text = significant(value, 12);
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
        text.push('.');
    }
    text
}

/// A number that is not whole, with four digits or as many more as it takes to show that.
pub fn fractional(value: f64) -> String {
    let shows_fraction = |text: &String| text.parse().is_ok_and(|read: f64| read.fract() != 0.0);
    let mut texts = (4..17).map(|digits| significant(value, digits));
    texts.find(shows_fraction).unwrap_or_else(|| exact(value))
}

/// The shortest text that reads back as exactly this number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The text of a value that is to replace `old`. In some languages `2` and `2.0` have different
/// types, so a real number keeps its decimal point.
pub fn literal(value: f64, old: &str) -> String {
    let (text, is_real) = (exact(value), |text: &str| text.contains(['.', 'e', 'E']));
    if is_real(old) && !is_real(&text) { text + ".0" } else { text }
}

fn without_trailing_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_in_kasim() {
        assert_eq!(kasim(3.0, true), "3");
        assert_eq!(kasim(3.0, false), "3.");
        assert_eq!(kasim(0.1 + 0.2, true), "0.3");
        assert_eq!(kasim(1.0 / 3.0, false), "0.333333333333");
        assert_eq!(kasim(1.5e-7, false), "1.5e-07");
        assert_eq!(kasim(1e12, false), "1e+12");
    }
}
