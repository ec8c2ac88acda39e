//! A file of another format is named in one message.

use crate::{compile, errors, fixed};

/// An extension, a text, and what the message calls it.
const FILES: &[(&str, &str, &str)] = &[
    ("ant", "model decay()\n  J0: S1 -> S2; k1*S1\n  S1 = 10; k1 = 0.1\nend\n", "Antimony"),
    ("ant", "S1 -> S2; k1*S1\nk1 = 0.1; S1 = 10\n", "Antimony"),
    ("cps", "<?xml version=\"1.0\"?>\n<COPASI versionMajor=\"4\"><Model/></COPASI>\n", "COPASI"),
    ("cellml", "<model xmlns=\"http://www.cellml.org/cellml/1.1#\" name=\"m\"/>\n", "CellML"),
    ("sedml", "<sedML level=\"1\"><listOfModels/></sedML>\n", "SED-ML"),
    ("xml", "<Model><NumberOfReactions>1</NumberOfReactions></Model>\n", "StochKit"),
    ("html", "<!DOCTYPE html>\n<html><body>\n%agent: A()\n</body></html>\n", "HTML"),
    ("csv", "time,A,B\n0,10,0\n1,7,3\n", "a table"),
    ("csv", "Zeit;A\n0;10,5\n1;7,5\n", "a table"),
    ("tsv", "name\tvalue\nk1\t0.1\nk2\t5\n", "a table"),
    ("csv", "# Output of Bindery\n\"[T]\",\"A\"\n0.,100\n1.,61\n", "results of a run"),
    ("json", "{\"species\": [\"A\"], \"k\": 1}\n", "JSON"),
    ("json", "{\"dict\":{\"quark\":{}},\"trace\":[]}\n", "a trace"),
    ("ipynb", "{\n \"cells\": [{\"cell_type\": \"code\"}]\n}\n", "notebook"),
    ("dot", "// Snapshot\ndigraph G{\n  a -> b;\n}\n", "DOT"),
    ("py", "from pysb import *\nModel()\nMonomer('A')\n", "PySB"),
    ("py", "import numpy as np\nk = 0.1\nprint(k)\n", "Python"),
    ("m", "% decay\nfunction dy = f(t, y)\n  dy = -y;\nend\n", "MATLAB"),
    ("R", "library(deSolve)\nk <- 0.1\n", "an R script"),
    ("stan", "parameters {\n  real k;\n}\nmodel {\n  k ~ normal(0, 1);\n}\n", "Stan"),
    ("nlogo", "to setup\n  clear-all\nend\n", "NetLogo"),
    ("ode", "par k=1\ndx/dt=-k*x\ninit x=1\ndone\n", "XPP"),
    ("sm", "ctmc\nmodule M\n  x : [0..1];\n  [] x=0 -> 1 : (x'=1);\nendmodule\n", "PRISM"),
    (
        "net",
        "begin species\n1 A() 5\nend species\nbegin reactions\n1 1 0 2\nend reactions\n",
        "BioNetGen",
    ),
];

#[test]
fn a_format_is_named_by_its_content_whatever_the_file_is_called() {
    for (own, text, what) in FILES {
        for extension in [own, "txt", "ka", "lbs", "spi", "estg", "bngl", "xml"] {
            let name = format!("model.{extension}");
            let found = compile(&name, text).diagnostics;
            assert!(
                found.len() == 1 && found[0].message.contains(what),
                "{name}: {what}: {found:?}"
            );
            assert!(found[0].hint.is_some() && fixed(&name, text) == *text);
        }
    }
}

#[test]
fn a_format_is_named_by_its_extension_alone() {
    assert!(errors("script.py", "print(1)\n")[0].message.contains("Python"));
}

#[test]
fn one_of_our_languages_under_the_wrong_name_is_told_its_extension() {
    for (name, text, ending) in [
        ("model.txt", "A ->{1} B | init A 5\ndirective sample 1\n", ".lbs"),
        ("model.ka", "let A() = delay@1.0\nrun A()\n", ".spi"),
        ("model.txt", "A -> 1 {A,A}\ninit A 1\n", ".estg"),
        ("model.txt", "<sbml level=\"3\"><model/></sbml>\n", ".xml"),
        ("model.txt", "begin model\nbegin parameters\nk j\nend parameters\n", ".bngl"),
        ("model.bngl", "%agent: A()\n%init: 5 A()\n", ".ka"),
        ("model.lbs", "%agent: A()\n%init: 5 A()\n", ".ka"),
    ] {
        let found = errors(name, text);
        assert!(found.len() == 1 && found[0].with_hint().contains(ending), "{found:?}");
    }
}

#[test]
fn a_model_is_not_taken_for_another_format() {
    let model = "%agent: A()\n%init: 5 A()\n";
    for name in ["model.py", "model.csv", "model.ant"] {
        assert!(compile(name, model).model.is_some());
        assert!(errors(name, &format!("{model}A() -> 0 @ 1\n"))[0].fix.is_some());
    }
}
