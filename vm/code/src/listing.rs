//! Register code as text, for those who work on the machine.

use std::fmt::{self, Display, Formatter};

use lp_bytecode::Module;

use crate::{Address, Code, Instruction, Join, List, Operand, Operation, WeightedOperand};

struct Listing<'a> {
    code: &'a Code,
    module: &'a Module,
}

impl Code {
    /// The constants that have recipes, and then each function. `module` is the one that this was translated from.
    pub fn listing<'a>(&'a self, module: &'a Module) -> impl Display {
        Listing { code: self, module }
    }

    /// What the function with this entry is called.
    pub fn name_of(&self, entry: Address) -> String {
        let built_in = |tag: u32| self.closures[tag as usize].entry == entry;
        match self.functions.binary_search_by_key(&entry, |&(entry, _)| entry) {
            Ok(position) => self.functions[position].1.clone(),
            Err(_) if built_in(self.built_ins.par) => "(|| of functions)".into(),
            Err(_) if built_in(self.built_ins.scale) => "(* of a function)".into(),
            Err(_) => self
                .tabled
                .get(&entry)
                .map_or("(start)".into(), |tabled| format!("{} (body)", tabled.name)),
        }
    }
}

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (index, recipe) in self.code.recipes.iter().enumerate() {
            if let Some(recipe) = recipe.filter(|recipe| !matches!(recipe, Operation::Atom { .. }))
            {
                writeln!(out, "c{index} = {}", self.operation(recipe))?;
            }
        }
        for (index, &Instruction { to, operation }) in self.code.instructions.iter().enumerate() {
            if let Operation::Entry { arity, .. } = operation {
                writeln!(out, "\n{}, of arity {arity}:", self.code.name_of(Address::of(index)))?;
            } else if writes_its_register(operation) {
                writeln!(out, "{index:6}  r{to} = {}", self.operation(operation))?;
            } else {
                writeln!(out, "{index:6}  {}", self.operation(operation))?;
            }
        }
        Ok(())
    }
}

fn writes_its_register(operation: Operation) -> bool {
    use Operation::*;
    !matches!(
        operation,
        SetGlobal { .. }
            | IfNeutral { .. }
            | Branch { .. }
            | Split { .. }
            | Halt { .. }
            | EnterScope
            | LeaveScope
            | LookUpShared { .. }
            | InsertCall
            | Finish { join: Join::RETURN, .. }
    )
}

