//! The optimiser's code as text, for `lpc build --emit optimised` and the snapshots of the passes.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, Side, TypeNamer};
use lp_front::core::Program;
use lp_front::core::layout::{Form, Names, Page};
use rustc_hash::FxHashSet;

use super::code::{Code, Expr, ExprId, GlobalId, Variable};

/// `main`, and then each global that it reaches, in the order of their first mention.
pub(super) fn text(mut code: Code, program: &Program, budget: &Budget) -> Result<String> {
    let mut page = Page::new(&code.domain, budget);
    let mut globals = Names::default();
    globals.name(GlobalId::MAIN, "main");
    let mut written = 0;
    while let Some(id) = globals.nth(written) {
        let body = code.globals[id].body;
        let mentioned = mentioned_variables(&mut code, body);
        let keyword = match &code.globals[id] {
            global if global.group.is_some() => "def tabled",
            global if global.is_recursive => "def rec",
            _ => "def",
        };
        let mut types = TypeNamer::new(&code.types, Notation::Ascii);
        let ty = types.brief(code.type_of(body));
        let heading = format!("{keyword} @{} : {ty}", globals.name(id, ""));
        let mut printer = Printer {
            code: &code,
            program,
            types,
            globals: &mut globals,
            variables: Names::default(),
            mentioned,
        };
        page.definition(&heading, body, |expr| printer.form(expr))?;
        written += 1;
    }
    Ok(page.into_text())
}

fn mentioned_variables(code: &mut Code, root: ExprId) -> FxHashSet<Variable> {
    let mut mentioned = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        if let Expr::Variable(variable) = code[id] {
            mentioned.insert(variable);
        }
        pending.extend(code.parts(id));
    }
    mentioned
}

struct Printer<'a> {
    code: &'a Code,
    program: &'a Program,
    types: TypeNamer<'a>,
    globals: &'a mut Names<GlobalId>,
    variables: Names<Variable>,
    mentioned: FxHashSet<Variable>,
}

impl Printer<'_> {
    fn form(&mut self, id: ExprId) -> Result<Form<ExprId>> {
        let code = self.code;
        Ok(match code[id] {
            Expr::Variable(variable) => Form::leaf(self.name(variable).into()),
            Expr::Global(global) => {
                Form::leaf(format!("@{}", self.globals.name(global, &code.globals[global].name)))
            }
            Expr::Star(constant) => Form::star(&code.constants[constant], &code.domain)?,
            Expr::Par(left, right) => Form::infix(left, "||", right),
            Expr::Scale(weight, scaled) => Form::infix(weight, "*", scaled),
            Expr::Absurd(proof) => Form::call("error", &[proof]),
            Expr::Lambda(parameter, body) => Form::lambda(&self.binder(parameter), body),
            Expr::Apply(function, argument) => Form::apply(function, argument),
            Expr::Pair(first, second) => Form::pair(first, second),
            Expr::First(pair) => Form::call("fst", &[pair]),
            Expr::Second(pair) => Form::call("snd", &[pair]),
            Expr::Inject(side, payload) => Form::call(self.constructor(id, side), &[payload]),
            Expr::Case(ref case) => {
                let arms = case.arms.iter().map(|arm| {
                    let constructor = self.constructor(case.scrutinee, arm.side);
                    (format!("{constructor} {}", self.name(arm.payload)), arm.body)
                });
                Form::case(case.scrutinee, arms.collect(), case.otherwise)
            }
            Expr::Let { variable, bound, body } => Form::bind(&self.binder(variable), bound, body),
            Expr::Iterate { count, start, state, body } => Form::call(format!("iter {count}"), &[])
                .with_function(&self.binder(state), body)
                .with_operand(start),
            Expr::Repeat { count, start, state, body } => Form::call("iter", &[count])
                .with_function(&self.binder(state), body)
                .with_operand(start),
            Expr::Atom(atom) => Form::leaf(atom.to_string()),
            Expr::Primitive(primitive, ref operands) => Form::primitive(primitive, operands),
            Expr::Gather(ref entries) => Form::dist(entries),
            Expr::Draw { source, outcome, body } => Form::draw(&self.binder(outcome), source, body),
            Expr::TrailEntry(position, value) => {
                Form::call(format!("trail[{}]", code.drawn[position as usize].name), &[value])
            }
            Expr::Scope(body) => Form::call("scope", &[body]),
            Expr::Share { ref keys, body } => Form::keyed("share[", keys, body),
            Expr::Memo { ref keys, body } => Form::keyed("memo[", keys, body),
        })
    }

    fn constructor(&self, pokeball: ExprId, side: Side) -> String {
        let sum = self.code.types.sum(self.code.type_of(pokeball)).expect("only a sum has sides");
        self.code.types.side_name(sum, side).into()
    }

    /// The name from the source, or `v` for a variable that a pass made.
    fn name(&mut self, variable: Variable) -> &str {
        if !self.mentioned.contains(&variable) {
            return "_";
        }
        let written =
            self.code.origins[variable].map(|origin| self.program.variables[origin].name.as_str());
        self.variables.name(variable, written.filter(|&name| name != "_").unwrap_or("v"))
    }

    fn binder(&mut self, variable: Variable) -> String {
        let ty = self.types.brief(self.code.variables[variable]);
        format!("{} : {ty}", self.name(variable))
    }
}
