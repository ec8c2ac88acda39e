//! Tells Kappa 3 from Kappa 4.

use bindery_base::source::SourceFile;

use crate::lexer::{Kind, tokens, unquoted};

/// A version of Kappa's syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Kappa3,
    Kappa4,
}

/// What a text shows of its dialect.
struct Signs {
    /// What everything but the observables without bars speaks for.
    dialect: Option<Dialect>,
    patterns_without_bars: usize,
}

impl Dialect {
    /// The `%def` keys that only Kappa 3 has. They choose how its simulator displays things.
    pub const KAPPA3_KEYS: [&str; 6] = [
        "showIntroEvents",
        "dotSnapshots",
        "colorDot",
        "plotSepChar",
        "dumpInfluenceMap",
        "influenceMapFileName",
    ];

    /// The dialect of a text, or nothing if the text has no sign of either.
    pub fn of_text(text: &str) -> Option<Self> {
        let Signs { dialect, patterns_without_bars } = Self::signs(text);
        dialect.or((patterns_without_bars > 0).then_some(Self::Kappa3))
    }

    /// Whether all that speaks for Kappa 3 in these files is an observable whose bars may have been
    /// forgotten: it is the only one, or others have their bars.
    pub fn only_lacks_bars(files: &[SourceFile]) -> bool {
        let mut without_bars = 0;
        for file in files {
            match Self::signs(&file.text) {
                Signs { dialect: Some(Self::Kappa3), .. } => return false,
                signs => without_bars += signs.patterns_without_bars,
            }
        }
        without_bars == 1 || (without_bars > 1 && files.iter().any(|file| file.text.contains(")|")))
    }

    fn signs(text: &str) -> Signs {
        const KAPPA4: Signs = Signs { dialect: Some(Dialect::Kappa4), patterns_without_bars: 0 };
        let mut patterns_without_bars = 0;
        let tokens = tokens(0, text, Self::Kappa3);
        let mut is_kappa3 = false;
        let mut in_agent = false;
        for run in tokens.windows(3) {
            let (this, next) = (run[0], run[1]);
            match (this.kind, next.kind) {
                (Kind::Name, Kind::Mark('(')) => in_agent = true,
                (Kind::Mark(')'), _) => in_agent = false,
                // A unary rate looks like an agent: `@ k (n [mod] 2)`. These are all the operators
                // in brackets that can follow a name.
                (Kind::Name, Kind::Mark('['))
                    if matches!(&text[run[2].span.range()], "mod" | "?" | ":") => {}
                (Kind::Name, Kind::Mark('[' | '{')) if in_agent => return KAPPA4,
                (Kind::Name | Kind::Kappa3State, Kind::Mark('!' | '?') | Kind::Kappa3State) => {
                    is_kappa3 |= in_agent;
                }
                (Kind::Mark('.'), Kind::Arrow | Kind::TwoWayArrow)
                | (Kind::Arrow | Kind::TwoWayArrow, Kind::Mark('.'))
                | (Kind::Mark('+' | '-'), Kind::Mark('@')) => return KAPPA4,
                // Only Kappa 3 counts a pattern without bars: `%obs: 'a' A(x)`.
                (Kind::Directive, Kind::Label) if run[2].kind == Kind::Name => {
                    let is_pattern = text[this.span.range()] == *"%obs:"
                        && text[run[2].span.end as usize..].starts_with('(');
                    patterns_without_bars += usize::from(is_pattern);
                }
                (Kind::Effect, Kind::Mark('<')) => is_kappa3 = true,
                (Kind::Directive, Kind::Text) => {
                    is_kappa3 |= Self::KAPPA3_KEYS.contains(&&text[unquoted(&next, text).range()]);
                }
                (Kind::Comment, _) => {
                    let comment = &text[this.span.range()];
                    is_kappa3 |= comment.starts_with('#') && !comment.starts_with("#[");
                }
                _ => {}
            }
        }
        Signs { dialect: is_kappa3.then_some(Self::Kappa3), patterns_without_bars }
    }

    /// The dialect of each file. One without any sign is Kappa 4, unless all the files with a sign
    /// are Kappa 3.
    pub fn of_files(files: &[SourceFile]) -> Vec<Self> {
        let plain: Vec<_> = files.iter().map(|file| Self::of_text(&file.text)).collect();
        let are_all_kappa3 =
            plain.contains(&Some(Self::Kappa3)) && !plain.contains(&Some(Self::Kappa4));
        let others = if are_all_kappa3 { Self::Kappa3 } else { Self::Kappa4 };
        plain.into_iter().map(|dialect| dialect.unwrap_or(others)).collect()
    }
}
