//! The check that a `def rec` is structural. If a loop got through, `Bot` would have a proof.
//!
//! Values are finite, since no data type mentions itself under `->`. So it is enough that
//! - the function is never mentioned but as the head of a call, and
//! - there is one parameter in whose place every call passes a proper part of that parameter.
//!
//! A variable keeps its value wherever it is used, so calls under a λ need no special care.
//!
//! With `std`, a definition that fails this check is tabled instead, if its result [proves nothing](proves_nothing).

use cranelift_entity::SecondaryMap;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{DataId, Sum, Type, TypeId, Types};
use rustc_hash::FxHashSet;

use super::resolve::{Meaning, Resolved};
use super::syntax::tree::{Binding, Expr, ExprId, Pattern, PatternId, Statement};

/// The first parameter that every recursive call shrinks, or `None` if there is no such call.
pub(super) fn shrinking_parameter(term: &Resolved, name: &str) -> Result<Option<u32>> {
    let budget = term.scope.budget;
    let (parameters, body) = term.tree.leading_lambdas(term.root);
    let mut check =
        Check { term, budget, name, parameters, origins: SecondaryMap::new(), shrinking: None };
    for parameter in 0..check.parameters.len() {
        check.bind(check.parameters[parameter], Some(Origin { parameter, is_smaller: false }));
    }
    check.visit(body)?;
    Ok(check.shrinking.map(|candidates| candidates[0] as u32))
}

/// Whether the type has a value whatever its variables stand for, in one of the ways that the manual lists. A loop
/// of such a type proves nothing that was not provable. `option` is the `Option` of `std`.
pub(super) fn proves_nothing(root: TypeId, option: Option<DataId>, types: &mut Types) -> bool {
    let mut pending = vec![root];
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        match types[id] {
            _ if !seen.insert(id) || types.is_number(id) || types.list_element(id).is_some() => {}
            Type::Top | Type::Int | Type::Char | Type::Bool | Type::Map(..) => {}
            Type::Data(data, _) if Some(data) == option => {}
            Type::Pair(a, b) => pending.extend([a, b]),
            Type::Data(data, _) if !types.fields(Sum::Data(data)).is_empty() => {
                let Some(payload) = types.payload(id, 0) else { return false };
                if types.all_parts(payload).contains(&id) {
                    return false;
                }
                pending.push(payload);
            }
            _ => return false,
        }
        if types.check_limit().is_err() {
            return false;
        }
    }
    true
}

struct Check<'a> {
    term: &'a Resolved<'a>,
    budget: &'a Budget,
    name: &'a str,
    parameters: Vec<PatternId>,
    origins: SecondaryMap<PatternId, Option<Origin>>,
    /// The parameters that all the calls so far shrink, in ascending order. Never empty.
    shrinking: Option<Vec<usize>>,
}

/// A variable holds a parameter, or a part of it.
#[derive(Clone, Copy, PartialEq)]
struct Origin {
    parameter: usize,
    /// Whether it was reached through a constructor.
    is_smaller: bool,
}

