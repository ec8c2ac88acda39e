//! Takes the project out of a handout or a saved copy. Nothing in the file is run.
//!
//! The page writes the project's JSON into `<script id="handout">`: `v1=`, and then Base64 for URLs
//! of its zlib stream.

use std::io::Read;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use bindery::decode::MAX_FILE_BYTES;
use bindery::source::SourceFile;
use bindery_app_model::project::Project;
use flate2::read::ZlibDecoder;

use super::{Refusal, Status};
use crate::load::read_bytes;

pub fn is_html(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| ["html", "htm"].iter().any(|html| it.eq_ignore_ascii_case(html)))
}

pub fn read(path: &Path) -> Result<Project, Refusal> {
    let damaged = |reason: &str| (Status::Damaged, reason.to_owned());
    let mut bytes = read_bytes(path).map_err(|it| damaged(&it.into_message().message))?;
    // All that is needed is ASCII, so this also reads a file that was saved again as UTF-16.
    bytes.retain(|&byte| byte != 0);
    let html = String::from_utf8_lossy(&bytes);
    let Some((version, packed)) = holder(&html) else {
        return Err(match is_html(path) {
            _ if html.trim().is_empty() => (Status::Blank, "the file is empty".to_owned()),
            true if html.contains("data-asset=") && !html.trim_end().ends_with("</html>") => {
                damaged("the file is cut short; ask for it again")
            }
            _ => (Status::NotACopy, "it was not written by Save my copy".to_owned()),
        });
    };
    if version != 1 {
        return Err(damaged("it was saved by a newer version of Bindery"));
    }
    let json = unpack(packed)
        .ok_or_else(|| damaged("the file is cut short or damaged; ask for it again"))?;
    Project::from_json(&json).map_err(|error| damaged(&error.message))
}

/// The first of a project's files that is an exercise.
pub fn exercise_of(project: &Project) -> Option<SourceFile> {
    let file = project.exercise_file()?;
    Some(SourceFile::new(&file.name, &*file.text))
}

/// The version and the packed project. The page's own script may also hold the element's name.
fn holder(html: &str) -> Option<(u32, &str)> {
    html.split("id=\"handout\"").skip(1).find_map(|rest| {
        let content = rest.split_once('>')?.1.split('<').next()?;
        let (version, packed) = content.trim().strip_prefix('v')?.split_once('=')?;
        Some((version.parse().ok()?, packed))
    })
}

fn unpack(packed: &str) -> Option<String> {
    let bytes = URL_SAFE_NO_PAD.decode(packed.split_whitespace().collect::<String>()).ok()?;
    let mut json = String::new();
    ZlibDecoder::new(&bytes[..]).take(MAX_FILE_BYTES as u64).read_to_string(&mut json).ok()?;
    Some(json)
}