impl Listing<'_> {
    fn operation(&self, operation: Operation) -> String {
        use Operation::*;
        let one = |operand| self.operand(operand);
        let all = |operands: &[Operand]| {
            operands.iter().map(|&operand| one(operand)).collect::<Vec<_>>().join(", ")
        };
        let listed = |list: List| all(&self.code.lists[list.range()]);
        let weighted = |WeightedOperand { weight, value }| match weight {
            Operand::ABSENT => one(value),
            _ => format!("{} * {}", one(weight), one(value)),
        };
        let call = |is_tail| if is_tail { "tail call" } else { "call" };
        let name = |entry| self.code.name_of(entry);
        match operation {
            Entry { .. } => unreachable!("an entry is a heading"),
            Atom { atom } => atom.to_string(),
            Move { from } => one(from),
            Record { mask: 0, fields } => format!("pair {}", listed(fields)),
            Record { mask, fields } => {
                format!("side {} of {}", mask.trailing_zeros(), listed(fields))
            }
            Project { pair, index } => format!("field {index} of {}", one(pair)),
            Inject { count, sides, payloads, .. } => {
                let side =
                    |index: usize| format!("side {} of {}", sides[index], one(payloads[index]));
                (0..count.into()).map(side).collect::<Vec<_>>().join(" || ")
            }
            Scale { scaled, .. } => weighted(scaled),
            Combine { left, right, .. } => format!("{} || {}", weighted(left), weighted(right)),
            Closure { tag, captured } => {
                format!(
                    "closure {}({})",
                    name(self.code.closures[tag as usize].entry),
                    listed(captured)
                )
            }
            Global { entry, .. } => format!("global {}", name(entry)),
            SetGlobal { value, .. } => format!("set this global to {}", one(value)),
            Call { entry, is_tail, count, arguments } => {
                format!("{} {}({})", call(is_tail), name(entry), all(&arguments[..count.into()]))
            }
            LongCall { entry, is_tail, arguments } => {
                format!("{} {}({})", call(is_tail), name(entry), listed(arguments))
            }
            Apply { function, is_tail, count, arguments } => {
                format!("{} {}({})", call(is_tail), one(function), all(&arguments[..count.into()]))
            }
            IfNeutral { weight, otherwise } => {
                format!("unless {} is neutral, go to {otherwise}", one(weight))
            }
            Split { width } => format!("split the payload into the next {width} registers"),
            Case { pokeball, table, .. } => {
                let arms = self.code.cases[table as usize].starts().map(|arm| arm.to_string());
                format!(
                    "payload of {}, for the arms at {}",
                    one(pokeball),
                    arms.collect::<Vec<_>>().join(", ")
                )
            }
            Mix { weights, rows, .. } => {
                format!("mix {} by the rows {}", one(weights), listed(rows))
            }
            Finish { result, join: Join::RETURN, .. } => format!("return {}", weighted(result)),
            Finish { result, join: Join(join), .. } => {
                format!("{}, go to {join}", weighted(result))
            }
            EnterLoop { start, count, .. } => format!("loop {count} times from {}", one(start)),
            EnterCountdown { count, start, end, .. } => {
                format!("loop {} times from {}, until {end}", one(count), one(start))
            }
            CountUp { state, body, .. } | CountDown { state, body } => {
                format!("next round with {}, at {body}", one(state))
            }
            Halt { result } => format!("halt with {}", one(result)),
            Primitive { primitive, operands, .. } => {
                let taken: Vec<_> =
                    operands.into_iter().filter(|&operand| operand != Operand::ABSENT).collect();
                format!("{} {}", primitive.name(), all(&taken))
            }
            Branch { orders, operands: [a, b], otherwise } => {
                let comparison =
                    ["never", "<", "==", "<=", ">", "!=", ">=", "always"][usize::from(orders)];
                format!("unless {} {comparison} {}, go to {otherwise}", one(a), one(b))
            }
            Gather { entries, .. } => format!("dist {}", listed(entries)),
            EnterDraw { source, end, .. } => format!("draw from {}, until {end}", one(source)),
            AddRest { rest, draw, .. } => format!("add {} to the draw at {draw}", weighted(rest)),
            AddOutcome { entry: [outcome, weight], draw, .. } => {
                format!("add {{{}: {}}} to the draw at {draw}", one(outcome), one(weight))
            }
            Select { orders, operands: [a, b] } => {
                format!(
                    "{} of {}, {}",
                    if orders & 1 == 0 { "greater" } else { "lesser" },
                    one(a),
                    one(b)
                )
            }
            TrailEntry { name, value } => {
                format!("trail entry {} = {}", self.module.drawn[name as usize].name, one(value))
            }
            EnterScope => "enter a scope".into(),
            LeaveScope => "leave the scope".into(),
            LookUpShared { sharing, keys, insert } => {
                let table = if sharing.is_memo { " in the run" } else { "" };
                format!("look up ({}){table}, and if found skip past {insert}", listed(keys))
            }
            InsertShared { keys, value } => {
                format!("{}, inserted for ({})", one(value), listed(keys))
            }
            LookUpCall { body } => format!("look up this call, or call {}", name(body)),
            InsertCall => "insert this call, and return".into(),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        let Some(index) = operand.constant_index() else { return format!("r{}", operand.0) };
        let scalar = index
            .checked_sub(crate::translate::FIRST_SCALAR)
            .and_then(|position| self.module.constants.values().as_slice().get(position));
        match (operand, scalar, self.code.recipes[index]) {
            (Operand::ABSENT, ..) => "nothing".into(),
            (Operand::NEUTRAL, ..) => "[1]".into(),
            (_, Some(scalar), _) => {
                format!("[{}]", self.module.domain.text(scalar).trim_matches(['[', ']']))
            }
            (.., Some(Operation::Atom { atom })) => atom.to_string(),
            _ => format!("c{index}"),
        }
    }
}

impl Display for Address {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.index().fmt(out)
    }
}
