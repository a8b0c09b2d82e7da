//! Writes the program that answers a query.

use std::fmt::Write;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Result, printable};
use lp_base::limits::TABLED_CALLS;
use lp_base::syntax::in_quotes;

use super::decisions::Decisions;
use super::names::names;
use super::plan::{Bucket, Plan, Size, plan};
use super::query::Task;
use lp_front::MAIN;

const GUIDE: &str = "\
-- A state is a number, which is its position in `any_X`. The variables are summed out one by one:
--   any_X     gives each state of X with weight one, and draws its name if X is asked about
--   states_X  gives them too, and draws nothing
--   table_X   is the table of X, with the evidence put in, as weights of the variable that is summed next
--   local_X   is a part of the product that X is summed out of, kept since it is needed many times
--   sum_X     sums X out. A `Dist Int` has that sum for each state of the variable that is summed next
";
const PRELUDE: &str = r"def numbered names = choose (zip [0..length names - 1] names)
def times a b = bind a \x. do { yields b x; return x }
def dot a b = bind a \x. yields b x
";

pub struct Translation {
    pub text: String,
    /// What the program calls each variable.
    pub names: Vec<String>,
    pub size: Size,
}

struct Writer<'a> {
    task: &'a Task<'a>,
    plan: &'a Plan,
    names: &'a [String],
    decisions: Decisions<'a>,
    /// For each factor that is in a bucket, the root of its table in `decisions`.
    tables: Vec<usize>,
    /// Whether each variable's `states_X` is written.
    has_states: Vec<bool>,
    text: String,
}

/// A `Dist` that gives weights to the states of a bucket's variable.
struct Operand {
    call: String,
    /// The variables that it depends on.
    scope: Vec<usize>,
    /// The proportion of its weights that are not zero.
    density: f64,
}

pub fn translate(task: &Task, budget: &Budget) -> Result<Translation> {
    let plan = plan(task, budget)?;
    let names = names(task.network);
    let account = budget.account();
    let mut decisions = Decisions::new(task.network, &account);
    let mut tables = vec![0; plan.factors.len()];
    for bucket in &plan.buckets {
        for &factor in &bucket.factors {
            tables[factor] = decisions.add(&plan.factors[factor], bucket.variable)?;
        }
    }
    let mut writer = Writer {
        task,
        plan: &plan,
        names: &names,
        decisions,
        tables,
        has_states: vec![false; names.len()],
        text: String::new(),
    };
    writer.header();
    plan.buckets.iter().try_for_each(|bucket| budget.check().map(|()| writer.bucket(bucket)))?;
    writer.main();
    Ok(Translation { text: writer.text, size: plan.size, names })
}

