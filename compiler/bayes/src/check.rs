//! From the syntax of a network to a checked network: names are resolved, and tables filled and checked.

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::limits::NETWORK_ENTRIES;
use lp_base::source::{LINE_BREAKS, Source};
use lp_base::syntax::quoted;
use rustc_hash::FxHashSet;

use super::bif::{Block, Declaration, File, Key, List, Row, place, unquoted};
use super::lists::Names;
use super::network::{CheckedNetwork, Probability, Table, Variable, suggest};
use super::numbers::Numbers;

/// The memory for a name and its entry in a hash table.
const BYTES_PER_NAME: usize = 96;

struct Checker<'a> {
    source: &'a Source,
    variables: Names<'a>,
    states: Vec<Names<'a>>,
    numbers: Numbers<'a>,
    entries_left: usize,
    account: &'a Account,
}

pub(super) fn check<'a>(
    source: &'a Source,
    file: File<'a>,
    account: &'a Account,
) -> Result<CheckedNetwork> {
    let variables = Names::default();
    let states = Vec::new();
    let numbers = Numbers::new(account)?;
    let mut checker =
        Checker { source, variables, states, numbers, entries_left: NETWORK_ENTRIES, account };
    file.declarations.iter().try_for_each(|declaration| checker.declare(declaration))?;
    let mut tables = Vec::from_iter(checker.states.iter().map(|_| None::<Table>));
    for block in &file.blocks {
        let (variable, table) = checker.table(block)?;
        let header = table.header.clone();
        if let Some(earlier) = tables[variable].replace(table) {
            let error = checker
                .error(header.text(), format!("{} has a second table", checker.name(variable)));
            return Err(error.and_at(earlier.header, "the first is here"));
        }
    }
    if tables.is_empty() {
        let message = format!("`{}` declares no variable", source.name());
        return Err(Diagnostic::error(DiagnosticKind::Network, message));
    }
    let variables =
        tables.into_iter().enumerate().map(|(variable, table)| checker.variable(variable, table));
    let variables = variables.collect::<Result<Vec<_>>>()?;
    check_acyclic(&variables)?;
    Ok(CheckedNetwork {
        file: source.name().to_owned(),
        variables,
        numerals: checker.numbers.numerals,
    })
}

impl<'a> Checker<'a> {
    fn declare(&mut self, declaration: &Declaration<'a>) -> Result<()> {
        let Declaration { name, count, states } = *declaration;
        self.variables.add(name.0).map_err(|earlier| self.repeated("variable", name.0, earlier))?;
        self.reserve_for(states)?;
        let count = count.parse().ok().filter(|&count| count > 0);
        let listed = count.and_then(|count| states.counted_names(count));
        let listed = listed.ok_or_else(|| self.miscounted(declaration))?;
        self.account.keep((listed.len() + 1) * BYTES_PER_NAME)?;
        let mut names = Names::default();
        for state in listed {
            names.add(state).map_err(|earlier| self.repeated("state", state, earlier))?;
        }
        self.states.push(names);
        Ok(())
    }

    fn miscounted(&self, &Declaration { name, count, states }: &Declaration<'a>) -> Diagnostic {
        let found = likeliest_names(states).len();
        let listed = counted(found, "state", "states");
        let name = quoted(unquoted(name.0));
        let error =
            self.error(count, format!("{name} is declared with {count}, but lists {listed}"));
        match count.parse::<usize>() {
            _ if found == 0 => error.with_hint("a variable needs at least one state"),
            Ok(declared @ 1..) if found > declared && states.phrases().len() > 1 => error
                .with_note("if some of its commas are inside names, it is ambiguous which")
                .with_hint("correct the count, or put such names in quotes"),
            _ => error,
        }
    }

    fn variable(&self, variable: usize, table: Option<Table>) -> Result<Variable> {
        let word = self.variables.written[variable];
        let missing = || {
            self.error(word, format!("{} has no table", self.name(variable)))
                .with_hint("add a `probability` block for it, unless the file has been cut short")
        };
        Ok(Variable {
            name: unquoted(word).to_owned(),
            states: self.states[variable].iter().map(str::to_owned).collect(),
            declaration: place(self.source, word),
            table: table.ok_or_else(missing)?,
        })
    }

    /// The variable of a block, and then its parents.
    fn family(&self, block: &Block<'a>) -> Result<Vec<usize>> {
        let words = match block.parents {
            Some(parents) => [vec![block.variable.0], self.variable_names(parents)?].concat(),
            None => self.variable_names(block.variable)?,
        };
        let mut family = Vec::new();
        let mut seen = FxHashSet::default();
        for word in words {
            let name = unquoted(word);
            let position = self.variables.position(word);
            let unknown =
                || self.error(word, format!("the network has no variable {}", quoted(name)));
            let member = position.ok_or_else(|| suggest(unknown(), name, self.variables.iter()))?;
            if !seen.insert(member) {
                return Err(
                    self.error(word, format!("{} stands twice in this table", quoted(name)))
                );
            }
            family.push(member);
        }
        match family.is_empty() {
            true => Err(self.error(block.variable.0, "expected a variable".into())),
            false => Ok(family),
        }
    }

