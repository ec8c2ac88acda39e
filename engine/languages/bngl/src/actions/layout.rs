//! The tables of results, laid out to the character as BioNetGen's programs write them.

use std::fmt::Write;

/// Which program's layout a table has.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// The `.gdat` and `.cdat` files of `run_network`.
    Network,
    /// The `.gdat` file of NFsim. Its functions follow so many other columns.
    Free { functions_from: usize },
    /// The `.scan` files of `BNG2.pl`.
    Scan,
}

impl Layout {
    /// Appends the line with the names of the columns.
    pub fn header(self, text: &mut String, names: impl IntoIterator<Item = impl AsRef<str>>) {
        text.push('#');
        for (column, name) in names.into_iter().enumerate() {
            let name = name.as_ref();
            _ = match (self, column) {
                (Self::Network, 0) => write!(text, " {name:>17}"),
                (Self::Network, _) => write!(text, " {name:>19}"),
                (Self::Free { .. }, 0) => write!(text, " {name:>13}"),
                (Self::Free { functions_from }, _) if column >= functions_from => {
                    write!(text, " {name:>13}()")
                }
                (Self::Free { .. }, _) => write!(text, " {name:>15}"),
                (Self::Scan, 0) => write!(text, " {name:>14}"),
                (Self::Scan, _) => write!(text, " {name:>16}"),
            };
        }
        text.push('\n');
    }

    /// Appends a line of numbers.
    pub fn row(self, text: &mut String, values: impl IntoIterator<Item = f64>) {
        for (column, value) in values.into_iter().enumerate() {
            let (gap, width, decimals) = match self {
                Self::Network => (" ", 19, 12),
                Self::Free { functions_from } if column >= functions_from => ("  ", 0, 8),
                Self::Free { .. } => ("\t", 0, 8),
                Self::Scan => (" ", 16, 8),
            };
            text.push_str(if column == 0 { "" } else { gap });
            scientific(text, value, width, decimals);
        }
        text.push('\n');
    }
}

/// Appends a number as C's `%W.De` does, whose exponent has a sign and at least two digits.
fn scientific(text: &mut String, value: f64, width: usize, decimals: usize) {
    let start = text.len();
    _ = write!(text, "{value:.decimals$e}");
    match text[start..].rfind('e').map(|at| start + at + 1) {
        Some(sign) => {
            if !text[sign..].starts_with('-') {
                text.insert(sign, '+');
            }
            if text.len() - sign < 3 {
                text.insert(sign + 1, '0');
            }
        }
        None => text[start..].make_ascii_lowercase(),
    }
    for _ in text.len() - start..width {
        text.insert(start, ' ');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(layout: Layout, names: &[&str], values: &[f64]) -> String {
        let mut text = String::new();
        layout.header(&mut text, names);
        layout.row(&mut text, values.iter().copied());
        text
    }

    #[test]
    fn numbers_are_those_of_printf() {
        let mut text = String::new();
        Layout::Scan.row(&mut text, [-1.5e-7, 9.999999999e99, f64::NAN, f64::NEG_INFINITY]);
        assert_eq!(text, " -1.50000000e-07  1.00000000e+100              nan             -inf\n");
    }

    /// The expected text is from a file of NFsim 1.14.3.
    #[test]
    fn a_network_free_run_has_the_layout_of_nfsim() {
        let names = ["time", "Au", "a_very_long_observable_name_here", "f"];
        assert_eq!(
            table(Layout::Free { functions_from: 3 }, &names, &[0.5, 63.0, 2.0, 31.5]),
            "#          time              Au a_very_long_observable_name_here             f()\n\
             5.00000000e-01\t6.30000000e+01\t2.00000000e+00  3.15000000e+01\n"
        );
    }
}