impl Writer<'_> {
    fn header(&mut self) {
        let Task { network, evidence, best, domain, .. } = self.task;
        let one_line = |text: &str| printable(text).replace('\n', " ");
        _ = writeln!(self.text, "-- The network `{}`.", one_line(&network.file));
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
        let variable = bucket.variable;
        let plan = self.plan;
        let name = &self.names[variable];
        let is_asked = self.task.is_asked[variable];
        let any = self.any(variable);
        let mut operands: Vec<_> =
            bucket.factors.iter().map(|&factor| self.table(factor, variable)).collect();
        let mut sums = Vec::new();
        for child in bucket.children.iter().map(|&child| &plan.buckets[child]) {
            let call = self.call("sum", child.variable, child.parameters());
            match child.batch() {
                Some(_) => operands.push(Operand {
                    call,
                    scope: child.parameters().to_vec(),
                    density: 1.0,
                }),
                None => sums.push(self.ranked(call, child, is_asked)),
            }
        }
        operands.extend((is_asked || operands.is_empty()).then_some(any));
        self.keep_small_product(bucket, &mut operands);

        operands.sort_by(|a, b| a.density.total_cmp(&b.density));
        let sum = match operands.split_last().filter(|_| sums.is_empty()) {
            Some((last, others @ [_, ..])) => {
                format!("dot {} {}", argument(&product(others)), argument(&last.call))
            }
            _ => draw(&product(&operands), name, sums),
        };
        let head = self.call("sum", variable, bucket.parameters());
        let Some(next) = bucket.batch() else {
            _ = writeln!(self.text, "def rec {head} : Dist Top = {sum}");
            return;
        };
        let sum = self.ranked(sum, bucket, self.task.is_asked[next]);
        let name = &self.names[next];
        if !std::mem::replace(&mut self.has_states[next], true) {
            let last = self.task.network.size(next) - 1;
            _ = writeln!(self.text, "def states_{name} = choose [0..{last}]");
        }
        let body = draw(&format!("states_{name}"), name, vec![sum, format!("return {name}")]);
        _ = writeln!(self.text, "def rec {head} : Dist Int = {body}");
    }

    /// Starts a variable's paragraph, with its states.
    fn any(&mut self, variable: usize) -> Operand {
        let name = &self.names[variable];
        let declared = &self.task.network.variables[variable];
        self.text.push('\n');
        if *name != declared.name {
            _ = writeln!(self.text, "-- {name} is {}.", in_quotes(&declared.name, '"'));
        }
        let rest = match self.task.is_asked[variable] {
            true => format!("do {{ {name} <- return (snd named); return (fst named) }}"),
            false => "return (fst named)".into(),
        };
        let call = format!("any_{name}");
        let states =
            Vec::from_iter(declared.states.iter().map(|state| in_quotes(state, '"').to_string()))
                .join(", ");
        _ = writeln!(self.text, "def {call} = bind (numbered [{states}]) \\named. {rest}");
        Operand { call, scope: Vec::new(), density: 1.0 }
    }

    /// Writes the table of a factor.
    fn table(&mut self, position: usize, outcome: usize) -> Operand {
        let factor = &self.plan.factors[position];
        let mut body = String::new();
        let scope = Vec::from_iter(factor.variables().filter(|&variable| variable != outcome));
        let call = self.call("table", factor.variable, &scope);
        self.decisions.write(self.tables[position], 0, self.names, [&mut self.text, &mut body]);
        _ = writeln!(self.text, "def {call} : Dist Int = {body}");
        Operand { call, scope, density: factor.density }
    }

    /// Replaces the smallest operands by their tabled product, if that depends on less than the whole context.
    fn keep_small_product(&mut self, bucket: &Bucket, operands: &mut Vec<Operand>) {
        let size = |operand: &Operand| {
            operand
                .scope
                .iter()
                .map(|&variable| self.task.network.size(variable) as f64)
                .product::<f64>()
        };
        operands.sort_by(|a, b| size(a).total_cmp(&size(b)));
        let mut scope = Vec::new();
        let mut small = Vec::new();
        for operand in std::mem::take(operands) {
            let is_needed =
                |variable: &usize| scope.contains(variable) || operand.scope.contains(variable);
            let wider: Vec<_> = bucket.context.iter().copied().filter(is_needed).collect();
            if wider.len() < bucket.context.len() {
                scope = wider;
                small.push(operand);
            } else {
                operands.push(operand);
            }
        }
        if small.len() < 2 {
            return operands.append(&mut small);
        }
        small.sort_by(|a, b| a.density.total_cmp(&b.density));
        let call = self.call("local", bucket.variable, &scope);
        let rec = if scope.is_empty() { "" } else { "rec " };
        _ = writeln!(self.text, "def {rec}{call} : Dist Int = {}", product(&small));
        operands.push(Operand {
            call,
            scope,
            density: small.iter().map(|operand| operand.density).product(),
        });
    }

    fn main(&mut self) {
        let network = self.task.network;
        let known = self.task.known_states();
        let named = (0..known.len()).filter(|&variable| self.task.is_asked[variable]).filter_map(
            |variable| {
                Some(format!(
                    "{} <- return {}",
                    self.names[variable],
                    in_quotes(&network.variables[variable].states[known[variable]?], '"')
                ))
            },
        );
        let constants =
            self.plan.factors.iter().filter(|factor| factor.scope.is_empty()).map(|factor| {
                let entry = network.variables[factor.variable].table.entries[factor.first_entry];
                format!("weigh {}", network.numerals[entry.0 as usize])
            });
        let roots = self
            .plan
            .buckets
            .iter()
            .filter(|bucket| bucket.context.is_empty())
            .map(|root| self.ranked(self.call("sum", root.variable, &[]), root, true));
        let statements: Vec<_> = named.chain(constants).chain(roots).collect();
        _ = writeln!(self.text, "\ndef {MAIN} = do {{\n  {} }}", statements.join(";\n  "));
    }

    /// For `--best`, a variable that is not asked about is summed out by `total`, so that its states are not ranked as
    /// separate runs.
    fn ranked(&self, sum: String, bucket: &Bucket, is_next_asked: bool) -> String {
        let hides_runs =
            self.task.best.is_some() && is_next_asked && !self.task.is_asked[bucket.variable];
        if hides_runs { format!("weigh (total {})", argument(&sum)) } else { sum }
    }

    /// `sum_X A B`, which is also how its definition starts.
    fn call(&self, kind: &str, variable: usize, arguments: &[usize]) -> String {
        let head = format!("{kind}_{}", self.names[variable]);
        arguments.iter().fold(head, |call, &argument| call + " " + &self.names[argument])
    }
}

fn product(operands: &[Operand]) -> String {
    match operands {
        [only] => only.call.clone(),
        [first, second] => format!("times {} {}", argument(&first.call), argument(&second.call)),
        [first, others @ ..] => {
            let others: Vec<_> = others.iter().map(|operand| operand.call.as_str()).collect();
            format!("fold times {} [\n  {}]", argument(&first.call), others.join(",\n  "))
        }
        [] => unreachable!("a bucket has its states, at least"),
    }
}

fn draw(source: &str, name: &str, statements: Vec<String>) -> String {
    let rest = match &statements[..] {
        [] => "return ()".into(),
        [only] => only.clone(),
        _ => format!("do {{\n  {} }}", statements.join(";\n").replace('\n', "\n  ")),
    };
    format!("bind {} \\{name}. {rest}", argument(source))
}

fn argument(call: &str) -> String {
    if call.contains(' ') { format!("({call})") } else { call.into() }
}
