//! The answer to a query, under the network's own names and in its order.

use std::io::{self, Write};
use std::sync::Arc;

use lp_base::diagnostic::{Result, printable};
use lp_scalar::{Domain, Scalar};
use lp_value::answer::write_list;
use lp_value::api::{Format, Part, Shape, Value, Weight};
use lp_value::{Bar, Bars};
use rustc_hash::FxHashMap;

use super::network::CheckedNetwork;
use super::query::Task;

/// The posteriors, or the best explanations, that a [`Query`](crate::Query) asked for.
#[derive(Clone, Debug)]
pub struct NetworkAnswer {
    network: Arc<CheckedNetwork>,
    domain: Domain,
    total: Option<Scalar>,
    /// Each variable that was asked about, with the probability of each state.
    marginals: Vec<(usize, Vec<Scalar>)>,
    best: Vec<(Scalar, Vec<(usize, usize)>)>,
}

/// A joint state of the variables that were asked about.
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The probability of these states together with the evidence.
    pub weight: Weight<'a>,
    /// Each variable, with its state.
    pub states: Vec<(&'a str, &'a str)>,
}

impl NetworkAnswer {
    /// `value` is the answer of the task's program, in which the variables have these names.
    #[doc(hidden)]
    pub fn new(network: Arc<CheckedNetwork>, task: &Task, value: &Value, names: &[String]) -> Self {
        let variables: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let states = network
            .variables
            .iter()
            .map(|variable| variable.states.iter().map(String::as_str).zip(0..).collect());
        let states: Vec<FxHashMap<&str, usize>> = states.collect();
        let state = |variable: usize, part: Part| match part.shape() {
            Shape::String(name) => states[variable][name],
            _ => unreachable!("the program draws only the names of states"),
        };
        let domain = task.domain.clone();
        let mut total = None;
        let mut marginals = Vec::new();
        let mut best = Vec::new();
        match value.shape() {
            Shape::Marginals { total: weight, names } => {
                total = Some(weight.scalar().clone());
                for (variable, counts) in
                    names.into_iter().map(|(name, counts)| (variables[name], counts))
                {
                    let mut row =
                        vec![domain.zero().expect("it has numbers"); network.size(variable)];
                    counts.into_iter().for_each(|(outcome, count)| {
                        row[state(variable, outcome)] = count.scalar().clone()
                    });
                    marginals.push((variable, row));
                }
                marginals.sort_by_key(|&(variable, _)| variable);
            }
            Shape::Best(runs) => {
                for run in runs {
                    let draws = run
                        .trail
                        .into_iter()
                        .map(|(name, drawn)| (variables[name], state(variables[name], drawn)));
                    let mut draws: Vec<_> = draws.collect();
                    draws.sort_unstable();
                    best.push((run.weight.scalar().clone(), draws));
                }
                best.sort_by(|a, b| domain.compare(&b.0, &a.0).then_with(|| a.1.cmp(&b.1)));
            }
            _ => unreachable!("the program was asked one of these"),
        }
        drop(states);
        Self { network, domain, total, marginals, best }
    }

