//! The names and scalars in a term.

use std::borrow::Cow;

use cranelift_entity::SecondaryMap;
use lp_runtime::diagnostic::DiagnosticKind;
use lp_runtime::types::Sum;
use rustc_hash::FxHashMap;

use super::types::TypeVariables;
use super::{Context, Meaning, Rejection, Resolved, arms, unknown};
use crate::core::{Program, ValueName};
use crate::front::syntax::tree::{Arm, Expr, ExprId, Pattern, PatternId, Primitive, TypeExprId};

/// A term's meaning, its types under inference, and the core term that it becomes.
const BYTES_PER_TERM: usize = 192;

/// The definition that a term is the body of.
#[derive(Clone, Copy)]
pub(crate) struct Owner<'a> {
    pub name: &'a str,
    pub is_recursive: bool,
}

pub(in crate::front) fn term<'a>(
    context: Context<'a>,
    root: ExprId,
    owner: Option<Owner>,
    program: &mut Program,
) -> Result<Resolved<'a>, Rejection> {
    let resolved = Resolved {
        text: context.text,
        tree: context.tree,
        root,
        meanings: SecondaryMap::with_capacity(context.tree.exprs.len()),
        annotations: FxHashMap::default(),
        type_variables: Vec::new(),
        has_gaps: false,
    };
    let mut resolver = Resolver {
        context,
        owner,
        program,
        resolved,
        type_variables: TypeVariables::open(),
        locals: FxHashMap::default(),
        shadowed: Vec::new(),
    };
    resolver.visit(root)?;
    Ok(Resolved { type_variables: resolver.type_variables.into_names(), ..resolver.resolved })
}

struct Resolver<'a, 'b> {
    context: Context<'a>,
    owner: Option<Owner<'b>>,
    program: &'b mut Program,
    resolved: Resolved<'a>,
    type_variables: TypeVariables,
    locals: FxHashMap<Cow<'a, str>, PatternId>,
    /// For each variable in scope, what its name meant before.
    shadowed: Vec<(Cow<'a, str>, Option<PatternId>)>,
}

type Resolution<T = ()> = Result<T, Rejection>;

impl Resolver<'_, '_> {
    fn visit(&mut self, id: ExprId) -> Resolution {
        self.context.budget.keep(BYTES_PER_TERM)?;
        self.context.budget.deeper()?.run(|| match *self.context.tree.expr(id) {
            Expr::Name | Expr::Primitive(_) | Expr::Unit | Expr::Scalar => {
                self.resolved.meanings[id] = self.leaf(id)?;
                Ok(())
            }
            Expr::Chain(_, ref operands) => self.visit_all(operands),
            Expr::Pair(a, b) => self.visit_all(&[a, b]),
            Expr::Iterate { function, start, .. } => self.visit_all(&[function, start]),
            Expr::Lambda(ref patterns, body) => self.visit_under(patterns, body),
            Expr::Apply { head, ref arguments, .. } => {
                self.visit(head)?;
                self.visit_all(arguments)
            }
            Expr::Case(scrutinee, ref arms) => self.case(id, scrutinee, arms),
            Expr::Let(ref bindings, body) => {
                let outer = self.shadowed.len();
                for binding in bindings {
                    self.visit(binding.bound)?;
                    self.bind(binding.pattern)?;
                }
                self.visit_then_unbind(body, outer)
            }
            Expr::Annotated(inner, annotation) => {
                self.annotation(annotation)?;
                self.visit(inner)
            }
        })
    }

    fn visit_all(&mut self, ids: &[ExprId]) -> Resolution {
        ids.iter().try_for_each(|&id| self.visit(id))
    }

    fn visit_under(&mut self, patterns: &[PatternId], body: ExprId) -> Resolution {
        let outer = self.shadowed.len();
        patterns.iter().try_for_each(|&pattern| self.bind(pattern))?;
        self.visit_then_unbind(body, outer)
    }

    /// Ends the scope of all variables but the first `outer`.
    fn visit_then_unbind(&mut self, body: ExprId, outer: usize) -> Resolution {
        self.visit(body)?;
        for (name, earlier) in self.shadowed.drain(outer..).rev() {
            match earlier {
                Some(binder) => self.locals.insert(name, binder),
                None => self.locals.remove(&name),
            };
        }
        Ok(())
    }

    fn case(&mut self, id: ExprId, scrutinee: ExprId, arms: &[Arm]) -> Resolution {
        self.visit(scrutinee)?;
        for head in arms.iter().filter_map(|arm| arm.head) {
            self.resolved.meanings[head] = match self.context.tree.expr(head) {
                Expr::Name => self.constructor(head)?,
                _ => self.leaf(head)?,
            };
        }
        arms::check(&self.resolved, id, arms, &self.program.types)?;
        arms.iter().try_for_each(|arm| self.visit_under(arm.pattern.as_slice(), arm.body))
    }

