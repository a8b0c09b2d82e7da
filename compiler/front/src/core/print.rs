//! A core program as text, for `lpc build --emit core`.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, TypeNamer};

use super::layout::{Form, Names, Page};
use super::{DefinitionId, Operation, Program, Term, TermId, VarId};

impl Program {
    /// The term `main`, and then each definition that it reaches, in the order of their first mention.
    pub fn text(&self, main: TermId, budget: &Budget) -> Result<String> {
        let mut page = Page::new(&self.domain, budget);
        let mut definitions = Names::default();
        let as_definition = self.definitions.keys().find(|&id| self.definitions[id].body == main);
        definitions.name(as_definition, "main");
        let mut written = 0;
        while let Some(id) = definitions.nth(written) {
            let definition = id.map(|id| &self.definitions[id]);
            let body = definition.map_or(main, |definition| definition.body);
            let keyword = match definition {
                Some(definition) if definition.tabling.is_some() => "def tabled",
                Some(definition) if definition.shrinking_parameter.is_some() => "def rec",
                _ => "def",
            };
            let mut types = TypeNamer::new(&self.types, Notation::Ascii);
            let ty = types.brief(self.terms[body].ty);
            let heading = format!("{keyword} @{} : {ty}", definitions.name(id, ""));
            let mut printer = Printer {
                program: self,
                types,
                definitions: &mut definitions,
                variables: Names::default(),
            };
            page.definition(&heading, body, |term| printer.form(term))?;
            written += 1;
        }
        Ok(page.into_text())
    }
}

struct Printer<'a> {
    program: &'a Program,
    types: TypeNamer<'a>,
    /// `None` is a `main` that is no definition.
    definitions: &'a mut Names<Option<DefinitionId>>,
    variables: Names<VarId>,
}

impl Printer<'_> {
    fn form(&mut self, id: TermId) -> Result<Form<TermId>> {
        let program = self.program;
        Ok(match program.terms[id].term {
            Term::Var(variable) => Form::leaf(self.name(variable).into()),
            Term::Definition(definition) => {
                let name = &program.definitions[definition].name;
                Form::leaf(format!("@{}", self.definitions.name(Some(definition), name)))
            }
            Term::Par(left, right) => Form::infix(left, "||", right),
            Term::Star(ref scalar) => Form::star(scalar, &program.domain)?,
            Term::Scale(ref scalar, scaled) => {
                Form::scale(Form::star(scalar, &program.domain)?, scaled)
            }
            Term::TopElim(weight, scaled) => Form::infix(weight, "*", scaled),
            Term::BotElim(proof) => Form::call("error", &[proof]),
            Term::Lambda(parameter, body) => Form::lambda(&self.binder(parameter), body),
            Term::Apply(function, argument) => Form::apply(function, argument),
            Term::Pair(first, second) => Form::pair(first, second),
            Term::First(pair) => Form::call("fst", &[pair]),
            Term::Second(pair) => Form::call("snd", &[pair]),
            Term::Inject(sum, side, payload) => {
                Form::call(program.side_name(sum, side), &[payload])
            }
            Term::Case(ref case) => {
                let arms = case.arms.iter().map(|arm| {
                    let constructor = program.side_name(case.sum, arm.side);
                    (format!("{constructor} {}", self.name(arm.payload)), arm.body)
                });
                Form::case(case.scrutinee, arms.collect(), case.otherwise)
            }
            Term::Let { variable, bound, body } => Form::bind(&self.binder(variable), bound, body),
            Term::Iterate { count, function, start } => {
                Form::call(format!("iter {count}"), &[function, start])
            }
            Term::Atom(atom) => Form::leaf(atom.to_string()),
            Term::Operation(operation, ref operands) => match operation {
                Operation::Primitive(primitive) => Form::primitive(primitive, operands),
                Operation::Gather => Form::dist(operands),
                Operation::Repeat => Form::call("iter", operands),
                Operation::Share => Form::call("share", operands),
                Operation::ToNumber => Form::call("number", operands),
                Operation::Draw => {
                    let Term::Lambda(outcome, rest) = program.terms[operands[1]].term else {
                        unreachable!("the rest of a draw is a λ")
                    };
                    Form::draw(&self.binder(outcome), operands[0], rest)
                }
            },
        })
    }

    fn name(&mut self, variable: VarId) -> &str {
        match self.program.variables[variable].name.as_str() {
            "_" => "_",
            name => self.variables.name(variable, name),
        }
    }

    fn binder(&mut self, variable: VarId) -> String {
        let ty = self.types.brief(self.program.variables[variable].ty);
        format!("{} : {ty}", self.name(variable))
    }
}
