//! What a run cost, for `--stats` and `--print-efficiency`.

use std::time::Instant;

use cpu_time::ProcessTime;

use crate::report;

#[derive(Clone, Copy, clap::Args)]
pub struct StatsArguments {
    /// Writes events, null events and CPU seconds as one line of JSON on standard error
    #[arg(long)]
    stats: bool,
    /// Says how fast the run went
    #[arg(long)]
    print_efficiency: bool,
}

impl StatsArguments {
    /// Starts the clock.
    pub fn start(self) -> Stats {
        Stats { wanted: self, started: Instant::now(), load_seconds: 0.0 }
    }
}

pub struct Stats {
    wanted: StatsArguments,
    started: Instant,
    load_seconds: f64,
}

impl Stats {
    /// Counts all the time so far as loading.
    pub fn mark_loaded(&mut self) {
        self.load_seconds = cpu_seconds();
    }

    /// Writes the statistics that the flags ask for, if any.
    pub fn report(&self, events: u64, null_events: u64) {
        let simulate_seconds = cpu_seconds() - self.load_seconds;
        if self.wanted.print_efficiency {
            let rate = events as f64 / simulate_seconds.max(1e-9);
            report::write_line(&format!(
                "{events} events and {null_events} null events in {simulate_seconds:.3} CPU \
                 seconds: {rate:.0} events a second"
            ));
        }
        if self.wanted.stats {
            let line = serde_json::json!({
                "events": events,
                "null_events": null_events,
                "load_seconds": self.load_seconds,
                "simulate_seconds": simulate_seconds,
                "wall_seconds": self.started.elapsed().as_secs_f64(),
                "peak_mib": peak_mib(),
            });
            report::write_line(&line.to_string());
        }
    }
}

/// The CPU time of all threads since the program started.
pub fn cpu_seconds() -> f64 {
    ProcessTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
}

/// The peak resident memory so far. It is only known on Linux.
fn peak_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<f64>().ok()? / 1024.0)
}