impl Check<'_> {
    fn visit(&mut self, id: ExprId) -> Result<()> {
        self.budget.deeper()?.run(|| match *self.term.tree.expr(id) {
            Expr::Name if self.is_itself(id) => Err(self.escape(id)),
            Expr::Do(ref statements, last) => {
                for &statement in statements {
                    self.visit(statement.term())?;
                    if let Statement::Let(Binding { pattern, bound }) = statement {
                        self.match_term(pattern, bound);
                    }
                }
                self.visit(last)
            }
            Expr::Let(ref bindings, body) => {
                for &Binding { pattern, bound } in bindings {
                    self.visit(bound)?;
                    self.match_term(pattern, bound);
                }
                self.visit(body)
            }
            Expr::Apply { head, ref arguments, .. } => {
                self.apply(id, head, arguments)?;
                self.visit_all(arguments)
            }
            Expr::Case(scrutinee, ref arms) => {
                self.visit(scrutinee)?;
                arms.iter().try_for_each(|arm| {
                    self.match_term(arm.pattern, scrutinee);
                    self.visit(arm.body)
                })
            }
            _ => self.visit_all(&self.term.tree.parts(id)),
        })
    }

    fn visit_all(&mut self, ids: &[ExprId]) -> Result<()> {
        ids.iter().try_for_each(|&id| self.visit(id))
    }

    fn apply(&mut self, call: ExprId, head: ExprId, arguments: &[ExprId]) -> Result<()> {
        let head = self.term.tree.without_annotations(head);
        if self.is_itself(head) {
            return self.recursive_call(call, arguments);
        }
        if let Expr::Lambda(patterns, _) = self.term.tree.expr(head) {
            for (&pattern, &argument) in patterns.iter().zip(arguments) {
                self.bind(pattern, self.origin(argument));
            }
        }
        self.visit(head)
    }

    fn recursive_call(&mut self, call: ExprId, arguments: &[ExprId]) -> Result<()> {
        let shrinks = |&parameter: &usize| {
            let origin = arguments.get(parameter).and_then(|&argument| self.origin(argument));
            origin == Some(Origin { parameter, is_smaller: true })
        };
        let here: Vec<usize> = (0..arguments.len()).filter(shrinks).collect();
        if here.is_empty() {
            return Err(self.nothing_shrinks(call));
        }
        let Some(earlier) = &self.shrinking else {
            self.shrinking = Some(here);
            return Ok(());
        };
        let common: Vec<usize> = earlier.iter().copied().filter(shrinks).collect();
        if common.is_empty() {
            return Err(self.another_shrinks(call, earlier[0], here[0]));
        }
        self.shrinking = Some(common);
        Ok(())
    }

    /// A tuple of terms gives each of its components to the pattern in that place.
    fn match_term(&mut self, pattern: PatternId, term: ExprId) {
        let tree = self.term.tree;
        let mut pending = vec![(pattern, term)];
        while let Some((pattern, term)) = pending.pop() {
            match (
                tree.pattern(tree.bare_pattern(pattern)),
                tree.expr(tree.without_annotations(term)),
            ) {
                (&Pattern::Pair(p, q), &Expr::Pair(t, u)) => pending.extend([(p, t), (q, u)]),
                _ => self.bind(pattern, self.origin(term)),
            }
        }
    }

    fn bind(&mut self, pattern: PatternId, origin: Option<Origin>) {
        let tree = self.term.tree;
        let mut pending = vec![(pattern, origin)];
        while let Some((pattern, origin)) = pending.pop() {
            self.origins[pattern] = origin;
            let is_constructor = matches!(
                tree.pattern(pattern),
                Pattern::Applied(..) | Pattern::List(_) | Pattern::Cons(..)
            );
            let inner = origin
                .map(|outer| Origin { is_smaller: outer.is_smaller || is_constructor, ..outer });
            pending.extend(tree.subpatterns(pattern).into_iter().map(|part| (part, inner)));
        }
    }

    fn origin(&self, id: ExprId) -> Option<Origin> {
        match self.term.meanings[self.term.tree.without_annotations(id)] {
            Meaning::Local(binder) => self.origins[binder],
            _ => None,
        }
    }

    fn is_itself(&self, id: ExprId) -> bool {
        matches!(self.term.meanings[id], Meaning::Member(_))
    }

    fn escape(&self, id: ExprId) -> Diagnostic {
        let name = self.name;
        self.term
            .error(
                DiagnosticKind::Termination,
                id,
                format!("`{name}` is used in its own definition without being called"),
            )
            .with_label("nothing shows that this ends")
            .with_hint(format!("call `{name}` directly, on a part of one of its parameters"))
    }

    fn nothing_shrinks(&self, call: ExprId) -> Diagnostic {
        let error = self
            .term
            .error(
                DiagnosticKind::Termination,
                call,
                format!("this recursive call of `{}` does not shrink", self.name),
            )
            .with_label("no argument is a part of its parameter")
            .with_note(
                "in the place of one parameter, every call must pass a variable that `case` and \
                 pair patterns took out of that parameter",
            );
        let hint = "nothing need shrink if the result is a `Dist`, a number, a `Bool`, a `Char`, a list, a map, an `Option`, or a tuple or record of those";
        if self.term.has_std() { error.with_hint(hint) } else { error }
    }

    fn another_shrinks(&self, call: ExprId, earlier: usize, here: usize) -> Diagnostic {
        let [earlier, here] = [earlier, here].map(|parameter| {
            self.term.text.quote(self.term.tree.patterns[self.parameters[parameter]].span)
        });
        self.term
            .error(
                DiagnosticKind::Termination,
                call,
                format!("this recursive call of `{}` does not shrink {earlier}", self.name),
            )
            .with_label(format!("this shrinks {here}"))
            .with_note(format!(
                "the calls before it shrink {earlier}, and all must shrink the same parameter"
            ))
    }
}
