//! Every item of release 0.1.0. This file stops compiling if one of them goes, or if a struct or an
//! enum that a program can spell out in full gains a field or a variant. Never edit it to pass.

#![allow(unused, reason = "naming an item is the whole check")]

macro_rules! fields {
    ($name:ident $fields:tt) => {
        let _ = |$name $fields: $name| ();
    };
}

macro_rules! variants {
    ($name:ident: $($variant:ident $(($rest:tt))? $({ $($field:ident),+ })?)|+) => {
        let _ = |value: $name| match value {
            $($name::$variant $(($rest))? $({ $($field),+ })? => (),)+
        };
    };
}

macro_rules! methods {
    ($name:ty: $($method:ident),+) => {
        $(let _ = <$name>::$method;)+
    };
}

fn decode() {
    use bindery::decode::{Decoded, MAX_FILE_BYTES, check_size, decode};
    fields!(Decoded { file, note });
}

fn diagnostic() {
    use bindery::diagnostic::{Details, Diagnostic, Fix, Severity, nearest};
    fields!(Details { severity, is_syntax, span, message, hint, related, fix });
    fields!(Fix { title, edits });
    variants!(Severity: Note | Unused | Warning | Error);
    methods!(Diagnostic: new, is_error);
}

fn editor() {
    use bindery::editor::{Completion, Completions, Highlight, Role, Symbol};
    fields!(Highlight { start, end, role });
    fields!(Completions { replace, items });
    fields!(Completion { text, role, detail });
    fields!(Symbol { span, code, detail, definition });
    variants!(Role: Comment | Keyword | Number | Text | Operator | Agent | Site | State | Bond |
        Variable | Label | Function);
}

fn language() {
    use bindery::language::{
        CompileOptions, Compiled, Language, LanguageInfo, Model, Parameter, Run, RunOption,
    };
    fields!(LanguageInfo { id, name, extensions, xml_roots, line_comment, block_comment });
    fields!(CompileOptions { syntax, variables, mixture_file });
    fields!(Compiled { model, diagnostics });
    fields!(Parameter { name, value, span, is_integer });
    fields!(RunOption { key, label, help, choices });
    methods!(dyn Language: info, compile, highlight, complete, symbol);
    methods!(dyn Model: parameters, defaults, options, start, lint, views, view, export_formats,
        export);
    methods!(dyn Run: columns, advance, progress, set_limit, takes_interventions, intervene,
        pause_when, replay, close, view);
}

fn number() {
    use bindery::number::{exact, kasim, significant};
}

fn run() {
    use bindery::run::{
        Column, ColumnKind, Ending, FileWrite, Limit, Output, Progress, RunDefaults, RunSettings,
        Sampling, Slice, Status, WriteMode,
    };
    fields!(RunSettings { seed, stream, start_time, limit, sampling, parameters, options });
    fields!(RunDefaults {
        seed,
        limit,
        sampling,
        plot_file,
        can_stop,
        progress_width,
        progress_symbol
    });
    fields!(Column { name, kind });
    fields!(Slice { work, clock_seconds });
    fields!(Progress { time, events, null_events });
    fields!(Output { rows, printed, files, warnings });
    fields!(FileWrite { name, bytes, mode });
    variants!(Limit: Time(..) | Events(..));
    variants!(Sampling: Automatic | Time(..) | Events(..) | Never);
    variants!(ColumnKind: Time | Count | Real);
    variants!(Status: Loading(..) | Running | Paused | Finished(..) | Failed(..));
    variants!(Ending: Limit | Deadlock | Stopped);
    variants!(WriteMode: Whole { event } | Append);
    methods!(RunSettings: option, flag);
    methods!(Slice: of);
}

fn sampler() {
    use bindery::sampler::{Sampler, automatic_period, rounding};
    methods!(Sampler: new, next_time, take_time, next_event, take_event);
}

