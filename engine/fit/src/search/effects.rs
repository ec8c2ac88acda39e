//! How much one constant moves each observable.

use super::cholesky::{along, dot, length};
use super::evaluation::Search;

/// A constant is multiplied and divided by this. Random runs need the larger change.
const FACTOR: f64 = 1.05;
const RANDOM_FACTOR: f64 = 1.3;

/// The [sensitivity](crate::Effect::sensitivity) of each observable to a constant. The unknowns are
/// numbered first, and then the other constants.
pub async fn of(search: &Search<'_>, values: &[f64], constant: usize) -> Option<Vec<Option<f64>>> {
    let first = slopes(search, values, constant).await?;
    // The errors of two ensembles are independent, so they cancel in the product of their slopes.
    // In the square of one slope they would add up to an effect that is not there.
    let second = match search.description.is_stochastic {
        true => slopes(&search.with_other_seed(1), values, constant).await?,
        false => first.clone(),
    };
    let effect = |(first, second): (&Vec<f64>, &Vec<f64>)| {
        let (square, sum) = (dot(first, second), first.iter().chain(second).sum::<f64>());
        let size = square.max(0.0).sqrt();
        square.is_finite().then_some(if sum < 0.0 && size > 0.0 { -size } else { size })
    };
    Some(first.iter().zip(&second).map(effect).collect())
}

/// The derivative of each observable's course by the logarithm of a constant, divided by the length
/// of that course. If the constant can only be changed one way, the difference is one-sided.
async fn slopes(search: &Search<'_>, values: &[f64], constant: usize) -> Option<Vec<Vec<f64>>> {
    let description = search.description;
    let other = constant.checked_sub(values.len()).map(|index| &description.other_constants[index]);
    let (own, is_integer) = match other {
        Some(other) => (other.value, other.is_integer),
        None => (values[constant], description.unknowns[constant].is_integer),
    };
    let factor = if description.is_stochastic { RANDOM_FACTOR } else { FACTOR };
    let (mut larger, mut smaller) = (own.abs() * factor, own.abs() / factor);
    if is_integer {
        (larger, smaller) = (larger.ceil(), smaller.floor());
    }
    let mut courses = Vec::new();
    for size in [larger, smaller, own.abs()] {
        if size > 0.0 && courses.len() < 2 {
            let (value, mut values) = (size.copysign(own), values.to_vec());
            values.get_mut(constant).into_iter().for_each(|own| *own = value);
            let other = other.map(|other| (&*other.name, value));
            let observed =
                search.count(search.problem.observe(&values, other, &search.runner)).await;
            courses.extend(observed.map(|observed| (size, observed)));
        }
    }
    let [(high, above), (low, below)] = &courses[..] else { return None };
    let slope = |(above, below): (&Vec<f64>, &Vec<f64>)| {
        let size = (0.5 * length(&along(above, 1.0, below))).max(f64::MIN_POSITIVE);
        along(above, -1.0, below).iter().map(|it| it / size / libm::log(high / low)).collect()
    };
    Some(above.iter().zip(below).map(slope).collect())
}
