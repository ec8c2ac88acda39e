//! Carries out the actions in order, a slice at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::language::Run;
use bindery_base::number::significant;
use bindery_base::run::{
    ActionTable, Column, Ending, Limit, Method, Output, Progress, RunSettings, Slice, Status,
};
use bindery_base::scene::Scene;
use bindery_base::source::Span;
use bindery_base::view::{Block, Pane, View, ViewInfo, ViewRequest};

use super::Outcome;
use super::course::{Course, Order};
use super::results::{Results, columns, title};
use super::scan::Scanning;
use super::script::{Format, Kind, Script, Simulate, Step};
use super::state::State;
use crate::network::OwnNetwork;

/// The option that says whether each run of a scan writes its files, and its value if not.
pub const SCAN_FILES: [&str; 2] = ["scan-files", "none"];

/// Starting a run, or any other action, counts for this much work.
const WORK_OF_A_STEP: u64 = 200;

/// A run of a file's actions.
pub struct ActionRun {
    state: State,
    settings: RunSettings,
    /// The method that the settings put in place of those of the actions.
    method: Option<Method>,
    /// What is left to do, with the next action last. Those of a scan's point lie above its mark.
    steps: Vec<Step>,
    /// The scan that is under way, the number of steps that follow it, and the name of its point.
    scan: Option<(Scanning, usize, String)>,
    course: Option<Course>,
    /// The run that has just ended, whose molecules are shown until another run or network replaces it.
    ended: Option<Course>,
    /// The last run, without its time: the names of its columns and its last row.
    last_row: Option<(Vec<String>, Vec<f64>)>,
    /// The table of each name of files, and the time at which it starts, for runs that continue.
    tables: BTreeMap<String, (ActionTable, f64)>,
    /// The `.net` file that has the present state, if one has.
    current_net: Option<String>,
    results: Results,
    /// The numbers of the runs that have begun, and of the events in those that have ended.
    runs: u64,
    events: u64,
    failure: Option<Diagnostic>,
    /// The panels of the model.
    panels: Vec<ViewInfo>,
}

impl ActionRun {
    /// A run that has not begun. `method` replaces that of every action.
    pub fn start(
        network: Arc<OwnNetwork>,
        script: Arc<Script>,
        settings: &RunSettings,
        method: Option<Method>,
        panels: Vec<ViewInfo>,
    ) -> Outcome<Self> {
        script.refusal.clone().map_or(Ok(()), Err)?;
        let mut results = Results::default();
        results.skips_files = settings.has_wanted_rows();
        results.warn(method.map(|method| {
            let message =
                format!("every run of the actions has the method `{}`, as asked", method.key());
            Diagnostic::note(None, message)
        }));
        Ok(Self {
            steps: script.steps.iter().rev().cloned().collect(),
            state: State::new(network, script, &settings.parameters)?,
            settings: settings.clone(),
            method,
            scan: None,
            course: None,
            ended: None,
            last_row: None,
            tables: BTreeMap::new(),
            current_net: None,
            results,
            runs: 0,
            events: 0,
            failure: None,
            panels,
        })
    }

    /// Does this much work, unless a run is under way at which it `halts`.
    fn advance_until(
        &mut self,
        work: u64,
        output: &mut Output,
        halts: fn(&Course) -> bool,
    ) -> Status {
        let (mut work, mut goes_on) = (Work::new(work.max(1)), true);
        while goes_on
            && self.failure.is_none()
            && !work.is_spent()
            && !self.course.as_ref().is_some_and(halts)
        {
            match self.proceed(&mut work) {
                Ok(is_more) => goes_on = is_more,
                Err(error) => self.failure = Some(self.explain(error)),
            }
        }
        self.results.move_to(output);
        match &self.failure {
            Some(failure) => Status::Failed(failure.clone()),
            None if !goes_on => Status::Finished(Ending::Limit),
            None if self.runs == 0 => Status::Loading(0.0),
            None => Status::Running,
        }
    }

    /// Does some of what comes next. Returns false if nothing is left.
    fn proceed(&mut self, work: &mut Work) -> Outcome<bool> {
        if let Some(course) = &mut self.course {
            if course.advance(&mut self.state, work, &mut self.results)? {
                self.end_course();
            }
            return Ok(true);
        }
        work.spend(WORK_OF_A_STEP);
        if self.scan.as_ref().is_some_and(|scan| scan.1 == self.steps.len()) {
            return self.next_point().map(|()| true);
        }
        let Some(step) = self.steps.pop() else { return Ok(false) };
        self.take(step, work).map(|()| true)
    }

