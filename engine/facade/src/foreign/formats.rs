//! The text formats that people open in place of a model, and how each is recognised.

use super::Head;

/// A format that Bindery does not read.
pub(super) struct Format {
    /// What such a file is.
    pub what: &'static str,
    /// What to do instead.
    pub advice: &'static str,
    /// In lower case and without the dot.
    pub extensions: &'static [&'static str],
    /// Other formats share its extensions, and the content may tell which it is.
    pub is_general: bool,
    pub matches: fn(&Head) -> bool,
}

const fn format(
    what: &'static str,
    extensions: &'static [&'static str],
    advice: &'static str,
    matches: fn(&Head) -> bool,
) -> Format {
    Format { what, advice, extensions, is_general: false, matches }
}

const fn general(format: Format) -> Format {
    Format { is_general: true, ..format }
}

const OWN_FILE: &str = "open the model's own file: Kappa, BNGL, LBS, SBML, SPiM or eSTG";
const COPY_TEXT: &str = "copy the text of the model from it into a plain text file";
const REWRITE: &str = "write its reactions in LBS, or get the model as SBML";
const TRACE: &str = "give it to `bindery query` or `bindery stories` with `-t`";

/// The first that matches names the file, so the more specific come first.
#[rustfmt::skip]
pub(super) static FORMATS: &[Format] = &[
    format("a COPASI model", &["cps"], "in COPASI, choose File > Export SBML, and open that file", |it| it.has_root(&["COPASI"])),
    format("a CellML model", &["cellml"], "convert it to SBML, for example with Antimony, and open that file",
        |it| it.has_root(&["model"]) && it.text.contains("cellml")),
    format("a SED-ML description of an experiment", &["sedml"], "open the SBML file that it names, and set the time limit here",
        |it| it.has_root(&["sedML"])),
    format("the manifest of a COMBINE archive", &[], "open the SBML file that it lists", |it| it.has_root(&["omexManifest"])),
    format("a COMBINE archive", &["omex", "sedx"], "unzip it, and open the SBML file that it holds", |_| false),
    format("a StochKit model", &[], REWRITE, |it| it.has_root(&["Model"]) && it.has(&["<ReactionsList", "<NumberOfReactions"])),
    format("a Virtual Cell model", &["vcml"], "export it from Virtual Cell as SBML, and open that file", |it| it.has_root(&["vcml"])),
    format("an SBGN diagram", &["sbgn"], "a diagram has no rates; get the model as SBML", |it| it.has_root(&["sbgn"])),
    format("a Petri net in PNML", &["pnml"], REWRITE, |it| it.has_root(&["pnml"])),
    format("an SVG picture", &["svg"], OWN_FILE, |it| it.has_root(&["svg"])),
    format("a web page in HTML", &["html", "htm"], "download the model's raw file, and not the page that shows it",
        |it| it.has_root(&["html", "head", "body", "meta", "div"])),
    format("a NetLogo model", &["nlogo", "nlogox", "nls"], "write its agents and rules in Kappa",
        |it| it.has(&["@#$#@#$#@"]) || it.has_line(&["to setup", "turtles-own", "breed ["])),
    format("an XML document of another kind", &[], "of XML, it reads SBML and eSTGt's programs",
        |it| it.root().is_some() && it.has(&["</", "/>"]) && !it.has(&["<listOf", "<Rule"])),
    format("a Jupyter notebook", &["ipynb"], "let the notebook write its model as SBML or Kappa, and open that file",
        |it| it.has_key(&["cell_type", "nbformat"])),
    format("a trace of a run", &[], TRACE, |it| it.has_key(&["dict"]) && it.has_key(&["quark", "trace"])),
    format("a snapshot in JSON", &[], "write the snapshot as a `.ka` file to start from it", |it| it.has_key(&["snapshot_agents"])),
    general(format("a JSON file", &["json"], OWN_FILE, is_json)),
    format("a graph in Graphviz's DOT, such as a snapshot or a story", &["dot", "gv"], "draw it with Graphviz; to run a model, open its own file",
        |it| it.starts_with(&["digraph", "strict digraph", "graph "]) && it.has(&["{"])),
    format("a network that BioNetGen has generated", &["net"], "open the `.bngl` file that it was generated from",
        |it| it.has_line(&["begin reactions"]) && it.has_line(&["begin species"]) && !it.has(&["->"])),
    format("a PySB model in Python", &[], "export it with `python -m pysb.export FILE kappa`, and open the result",
        |it| it.has_line(&["from pysb", "import pysb", "Monomer("])),
    general(format("a Python program", &["py"], "let the program write its model as SBML or Kappa, and open that file", is_python)),
    format("a Stan program", &["stan"], REWRITE, |it| it.has_line(&["parameters {", "data {", "functions {"]) && it.has_line(&["model {"])),
    format("a PRISM model", &["prism", "sm", "pm", "nm"], REWRITE, |it| it.has_line(&["endmodule"])),
    format("an Antimony model", &["ant", "antimony"], "convert it to SBML, for example with Tellurium's `antimonyToSBML`, and open that file", is_antimony),
    format("an XPP model", &["ode", "xpp"], REWRITE, is_xpp),
    format("an R script", &["r", "rmd"], REWRITE, |it| it.has_line(&["library(", "require("]) || it.has(&["<- function(", "<- c("])),
    format("a MATLAB program", &["m"], "export the model from SimBiology with `sbmlexport`, or write its reactions in LBS", is_matlab),
    format("a Julia program", &["jl"], REWRITE, |it| it.has(&["@reaction_network"])),
    format("a LaTeX document", &["tex"], COPY_TEXT, |it| it.has_line(&["\\documentclass", "\\begin{document}"])),
    format("a Markdown document", &["md"], COPY_TEXT, |it| it.has_line(&["```"])),
    format("a PDF document", &["pdf"], COPY_TEXT, |it| it.starts_with(&["%PDF-"])),
    format("a Word or rich text document", &["doc", "docx", "rtf", "odt"], COPY_TEXT, |it| it.starts_with(&["{\\rtf"])),
    format("a table of the results of a run", &[], OWN_FILE, |it| it.starts_with(&["\"[T]\"", "[T],", "time,observable"]) && is_table(it)),
    general(format("a table", &["csv", "tsv", "xls", "xlsx", "ods", "gdat", "cdat"], OWN_FILE, is_table)),
];

