//! A scan or a bifurcation that is under way.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::ActionTable;
use bindery_base::source::{Span, base_name};
use bindery_rules::Formula;

use super::Outcome;
use super::layout::Layout;
use super::results::{Results, title};
use super::script::{Scan, ScanValues};
use super::state::{Amounts, State};
use super::tables::both_ways;

/// The values of the scanned parameter.
enum Values {
    Listed(Vec<f64>),
    Range { ends: [f64; 2], count: usize, is_logarithmic: bool },
}

impl Values {
    fn of(values: &ScanValues, state: &mut State) -> Outcome<Self> {
        let (ends, points, is_logarithmic) = match values {
            ScanValues::Listed(listed) => {
                return listed
                    .iter()
                    .map(|it| state.number(it))
                    .collect::<Outcome<_>>()
                    .map(Self::Listed);
            }
            ScanValues::Range { ends, count, is_logarithmic } => (ends, count, *is_logarithmic),
        };
        let ends = [state.number(&ends[0])?, state.number(&ends[1])?];
        let count = state.number(points)?.round() as usize;
        if count == 1 && ends[0] != ends[1] {
            let message = "one point cannot reach from `par_min` to `par_max`";
            return Err(Diagnostic::error(points.formula.span, message).hint("give at least 2"));
        }
        Ok(Self::Range { ends, count, is_logarithmic })
    }

    fn count(&self) -> usize {
        match self {
            Self::Listed(values) => values.len(),
            Self::Range { count, .. } => *count,
        }
    }

    fn at(&self, index: usize) -> f64 {
        match *self {
            Self::Listed(ref values) => values[index],
            Self::Range { ends: [from, _], .. } if index == 0 => from,
            Self::Range { ends: [_, to], count, .. } if index + 1 == count => to,
            Self::Range { ends, count, is_logarithmic } => {
                let [from, to] = if is_logarithmic { ends.map(libm::log) } else { ends };
                let value = from + index as f64 * ((to - from) / (count - 1) as f64);
                if is_logarithmic { libm::exp(value) } else { value }
            }
        }
    }
}

/// The progress of a scan.
pub struct Scanning {
    pub scan: Arc<Scan>,
    pub span: Span,
    values: Values,
    /// The number of points that have begun. A bifurcation has two for each value.
    begun: usize,
    /// The amounts that each point starts from, if they are reset.
    amounts: Option<Amounts>,
    /// What the title says of how each point is run.
    method: &'static str,
    /// It begins with the first row.
    table: Option<ActionTable>,
    /// The observables at each value of a bifurcation, on the way up.
    forward: Vec<Vec<f64>>,
}

impl Scanning {
    /// If the points do not depend on each other, the `wanted` values take the place of all but the
    /// first, which results may be divided by, and the last, which later actions find the parameter at.
    pub fn start(
        scan: Arc<Scan>,
        span: Span,
        method: &'static str,
        mut wanted: Vec<f64>,
        state: &mut State,
    ) -> Outcome<Self> {
        let mut values = Values::of(&scan.values, state)?;
        if scan.resets && !wanted.is_empty() && values.count() > 0 {
            let [first, last] = [0, values.count() - 1].map(|index| values.at(index));
            wanted.retain(|&value| value != first && value != last);
            values = Values::Listed([vec![first], wanted, vec![last]].concat());
        }
        let amounts = scan.resets.then(|| state.amounts.clone());
        Ok(Self { scan, span, values, begun: 0, amounts, method, table: None, forward: Vec::new() })
    }

    /// The index of the value of a point.
    fn index(&self, point: usize) -> usize {
        point.min(2 * self.values.count() - 1 - point)
    }

    /// The value of the parameter at the point that is under way, if one is.
    pub fn value(&self) -> Option<f64> {
        Some(self.values.at(self.index(self.begun.checked_sub(1)?)))
    }