    fn table(&mut self, block: &Block<'a>) -> Result<(usize, Table)> {
        let mut parents = self.family(block)?;
        let header = block.variable.0;
        let entry_count =
            parents.iter().fold(1, |count: usize, &member| count.saturating_mul(self.size(member)));
        self.entries_left = self.entries_left.checked_sub(entry_count).ok_or_else(|| {
            let message = format!("the tables pass the limit of {NETWORK_ENTRIES} probabilities");
            Diagnostic::limit(Limit::Fixed, message).at(place(self.source, header))
        })?;
        let variable = parents.remove(0);
        let size = self.size(variable);
        let mut entries = self.filled(entry_count, Probability::ZERO)?;
        // For each row of the table, and last for the default, the position in the block of the row that gives it.
        let mut origins = self.filled(entry_count / size + 1, None::<u32>)?;
        let default = origins.len() - 1;
        let mut default_row = Vec::new();

        for (number, row) in (0..).zip(&block.rows) {
            let (positions, wanted) = match row.key {
                Key::Table => (0..default, entry_count),
                Key::Default => (default..default + 1, size),
                Key::States(states) => {
                    self.position(states, row, &parents).map(|at| (at..at + 1, size))?
                }
            };
            let numbers = self.row_numbers(row, variable, wanted)?;
            for position in positions.clone() {
                let which = |checker: &Self| {
                    if position == default {
                        "default".into()
                    } else {
                        checker.row_name(position, &parents)
                    }
                };
                if let Some(earlier) = origins[position].replace(number) {
                    let which = which(self);
                    let error = self
                        .error(row.text, format!("{} has a second {which}", self.name(variable)));
                    return Err(error.and_at(
                        place(self.source, block.rows[earlier as usize].text),
                        "the first is here",
                    ));
                }
                // In a `table`, the variable itself changes slowest.
                let mut own: Vec<_> = numbers[position - positions.start..]
                    .iter()
                    .step_by(positions.len())
                    .copied()
                    .collect();
                self.numbers.normalise(&mut own)?.map_err(|sum| {
                    let which = which(self); let error = self.error(row.text, format!("the {which} of {} adds up to {sum}", self.name(variable)));
                    error.with_note(match positions.len() {
                        1 => "a row must be within 1% of one",
                        _ => "in a `table`, the variable itself changes slowest and its last parent fastest",
                    })
                })?;
                match entries.get_mut(position * size..(position + 1) * size) {
                    Some(entries) => entries.copy_from_slice(&own),
                    None => default_row = own,
                }
            }
        }
        for (position, row) in entries
            .chunks_mut(size)
            .enumerate()
            .filter(|&(position, _)| origins[position].is_none())
        {
            if default_row.is_empty() {
                let message =
                    format!("{} has no {}", self.name(variable), self.row_name(position, &parents));
                return Err(self
                    .error(header, message)
                    .with_hint("add it, or a `default` for the rows that are left out"));
            }
            row.copy_from_slice(&default_row);
        }
        Ok((variable, Table { parents, entries, header: place(self.source, header) }))
    }

    /// The position of the row for these states of the parents.
    fn position(&self, states: List<'a>, row: &Row, parents: &[usize]) -> Result<usize> {
        let words = self.state_names(states, parents)?;
        if words.len() != parents.len() {
            let found = counted(words.len(), "state", "states");
            let wanted = counted(parents.len(), "parent", "parents");
            let error =
                self.error(row.text, format!("this row names {found}, but the table has {wanted}"));
            return Err(if states.0.contains(LINE_BREAKS) {
                error.with_hint("each row ends with `;`")
            } else {
                error
            });
        }
        words.iter().zip(parents).try_fold(0, |position, (word, &parent)| {
            let name = unquoted(word);
            let states = &self.states[parent];
            let unknown = || {
                let error = self
                    .error(word, format!("{} has no state {}", self.name(parent), quoted(name)));
                if name.contains(") ") { error.with_hint("each row ends with `;`") } else { error }
            };
            Ok(position * self.size(parent)
                + states.position(word).ok_or_else(|| suggest(unknown(), name, states.iter()))?)
        })
    }

    fn row_numbers(
        &mut self,
        row: &Row<'a>,
        variable: usize,
        wanted: usize,
    ) -> Result<Vec<Probability>> {
        self.account.reserve(2 * row.text.len())?;
        let read =
            |word| self.numbers.read(word).map_err(|error| error.at(place(self.source, word)));
        let numbers = row.numbers.words().map(read).collect::<Result<Vec<_>>>()?;
        if numbers.len() == wanted {
            return Ok(numbers);
        }
        let found = counted(numbers.len(), "probability", "probabilities");
        Err(self.error(
            row.text,
            format!("this has {found}, but {} needs {wanted} here", self.name(variable)),
        ))
    }

