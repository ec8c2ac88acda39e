//! Turns the sheets of an `.xlsx` workbook into CSV, with every cell in its place.

mod tags;
mod zip;

use std::collections::BTreeMap;

use bindery_base::number;
use bindery_base::source::{SourceFile, stem};
use bindery_base::table::in_quotes;

use crate::cell::Content;
use crate::{MAX_BYTES, MAX_COLUMNS, MAX_ROWS};
use tags::tags;
use zip::{Archive, DAMAGED};

/// The most sheets of a workbook.
const MAX_SHEETS: usize = 100;

/// How a number is shown. A workbook stores dates and durations as numbers of days.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Number,
    Duration,
    Date,
}

/// The visible sheets that have a row of several numbers, or else the first. A lone sheet is named
/// as the file is. The error is a clause.
pub(crate) fn sheets(name: &str, bytes: &[u8]) -> Result<Vec<SourceFile>, String> {
    let mut archive = Archive::new(bytes).ok_or(DAMAGED)?;
    let (workbook, links) =
        (archive.text("xl/workbook.xml")?, archive.text("xl/_rels/workbook.xml.rels")?);
    let paths: BTreeMap<_, _> =
        tags(&links).map(|tag| (tag.get("Id"), tag.get("Target"))).collect();
    let strings = shared_strings(&archive.text("xl/sharedStrings.xml")?);
    let styles = styles(&archive.text("xl/styles.xml")?);
    let is_visible = |tag: &tags::Tag| !tag.get("state").to_lowercase().contains("hidden");
    let mut sheets = Vec::new();
    for sheet in tags(&workbook).filter(|tag| tag.name == "sheet" && is_visible(tag)) {
        if sheets.len() == MAX_SHEETS {
            return Err(format!("the workbook has more than the limit of {MAX_SHEETS} sheets"));
        }
        let path = paths.get(&sheet.get("id")).ok_or(DAMAGED)?;
        let path = path.strip_prefix('/').map_or_else(|| format!("xl/{path}"), str::to_owned);
        let (text, has_numbers) = csv(&archive.text(&path)?, &strings, &styles)?;
        sheets.push((
            SourceFile::new(format!("{} ({}).csv", stem(name), sheet.get("name")), text),
            has_numbers,
        ));
    }
    match sheets.iter().any(|(_, has_numbers)| *has_numbers) {
        true => sheets.retain(|(_, has_numbers)| *has_numbers),
        false => sheets.truncate(1),
    }
    match &mut sheets[..] {
        [] => return Err("this is a zip archive, but not an Excel workbook".to_owned()),
        [(only, _)] => only.name = name.to_owned(),
        _ => {}
    }
    Ok(sheets.into_iter().map(|(sheet, _)| sheet).collect())
}

fn shared_strings(xml: &str) -> Vec<String> {
    let (mut strings, mut is_phonetic) = (Vec::new(), false);
    for tag in tags(xml) {
        match (&*tag.name, strings.last_mut()) {
            ("si", _) => strings.push(String::new()),
            ("rPh" | "/rPh", _) => is_phonetic = tag.name == "rPh",
            ("t", Some(string)) if !is_phonetic => *string += &tag.text(),
            _ => {}
        }
    }
    strings
}

fn styles(xml: &str) -> Vec<Style> {
    let (mut own, mut styles, mut is_for_cells) = (BTreeMap::new(), Vec::new(), false);
    for tag in tags(xml) {
        let id = || tag.get("numFmtId").parse::<u32>().unwrap_or(0);
        match &*tag.name {
            "numFmt" => drop(own.insert(id(), style_of(&tag.get("formatCode")))),
            "cellXfs" | "/cellXfs" => is_for_cells = tag.name == "cellXfs",
            "xf" if is_for_cells => styles.push(own.get(&id()).copied().unwrap_or(match id() {
                14..=17 | 22 => Style::Date,
                18..=21 | 45..=47 => Style::Duration,
                _ => Style::Number,
            })),
            _ => {}
        }
    }
    styles
}

