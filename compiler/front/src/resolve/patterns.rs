//! The constructors and variables in patterns.

use lp_base::diagnostic::{DiagnosticKind, Severity};
use lp_bytecode::types::{Side, Sum};
use rustc_hash::FxHashMap;

use super::record::end_with_parentheses;
use super::terms::{Resolution, Resolver};
use super::{Context, Meaning, Rejection, Scope, arms, unknown};
use crate::syntax::tree::{Arm, Expr, ExprId, Pattern, PatternId};
use crate::text::Span;

impl Resolver<'_, '_> {
    pub(super) fn case(&mut self, id: ExprId, scrutinee: ExprId, arms: &[Arm]) -> Resolution {
        self.visit(scrutinee)?;
        arms.iter().try_for_each(|arm| self.constructors(arm.pattern))?;
        let is_flat = self.resolved.is_flat(arms);
        if is_flat {
            let coverage = arms::check(&self.resolved, id, arms, &self.program.types);
            self.context.tolerate(coverage.map_err(Rejection::from))?;
        }
        for arm in arms {
            let outer = self.shadowed.len();
            self.context.tolerate(self.check_payloads(arm.pattern, is_flat))?;
            self.variables(arm.pattern, None)?;
            self.visit_then_unbind(arm.body, outer, arm.body)?;
            if !is_flat || self.resolved.has_std() {
                self.context.tolerate(self.check_spelling(arm.pattern))?;
            }
        }
        Ok(())
    }

    /// Binds a pattern that has no other arm to fall back on. In a `let` or a draw, it names the term `bound`.
    pub(super) fn bind(&mut self, root: PatternId, bound: Option<ExprId>) -> Resolution {
        self.constructors(root)?;
        self.context.tolerate(self.check_irrefutable(root))?;
        self.context.tolerate(self.check_payloads(root, false))?;
        self.variables(root, bound)
    }

    fn check_irrefutable(&self, root: PatternId) -> Resolution {
        for id in self.context.tree.patterns_in(root) {
            let message = match (self.context.tree.pattern(id), self.resolved.sides.get(&id)) {
                (Pattern::Name, Some(_)) => {
                    format!("{} is a constructor, and cannot name a variable", self.quote(id))
                }
                (_, Some(&(sum, _))) if self.program.types.side_count(sum) == 1 => continue,
                (
                    Pattern::Applied(..)
                    | Pattern::Literal(_)
                    | Pattern::List(_)
                    | Pattern::Cons(..),
                    _,
                ) => {
                    format!("the pattern {} can fail to match", self.quote(id))
                }
                _ => continue,
            };
            return Err(self.fault(id, message, "bind a variable, and take a `case` of it"));
        }
        Ok(())
    }

    /// Finds what each constructor, literal and annotation stands for.
    fn constructors(&mut self, root: PatternId) -> Resolution {
        for id in self.context.tree.patterns_in(root) {
            self.context.budget.tick()?;
            let side = self.context.tolerate(self.head(id))?;
            self.resolved.sides.extend(side.map(|side| (id, side)));
        }
        Ok(())
    }

    /// Resolves the outermost part of a pattern, and gives its constructor if it has one.
    fn head(&mut self, id: PatternId) -> Resolution<Option<(Sum, Side)>> {
        let Context { scope: Scope { text, names, .. }, tree, .. } = self.context;
        Ok(match *tree.pattern(id) {
            Pattern::Name => {
                let span = tree.patterns[id].span;
                if self.is_recorded_constructor(span) {
                    self.context.record_value(span);
                }
                names.side(&text.name(span))
            }
            Pattern::Applied(head, _) if matches!(tree.expr(head), Expr::Name) => {
                self.context.record_value(tree.span(head));
                let side = self.constructor(tree.span(head))?;
                if self.context.recorder.is_some() {
                    for &(_, name) in
                        tree.matched_fields.iter().filter(|&&(pattern, _)| pattern == id)
                    {
                        self.context.record_field(name, Some(side.0));
                    }
                }
                Some(side)
            }
            Pattern::Applied(leaf, _) | Pattern::Literal(leaf) => {
                self.resolved.meanings[leaf] = self.leaf(leaf)?;
                match self.resolved.meanings[leaf] {
                    Meaning::Injection(sum, side) => Some((sum, side)),
                    Meaning::Scalar(_) => {
                        let message = format!("{} is a weight, and no pattern", self.quote(id));
                        return Err(self.fault(id, message, "compare it with `==`"));
                    }
                    _ => None,
                }
            }
            Pattern::Annotated(_, annotation) => self.annotation(annotation).map(|()| None)?,
            _ => None,
        })
    }

