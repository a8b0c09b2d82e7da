//! Runs a module, under the flags that `lpvm run` and `lpc run` share.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lp_base::budget::{Budget, size_text};
use lp_base::diagnostic::Result;
use lp_bytecode::types::Notation;

use super::arguments::Arguments;
use super::limits::{RunFlags, Watch};
use super::output::Output;
use super::terminal::tell;
use crate::{Engine, Module, Outcome, Statistics};

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct RunCommand {
    #[command(flatten)]
    pub arguments: Arguments,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    limits: RunFlags,
    #[command(flatten)]
    engine: EngineFlag,
    /// Report time, steps, allocation and peak memory on standard error
    #[arg(long)]
    stats: bool,
    /// Report the dearest lines of a model on standard error, with their steps, time and largest
    /// `Dist`; the run is interpreted, and slower
    #[arg(long)]
    profile: bool,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(skip)]
struct EngineFlag {
    /// How to run; the results are the same
    #[arg(long, value_enum, default_value_t)]
    engine: EngineName,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum EngineName {
    /// Compile to native code when that pays
    #[default]
    Auto,
    /// Make no native code
    Interpreter,
    /// Always compile to native code
    Native,
}

impl EngineFlag {
    fn engine(self) -> Engine {
        match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Interpreter => Engine::Interpreter,
            EngineName::Native => Engine::Native,
        }
    }
}

impl RunCommand {
    /// Reads the arguments, applies `main` to them and prints the result.
    pub fn execute(&self, module: Module, notation: Notation, budget: Budget) -> Result<()> {
        self.output.check(module.domain())?;
        let module = module.with_engine(self.engine.engine());
        let watch = Arc::<Watch>::default();
        let budget = self.limits.limit(budget).with_host(watch.clone());
        let mut profile = None;
        let ended = self.arguments.pass(&budget, |arguments| {
            let start = Instant::now();
            let outcome = watch.showing_progress(|| {
                let values = module.read_arguments(&arguments, &budget)?;
                // The text of a large table would take more memory than its value.
                drop(arguments);
                if !self.profile {
                    return module.run_values(&values, &budget);
                }
                let (outcome, measured) = module.profile(&values, &budget);
                profile = Some(measured);
                outcome
            });
            Ok((outcome?, start.elapsed()))
        });
        // A run that meets a limit is the one whose profile is most wanted.
        let show_profile = || profile.iter().for_each(|profile| tell(&profile.to_string()));
        let (Outcome { value, statistics }, time) = ended.inspect_err(|_| show_profile())?;

        let printed = self.output.print(&value, notation, &budget);
        if let Some((parameter, _)) = value.ty().as_function()
            && printed.is_ok()
            && io::stderr().is_terminal()
        {
            let parameter = parameter.brief(notation);
            tell(&format!("note: the result is waiting for an argument of type `{parameter}`\n"));
        }
        show_profile();
        if self.stats {
            tell(&report(time, &statistics));
        }
        printed
    }
}

fn report(time: Duration, statistics: &Statistics) -> String {
    let rows = [
        (
            "engine",
            if statistics.engine == Engine::Native { "native" } else { "interpreter" }.to_owned(),
        ),
        ("time", format!("{time:.2?}")),
        ("steps", statistics.steps.to_string()),
        ("allocation", size_text(statistics.allocated_bytes as usize)),
        ("peak memory", size_text(statistics.peak_bytes as usize)),
        ("collections", statistics.collections.to_string()),
    ];
    rows.iter().map(|(name, figure)| format!("{name:<13}{figure}\n")).collect()
}
