//! Runs a verified module, under the flags that `lpvm run` and `lpc run` share.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use lp_runtime::budget::{default_memory_limit, size_text};
use lp_runtime::bytecode::Verified;
use lp_runtime::diagnostic::Result;
use lp_runtime::types::{Notation, Type, TypeNamer};

use super::progress::ProgressLine;
use super::terminal::tell;
use super::{Arguments, Output};
use crate::machine::{self, Settings, Statistics};

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct Run {
    #[command(flatten)]
    pub arguments: Arguments,

    #[command(flatten)]
    output: Output,

    /// Stop with exit code 3 after this many steps [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Stop with exit code 3 past this much memory, such as 500M or 2G [default: short of what
    /// the machine has]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,

    /// Report time, steps, allocation and peak memory on standard error
    #[arg(long)]
    stats: bool,
}

impl Run {
    /// Reads the arguments, applies `main` to them and prints the result.
    pub fn execute(&self, module: &Verified, notation: Notation) -> Result<()> {
        let (mut types, domain) = (module.types.clone(), &module.domain);
        self.output.check(domain)?;
        let (arguments, result_type) =
            self.arguments.read(module.main_type(), &mut types, domain)?;
        let settings = Settings {
            max_steps: self.max_steps,
            max_memory: self.max_memory.unwrap_or_else(default_memory_limit),
            tiny_heap: false,
        };

        let start = Instant::now();
        let mut line = ProgressLine::new(start);
        let outcome = machine::run(module, &arguments, &settings, &mut |it| line.update(it))?;
        let time = start.elapsed();
        drop(line);

        let printed = self.output.print(&outcome.value, result_type, &types, domain, notation);
        if let Type::Function(parameter, _) = types[result_type]
            && printed.is_ok()
            && io::stderr().is_terminal()
        {
            let parameter = TypeNamer::new(&types, notation).brief(parameter);
            tell(&format!("note: the result is waiting for an argument of type `{parameter}`\n"));
        }
        if self.stats {
            tell(&report(time, &outcome.statistics));
        }
        printed
    }
}

fn report(time: Duration, statistics: &Statistics) -> String {
    let rows = [
        ("time", format!("{time:.2?}")),
        ("steps", statistics.steps.to_string()),
        ("allocation", size_text(statistics.allocated_bytes as usize)),
        ("peak memory", size_text(statistics.peak_bytes as usize)),
        ("collections", statistics.collections.to_string()),
    ];
    rows.iter().map(|(name, figure)| format!("{name:<13}{figure}\n")).collect()
}

/// A number of bytes, or of `K`, `M`, `G` or `T`, each 1024 times the last.
fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    match (count.trim().parse::<f64>(), power) {
        (Ok(count @ 0.0..), Some(power)) => Ok((count * 1024_f64.powi(power)) as usize),
        _ => Err("expected a size such as 500M or 2G"),
    }
}
