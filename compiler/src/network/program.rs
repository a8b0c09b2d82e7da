//! Writes the program that answers a query.

use std::fmt::Write;

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Result, printable};
use lp_runtime::limits::TABLED_CALLS;
use lp_runtime::syntax::{continues_name, normal_name};
use rustc_hash::FxHashSet;

use super::decisions::Decisions;
use super::model::Model;
use super::plan::{Bucket, Plan, Size, plan};
use super::query::Task;
use crate::front::{MAIN, is_unclaimed_name};

const GUIDE: &str = "\
-- A state is a number, which is its position in `any_X`. The variables are summed out one by one:
--   any_X    gives each state of X with weight one, and draws its name if X is asked about
--   table_X  is the table of X, with the evidence put in, as weights of the variable that is summed next
--   local_X  is the product of the tables that give weights to X
--   sum_X    sums X out of that product, and out of the sums that depend on X
";
const PRELUDE: &str = "def numbered names = choose (zip [0..length names - 1] names)\n";
/// What the program's own names are, or start with.
const OWN_NAMES: [&str; 3] = [MAIN, "numbered", "named"];
const OWN_PREFIXES: [&str; 6] = ["any_", "table_", "local_", "sum_", "row_", "_"];

pub(crate) struct Translation {
    pub(crate) text: String,
    /// What the program calls each variable.
    pub(crate) names: Vec<String>,
    pub(crate) size: Size,
}

struct Writer<'a> {
    task: &'a Task<'a>,
    plan: &'a Plan,
    names: &'a [String],
    decisions: Decisions<'a>,
    /// The node of each factor that is in a bucket.
    tables: Vec<usize>,
    text: String,
}

pub(crate) fn translate(task: &Task, budget: &Budget) -> Result<Translation> {
    let (plan, names, account) = (plan(task, budget)?, names(task.model), budget.account());
    let (mut decisions, mut tables) =
        (Decisions::new(task.model, &account), vec![0; plan.factors.len()]);
    for bucket in &plan.buckets {
        for &factor in &bucket.factors {
            tables[factor] = decisions.add(&plan.factors[factor], bucket.variable)?;
        }
    }
    let mut writer =
        Writer { task, plan: &plan, names: &names, decisions, tables, text: String::new() };
    writer.header();
    plan.buckets.iter().try_for_each(|bucket| budget.check().map(|()| writer.bucket(bucket)))?;
    writer.main();
    Ok(Translation { text: writer.text, size: plan.size, names })
}

/// A name of the language for each variable: its own, as nearly as can be.
fn names(model: &Model) -> Vec<String> {
    let is_free = |name: &str| {
        is_unclaimed_name(name)
            && !OWN_NAMES.contains(&name)
            && !OWN_PREFIXES.iter().any(|it| name.starts_with(it))
    };
    let own = || model.variables.iter().map(|variable| normal_name(&variable.name));
    let mut taken: FxHashSet<String> = own().filter(|name| is_free(name)).map(Into::into).collect();
    let name = |(position, own): (usize, std::borrow::Cow<str>)| {
        if is_free(&own) {
            return own.into_owned();
        }
        let letters: String =
            own.chars().map(|c| if continues_name(c) { c } else { '_' }).collect();
        let letters = normal_name(&letters);
        let numbered = (position..).map(|number| format!("v{number}_{letters}"));
        let mut candidates =
            [letters.to_string(), format!("v_{letters}")].into_iter().chain(numbered);
        candidates
            .find(|it| is_free(it) && taken.insert(it.clone()))
            .expect("there is no end to them")
    };
    own().enumerate().map(name).collect()
}

