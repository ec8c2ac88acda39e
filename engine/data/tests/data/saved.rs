//! Every way to save a table gives the clean table's points, or a message that names the cell.

use bindery_data::{Choices, MAX_COLUMNS, MAX_ROWS};

use crate::{measured, measured_with, points};

pub const CLEAN: [&str; 3] = ["A[] 0: 1200.5", "A[] 1.5: -0.25", "A[] 3: 14000"];

pub const SPELLINGS: &[&str] = &[
    "time,A\n0,1200.5\n1.5,-0.25\n3,14000\n",
    "Time (min);a [nM]\r\n0;1200,5\r\n1,5;-0,25\r\n3;14000",
    "sep=;\nt;A\n0;1.200,5\n1,5;−0,25\n3;14.000\n;\n;\n",
    "time\tA\n0\t1 200,5\n1,5\t-0,25\n3\t14\u{a0}000\n",
    "\"time\", \"A\",\n\"0\", \"1,200.5\",\n1.5, -2.5E-1,\n３, \"14,000\",\n",
    "Growth of strain 7, plate 2\n\nPlate,3\nGain,100\n\ntime,A\n\n3,14000\n  \n0,1200.5\n1.5,-0.25\nMeasured twice\n",
    "Values,\ntime,A\nmin,nM\n0,1200.5\n1,NA\n1.2,\n1.5,-.25\n2,#N/A\nn/a,7\n3,14000\n",
    "# time   A\n 0  1200.5\n 1.5\t-0.25\n# a remark\n 2 nan\n 3 1.4e+04\n",
    "#\ttime\tA\n\t0\t1200.5\n\t1.5\t-0.25\n\t3\t14000\n",
    "Time (min) A\n0 1200.5\n1.5 -0.25\n3 14000\n",
    "# Output of bindery\n# seed: 7\n\"[T]\",\"A\"\n0.,1200.5\n1.5,-0.25\n3.,14000\n",
    "note,A,time\n\"two\nlines, \"\"quoted\"\"\",1200.5,0\nrun 2,-0.25,1.5\nnote,A,time\n,14000,3\n",
    "| time | A |\n|---|---|\n| 0 | 1200.5 |\n| 1.5 | -0.25 |\n| 3 | 14000 |\n",
    "```csv\ntime_min,A\n0:00:00,1200.5\n0:01:30,-25%\n0:03:00,14000\n```\n",
    "time,observable,value\n0,A,1200.5\n0,other,1\n1.5,A,-0.25\n3,A,14000\n",
    "時間（h）,A［nM］\n0,1200.5\n1.5,-0.25\n3,14000\n",
    "Day,A,A\n0,1200.5,\n1.5,,-0.25\n3,14000,\n",
    "time,A,260\n0,1200.5,1\n1.5,-0.25,1\n3,14000,1\n",
];

#[test]
fn every_spelling_gives_the_clean_points() {
    for text in SPELLINGS {
        assert_eq!(
            measured(text).map(|it| points(&it)),
            Ok(CLEAN.map(String::from).into()),
            "{text}"
        );
    }
}

#[test]
fn every_encoding_gives_the_clean_points() {
    let text = "time\tA (µM)\n0\t1200.5\n1.5\t-0.25\n3\t14000\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, latin] {
        assert_eq!(points(&measured_with("d.txt", &bytes, &Choices::default()).unwrap()), CLEAN);
    }
}

#[test]
fn a_doubtful_cell_is_named() {
    for (text, message) in [
        ("time;A\n0;1.234\n1;2\n", "B2: `1.234` could be 1.234 or 1234"),
        ("time\tA\n0\t5\n1\t1,234\n", "B3: `1,234` could be 1234 or 1.234"),
        ("time;A\n0;1.5\n1;2,5\n2;1,234\n", "B4: `1,234` could be 1234 or 1.234"),
        ("Title\n\ntime,A\n0,1\n1,about 2\n", "B5: `about 2` is not a number"),
        ("time,A\n0,1\n1,<0.1\n", "B3: `<0.1` is not a number"),
        ("time,A\n0,1\n1,inf\n", "B3: `inf` is not a number"),
        ("time,A\n0,1\n1,2\nMean,1.5\n", "A4: `Mean` is not a number"),
        ("time,A\n0,1\n1,2,5\n", "C3: this row has 3 cells, but the header ends at column B"),
        ("time A k\n0 1 2\n1 2\n", "C3: this row has 2 cells, but the header ends at column C"),
        ("time,A\n0,1\n,2\n", "A3: this row has a measurement, but no time"),
        ("time,A\n-1,1\n", "A2: the time -1 is negative"),
        ("time,A\n0:01:30,1\n", "A2: `0:01:30` could be counted in seconds, minutes or hours"),
        ("dose,time,A\n1,0,1\n,1,2\n", "A3: this row has no value for `dose`"),
        ("time,A,A_SD\n0,1,-1\n", "C2: a deviation cannot be negative"),
        ("time,cc\n0,1\n", "B1: `cc` could be `Cc` or `CC`"),
        ("time,A,Time\n0,1,2\n", "C1: `Time` is a second column of times"),
        ("time,A\n0,1\n1,2\nA,time\n5,2\n", "A4: `A` seems to start a second table"),
        ("time,A\n0,1\n1,2\n2,\"3\n", "B4: the quotation mark that starts this cell is not closed"),
    ] {
        assert_eq!(measured(text).unwrap_err(), format!("d.csv, cell {message}"));
    }
}

#[test]
fn other_cells_settle_the_decimal_mark() {
    let value = |text| measured(text).unwrap().series[0].points[0].value;
    assert_eq!(value("time,A\n0,1.234\n"), 1.234);
    assert_eq!(value("time;A\n0,5;1,234\n"), 1.234);
    assert_eq!(value("time;A\n0.5;1,234\n"), 1234.0);
    assert_eq!(value("time;A\n0.5;1,234\n1;0,5\n"), 1.234);
}

#[test]
fn what_is_no_table_is_refused() {
    for text in ["", "time,A\n", "Dear reader,\nhello\n"] {
        assert_eq!(measured(text).unwrap_err(), "d.csv: the table has no rows of numbers");
    }
    assert!(measured("%PDF-1.7").unwrap_err().contains("PDF"));
}

#[test]
fn each_limit_is_named() {
    let long = format!("time,A\n{}", "1,2\n".repeat(MAX_ROWS));
    assert!(measured(&long).unwrap_err().ends_with("limit of 100000 rows"));
    let wide = "1,".repeat(MAX_COLUMNS + 5);
    assert!(measured(&wide).unwrap_err().ends_with("limit of 1000 columns"));
}