fn is_json(head: &Head) -> bool {
    let inside =
        head.text.trim_start_matches(|it: char| it == '{' || it == '[' || it.is_whitespace());
    head.text.starts_with(['{', '[']) && inside.starts_with('"') && inside.contains("\":")
}

fn is_python(head: &Head) -> bool {
    let is_code = |line: &&str| {
        (line.starts_with("from ") && line.contains(" import "))
            || (line.starts_with("def ") && line.ends_with("):"))
            || (line.starts_with("import ") && !line.ends_with(['"', ';']))
    };
    head.lines.iter().any(is_code)
}

fn is_matlab(head: &Head) -> bool {
    let is_function = |line: &&str| {
        line.starts_with("function ") && line.split('(').next().is_some_and(|it| it.contains('='))
    };
    head.lines.iter().any(is_function)
        || head.has(&["ode45(", "ode15s(", "sbiomodel("])
        || head.has_line(&["clear all", "clc"])
}

/// Antimony writes a reaction's whole rate after a semicolon.
fn is_antimony(head: &Head) -> bool {
    let rate = |line: &&'_ str| -> Option<String> {
        let (_, products) = line.split_once("->").or(line.split_once("=>"))?;
        let rate = products.split_once(';')?.1.split(['#', '%']).next()?.split("//").next()?.trim();
        let is_ours = line.contains(['@', '{', '\'']) || products.contains("()");
        (!is_ours && !rate.is_empty() && !rate.contains('>')).then(|| rate.to_owned())
    };
    let rates: Vec<String> = head.lines.iter().filter_map(rate).collect();
    let is_framed = head.has_line(&["model ", "model*"])
        && head.lines.iter().any(|it| it.trim_end_matches(';') == "end");
    is_framed
        || rates.iter().any(|rate| rate.contains('*'))
        || (!rates.is_empty() && head.has(&[" = "]))
}

fn is_xpp(head: &Head) -> bool {
    head.has(&["/dt=", "/dt =", "'=", "' ="])
        && (head.has_line(&["par ", "@ "]) || head.lines.last() == Some(&"done"))
}

/// Whether the first lines have equally many cells, and hold numbers and no reaction.
fn is_table(head: &Head) -> bool {
    const ROWS: usize = 20;
    let rows = &head.lines[..head.lines.len().min(ROWS)];
    let Some((_, body)) = rows.split_first().filter(|(_, body)| !body.is_empty()) else {
        return false;
    };
    let is_number =
        |cell: &&str| cell.trim().trim_matches('"').replace(',', ".").parse::<f64>().is_ok();
    let has_columns = |separator: char| {
        let cells = |row: &'_ str| {
            row.split(separator).filter(|cell| separator != ' ' || !cell.is_empty()).count()
        };
        let numbers = |row: &&str| row.split(separator).filter(is_number).count();
        let least = if separator == ' ' { cells(body[0]) } else { 1 };
        cells(body[0]) > 1
            && body.iter().all(|row| cells(row) == cells(body[0]) && numbers(row) >= least)
    };
    let is_code = |row: &&str| row.contains(['@', '%', '=', '>', '→', '(']);
    !body.iter().any(is_code) && [',', '\t', ';', ' '].into_iter().any(has_columns)
}
