//! The sentences of a report.

use bindery_base::diagnostic::sentence;
use bindery_base::number::significant;

use crate::fit::{Fit, Stage};
use crate::objective::Objective;
use crate::report::{End, Estimate, Report, Verdict};
use crate::statistics::chi_square_excess;

/// A chi-square this many standard deviations above its mean comes once in a thousand fits.
const UNLIKELY: f64 = 3.09;

fn number(value: f64) -> String {
    significant(value, 3)
}

/// What the data say of an unknown. `rival` is its value in another fit that is about as good.
pub fn remark(estimate: &Estimate, is_lowest: bool, rival: Option<f64>) -> String {
    let mut sentences = Vec::new();
    if let Some(ends) = estimate.interval {
        let [lower, upper] = ends.map(|end| number(end.value()));
        sentences.extend(match estimate.verdict {
            Verdict::AtLeast => Some(format!(
                "The data do not determine it: they only say that it is at least {lower}."
            )),
            Verdict::AtMost => Some(format!(
                "The data do not determine it: they only say that it is at most {upper}."
            )),
            Verdict::Undetermined => Some(format!(
                "The data do not determine it: any value from {lower} to {upper} fits about as well."
            )),
            Verdict::Determined | Verdict::NotProfiled => None,
        });
        for (end, side) in ends.into_iter().zip(["below", "above"]) {
            let value = number(end.value());
            sentences.extend(match end {
                End::Lost(_) => Some(format!("Its profile could not be followed {side} {value}.")),
                End::Bound(_)
                    if !estimate.is_on_bound && estimate.verdict != Verdict::Undetermined =>
                {
                    Some(format!("Values {side} its bound of {value} were not tried."))
                }
                _ => None,
            });
        }
    }
    if estimate.is_on_bound && estimate.verdict != Verdict::Undetermined {
        let side = if is_lowest { "lower" } else { "upper" };
        sentences.push(format!("It sits on its {side} bound, so a wider bound may fit better."));
    }
    sentences.extend(rival.map(|value| {
        format!("Another start fits about as well with {}, outside this interval.", number(value))
    }));
    sentences.join(" ")
}

/// What a person should know to read a report.
pub fn notes(fit: &Fit, report: &Report) -> Vec<String> {
    let notes = [starts(fit, report), failures(report), quality(fit, report)];
    notes.into_iter().flatten().chain(intervals(fit, report)).collect()
}

fn starts(fit: &Fit, report: &Report) -> Option<String> {
    let Report { starts, agreeing_starts: agreeing, .. } = *report;
    let advice = "A better fit may exist: try more starts or narrower bounds.";
    Some(match (starts, agreeing) {
        (0, _) => return None,
        _ if report.start_objectives.is_empty() => "No start could be simulated.".to_owned(),
        (1, _) => "There was 1 start, so nothing confirms that this fit is the best.".to_owned(),
        (_, 0) => {
            format!("The best fit is better than any of the {starts} starts reached. {advice}")
        }
        (_, 1) if fit.stage > Stage::Searching => {
            format!("Only 1 of {starts} starts reached the best fit. {advice}")
        }
        _ => format!("{agreeing} of {starts} starts reached the best fit."),
    })
}

fn failures(report: &Report) -> Option<String> {
    let Report { failed_simulations: failed, simulations, .. } = report;
    let reason = sentence(&report.failure.as_ref()?.message);
    Some(format!("{failed} of {simulations} simulations failed. One reason: {reason}"))
}

/// A warning if the residuals are larger than the deviations allow.
fn quality(fit: &Fit, report: &Report) -> Option<String> {
    fit.refined()?;
    let (chi_square, degrees) =
        (report.best.as_ref()?.chi_square(), fit.description.degrees_of_freedom());
    let has_deviations =
        matches!(fit.description.objective, Objective::ChiSquare | Objective::HalfChiSquare);
    (has_deviations && degrees > 0 && chi_square_excess(chi_square, degrees) > UNLIKELY).then(|| {
        format!(
            "The model misses the data by more than their deviations explain: chi-square is {}, \
             where about {degrees} is expected. Any intervals are then too narrow.",
            number(chi_square)
        )
    })
}

fn intervals(fit: &Fit, report: &Report) -> Vec<String> {
    let Some(refined) = fit.refined().filter(|_| fit.settings.finds_intervals) else {
        return Vec::new();
    };
    let Some(threshold) = report.threshold else {
        return vec![
            "There are no intervals: the data give no deviations, and have too few measurements to \
             estimate the noise from."
                .to_owned(),
        ];
    };
    let (description, unit) = (&fit.description, fit.description.unit(refined.objective));
    let mut notes = vec![format!(
        "A 95% interval holds the values of a constant at which the others can keep the objective \
         below {}. It assumes that the model is right and that the errors are independent.",
        significant(threshold, 6)
    )];
    if description.objective == Objective::SumOfSquares {
        notes.push(match description.measurements.iter().any(|it| it.deviation.is_some()) {
            true => format!(
                "The deviations only weigh the measurements. The intervals take the noise from the \
                 residuals, as {} times each deviation.",
                number(unit.sqrt())
            ),
            false => format!(
                "The data give no deviations, so the intervals assume that all measurements have the \
                 same one. The residuals put it at {}.",
                number(unit.sqrt())
            ),
        });
    }
    if let Some(runs) = report.runs {
        let advice = if refined.noise > unit { " More runs would narrow them." } else { "" };
        notes.push(format!(
            "The fit uses the means of {runs} runs, so its objective varies by about {} between \
             seeds. The intervals are approximate, and are widened by that.{advice} They are too \
             narrow if the data follow one cell or one run through time.",
            number(refined.noise)
        ));
    }
    let steps = (0..description.unknowns.len()).flat_map(|unknown| fit.profile_steps(unknown));
    if fit.stage > Stage::Profiling
        && steps.filter_map(|it| fit.side(it)).any(|it| it.better.is_some())
    {
        notes.push(
            "The profiles kept finding better fits, so this one is not the best and its intervals \
             are unreliable. Fit again from these values."
                .to_owned(),
        );
    }
    notes
}