fn source() {
    use bindery::source::{Edit, Position, SourceFile, Span, apply_edits};
    fields!(SourceFile { name, text });
    fields!(Span { file, start, end });
    fields!(Position { file, offset });
    fields!(Edit { span, text });
    methods!(SourceFile: line_and_column);
    methods!(Span: new, to, after, range, contains, text);
}

fn view() {
    use bindery::view::{
        Action, Block, Cell, Control, Pane, Picture, Row, SERIES, SUBJECT, Table, View, ViewInfo,
        ViewRequest, WHY, Zoom,
    };
    fields!(ViewInfo { id, title, pane, follows_cursor, is_live, about });
    fields!(ViewRequest { id, cursor, controls, options, size });
    fields!(View { controls, blocks, progress, memo });
    fields!(Picture { title, svg, width, height, actions, zoom });
    fields!(Table { title, columns, rows });
    fields!(Row { cells, action, is_selected, is_dimmed });
    variants!(Pane: Model | Results);
    variants!(Control: Choice { key, label, choices, value } | Slider { key, label, min, max, value
        } | Search { key, label } | Button { label, action });
    variants!(Block: Heading(..) | Paragraph(..) | Code(..) | Picture(..) | Table(..) | Buttons(..)
        | Columns(..));
    variants!(Zoom: None | Page | Redraw(..));
    variants!(Cell: Text(..) | Code(..) | Number(..));
    variants!(Action: GoTo(..) | Set { key, value } | Edit(..) | AddFile(..) | Download { name } |
        Rerun { key, value } | All(..));
    methods!(ViewRequest: control, half_size, number);
    methods!(View: of);
}

fn experiment() {
    use bindery::experiment::{
        Axis, Batch, Bin, Counts, Ensemble, Estimate, Failure, Histogram, KeptRun, Plan, Results,
        Values,
    };
    fields!(Histogram { bins });
    fields!(Bin { low, high, runs });
    fields!(Counts { reached_limit, deadlocked, stopped, failed });
    fields!(KeptRun { run, rows });
    fields!(Ensemble { counts, kept_runs, .. });
    fields!(Estimate { runs, mean, sd });
    fields!(Plan { settings, runs, axes, kept_runs, histogram_times });
    fields!(Axis { name, values });
    fields!(Failure { point, run, error });
    fields!(Results { observables, failures, warnings, dropped_output, events, null_events, .. });
    variants!(Values: List(..) | Range { from, to, count, is_logarithmic });
    methods!(Batch: new, remaining, advance, take_results);
    methods!(Plan: command_line, single_run_command_line, points, jobs, part, coordinates,
        single_run, check, check_size);
    methods!(Counts: total, describe);
    methods!(Ensemble: times, estimate, curve, at_time, histogram);
    methods!(Axis: count, value);
    methods!(Results: write, ensemble, ensembles, counts, merge);
    methods!(Failure: title);
}

fn plot_file() {
    use bindery::plot_file::{Format, append_rows, header, text_cell, time_column, write};
    variants!(Format: Csv | Tsv | Svg);
    methods!(Format: of_name);
}

fn protocol() {
    use bindery::protocol::{Batch, Checked, Colours, Outline, Reply, Request, Started, Written};
    fields!(Checked { language_id, companion_extensions, diagnostics, model });
    fields!(Outline { parameters, defaults, options, views, export_formats });
    fields!(Colours { highlights, line_comment, block_comment });
    fields!(Started { columns, takes_interventions });
    fields!(Batch { rows, printed, files, warnings, status, progress, seconds, can_resume });
    fields!(Written { name, bytes, mode });
    variants!(Request: Load(..) | Check | Lint | Highlight(..) | Complete(..) | Symbol(..) |
        ModelView(..) | Export(..) | Start(..) | Advance | Resume(..) | Step | Intervene(..) |
        PauseWhen(..) | Replay | RunView(..) | Assign(..) | Work);
    variants!(Reply: Done | Refused(..) | Checked(..) | Findings(..) | Colours(..) | Completions(..)
        | Symbol(..) | View(..) | Text(..) | Started(..) | Batch(..) | Worked(..));
}

