//! Converts between paths and `file:` URIs.
//!
//! The `url` crate would bring in Unicode's tables for host names, which files do not need.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path of a file on this machine. Editors spell one path in many ways, so compare these.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let path = PathBuf::from(path_text(uri.as_ref(), cfg!(windows))?);
    path.file_name().is_some().then(|| without_dots(&path))
}

/// The URI of an absolute path.
pub fn from_path(path: &Path) -> Uri {
    uri_text(&path.to_string_lossy(), cfg!(windows)).into()
}

/// What follows the last slash, in a URI of any scheme.
pub fn file_name(uri: &Uri) -> String {
    let path = uri.as_ref().split(['?', '#']).next().unwrap_or_default();
    let name = path.rsplit(['/', ':']).next().unwrap_or_default();
    percent_decode_str(name).decode_utf8_lossy().into_owned()
}

/// Resolves `.` and `..` without following links, as editors do.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}

fn path_text(uri: &str, is_windows: bool) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|it| it.0.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8().ok()?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", &*rest),
    };
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if !is_windows {
        return (is_local && path.starts_with('/')).then(|| path.to_owned());
    }
    let path = path.replace('/', "\\");
    Some(match path.as_bytes() {
        _ if !is_local => format!("\\\\{host}{path}"),
        [b'\\', drive, b':', ..] => format!("{}{}", drive.to_ascii_uppercase() as char, &path[2..]),
        _ => path,
    })
}

fn uri_text(path: &str, is_windows: bool) -> String {
    let escaped = |text: &str| utf8_percent_encode(text, ESCAPED).to_string();
    if !is_windows {
        return format!("file://{}", escaped(path));
    }
    let path = path.replace('\\', "/");
    match path.split_once(':') {
        Some((drive, rest)) => format!("file:///{drive}:{}", escaped(rest)),
        None => format!("file:{}", escaped(&path)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_and_its_uri_give_each_other() {
        for (uri, path, is_windows) in [
            ("file:///my%20models/%C3%A9%23%25.ka", "/my models/é#%.ka", false),
            ("file:///C:/my%20models/a.ka", r"C:\my models\a.ka", true),
            ("file://server/share/a.ka", r"\\server\share\a.ka", true),
        ] {
            assert_eq!(path_text(uri, is_windows).unwrap(), path);
            assert_eq!(uri_text(path, is_windows), uri);
        }
    }

    #[test]
    fn other_spellings_give_the_same_path() {
        for uri in ["file:/é a.ka", "file://localhost/%c3%a9%20a.ka", "FILE:///é%20%61.ka"] {
            assert_eq!(path_text(uri, false).unwrap(), "/é a.ka");
        }
        for uri in ["file:///c%3A/a.ka", "file:///c:/a.ka", "file:///C:%5Ca.ka", "file:/C:/a.ka"] {
            assert_eq!(path_text(uri, true).unwrap(), r"C:\a.ka");
        }
    }

    #[test]
    fn a_buffer_without_a_file_has_no_path() {
        for uri in ["untitled:Untitled-1", "file://", "file:///", "git:/a.ka?ref"] {
            assert_eq!(to_path(&uri.into()), None);
        }
        assert_eq!(file_name(&"git:/models/%C3%A9.lbs?a/b".into()), "é.lbs");
    }
}
