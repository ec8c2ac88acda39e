//! No change to a table makes the reader panic, or give points that break its promises.

use bindery_base::random::Random;
use bindery_data::Choices;

use crate::measured_with;
use crate::saved::SPELLINGS;
use crate::workbooks::{SHEET, workbook};

const AWKWARD: &str = ", ; \t \n \" # . - % : e ( ) [ ] é − \0 1e999 99999999999999999999 NA \
    time dose A_SD < > & = | ```";

fn mutant(sample: &[u8], random: &mut Random) -> Vec<u8> {
    let awkward: Vec<&str> = AWKWARD.split(' ').chain([" ", ""]).collect();
    let mut below = |bound: usize| random.below(bound as u32) as usize;
    let mut bytes = sample.to_vec();
    for _ in 0..=below(4) {
        let start = below(bytes.len() + 1);
        let end = bytes.len().min(start + below(4));
        bytes.splice(start..end, awkward[below(awkward.len())].bytes());
    }
    bytes
}

/// Whether the table was read.
fn check(bytes: &[u8]) -> bool {
    let found = match measured_with("d", bytes, &Choices::default()) {
        Ok(found) => found,
        Err(message) => {
            assert!(message.starts_with('d'), "{message}");
            return false;
        }
    };
    for series in &found.series {
        assert!(series.points.is_sorted());
        for point in &series.points {
            assert!(point.value.is_finite() && point.experiment < found.experiments.len());
            assert!(point.time.is_none_or(|time| time >= 0.0 && time.is_finite()));
            assert!(point.deviation.is_none_or(|deviation| deviation > 0.0));
            assert_eq!(point.deviation.is_some(), series.points[0].deviation.is_some());
        }
    }
    true
}

#[test]
fn changed_texts_give_sound_points_or_a_message() {
    let mut random = Random::new(1, 0);
    let samples = SPELLINGS.iter().chain(&["dose,time,A,A_SD\n1,0,2,0\n2,1,3,0.5\n2,2,4,1\n"]);
    let mutants = samples.cycle().take(20_000).map(|it| mutant(it.as_bytes(), &mut random));
    let read = mutants.filter(|bytes| check(bytes)).count();
    assert!((2_000..18_000).contains(&read), "{read}");
}

#[test]
fn changed_workbooks_give_sound_points_or_a_message() {
    let (mut random, whole) = (Random::new(2, 0), workbook(&[("", SHEET)]));
    let mut read = 0;
    for _ in 0..1_000 {
        let sheet = String::from_utf8_lossy(&mutant(SHEET.as_bytes(), &mut random)).into_owned();
        read += usize::from(check(&workbook(&[("", &sheet)])));
        check(&mutant(&whole, &mut random));
    }
    assert!((100..900).contains(&read), "{read}");
}