    /// Divides a list of variables. If they are not all declared, the division serves to say which is not.
    fn variable_names(&self, list: List<'a>) -> Result<Vec<&'a str>> {
        self.reserve_for(list)?;
        let readings = list.readings(|_| Some(&self.variables), |_| true, self.account)?;
        if let Some(names) = self.only_reading(list, readings)? {
            return Ok(names);
        }
        let is_known = |name: &&str| self.variables.position(name).is_some();
        let spaced = list.spaced_names().filter(|names| names.first().is_some_and(is_known));
        Ok(spaced.unwrap_or_else(|| list.bracketed_names()))
    }

    /// Divides the key of a row. If it fits no states of the parents, the division serves to say why not.
    fn state_names(&self, list: List<'a>, parents: &[usize]) -> Result<Vec<&'a str>> {
        self.reserve_for(list)?;
        let phrases = list.phrases();
        if phrases.len() == parents.len() {
            return Ok(phrases);
        }
        let states_at =
            |position| parents.get(position).map(|&parent: &usize| &self.states[parent]);
        let readings = list.readings(states_at, |count| count == parents.len(), self.account)?;
        let names =
            self.only_reading(list, readings)?.or_else(|| list.counted_names(parents.len()));
        Ok(names.unwrap_or_else(|| likeliest_names(list)))
    }

    fn only_reading(
        &self,
        list: List<'a>,
        mut readings: Vec<Vec<&'a str>>,
    ) -> Result<Option<Vec<&'a str>>> {
        if readings.len() < 2 {
            return Ok(readings.pop());
        }
        let message = format!("{} is ambiguous, since some names hold commas", quoted(list.0));
        let mut error = self.error(list.0, message);
        for names in readings {
            let shown: Vec<_> = names.into_iter().map(quoted).collect();
            error = error.with_note(format!("it may be {}", shown.join(" and ")));
        }
        Err(error.with_hint("put each name in quotes"))
    }

    /// Makes sure of the memory for dividing a list.
    fn reserve_for(&self, list: List) -> Result<()> {
        self.account.reserve(list.0.len() * size_of::<&str>())
    }

    fn filled<T: Clone>(&self, count: usize, value: T) -> Result<Vec<T>> {
        self.account.keep(count * size_of::<T>()).map(|()| vec![value; count])
    }

    /// ``row `(on, good)` ``
    fn row_name(&self, mut position: usize, parents: &[usize]) -> String {
        let mut states = Vec::new();
        for &parent in parents.iter().rev() {
            states.insert(0, unquoted(self.states[parent].written[position % self.size(parent)]));
            position /= self.size(parent);
        }
        if states.is_empty() { "row".into() } else { format!("row `({})`", states.join(", ")) }
    }

    fn size(&self, variable: usize) -> usize {
        self.states[variable].written.len()
    }

    fn name(&self, variable: usize) -> String {
        quoted(unquoted(self.variables.written[variable]))
    }

    fn repeated(&self, kind: &str, word: &str, earlier: &str) -> Diagnostic {
        self.error(word, format!("the {kind} {} is declared twice", quoted(unquoted(word))))
            .and_at(place(self.source, earlier), "first here")
    }

    fn error(&self, text: &str, message: String) -> Diagnostic {
        Diagnostic::error(DiagnosticKind::Network, message).at(place(self.source, text))
    }
}

/// The names that an error counts in a list that fits no rule.
fn likeliest_names(list: List<'_>) -> Vec<&str> {
    let spaced = list.spaced_names().filter(|_| list.phrases().len() == 1);
    spaced.unwrap_or_else(|| list.bracketed_names())
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn check_acyclic(variables: &[Variable]) -> Result<()> {
    const MAX_SHOWN: usize = 12;
    let mut is_seen = vec![false; variables.len()];
    let mut is_on_path = vec![false; variables.len()];
    for start in 0..variables.len() {
        // Each variable on the way, with its parents that are still to be visited.
        let mut path = Vec::new();
        let mut next = Some(start);
        loop {
            if let Some(variable) = next.filter(|&variable| is_on_path[variable]) {
                let cycle = path
                    .iter()
                    .rev()
                    .map(|&(member, _)| member)
                    .take_while(|&member| member != variable);
                let members = [variable].into_iter().chain(cycle).chain([variable]);
                let mut names: Vec<_> =
                    members.map(|member| quoted(&variables[member].name)).collect();
                if names.len() > MAX_SHOWN {
                    names.splice(MAX_SHOWN - 1..names.len() - 1, ["…".into()]);
                }
                let message = format!("the network has a cycle: {}", names.join(" -> "));
                return Err(Diagnostic::error(DiagnosticKind::Network, message).at(variables
                    [variable]
                    .table
                    .header
                    .clone()));
            } else if let Some(variable) =
                next.filter(|&variable| !std::mem::replace(&mut is_seen[variable], true))
            {
                is_on_path[variable] = true;
                path.push((variable, variables[variable].table.parents.iter()));
            }
            let Some((variable, parents)) = path.last_mut() else { break };
            next = parents.next().copied();
            if next.is_none() {
                is_on_path[*variable] = false;
                path.pop();
            }
        }
    }
    Ok(())
}