    /// Sets the state for the next point, and gives the name of that point's files. After the last
    /// point it gives nothing.
    pub fn begin_point(&mut self, state: &mut State) -> Outcome<Option<String>> {
        let (Scan { name, is_bifurcation, parameter, .. }, count) =
            (&*self.scan, self.values.count());
        if let Some(amounts) = &self.amounts {
            state.amounts = amounts.clone();
        }
        if self.begun == if *is_bifurcation { 2 * count } else { count } {
            return Ok(None);
        }
        let value = self.values.at(self.index(self.begun));
        state.set_parameter(*parameter, &Formula::number(value, self.span))?;
        let folder = match is_bifurcation {
            true => format!("{name}_{}", if self.begun < count { "forward" } else { "backward" }),
            false => name.clone(),
        };
        let number = self.begun % count + 1;
        self.begun += 1;
        Ok(Some(format!("{folder}/{}_{number:05}", base_name(&folder))))
    }

    /// Takes the last row of the point that has ended. `names` and `row` leave out the time.
    pub fn end_point(
        &mut self,
        names: &[String],
        row: &[f64],
        state: &State,
        results: &mut Results,
    ) {
        let Some(value) = self.value() else { return };
        if !self.scan.is_bifurcation {
            return self.add_row(names, [&[value], row].concat(), state, results);
        }
        if self.begun <= self.values.count() {
            return self.forward.push(row.to_vec());
        }
        let titles: Vec<String> = names.iter().flat_map(both_ways).collect();
        let index = self.index(self.begun - 1);
        let up = std::mem::take(&mut self.forward[index]);
        let pairs = up.into_iter().zip(row).flat_map(|(up, down)| [up, *down]);
        let row: Vec<f64> = [value].into_iter().chain(pairs).collect();
        self.forward[index].clone_from(&row);
        self.add_row(&titles, row, state, results);
        if index == 0 {
            self.write_bifurcation(names, state, results);
        }
    }

    fn parameter<'a>(&self, state: &'a State) -> &'a String {
        &state.model().variables[self.scan.parameter.at()].name
    }

    /// Adds a row to the table, and to the file of a plain scan.
    fn add_row(&mut self, names: &[String], row: Vec<f64>, state: &State, results: &mut Results) {
        let (Scan { name, is_bifurcation, .. }, parameter) = (&*self.scan, self.parameter(state));
        let file = format!("{name}{}.scan", if *is_bifurcation { "_bifurcation_*" } else { "" });
        let mut text = String::new();
        let table = self.table.get_or_insert_with(|| {
            let names = [std::slice::from_ref(parameter), names].concat();
            if !is_bifurcation {
                Layout::Scan.header(&mut text, &names);
                results.write(&file, std::mem::take(&mut text));
            }
            let kind = if *is_bifurcation { "Bifurcation in" } else { "Scan of" };
            let content = format!("{kind} {parameter}, {}", self.method);
            let mut table = results.new_table(name, &names);
            table.title = title(&content, &file, self.span, &state.model().files);
            table.is_scan = true;
            table.is_logarithmic =
                matches!(self.values, Values::Range { is_logarithmic: true, .. });
            table
        });
        if !is_bifurcation {
            Layout::Scan.row(&mut text, row.iter().copied());
            results.append(&file, &mut text);
        }
        table.rows = row;
        results.show(table);
    }

    /// Writes a file for each observable. By then `forward` holds the whole rows.
    fn write_bifurcation(&self, names: &[String], state: &State, results: &mut Results) {
        for (at, name) in names.iter().enumerate() {
            let mut text = String::new();
            let titles = [self.parameter(state), &format!("{name}_fwd"), &format!("{name}_bwd")];
            Layout::Scan.header(&mut text, titles);
            for row in &self.forward {
                Layout::Scan.row(&mut text, [row[0], row[2 * at + 1], row[2 * at + 2]]);
            }
            results.write(&format!("{}_bifurcation_{name}.scan", self.scan.name), text);
        }
    }
}
