//! The names and scalars in a term.

use std::borrow::Cow;

use cranelift_entity::{EntitySet, SecondaryMap};
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::Sum;
use rustc_hash::{FxHashMap, FxHashSet};

use super::record::end_with_parentheses;
use super::types::TypeVariables;
use super::{Context, Meaning, Rejection, Resolved, Scope, unknown};
use crate::core::{LibraryDefinition, Program, ValueName};
use crate::standard;
use crate::syntax::tree::{self, Expr, ExprId, PatternId, TypeExprId};
use crate::text::Span;

/// About how much memory a term takes: its meaning, its types under inference, and the core term that it becomes.
const BYTES_PER_TERM: usize = 192;
/// Limits both the holes that are reported for a term, and the variables that are listed for a hole.
const MAX_SHOWN: usize = 100;

/// The definition that a term is the body of.
#[derive(Clone, Copy)]
pub(crate) struct Owner<'a> {
    pub name: &'a str,
    /// The position of a name among the `def rec`s that are being defined, if this definition may call it.
    pub member_named: &'a dyn Fn(&str) -> Option<usize>,
}

pub(crate) fn term<'a>(
    context: Context<'a>,
    root: ExprId,
    owner: Option<Owner>,
    program: &mut Program,
) -> Resolution<Resolved<'a>> {
    let mut resolver = Resolver::new(context, root, owner, program);
    resolver.visit(root)?;
    Ok(Resolved { type_variables: resolver.type_variables.into_names(), ..resolver.resolved })
}

/// A use of a name that nothing declares.
pub(crate) struct FreeName {
    pub span: Span,
    /// Whether its last letter is a variable in scope there.
    pub ends_in_local: bool,
}

/// Each use of a name that nothing declares.
pub(crate) fn free_names(
    context: Context,
    root: ExprId,
    program: &mut Program,
) -> Resolution<Vec<FreeName>> {
    let mut resolver =
        Resolver { free: Some(Vec::new()), ..Resolver::new(context, root, None, program) };
    resolver.visit(root)?;
    Ok(resolver.free.unwrap_or_default())
}

impl<'a, 'b> Resolver<'a, 'b> {
    fn new(
        context: Context<'a>,
        root: ExprId,
        owner: Option<Owner<'b>>,
        program: &'b mut Program,
    ) -> Self {
        let resolved = Resolved {
            text: context.text,
            tree: context.tree,
            scope: context.scope,
            root,
            sides: FxHashMap::default(),
            latest_member: None,
            warnings: Vec::new(),
            meanings: SecondaryMap::with_capacity(context.tree.exprs.len()),
            annotations: FxHashMap::default(),
            type_variables: Vec::new(),
            has_gaps: false,
            holes: Vec::new(),
            goal: None,
        };
        Self {
            context,
            owner,
            program,
            resolved,
            type_variables: TypeVariables::open(),
            locals: FxHashMap::default(),
            shadowed: Vec::new(),
            used: EntitySet::new(),
            free: None,
        }
    }
}

pub(super) struct Resolver<'a, 'b> {
    pub(super) context: Context<'a>,
    owner: Option<Owner<'b>>,
    pub(super) program: &'b mut Program,
    pub(super) resolved: Resolved<'a>,
    type_variables: TypeVariables,
    pub(super) locals: FxHashMap<Cow<'a, str>, PatternId>,
    /// For each variable in scope, what its name meant before.
    pub(super) shadowed: Vec<(Cow<'a, str>, Option<PatternId>)>,
    pub(super) used: EntitySet<PatternId>,
    /// In an open term, the uses of names that nothing declares. Those names become hypotheses.
    free: Option<Vec<FreeName>>,
}

pub(super) type Resolution<T = ()> = Result<T, Rejection>;

impl Resolver<'_, '_> {
    pub(super) fn visit(&mut self, id: ExprId) -> Resolution {
        self.context.budget.keep(BYTES_PER_TERM)?;
        self.context.budget.deeper()?.run(|| match *self.context.tree.expr(id) {
            Expr::Name
            | Expr::Primitive(_)
            | Expr::Unit
            | Expr::Scalar
            | Expr::Character
            | Expr::String => {
                self.resolved.meanings[id] = self.context.tolerate(self.leaf(id))?;
                Ok(())
            }
            Expr::Hole => {
                self.hole(id);
                Ok(())
            }
            Expr::Bracket(inner) => self.context.tolerate(self.bracket(id, inner)),
            Expr::Lambda(ref patterns, body) => {
                let outer = self.shadowed.len();
                patterns.iter().try_for_each(|&pattern| self.bind(pattern, None))?;
                self.visit_then_unbind(body, outer, id)
            }
            Expr::Do(ref statements, last) => {
                let outer = self.shadowed.len();
                for statement in statements {
                    let term = statement.term();
                    self.visit(term)?;
                    statement.pattern().map_or(Ok(()), |pattern| self.bind(pattern, Some(term)))?;
                }
                self.visit_then_unbind(last, outer, id)
            }
            Expr::Case(scrutinee, ref arms) => self.case(id, scrutinee, arms),
            Expr::Record { head, base, ref fields } => {
                self.context.tolerate(self.record_value(id, head, base.is_some(), fields))?;
                self.visit_parts(id)
            }
            Expr::Field(record, name) => {
                self.visit(record)?;
                self.context.tolerate(self.selection(id, name))
            }
            Expr::Let(ref bindings, body) => {
                let outer = self.shadowed.len();
                for binding in bindings {
                    self.visit(binding.bound)?;
                    self.bind(binding.pattern, Some(binding.bound))?;
                }
                self.visit_then_unbind(body, outer, id)
            }
            Expr::Annotated(inner, annotation) => {
                self.annotation(annotation)?;
                self.visit(inner)
            }
            _ => self.visit_parts(id),
        })
    }