    /// The probability of the evidence, unless the best explanations were asked for.
    pub fn total(&self) -> Option<Weight<'_>> {
        self.total.as_ref().map(|total| Weight::new(&self.domain, total))
    }

    /// Each variable that was asked about, with the posterior of each of its states.
    pub fn marginals(&self) -> Vec<(&str, Vec<(&str, Weight<'_>)>)> {
        let rows =
            self.marginals.iter().map(|(variable, row)| (&self.network.variables[*variable], row));
        rows.map(|(variable, row)| {
            let weights = row.iter().map(|weight| Weight::new(&self.domain, weight));
            (
                variable.name.as_str(),
                variable.states.iter().map(String::as_str).zip(weights).collect(),
            )
        })
        .collect()
    }

    /// The best explanations, best first, if they were asked for.
    pub fn best(&self) -> Vec<Explanation<'_>> {
        let named = |&(variable, state): &(usize, usize)| {
            let variable = &self.network.variables[variable];
            (variable.name.as_str(), variable.states[state].as_str())
        };
        let explanations = self.best.iter().map(|(weight, states)| Explanation {
            weight: Weight::new(&self.domain, weight),
            states: states.iter().map(named).collect(),
        });
        explanations.collect()
    }

    /// The first rows of what [`Format::Table`] writes, as data.
    pub fn bars(&self, max_rows: usize) -> Vec<Bar> {
        let bars = Bars::<0>::new(
            std::iter::empty(),
            self.best.iter().map(|(weight, _)| weight),
            &self.domain,
        );
        let bar = |group: &str, label: &str, weight: Weight| {
            bars.bar([group.into(), label.into(), weight.to_string()], Some(weight.scalar()))
        };
        let posteriors = self.marginals().into_iter().flat_map(|(name, row)| {
            row.into_iter().map(move |(state, weight)| bar(name, state, weight))
        });
        let explanations = (1..).zip(self.best()).map(|(rank, best)| {
            let mut bar = bar(&format!("best {rank}"), "", best.weight);
            bar.trail =
                best.states.iter().map(|(name, state)| format!("  {name} = {state}\n")).collect();
            bar
        });
        posteriors.chain(explanations).take(max_rows).collect()
    }

    /// Writes the answer, and a newline.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        Ok(match format {
            Format::Json => self.write_json(out),
            Format::Table => self.write_lines(true, out),
            Format::Csv => Err(io::Error::other("the answer of a network has no form in CSV")),
            _ => self.write_lines(false, out),
        }?)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let text = |name: &str| serde_json::Value::from(name);
        let number = |scalar| self.domain.json(scalar);
        let Some(total) = &self.total else {
            return write_list([r#"{"best": ["#, "]}\n"], self.best(), out, |best, out| {
                write!(
                    out,
                    r#"{{"weight": {}, "states": "#,
                    self.domain.json(best.weight.scalar())
                )?;
                write_list(["{", "}}"], best.states, out, |(name, state), out| {
                    write!(out, "{}: {}", text(name), text(state))
                })
            });
        };
        write!(out, r#"{{"total": {}, "marginals": "#, number(total))?;
        write_list(["{", "}}\n"], self.marginals(), out, |(name, row), out| {
            write!(out, "{}: ", text(name))?;
            write_list(["{", "}"], row, out, |(state, weight), out| {
                write!(out, "{}: {}", text(state), number(weight.scalar()))
            })
        })
    }

    fn write_lines(&self, has_bars: bool, out: &mut dyn Write) -> io::Result<()> {
        let ranked = self
            .best
            .iter()
            .zip(1..)
            .map(|((weight, _), rank)| [format!("best {rank}:"), self.domain.text(weight)]);
        let bars =
            Bars::new(ranked.clone(), self.best.iter().map(|(weight, _)| weight), &self.domain);
        for (best, cells) in self.best().into_iter().zip(ranked) {
            match has_bars {
                true => bars.write_row(&cells, Some(best.weight.scalar()), out)?,
                false => writeln!(out, "{}", cells.join(" "))?,
            }
            best.states.iter().try_for_each(|(name, state)| {
                writeln!(out, "  {} = {}", printable(name), printable(state))
            })?;
        }

        self.total().iter().try_for_each(|total| writeln!(out, "total: {total}"))?;
        let marginals = self.marginals();
        if !has_bars {
            return marginals.into_iter().try_for_each(|(name, row)| {
                write!(out, "{}: ", printable(name))?;
                write_list(["{", "}\n"], row, out, |(state, weight), out| {
                    write!(out, "{}: {weight}", printable(state))
                })
            });
        }
        let rows = marginals.iter().flat_map(|(name, row)| {
            let labels = [*name].into_iter().chain(std::iter::repeat(""));
            labels.zip(row).map(|(label, (state, weight))| {
                ([printable(label), printable(state), weight.to_string()], weight.scalar())
            })
        });
        let bars =
            Bars::new(rows.clone().map(|(cells, _)| cells), std::iter::empty(), &self.domain);
        rows.into_iter().try_for_each(|(cells, weight)| bars.write_row(&cells, Some(weight), out))
    }
}
