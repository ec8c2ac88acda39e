//! The tables that the actions will give, as far as they are known before a run.

use bindery_base::run::ActionTable;
use bindery_rules::{Model, VariableId};

use super::results::columns;
use super::script::{Kind, Script, Simulate, Step};

impl Script {
    /// A table without rows for each name that a run or a scan writes to.
    pub fn tables(&self, model: &Model) -> Vec<ActionTable> {
        let name_of = |id: &VariableId| model.variables[id.at()].name.clone();
        let observed = |run: Option<&Simulate>| {
            let functions =
                self.functions.iter().filter(|_| run.is_some_and(|it| it.prints_functions));
            self.observables.iter().chain(functions).map(name_of).collect::<Vec<_>>()
        };
        let last_of_protocol = self.protocol.iter().rev().find_map(|step| match &step.kind {
            Kind::Simulate { run, .. } => Some(&**run),
            _ => None,
        });
        let steps = self.steps.iter().flat_map(|step| match step.kind {
            Kind::Protocol => &self.protocol[..],
            _ => std::slice::from_ref(step),
        });
        let mut tables: Vec<ActionTable> = Vec::new();
        for Step { kind, .. } in steps {
            let (name, first, mut others) = match kind {
                Kind::Simulate { run, name } => (name, "time".into(), observed(Some(run))),
                Kind::Scan(scan) => {
                    let run = scan.run.as_deref().or(last_of_protocol);
                    (&scan.name, name_of(&scan.parameter), observed(run))
                }
                _ => continue,
            };
            if matches!(kind, Kind::Scan(scan) if scan.is_bifurcation) {
                others = others.iter().flat_map(both_ways).collect();
            }
            let mut table = ActionTable::default();
            (table.name, table.is_scan) = (name.clone(), matches!(kind, Kind::Scan(_)));
            table.columns = columns(&[vec![first], others].concat());
            tables.retain(|earlier| (&earlier.name, earlier.is_scan) != (name, table.is_scan));
            tables.push(table);
        }
        tables
    }
}

/// The two columns that a bifurcation has for an observable.
pub fn both_ways(name: impl std::fmt::Display) -> [String; 2] {
    [format!("{name}_fwd"), format!("{name}_bwd")]
}