/// Reads a format such as `[h]:mm` or `0.0 "days"`.
fn style_of(format: &str) -> Style {
    let unquoted: String = format.to_lowercase().split('"').step_by(2).collect();
    let (mut letters, mut characters) = (String::new(), unquoted.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' | '_' | '*' => drop(characters.next()),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&it| it != ']').collect();
                letters.extend(inside.chars().all(|it| "hms".contains(it)).then_some('h'));
            }
            _ => letters.push(character),
        }
    }
    match (letters.contains(['d', 'y']), letters.contains(['h', 's'])) {
        (true, _) => Style::Date,
        (false, true) => Style::Duration,
        (false, false) => Style::Number,
    }
}

/// The text of a sheet, and whether some row has several numbers.
fn csv(xml: &str, strings: &[String], styles: &[Style]) -> Result<(String, bool), String> {
    let mut text = String::new();
    // The row and the column of the cell that is being read, and of the last that was written.
    let (mut row, mut column, mut written) = (0_usize, 0_usize, (1, 1));
    let (mut kind, mut style, mut value) = (String::new(), Style::Number, None::<String>);
    let (mut numbers, mut has_numbers, mut has_formula) = (0, false, false);
    for tag in tags(xml) {
        match &*tag.name {
            "row" => {
                row = tag.get("r").parse().unwrap_or(row.saturating_add(1));
                (column, numbers) = (0, 0);
            }
            "c" => {
                let letters = tag.get("r").into_bytes().into_iter().filter(u8::is_ascii_uppercase);
                let place = letters.take(4).fold(0, |sum, it| sum * 26 + usize::from(it - b'@'));
                column = if place > 0 { place } else { column + 1 };
                let index = tag.get("s").parse::<usize>().ok();
                style = index.and_then(|it| styles.get(it)).copied().unwrap_or(Style::Number);
                (kind, value, has_formula) = (tag.get("t"), None, false);
            }
            "f" => has_formula = true,
            "v" | "t" => *value.get_or_insert_default() += &tag.text(),
            "/c" => {
                let cell = match value.take().filter(|value| !value.is_empty()) {
                    Some(value) => cell_text(value, &kind, style, strings).ok_or(DAMAGED)?,
                    None if has_formula && kind != "str" => {
                        "formula with no saved value".to_owned()
                    }
                    None => continue,
                };
                if row > MAX_ROWS || column > MAX_COLUMNS || text.len() > MAX_BYTES {
                    let size = format!(
                        "{MAX_ROWS} rows, {MAX_COLUMNS} columns and {} MiB",
                        MAX_BYTES >> 20
                    );
                    return Err(format!("a sheet is larger than the limit of {size}"));
                }
                if column == 0
                    || (row, column) < written
                    || ((row, column) == written && !text.is_empty())
                {
                    return Err(DAMAGED.to_owned());
                }
                let from = if row > written.0 { 1 } else { written.1 };
                text += &("\n".repeat(row - written.0) + &",".repeat(column - from));
                written = (row, column);
                numbers += usize::from(Content::of(cell.trim()).is_number());
                has_numbers |= numbers > 1;
                let is_plain = !cell.contains([',', '"', '\n', '\r', '\t', ';', '|', '#', ' ']);
                text += &if is_plain { cell } else { in_quotes(&cell) };
            }
            _ => {}
        }
    }
    Ok((text + "\n", has_numbers))
}

fn cell_text(value: String, kind: &str, style: Style, strings: &[String]) -> Option<String> {
    Some(match (kind, value.trim().parse::<f64>(), style) {
        ("s", ..) => strings.get(value.trim().parse::<usize>().ok()?)?.clone(),
        ("b", ..) => (if value == "1" { "TRUE" } else { "FALSE" }).to_owned(),
        ("" | "n", Ok(days), Style::Duration) if days >= 0.0 => {
            let milliseconds = (days * 86_400_000.0).round() as u64;
            let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3);
            format!("{}:{:02}:{seconds:02}", minutes / 60, minutes % 60)
        }
        ("" | "n", Ok(_), Style::Date | Style::Duration) => "a date".to_owned(),
        // A fourth decimal shows that the point is no thousands mark, whatever other cells hold.
        ("" | "n", Ok(value), Style::Number) => match number::exact(value) {
            text if text
                .split_once('.')
                .is_some_and(|(_, it)| it.len() == 3 && !it.contains('e')) =>
            {
                text + "0"
            }
            text => text,
        },
        _ => value,
    })
}