    fn bind(&mut self, id: PatternId) -> Resolution {
        let Context { text, tree, names, .. } = self.context;
        match *tree.pattern(id) {
            Pattern::Wildcard | Pattern::Unit => {}
            Pattern::Name => {
                let span = tree.patterns[id].span;
                let name = text.name(span);
                if names.is_constructor(&name) {
                    let message = format!("`{name}` is a constructor, and cannot name a variable");
                    let hint = "patterns do not nest: bind a variable, and take a `case` of it";
                    return Err(text
                        .error(DiagnosticKind::Pattern, span, message)
                        .with_hint(hint)
                        .into());
                }
                self.shadowed.push((name.clone(), self.locals.insert(name, id)));
            }
            Pattern::Pair(first, second) => {
                self.context
                    .budget
                    .deeper()?
                    .run(|| self.bind(first).and_then(|()| self.bind(second)))?;
            }
            Pattern::Annotated(inner, annotation) => {
                self.context.budget.deeper()?.run(|| self.bind(inner))?;
                self.annotation(annotation)?;
            }
        }
        Ok(())
    }

    fn annotation(&mut self, id: TypeExprId) -> Resolution {
        let ty = self.type_variables.resolve(self.context, id, &mut self.program.types)?;
        self.resolved.annotations.insert(id, ty);
        Ok(())
    }

    fn leaf(&mut self, id: ExprId) -> Resolution<Meaning> {
        Ok(match self.context.tree.expr(id) {
            Expr::Primitive(Primitive::Inl) => Meaning::Injection(Sum::Either, 0),
            Expr::Primitive(Primitive::Inr) => Meaning::Injection(Sum::Either, 1),
            Expr::Primitive(Primitive::Fst) => Meaning::Projection(0),
            Expr::Primitive(Primitive::Snd) => Meaning::Projection(1),
            Expr::Primitive(Primitive::Error) => Meaning::Absurdity,
            Expr::Unit => Meaning::Scalar(self.resolved.one(id, &self.program.domain)?),
            Expr::Scalar => self.scalar(id)?,
            _ => self.name(id)?,
        })
    }

    fn name(&mut self, id: ExprId) -> Resolution<Meaning> {
        let Context { text, tree, names, .. } = self.context;
        let name = text.name(tree.span(id));
        if let Some(&binder) = self.locals.get(&name) {
            return Ok(Meaning::Local(binder));
        }
        if self.owner.is_some_and(|owner| owner.is_recursive && owner.name == name) {
            return Ok(Meaning::Itself);
        }
        Ok(match names.value(&name) {
            Some(ValueName::Definition(definition)) => {
                let body = self.program.definitions[definition].body;
                Meaning::Definition(definition, self.program.terms[body].ty)
            }
            Some(ValueName::Constructor(data, side)) => Meaning::Injection(Sum::Data(data), side),
            None if names.is_partial || names.values.contains_key(&*name) => {
                if text.after(tree.span(id)).starts_with('(') {
                    // How this was to be parsed depends on whether the name is a constructor.
                    return Err(Rejection::FollowOn);
                }
                self.resolved.has_gaps = true;
                Meaning::Unknown
            }
            None => {
                let locals = self.locals.keys().map(|name| &**name);
                let owner = self.owner.map(|owner| owner.name);
                let domain = &self.program.domain;
                return Err(unknown::name(self.context, id, owner, locals, domain).into());
            }
        })
    }

    /// The head of an arm.
    fn constructor(&self, id: ExprId) -> Resolution<Meaning> {
        let Context { text, tree, names, .. } = self.context;
        match names.values.get(&*text.name(tree.span(id))).map(|entry| entry.meaning) {
            Some(Some(ValueName::Constructor(data, side))) => {
                Ok(Meaning::Injection(Sum::Data(data), side))
            }
            Some(None) => Err(Rejection::FollowOn),
            None if names.is_partial => Err(Rejection::FollowOn),
            _ => Err(unknown::constructor(self.context, tree.span(id)).into()),
        }
    }

    fn scalar(&self, id: ExprId) -> Resolution<Meaning> {
        let (text, span) = (self.context.text, self.context.tree.span(id));
        if !self.context.has_domain {
            let message =
                format!("{} is a scalar, but the program has no domain", text.quote(span));
            let hint = "name one on the first line, as in `scalars real`";
            return Err(Rejection::NoDomain(
                text.error(DiagnosticKind::NoDomain, span, message).with_hint(hint),
            ));
        }
        let scalar = self.program.domain.literal(&text.literal(span));
        let scalar = scalar.map_err(|error| error.at(text.place(span)))?;
        self.context.budget.keep(self.program.domain.heap_bytes(&scalar))?;
        Ok(Meaning::Scalar(scalar))
    }
}