    /// While recording, a constructor counts as such even if its data type has an error.
    fn is_recorded_constructor(&self, name: Span) -> bool {
        let Context { scope: Scope { text, names, .. }, recorder, .. } = self.context;
        recorder.is_some_and(|recorder| {
            let entry = names.values.get(&*text.name(name));
            entry.is_some_and(|entry| recorder.borrow().is_constructor(text, entry))
        })
    }

    pub(super) fn constructor(&self, span: Span) -> Resolution<(Sum, Side)> {
        let name = self.context.text.name(span);
        let names = self.context.names;
        let is_faulty =
            names.values.get(&*name).map_or(names.is_partial, |entry| entry.meaning.is_none());
        names.side(&name).ok_or_else(|| match is_faulty {
            true => Rejection::FollowOn,
            false => unknown::constructor(self.context, span).into(),
        })
    }

    fn check_payloads(&self, root: PatternId, may_name_weight: bool) -> Resolution {
        for id in self.context.tree.patterns_in(root) {
            let Some((sum, side, payload)) = self.resolved.side(id) else { continue };
            let name = self.program.types.side_name(sum, side);
            let is_bare = self.program.types.is_bare(sum, side);
            let (message, hint) = match payload {
                Some(_) if sum == Sum::Bool => {
                    (format!("`{name}` holds nothing"), format!("write `{name}` alone"))
                }
                Some(_) if is_bare && !may_name_weight => (
                    format!("only a flat `case` may name the weight of `{name}`"),
                    format!(
                        "write `{name}` alone, or bind a variable and take another `case` of it"
                    ),
                ),
                None if !is_bare && sum != Sum::Bool => (
                    format!("`{name}` holds a value, so its arm needs a pattern"),
                    format!("write `{name} x -> …`, or `{name} _ -> …` to drop it and its weight"),
                ),
                _ => continue,
            };
            return Err(self.fault(id, message, &hint));
        }
        Ok(())
    }

    /// Brings a pattern's variables into scope.
    fn variables(&mut self, root: PatternId, bound: Option<ExprId>) -> Resolution {
        let Context { scope: Scope { text, .. }, tree, .. } = self.context;
        let mut own = FxHashMap::default();
        for id in tree.patterns_in(root) {
            if !self.is_variable(id) {
                continue;
            }
            let span = tree.patterns[id].span;
            let name = text.name(span);
            self.context.record(|recorder| {
                // A name that is being typed at the end of `bound` is still inside it.
                let after = |bound| end_with_parentheses(text, tree.span(bound)) + 1;
                let seen_from = bound.map_or(tree.patterns[root].span.end as usize, after);
                recorder.bind_variable(text, span, seen_from);
            });
            if let Some(first) = (id != root).then(|| own.insert(name.clone(), span)).flatten() {
                let error = text.error(
                    DiagnosticKind::Pattern,
                    span,
                    format!("`{name}` occurs twice in one pattern"),
                );
                let error = error.and_at(text.place(first), "this is the first");
                if self.resolved.has_std() {
                    let error = error.with_hint("use two names, and compare them with `==`");
                    self.context.tolerate::<()>(Err(error.into()))?;
                } else {
                    let note =
                        "nothing checks that the two are equal, and the later hides the first";
                    self.resolved
                        .warnings
                        .push(error.with_note(note).with_severity(Severity::Warning));
                }
            }
            self.shadowed.push((name.clone(), self.locals.insert(name, id)));
        }
        Ok(())
    }

    /// A misspelt constructor would pass for a variable, and take every value that is left.
    fn check_spelling(&self, root: PatternId) -> Resolution {
        for id in self
            .context
            .tree
            .patterns_in(root)
            .filter(|&id| self.is_variable(id) && !self.used.contains(id))
        {
            let span = self.context.tree.patterns[id].span;
            let name = self.context.text.slice(span);
            let is_truth_value = self.resolved.has_std() && matches!(name, "true" | "false");
            let is_variable_like =
                name.starts_with(|c: char| c.is_lowercase() || c == '_') && !is_truth_value;
            if !is_variable_like || id == root && !self.resolved.has_std() {
                self.constructor(span)?;
            }
        }
        Ok(())
    }

    fn is_variable(&self, id: PatternId) -> bool {
        matches!(self.context.tree.pattern(id), Pattern::Name)
            && !self.resolved.sides.contains_key(&id)
            && !self.is_recorded_constructor(self.context.tree.patterns[id].span)
    }

    fn quote(&self, id: PatternId) -> String {
        self.context.text.quote(self.context.tree.patterns[id].span)
    }

    fn fault(&self, id: PatternId, message: String, hint: &str) -> Rejection {
        let span = self.context.tree.patterns[id].span;
        self.context.text.error(DiagnosticKind::Pattern, span, message).with_hint(hint).into()
    }
}
