//! The forms that `std` adds become atoms, constructors, tests of a `Bool`, and operations.

use lp_base::diagnostic::{Result, printable};
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{CONS, NIL, Sum, Type, TypeId};

use super::lints::Need;
use super::patterns::UNUSED;
use super::{Lowering, Wrapper};
use crate::core::{Arm, Case, Operation, Term, TermId, VarId};
use crate::resolve::Meaning;
use crate::syntax::tree::{Binary, Expr, ExprId, Pattern, PatternId, Statement};
use crate::text::Text;

impl Lowering<'_> {
    pub(super) fn std_form(&mut self, id: ExprId) -> Result<TermId> {
        let ty = self.typing.exprs[id];
        let term = match (self.term.tree.expr(id), &self.term.meanings[id]) {
            (Expr::Character, Meaning::Text(text)) => {
                Term::Atom(Atom::Char(text.chars().next().unwrap_or_default()))
            }
            (_, Meaning::Text(text)) => {
                let characters =
                    text.chars().map(|character| self.atom(Atom::Char(character))).collect();
                return self.list(characters, TypeId::CHAR);
            }
            (_, &Meaning::Bracket { is_named }) if is_named || ty == TypeId::TOP => {
                let weight =
                    self.add(Term::Star(self.term.weight(id, &self.program.domain)?), TypeId::TOP);
                return if ty == TypeId::TOP {
                    Ok(weight)
                } else {
                    self.list(vec![weight], TypeId::TOP)
                };
            }
            (Expr::List(_) | Expr::Bracket(_), _) => {
                let element = self.program.types[ty].parts()[0];
                return self.parts(id).and_then(|elements| self.list(elements, element));
            }
            (Expr::Dist(_), _) => {
                self.require(id, ty, Need::Plain)?;
                Term::Operation(Operation::Gather, self.parts(id)?.into())
            }
            (Expr::Map(_), _) => {
                let Type::Map(key, value) = self.program.types[ty] else {
                    unreachable!("it is a map")
                };
                let entry = self.program.types.intern(Type::Pair(key, value));
                let pairs = self
                    .parts(id)?
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[key, value]| self.pair(key, value))
                    .collect();
                let list = self.list(pairs, entry)?;
                self.primitive(Primitive::MapLiteral, &[list])?
            }
            (&Expr::Record { base, .. }, Meaning::Record(sum, given)) => {
                return self.record(*sum, base, given);
            }
            (&Expr::Field(record, name), _) => return self.selection(record, name),
            // In `std`, a test of the domain keeps one branch, since the other may use what the domain lacks.
            (&Expr::If([condition, yes, no]), _)
                if let (None, &Meaning::Injection(_, truth)) =
                    (self.term.scope.source, &self.term.meanings[condition]) =>
            {
                return self.lower(if truth == 1 { yes } else { no });
            }
            (Expr::If(_), _) => {
                return self
                    .parts(id)
                    .map(|parts| self.conditional([parts[0], parts[1], parts[2]]));
            }
            (&Expr::Binary(operator, ..), _) => {
                return self
                    .parts(id)
                    .and_then(|parts| self.binary(operator, [parts[0], parts[1]]));
            }
            (&Expr::Negation(operand), _) => {
                let zero = self.atom(Atom::Int(0));
                let operands = [self.arithmetic().converted(zero, ty), self.lower(operand)?];
                return self.binary(Binary::Subtract, operands);
            }
            (&Expr::Do(ref statements, last), _) => return self.statements(statements, last),
            _ => Term::Operation(Operation::Repeat, self.parts(id)?.into()),
        };
        Ok(self.add(term, ty))
    }

    fn parts(&mut self, id: ExprId) -> Result<Vec<TermId>> {
        self.term.tree.parts(id).into_iter().map(|part| self.lower(part)).collect()
    }

    fn binary(&mut self, operator: Binary, [left, right]: [TermId; 2]) -> Result<TermId> {
        let primitive = match operator {
            Binary::Or | Binary::And => {
                let decided = self.atom(Atom::Bool(operator == Binary::Or));
                return Ok(self.conditional(if operator == Binary::Or {
                    [left, decided, right]
                } else {
                    [left, right, decided]
                }));
            }
            Binary::Cons => return Ok(self.cons(left, right)),
            Binary::Range => {
                let no_one = || {
                    self.term
                        .one(self.current, &self.program.domain)
                        .expect_err("all else is in every domain")
                };
                let range = self.range.ok_or_else(no_one)?;
                let range = self.add(
                    Term::Definition(range),
                    self.type_of(self.program.definitions[range].body),
                );
                return Ok([left, right]
                    .into_iter()
                    .fold(range, |function, operand| self.apply(function, operand)));
            }
            Binary::Comparison(comparison) => {
                self.require(self.current, self.type_of(left), Need::Compared)?;
                comparison
            }
            Binary::Remainder => Primitive::Remainder,
            Binary::Index => Primitive::Index,
            Binary::Add => Primitive::Add,
            Binary::Subtract => Primitive::Subtract,
            Binary::Divide => Primitive::Ratio,
            // It would be right for `Int`s, but would read as repeating the domain's `*`.
            Binary::Power if self.program.domain.has_costs() => Primitive::Power,
            Binary::Power => Primitive::IntPower,
        };
        let Term::Operation(Operation::Primitive(primitive), operands) =
            self.arithmetic().operation(primitive, [left, right])
        else {
            unreachable!("only a product is no primitive")
        };
        self.primitive(primitive, &operands).map(|term| self.add_current(term))
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[TermId]) -> Result<Term> {
        let id = self.current;
        let domain = &self.program.domain;
        let has_no_domain = primitive == Primitive::Ratio && !self.term.scope.has_domain;
        if let Some(reason) = primitive.lack(domain).or(has_no_domain.then_some("")) {
            return Err(self.term.lacks(id, primitive.spelling(), reason, domain));
        }
        let given: Vec<_> = operands.iter().map(|&operand| self.type_of(operand)).collect();
        let types = &mut self.program.types;
        let subject = primitive.subject(given.into_iter(), self.typing.exprs[id], types);
        // `A` is an outcome, a key or an operand of a comparison. The values of a map may be anything.
        let [a, _] =
            primitive.variables(subject, types).expect("the subject is the primitive's own");
        match primitive {
            Primitive::Array | Primitive::Refuse => {}
            Primitive::Spread => self.require(id, a, Need::Spread)?,
            _ => self.require(id, a, Need::Plain)?,
        }
        Ok(Term::Operation(Operation::Primitive(primitive), operands.into()))
    }

    /// A `do`. The whole, and the rest after each statement, is wrapped in a `Share`, where the optimiser may cache it.
    fn statements(&mut self, statements: &[Statement], last: ExprId) -> Result<TermId> {
        let mut wrappers = vec![Wrapper::Share];
        for &statement in statements {
            let value = self.lower(statement.term())?;
            let at = wrappers.len();
            match statement {
                Statement::Let(binding) => {
                    self.definitions.insert(binding.pattern, binding.bound);
                    self.bind(binding.pattern, Some(value), &mut wrappers)?;
                }
                Statement::Draw(binding) => {
                    let outcome = self.bind(binding.pattern, None, &mut wrappers)?;
                    let pattern = self.term.tree.patterns[binding.pattern].span;
                    let whole = pattern.to(self.term.tree.span(binding.bound));
                    let site = self.term.scope.source.map(|source| Text::site(whole, source));
                    wrappers.insert(at, Wrapper::Draw(outcome, value, site));
                    self.name_pattern(binding.pattern, outcome);
                    self.put_in_trails(binding.pattern);
                }
                Statement::Bare(term) => {
                    let whole = std::mem::replace(&mut self.current, term);
                    let checked = self.add_current(Term::Operation(
                        Operation::Primitive(Primitive::Statement),
                        [value].into(),
                    ));
                    let outcome = self.variable(UNUSED, TypeId::TOP);
                    wrappers.push(Wrapper::Draw(outcome, checked, self.site()));
                    self.current = whole;
                }
            }
            wrappers.push(Wrapper::Share);
        }
        self.wrap(wrappers, last)
    }

    fn name_pattern(&mut self, pattern: PatternId, outcome: VarId) {
        let tree = self.term.tree;
        if !matches!(tree.pattern(tree.bare_pattern(pattern)), Pattern::Name) {
            let text = self.term.text.slice(tree.patterns[pattern].span);
            let words = Vec::from_iter(text.split_whitespace());
            self.program.drawn_patterns.insert(outcome, printable(&words.join(" ")));
        }
    }

    fn put_in_trails(&mut self, pattern: PatternId) {
        let is_in_std = self.term.scope.source.is_none();
        let mut pending = Vec::from_iter((!is_in_std).then_some(pattern));
        while let Some(id) = pending.pop().map(|id| self.term.tree.bare_pattern(id)) {
            match *self.term.tree.pattern(id) {
                Pattern::Name => self.program.drawn.extend(self.variables[id].expand()),
                Pattern::Pair(first, second) => pending.extend([first, second]),
                Pattern::Applied(_, payload) => pending.push(payload),
                _ => {}
            }
        }
    }

    pub(super) fn conditional(&mut self, [scrutinee, yes, no]: [TermId; 3]) -> TermId {
        let arms = vec![Arm { side: 1, payload: self.variable(UNUSED, TypeId::BOOL), body: yes }];
        self.add(
            Term::Case(Box::new(Case { sum: Sum::Bool, scrutinee, arms, otherwise: Some(no) })),
            self.type_of(yes),
        )
    }

    pub(super) fn atom(&mut self, atom: Atom) -> TermId {
        self.add(Term::Atom(atom), TypeId::of_atom(atom))
    }

    fn list(&mut self, elements: Vec<TermId>, element: TypeId) -> Result<TermId> {
        let ty = self.program.types.list_of(element).expect("`std` has declared `List`");
        let one =
            self.add(Term::Star(self.term.one(self.current, &self.program.domain)?), TypeId::TOP);
        let nil = self.add(Term::Inject(self.program.types.list_sum(), NIL, one), ty);
        Ok(elements.into_iter().rfold(nil, |tail, head| self.cons(head, tail)))
    }

    fn cons(&mut self, head: TermId, tail: TermId) -> TermId {
        let cell = self.pair(head, tail);
        self.add(Term::Inject(self.program.types.list_sum(), CONS, cell), self.type_of(tail))
    }
}
