//! Result files, as a spreadsheet reads them.

use bindery_query::{Value, write_header, write_row};

/// The cells that a spreadsheet finds in a line. Quotes count only at the start of a cell.
fn cells(line: &str, separator: char) -> Vec<String> {
    let (mut cells, mut is_quoted, mut is_at_start) = (vec![String::new()], false, true);
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        let starts_cell = std::mem::take(&mut is_at_start);
        match character {
            '"' if starts_cell => is_quoted = true,
            '"' if is_quoted && characters.next_if_eq(&'"').is_none() => is_quoted = false,
            _ if !is_quoted && [separator, '\n'].contains(&character) => {
                cells.push(String::new());
                is_at_start = true;
            }
            _ => cells.last_mut().unwrap().push(character),
        }
    }
    cells
}

#[test]
fn no_text_becomes_a_formula_however_the_line_is_split() {
    const ALPHABET: [&str; 8] = ["", "x", "=", ",", ";", "\"", " ", "\n"];
    for number in 0..ALPHABET.len().pow(4) {
        let letter = |place| ALPHABET[number / ALPHABET.len().pow(place) % ALPHABET.len()];
        let text: String = (0..4).map(letter).collect();
        let (mut header, mut row) = (String::new(), String::new());
        write_header(&mut header, &[text.clone(), text.clone()]);
        write_row(&mut row, &[text[..].into(), text[..].into()]);
        for line in [header, row] {
            for cell in [',', ';'].into_iter().flat_map(|separator| cells(&line, separator)) {
                assert!(!cell.trim_start().starts_with('='), "{cell:?} in {line:?}");
            }
        }
    }
}

#[test]
fn only_a_piece_that_would_be_a_formula_is_changed() {
    let mut row = String::new();
    write_row(&mut row, &[Value::Integer(-1), "x,=2+2,y".into(), "A(x[1]), B(y[1])".into()]);
    assert_eq!(row, "-1, \"x,'=2+2,y\", \"A(x[1]), B(y[1])\"\n");
}
