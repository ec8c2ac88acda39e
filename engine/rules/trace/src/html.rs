//! Writes a picture and a table as a self-contained web page.

use bindery_base::view::Picture;
use bindery_picture::escape;

/// The first row of the table holds its headings.
pub(crate) fn web_page(picture: &Picture, caption: &str, table: &[Vec<String>]) -> String {
    let (title, caption, svg) = (escape(&picture.title), escape(caption), &picture.svg);
    let rows = table.iter().enumerate().map(|(number, row)| {
        let tag = if number == 0 { "th" } else { "td" };
        let cells: Vec<String> =
            row.iter().map(|it| format!("<{tag}>{}</{tag}>", escape(it))).collect();
        format!("<tr>{}</tr>\n", cells.concat())
    });
    let rows: String = rows.collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n\
         <style>body {{ font-family: system-ui, sans-serif; margin: 2em }} \
         th, td {{ text-align: left; padding: 0.2em 1em 0.2em 0 }}</style>\n\
         <h1>{title}</h1>\n<p>{caption}</p>\n{svg}\n<table>\n{rows}</table>\n</html>\n"
    )
}