fn registry() {
    use bindery::registry::{LANGUAGES, by_id, for_file};
}

fn session() {
    use bindery::session::{Clock, Session};
    methods!(Session: new, handle);
}

fn trace() {
    use bindery::trace::{
        Action, Agent, AgentId, Cause, CompactWriter, Edits, End, Header, JsonWriter,
        MAX_NEW_MATCHES, Reader, Replay, Shape, ShapeId, Site, State, Step, Test, Watcher,
    };
    fields!(Header { signatures, tokens, rules });
    fields!(Edits { value, freed, bound });
    fields!(Step { shape_id, shape, agents, time, event, tokens });
    fields!(Shape { cause, agents, tests, component_ends, actions, joined });
    fields!(End { agent, site });
    fields!(Site { value, link });
    fields!(Agent { kind, sites });
    variants!(Cause: Initial | Rule(..) | Intervention(..) | Observation(..));
    variants!(Test: Exists(..) | State(..) | Free(..) | Bound(..) | BoundToType(..) | Bond(..) |
        Counter(..));
    variants!(Action: Create(..) | SetState(..) | Bind(..) | Free(..) | Delete(..) |
        AddToCounter(..));
    methods!(CompactWriter: new, bytes, take, write, ENDING);
    methods!(Header: of_model);
    methods!(JsonWriter: new, write, take, finish);
    methods!(Reader: header, next_step);
    methods!(Replay: new, steps, before, after, touched, kind, was_created, was_deleted, edits,
        apply);
    methods!(Shape: of_pattern, of_rule, site_type);
    methods!(End: of);
    methods!(State: header, time, event, token, agent, site, site_type, agents, passes, complex,
        path);
    methods!(Watcher: new, shape, has_overflowed, new_matches);
}

fn trace_influence() {
    use bindery::trace::influence::{
        ActivityChange, ActivityLog, Arrow, MAX_MATRIX_RULES, Network, mode_name,
    };
    fields!(ActivityChange { rule, before, after });
    fields!(Arrow { from, to, value });
    fields!(Network { start, end, .. });
    methods!(Network: new, record, rule_name, firings, arrows, file);
    methods!(ActivityLog: new, record, take, finish);
}

fn trace_story() {
    use bindery::trace::story::{
        Analysis, Compression, Event, EventKind, Format, MAX_HISTORY_EVENTS, MAX_STORY_EVENTS,
        Stories, Story, Subject,
    };
    fields!(Event { label, kind });
    fields!(Story { count, events, edges, first_time, mean_time });
    fields!(Stories {
        compression,
        stories,
        occurrences,
        analysed,
        too_large,
        unproven,
        has_overflowed
    });
    variants!(Format: Dot | Json | Html);
    variants!(Compression: None | Weak);
    variants!(EventKind: Introduction(..) | Rule(..) | Intervention | Observation);
    variants!(Subject: Tracked | Pattern(..) | Rule(..));
    methods!(Format: named);
    methods!(Story: outcome);
    methods!(Stories: to_json, caveats, files);
    methods!(Analysis: run, run_within, advance, progress);
    methods!(Subject: rule, pattern);
}

fn query() {
    use bindery::query::{
        Checked, EXTENSION, Evaluation, MAX_HELD_MATCHES, MAX_QUERY_PARTS, Query, Question, Sink,
        Template, Value, check, highlight, is_query_file, snapshot_json, snapshot_kappa,
        syntax_errors, templates, write_header, write_row,
    };
    fields!(Checked { queries, refused, warnings });
    fields!(Query { name, header, titles, span, .. });
    fields!(Template { subject, name, text });
    variants!(Question: BondLifetime | Modifier | ComplexSize | AgentLifetime);
    variants!(Value: Null | Truth(..) | Integer(..) | Float(..) | Text(..) | Agents(..));
    methods!(Checked: diagnostics);
    methods!(Evaluation: progress, advance);
    methods!(Question: key, title, ALL);
    methods!(Value: as_number);
    methods!(dyn Sink: row, snapshot);
}
