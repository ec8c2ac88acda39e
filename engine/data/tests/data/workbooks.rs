//! Excel's workbooks, written here part by part.

use std::io::Write;

use bindery_data::{Choices, read};
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

use crate::saved::CLEAN;
use crate::{measured_with, points};

pub const SHEET: &str = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>R &amp; D</t></is></c></row>
<row r="3"><c r="B3" t="s"><v>0</v></c><c r="D3" t="s"><v>1</v></c></row>
<row r="4"><c r="B4" s="1"><v>0</v></c><c r="C4" s="1"/><c r="D4"><v>1200.5</v></c></row>
<row r="5"><c r="B5" s="1"><v>1.0416666666666667E-3</v></c><c r="D5"><f>-1/4</f><v>-0.25</v></c></row>
<row r="6"><c r="B6"><v>2</v></c><c r="D6" t="e"><v>#N/A</v></c></row>
<row><c/><c><v>3</v></c><c/><c s="3"><v>14000</v></c></row>"#;

fn zip(parts: &[(String, String)]) -> Vec<u8> {
    let (mut bytes, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in parts {
        let (mut encoder, mut crc) =
            (DeflateEncoder::new(Vec::new(), Compression::fast()), Crc::new());
        encoder.write_all(text.as_bytes()).unwrap();
        crc.update(text.as_bytes());
        let packed = encoder.finish().unwrap();
        let sizes = [crc.sum(), packed.len() as u32, text.len() as u32, name.len() as u32];
        let fields =
            [&[20, 0, 0, 0, 8, 0, 0, 0, 0, 0], &*sizes.map(u32::to_le_bytes).concat()].concat();
        let offset = (bytes.len() as u32).to_le_bytes();
        directory
            .extend([b"PK\x01\x02\x14\0", &*fields, &[0; 10], &offset, name.as_bytes()].concat());
        bytes.extend([b"PK\x03\x04", &*fields, name.as_bytes(), &packed].concat());
    }
    let place = [directory.len() as u32, bytes.len() as u32].map(u32::to_le_bytes).concat();
    [&*bytes, &directory, b"PK\x05\x06\0\0\0\0\0\0\0\0", &place, &[0, 0]].concat()
}

/// Takes the attributes and the rows of each sheet.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let strings = "<sst><si><r><t>Time </t></r><r><t>(min)</t></r></si><si><t>A</t></si></sst>";
    let styles = r#"<numFmt numFmtId="164" formatCode="[Red]0 &quot;days&quot;"/><cellXfs><xf/>
        <xf numFmtId="21"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>"#;
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (index, (attributes, rows)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet {attributes} r:id="r{index}"/>"#);
        links += &format!(r#"<Relationship Id="r{index}" Target="worksheets/{index}.xml"/>"#);
        parts
            .push((format!("xl/worksheets/{index}.xml"), format!("<sheetData>{rows}</sheetData>")));
    }
    let fixed = [
        ("workbook.xml", &*list),
        ("_rels/workbook.xml.rels", &links),
        ("sharedStrings.xml", strings),
        ("styles.xml", styles),
    ];
    parts.extend(fixed.map(|(name, text)| (format!("xl/{name}"), text.to_owned())));
    zip(&parts)
}

fn outcome(bytes: &[u8]) -> Result<Vec<String>, String> {
    measured_with("d.xlsx", bytes, &Choices::default()).map(|found| points(&found))
}

#[test]
fn a_sheet_gives_the_clean_points() {
    assert_eq!(outcome(&workbook(&[("", SHEET)])).unwrap(), CLEAN);
}

#[test]
fn each_visible_sheet_with_numbers_is_a_table() {
    let hidden = r#"name="old" state="hidden""#;
    let sheets =
        [(r#"name="notes""#, ""), (r#"name="a""#, SHEET), (hidden, SHEET), (r#"name="b""#, SHEET)];
    let tables = read("d.xlsx", &workbook(&sheets)).unwrap();
    assert_eq!(tables.iter().map(|it| &*it.name).collect::<Vec<_>>(), ["d (a).csv", "d (b).csv"]);
}

#[test]
fn a_date_is_not_taken_for_its_serial_number() {
    let sheet = SHEET.replace(r#"r="D4""#, r#"r="D4" s="2""#);
    let message = outcome(&workbook(&[("", &sheet)])).unwrap_err();
    assert_eq!(message, "d.xlsx, cell D4: `a date` is not a number");
}

#[test]
fn a_damaged_workbook_is_refused() {
    let mut bytes = workbook(&[("", SHEET)]);
    assert_eq!(outcome(&bytes[..200]).unwrap_err(), "d.xlsx: the workbook is damaged");
    bytes[100] ^= 1;
    assert_eq!(outcome(&bytes).unwrap_err(), "d.xlsx: the workbook is damaged");
}
