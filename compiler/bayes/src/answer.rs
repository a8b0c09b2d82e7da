//! The answer to a query, under the network's own names and in its order.

use std::io::{self, Write};
use std::sync::Arc;

use lp_base::diagnostic::{Result, printable};
use lp_scalar::{Domain, Scalar};
use lp_value::answer::write_list;
use lp_value::api::{Format, Part, Shape, Value, Weight};
use lp_value::{Bar, Bars};
use rustc_hash::FxHashMap;

use super::model::Model;
use super::query::Task;

/// The posteriors, or the best explanations, that a [`Query`](crate::Query) asked for.
#[derive(Clone, Debug)]
pub struct NetworkAnswer {
    model: Arc<Model>,
    domain: Domain,
    total: Option<Scalar>,
    /// Each variable that was asked about, with the probability of each state.
    marginals: Vec<(usize, Vec<Scalar>)>,
    best: Vec<(Scalar, Vec<(usize, usize)>)>,
}

/// A joint state of the variables that were asked about.
#[non_exhaustive]
pub struct Explanation<'a> {
    /// Its probability together with the evidence.
    pub weight: Weight<'a>,
    /// Each variable, with its state.
    pub states: Vec<(&'a str, &'a str)>,
}

impl NetworkAnswer {
    /// `value` is the answer of the task's program, in which the variables have these names.
    #[doc(hidden)]
    pub fn new(model: Arc<Model>, task: &Task, value: &Value, names: &[String]) -> Self {
        let variables: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let states = model
            .variables
            .iter()
            .map(|it| it.states.iter().map(String::as_str).zip(0..).collect());
        let states: Vec<FxHashMap<&str, usize>> = states.collect();
        let state = |variable: usize, part: Part| match part.shape() {
            Shape::String(name) => states[variable][name],
            _ => unreachable!("the program draws only the names of states"),
        };
        let (domain, mut total, mut marginals, mut best) =
            (task.domain.clone(), None, Vec::new(), Vec::new());
        match value.shape() {
            Shape::Marginals { total: weight, names } => {
                total = Some(weight.scalar().clone());
                for (variable, counts) in
                    names.into_iter().map(|(name, counts)| (variables[name], counts))
                {
                    let mut row =
                        vec![domain.zero().expect("it has numbers"); model.size(variable)];
                    counts
                        .into_iter()
                        .for_each(|(it, count)| row[state(variable, it)] = count.scalar().clone());
                    marginals.push((variable, row));
                }
                marginals.sort_by_key(|&(variable, _)| variable);
            }
            Shape::Best(runs) => {
                for run in runs {
                    let draws = run
                        .trail
                        .into_iter()
                        .map(|(name, it)| (variables[name], state(variables[name], it)));
                    let mut draws: Vec<_> = draws.collect();
                    draws.sort_unstable();
                    best.push((run.weight.scalar().clone(), draws));
                }
                best.sort_by(|a, b| domain.compare(&b.0, &a.0).then_with(|| a.1.cmp(&b.1)));
            }
            _ => unreachable!("the program was asked one of these"),
        }
        drop(states);
        Self { model, domain, total, marginals, best }
    }

    /// The probability of the evidence, unless the best explanations were asked for.
    pub fn total(&self) -> Option<Weight<'_>> {
        self.total.as_ref().map(|total| Weight::new(&self.domain, total))
    }

    /// Each variable that was asked about, with the posterior of each of its states.
    pub fn marginals(&self) -> Vec<(&str, Vec<(&str, Weight<'_>)>)> {
        let rows =
            self.marginals.iter().map(|(variable, row)| (&self.model.variables[*variable], row));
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
            let variable = &self.model.variables[variable];
            (variable.name.as_str(), variable.states[state].as_str())
        };
        let explanations = self.best.iter().map(|(weight, states)| Explanation {
            weight: Weight::new(&self.domain, weight),
            states: states.iter().map(named).collect(),
        });
        explanations.collect()
    }

    /// The first rows of what [`Format::Table`] writes, as data.
    pub fn bars(&self, most: usize) -> Vec<Bar> {
        let bars = Bars::<0>::new(
            std::iter::empty(),
            self.best.iter().map(|(weight, _)| weight),
            &self.domain,
        );
        let bar = |group: &str, label: &str, weight: Weight| {
            bars.bar([group.into(), label.into(), weight.to_string()], Some(weight.scalar()))
        };
        let posteriors = self
            .marginals()
            .into_iter()
            .flat_map(|(name, row)| row.into_iter().map(move |(state, it)| bar(name, state, it)));
        let explanations = (1..).zip(self.best()).map(|(rank, best)| {
            let mut bar = bar(&format!("best {rank}"), "", best.weight);
            bar.trail =
                best.states.iter().map(|(name, state)| format!("  {name} = {state}\n")).collect();
            bar
        });
        posteriors.chain(explanations).take(most).collect()
    }

    /// Writes it, and a newline.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        Ok(match format {
            Format::Json => self.write_json(out),
            Format::Table => self.write_lines(true, out),
            _ => self.write_lines(false, out),
        }?)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (text, number) =
            (|name: &str| serde_json::Value::from(name), |it| self.domain.json(it));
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
            write_list(["{", "}"], row, out, |(state, it), out| {
                write!(out, "{}: {}", text(state), number(it.scalar()))
            })
        })
    }

    fn write_lines(&self, has_bars: bool, out: &mut dyn Write) -> io::Result<()> {
        let ranked = self
            .best
            .iter()
            .zip(1..)
            .map(|((it, _), rank)| [format!("best {rank}:"), self.domain.text(it)]);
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
                write_list(["{", "}\n"], row, out, |(state, it), out| {
                    write!(out, "{}: {it}", printable(state))
                })
            });
        }
        let rows = marginals.iter().flat_map(|(name, row)| {
            let labels = [*name].into_iter().chain(std::iter::repeat(""));
            labels.zip(row).map(|(label, (state, it))| {
                ([printable(label), printable(state), it.to_string()], it.scalar())
            })
        });
        let bars =
            Bars::new(rows.clone().map(|(cells, _)| cells), std::iter::empty(), &self.domain);
        rows.into_iter().try_for_each(|(cells, weight)| bars.write_row(&cells, Some(weight), out))
    }
}