impl Writer<'_> {
    fn header(&mut self) {
        let Task { model, evidence, best, domain, .. } = self.task;
        let one_line = |text: &str| printable(text).replace('\n', " ");
        _ = writeln!(self.text, "-- The network `{}`.", one_line(&model.file));
        for &observation in evidence {
            _ = writeln!(self.text, "-- Given {}.", one_line(&self.task.observation(observation)));
        }
        let question = best.map_or("--marginals".into(), |count| format!("--best {count}"));
        let calls = (4.0 * self.plan.size.calls) as u64;
        let limit =
            if calls > TABLED_CALLS { format!(" --max-calls {calls}") } else { String::new() };
        _ = write!(
            self.text,
            "--   lpc run FILE {question}{limit}\n--\n{GUIDE}\nscalars {domain}\nimport std\n\n{PRELUDE}"
        );
    }

    fn bucket(&mut self, bucket: &Bucket) {
        let (&Bucket { variable, ref context, ref factors, ref children }, plan) =
            (bucket, self.plan);
        let (name, is_asked) = (&self.names[variable], self.task.is_asked[variable]);
        let (declared, any) = (&self.task.model.variables[variable], format!("any_{name}"));
        self.text.push('\n');
        if *name != declared.name {
            _ = writeln!(self.text, "-- {name} is {:?}.", declared.name);
        }
        let states = &declared.states;
        _ = match is_asked {
            true => writeln!(
                self.text,
                "def {any} = bind (numbered {states:?}) \\named. do {{ {name} <- return (snd named); return (fst named) }}"
            ),
            false => writeln!(
                self.text,
                "def {any} = bind (numbered {states:?}) \\named. return (fst named)"
            ),
        };

        let mut tables: Vec<_> =
            factors.iter().map(|&factor| self.table(factor, variable)).collect();
        tables.extend((is_asked || tables.is_empty()).then_some(any));
        let mut local = tables.remove(0);
        if !tables.is_empty() {
            let has = |member: &&usize| {
                factors.iter().any(|&it| plan.factors[it].variables().any(|it| it == **member))
            };
            let scope: Vec<_> = context.iter().filter(has).copied().collect();
            let weights = tables.iter().map(|table| format!("yields {} {name}", argument(table)));
            let body = self.draw(&local, name, weights.chain([format!("return {name}")]).collect());
            local = self.call("local", variable, &scope);
            // It is worth a table only if calls repeat.
            let rec = if (1..context.len()).contains(&scope.len()) { "rec " } else { "" };
            _ = writeln!(self.text, "def {rec}{local} : Dist Int = {body}");
        }
        let sums = children.iter().map(|&child| self.sum(&plan.buckets[child], is_asked)).collect();
        let (head, body) = (self.call("sum", variable, context), self.draw(&local, name, sums));
        _ = writeln!(self.text, "def rec {head} : Dist Top = {body}");
    }

    /// Writes the table of a factor, and gives a call of it.
    fn table(&mut self, position: usize, outcome: usize) -> String {
        let (factor, mut body) = (&self.plan.factors[position], String::new());
        let call = self.call(
            "table",
            factor.variable,
            &Vec::from_iter(factor.variables().filter(|&it| it != outcome)),
        );
        self.decisions.write(self.tables[position], 0, self.names, [&mut self.text, &mut body]);
        _ = writeln!(self.text, "def {call} : Dist Int = {body}");
        call
    }

    fn main(&mut self) {
        let (model, known) = (self.task.model, self.task.known_states());
        let named = (0..known.len()).filter(|&it| self.task.is_asked[it]).filter_map(|it| {
            Some(format!(
                "{} <- return {:?}",
                self.names[it], model.variables[it].states[known[it]?]
            ))
        });
        let constants = self.plan.factors.iter().filter(|it| it.scope.is_empty()).map(|factor| {
            let entry = model.variables[factor.variable].table.entries[factor.first_entry];
            format!("weigh {}", model.numerals[entry.0 as usize])
        });
        let roots = self
            .plan
            .buckets
            .iter()
            .filter(|it| it.context.is_empty())
            .map(|root| self.sum(root, true));
        let statements: Vec<_> = named.chain(constants).chain(roots).collect();
        _ = writeln!(self.text, "\ndef {MAIN} = do {{\n  {} }}", statements.join(";\n  "));
    }

    /// A call of a bucket's sum. Where runs are ranked, the states of a variable that is summed out are one run.
    fn sum(&self, bucket: &Bucket, is_caller_asked: bool) -> String {
        let call = self.call("sum", bucket.variable, &bucket.context);
        let hides_runs =
            self.task.best.is_some() && is_caller_asked && !self.task.is_asked[bucket.variable];
        if hides_runs { format!("weigh (total {})", argument(&call)) } else { call }
    }

    fn draw(&self, source: &str, name: &str, statements: Vec<String>) -> String {
        let rest = match &statements[..] {
            [] => "return ()".into(),
            [only] => only.clone(),
            _ => format!("do {{\n  {} }}", statements.join(";\n  ")),
        };
        format!("bind {} \\{name}. {rest}", argument(source))
    }

    /// `sum_X A B`, which is also how its definition starts.
    fn call(&self, kind: &str, variable: usize, arguments: &[usize]) -> String {
        let head = format!("{kind}_{}", self.names[variable]);
        arguments.iter().fold(head, |call, &it| call + " " + &self.names[it])
    }
}

fn argument(call: &str) -> String {
    if call.contains(' ') { format!("({call})") } else { call.into() }
}