    fn visit_parts(&mut self, id: ExprId) -> Resolution {
        self.context.tree.parts(id).into_iter().try_for_each(|part| self.visit(part))
    }

    fn hole(&mut self, id: ExprId) {
        self.resolved.meanings[id] = Meaning::Hole;
        if self.resolved.holes.len() < MAX_SHOWN {
            let nearest = self.shadowed.iter().rev().map(|(name, _)| self.locals[name]);
            let mut seen = FxHashSet::default();
            let mut visible: Vec<_> =
                nearest.filter(|&binder| seen.insert(binder)).take(MAX_SHOWN).collect();
            visible.reverse();
            self.resolved.holes.push((id, visible));
        }
    }

    /// Visits `body`, and then ends the scope of all variables but the first `outer`. In the text, it ends where `whole` does.
    pub(super) fn visit_then_unbind(
        &mut self,
        body: ExprId,
        outer: usize,
        whole: ExprId,
    ) -> Resolution {
        self.visit(body)?;
        let Context { scope: Scope { text, .. }, tree, .. } = self.context;
        for (name, earlier) in self.shadowed.drain(outer..).rev() {
            self.context.record(|recorder| {
                let end = match whole == body {
                    true => end_with_parentheses(text, tree.span(body)),
                    false => tree.span(whole).end as usize,
                };
                recorder.end_scope(tree.patterns[self.locals[&name]].span, end);
            });
            match earlier {
                Some(binder) => self.locals.insert(name, binder),
                None => self.locals.remove(&name),
            };
        }
        Ok(())
    }

    pub(super) fn annotation(&mut self, id: TypeExprId) -> Resolution {
        let ty = self.type_variables.resolve(self.context, id, &mut self.program.types)?;
        self.resolved.annotations.insert(id, ty);
        Ok(())
    }

    pub(super) fn leaf(&mut self, id: ExprId) -> Resolution<Meaning> {
        Ok(match self.context.tree.expr(id) {
            Expr::Primitive(tree::Primitive::Inl) => Meaning::Injection(Sum::Either, 0),
            Expr::Primitive(tree::Primitive::Inr) => Meaning::Injection(Sum::Either, 1),
            Expr::Primitive(tree::Primitive::Fst) => Meaning::Projection(0),
            Expr::Primitive(tree::Primitive::Snd) => Meaning::Projection(1),
            Expr::Primitive(tree::Primitive::Error) => Meaning::Absurdity,
            Expr::Unit => Meaning::Scalar(self.resolved.one(id, &self.program.domain)?),
            Expr::Scalar => self.scalar(id)?,
            Expr::Character | Expr::String => self.text(id)?,
            _ => self.name(id)?,
        })
    }

    pub(super) fn member_named(&self, name: &str) -> Option<usize> {
        (self.owner?.member_named)(name)
    }

    fn name(&mut self, id: ExprId) -> Resolution<Meaning> {
        let Context { scope: Scope { text, names, .. }, tree, .. } = self.context;
        let span = tree.span(id);
        let name = text.name(span);
        if let Some(&binder) = self.locals.get(&name) {
            self.used.insert(binder);
            self.context
                .record(|recorder| recorder.mention_variable(span, tree.patterns[binder].span));
            return Ok(Meaning::Local(binder));
        }
        if let Some(member) = self.member_named(&name) {
            self.context.record(|recorder| recorder.mention_member(span, member));
            let latest = &mut self.resolved.latest_member;
            *latest = latest.filter(|&(earlier, _)| earlier >= member).or(Some((member, id)));
            return Ok(Meaning::Member(member));
        }
        if self.context.source.is_none() {
            if let Some(primitive) = name.strip_prefix('_').and_then(Primitive::named) {
                return Ok(Meaning::Primitive(primitive));
            } else if let Some(truth) = standard::setting(&name, &self.program.domain) {
                return Ok(Meaning::Injection(Sum::Bool, truth.into()));
            }
        }
        self.context.record_value(span);
        Ok(match names.value(&name).map(|value| self.program.checked(value)) {
            Some(ValueName::Definition(definition)) => {
                let body = self.program.definitions[definition].body;
                Meaning::Definition(definition, self.program.terms[body].ty)
            }
            Some(ValueName::Constructor(data, side)) => Meaning::Injection(Sum::Data(data), side),
            Some(ValueName::Truth(truth)) => Meaning::Injection(Sum::Bool, truth.into()),
            Some(ValueName::Library(position)) => match &self.program.library[position] {
                LibraryDefinition::Refused(reason) if !names.is_domain_unknown => {
                    return Err(self
                        .resolved
                        .lacks(id, &name, reason, &self.program.domain)
                        .into());
                }
                _ => return Err(Rejection::FollowOn),
            },
            None if names.is_partial || names.values.contains_key(&*name) => {
                if text.after(span).starts_with('(') {
                    // How this was to be parsed depends on whether the name is a constructor.
                    return Err(Rejection::FollowOn);
                }
                self.resolved.has_gaps = true;
                Meaning::Unknown
            }
            None => {
                let locals = self.locals.keys().map(|name| &**name);
                if let Some(error) =
                    unknown::misreading(self.context, id, locals.clone(), self.free.is_some())
                {
                    return Err(error.into());
                } else if let Some(free) = &mut self.free {
                    let last_letter = &name[name.floor_char_boundary(name.len() - 1)..];
                    let ends_in_local = self.locals.contains_key(last_letter);
                    free.push(FreeName { span, ends_in_local });
                    return Ok(Meaning::Unknown);
                }
                let owner = self.owner.map(|owner| owner.name);
                let domain = &self.program.domain;
                return Err(unknown::name(self.context, id, owner, locals, domain).into());
            }
        })
    }
}