    fn take(&mut self, Step { kind, span }: Step, work: &mut Work) -> Outcome {
        if matches!(kind, Kind::Generate { .. } | Kind::Simulate { .. } | Kind::SetVolume(..)) {
            self.ended = None;
        }
        let current_net = self.current_net.take();
        match kind {
            Kind::Generate { bounds, name } => {
                self.state.species.generate(&bounds)?;
                name.map(|name| self.write_network(Format::Net, &name)).transpose()?;
                work.spend(u64::MAX);
            }
            Kind::Write(format, name) => self.write_network(format, &name)?,
            Kind::Simulate { run, name } => self.begin_course(run, name, span, current_net)?,
            Kind::Scan(scan) => {
                let method =
                    scan.run.as_ref().map_or("by the protocol", |run| label(self.method_of(run)));
                let wanted = self.settings.wanted_rows(&scan.name);
                let scanning = Scanning::start(scan, span, method, wanted, &mut self.state)?;
                self.scan = Some((scanning, self.steps.len(), String::new()));
            }
            Kind::Protocol => self.steps.extend(self.state.script.protocol.iter().rev().cloned()),
            Kind::SetParameter(parameter, value) => self.state.set_parameter(parameter, &value)?,
            Kind::SetVolume(compartment, size) => self.state.set_volume(compartment, &size)?,
            Kind::SetAmount { species, amount, adds } => {
                self.state.set_amount(&species, &amount, adds, span)?;
            }
            Kind::Save(stored, label) => self.state.save(stored, &label),
            Kind::Reset(stored, label) => self.state.reset(stored, &label),
        }
        Ok(())
    }

    fn write_network(&mut self, format: Format, name: &str) -> Outcome {
        if self.results.skips_files {
            return Ok(());
        }
        self.results.write(&format.file(name), self.state.network_text(format)?);
        self.current_net = (format == Format::Net).then(|| name.to_owned());
        Ok(())
    }

    /// Ends the point of the scan that is under way, if there is one, and begins the next.
    fn next_point(&mut self) -> Outcome {
        let Some((scanning, _, point)) = &mut self.scan else { return Ok(()) };
        if let Some((names, row)) = self.last_row.take() {
            scanning.end_point(&names, &row, &self.state, &mut self.results);
        }
        let Some(name) = scanning.begin_point(&mut self.state)? else {
            self.scan = None;
            return Ok(());
        };
        *point = name;
        let kind = match scanning.scan.run.clone() {
            Some(run) => Kind::Simulate { run, name: String::new() },
            None => Kind::Protocol,
        };
        self.steps.push(Step { kind, span: scanning.span });
        Ok(())
    }

    fn method_of(&self, run: &Simulate) -> Method {
        self.method.unwrap_or(run.method)
    }

    /// As in BioNetGen, a run on the network first writes that under its own name.
    fn begin_course(
        &mut self,
        run: Arc<Simulate>,
        name: String,
        span: Span,
        current_net: Option<String>,
    ) -> Outcome {
        let method = self.method_of(&run);
        let files = match &self.scan {
            _ if self.results.skips_files => None,
            Some(_) if self.settings.option(SCAN_FILES[0]) == Some(SCAN_FILES[1]) => None,
            Some((.., point)) => Some(point.clone()),
            None => Some(name.clone()),
        };
        if self.scan.is_none()
            && files.is_some()
            && method != Method::Stochastic
            && current_net.as_ref() != Some(&name)
        {
            self.results.write(&Format::Net.file(&name), self.state.network_text(Format::Net)?);
        }
        let (settings, continues) = (self.settings_for(&run, method)?, run.continues);
        let wanted = self.results.skips_files.then(|| self.settings.wanted_rows(&name));
        let order = Order { run, span, method, settings, name: files, wanted };
        let mut course = Course::start(order, &mut self.state, &mut self.results)?;
        if self.scan.is_none() {
            let earlier = self.tables.remove(&name);
            let earlier = earlier.filter(|it| continues && it.0.columns == columns(&course.names));
            let is_continued = earlier.is_some();
            let (mut table, start) = earlier.unwrap_or_else(|| {
                (self.results.new_table(&name, &course.names), course.times.start())
            });
            let [from, to] = [start, course.times.end()].map(|time| significant(time, 6));
            let content = match is_continued {
                true => format!("Continued runs, {from} to {to}"),
                false => format!("Run from {from} to {to}, {}", label(method)),
            };
            table.title = title(&content, &format!("{name}.gdat"), span, &self.state.model().files);
            table.is_approximate |= method.is_approximate();
            self.tables.insert(name, (table.clone(), start));
            course.table = Some(table);
        }
        (self.course, self.runs) = (Some(course), self.runs + 1);
        Ok(())
    }

    /// An action's own seed holds unless the settings replace the file's. Other runs share the seed
    /// of the settings, and each has a stream of its own.
    fn settings_for(&mut self, run: &Simulate, method: Method) -> Outcome<RunSettings> {
        let RunSettings { seed, stream, .. } = self.settings;
        let own = run.seed.filter(|_| self.state.script.seed() == Some(seed));
        if own.is_none() && method != Method::Ode {
            let message = format!("the stochastic runs have the seed {seed}");
            self.results.warn([Diagnostic::note(None, message)]);
        }
        self.results.warn(method.note());
        let (seed, stream) =
            own.map_or((seed, stream ^ ((self.runs + 1) << 32)), |own| (own, stream));
        let mut settings = RunSettings { seed, stream, ..RunSettings::default() };
        let [relative, absolute] = self.settings.tolerances()?;
        settings.set_tolerances(relative, absolute);
        Ok(settings)
    }

    fn end_course(&mut self) {
        let Some(course) = self.course.take() else { return };
        self.events = self.events.saturating_add(course.events());
        self.last_row =
            self.scan.is_some().then(|| (course.names[1..].to_vec(), course.row[1..].to_vec()));
        self.ended = Some(course).filter(Course::has_single_events);
    }

    /// Says at which point of a scan an error has happened.
    fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        if let Some((scanning, ..)) = &self.scan
            && let Some(value) = scanning.value()
        {
            let name = &self.state.model().variables[scanning.scan.parameter.at()].name;
            error.message += &format!(", where the scan has `{name}` at {}", significant(value, 6));
        }
        error
    }
}

/// What a title calls a method.
fn label(method: Method) -> &'static str {
    match method {
        Method::Ode => "ODEs",
        Method::Network => "stochastic",
        Method::Leap => "leaps",
        _ => "network-free",
    }
}

impl Run for ActionRun {
    fn columns(&self) -> Vec<Column> {
        columns(&self.state.model().plots.iter().map(|plot| plot.name.clone()).collect::<Vec<_>>())
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.advance_until(slice.work, output, |_| false)
    }

    /// The other actions go at full speed, up to the start of a run that has single events.
    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        let status = match self.course.as_mut().filter(|course| course.has_single_events()) {
            Some(course) => {
                course.expect_event();
                self.advance_until(1, output, |_| false)
            }
            None => self.advance_until(slice.work, output, Course::has_single_events),
        };
        let is_loading = self.course.as_ref().is_some_and(Course::is_loading);
        if is_loading && status == Status::Running { Status::Loading(0.0) } else { status }
    }

    fn scene(&mut self) -> Option<Scene> {
        let course = self.course.as_mut().or(self.ended.as_mut());
        course.filter(|course| course.has_single_events())?.scene(&self.state)
    }

    fn take_tables(&mut self) -> Vec<ActionTable> {
        std::mem::take(&mut self.results.tables)
    }

    fn progress(&self) -> Progress {
        let course = self.course.as_ref();
        let time = course.map(Course::time).or(self.state.time).unwrap_or(0.0);
        let events = self.events.saturating_add(course.map_or(0, Course::events));
        Progress { time, events, null_events: 0 }
    }

    /// The actions have their own limits.
    fn set_limit(&mut self, _limit: Option<Limit>) {}

    /// The panels among the results are about the molecules of one run.
    fn panel(&mut self, request: &ViewRequest) -> Option<View> {
        self.panels.iter().find(|panel| panel.id == request.id && panel.pane == Pane::Results)?;
        let text = "This panel shows one network-free run, and not the actions of the file. \
                    Give a time limit, choose that method under Options, and press Run.";
        Some(View::of(vec![Block::Paragraph(text.into())]))
    }

    fn planned_files(&self) -> Vec<String> {
        let files = self.state.script.steps.iter().flat_map(|step| match &step.kind {
            Kind::Generate { name: Some(name), .. } => vec![Format::Net.file(name)],
            Kind::Write(format, name) => vec![format.file(name)],
            Kind::Simulate { name, .. } => vec![format!("{name}.gdat"), format!("{name}.cdat")],
            Kind::Scan(scan) if !scan.is_bifurcation => vec![format!("{}.scan", scan.name)],
            _ => Vec::new(),
        });
        files.collect()
    }
}
