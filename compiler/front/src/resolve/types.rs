//! Written types become interned ones, with aliases expanded.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_bytecode::types::{Substitution, Type, TypeId, Types};
use rustc_hash::FxHashMap;

use super::{Context, Rejection, Scope, unknown};
use crate::names::{BUILT_IN_TYPES, NamedType, TYPE_VARIABLE, is_type_variable};
use crate::syntax::foreign_connective;
use crate::syntax::tree::{TypeExpr, TypeExprId, TypeHeader};
use crate::text::Span;

/// A type outside any declaration.
pub(crate) fn standalone_type(
    context: Context,
    id: TypeExprId,
    types: &mut Types,
) -> Result<TypeId, Rejection> {
    let mut variables = TypeVariables::open();
    let ty = variables.resolve(context, id, types)?;
    types
        .spelling
        .letters
        .extend(variables.numbers.into_iter().map(|(name, number)| (number, name.into())));
    Ok(ty)
}

/// The type variables of a declaration, numbered from zero.
pub(super) struct TypeVariables {
    numbers: FxHashMap<String, u32>,
    /// The type being declared, whose parameters are the only variables there are.
    owner: Option<Declared>,
}

struct Declared {
    name: String,
    /// What the name means in its own declaration: nothing, for an alias.
    itself: Option<NamedType>,
}

impl TypeVariables {
    /// For annotations, where a variable needs no introduction.
    pub(super) fn open() -> Self {
        Self { numbers: FxHashMap::default(), owner: None }
    }

    /// The parameters of a `type` or `data`.
    pub(super) fn parameters(
        context: Context,
        header: &TypeHeader,
        itself: Option<NamedType>,
    ) -> Result<Self, Rejection> {
        let text = context.text;
        let owner = text.name(header.name).into_owned();
        if BUILT_IN_TYPES.iter().any(|&(name, _)| name == owner) {
            return Err(text
                .error(DiagnosticKind::Declaration, header.name, format!("`{owner}` is built in"))
                .into());
        }
        let mut numbers = FxHashMap::default();
        for (number, &span) in (0..).zip(&header.parameters) {
            let name = text.name(span);
            if !is_type_variable(&name) {
                let message = format!("`{name}` cannot be a parameter of `{owner}`");
                return Err(text
                    .error(DiagnosticKind::Declaration, span, message)
                    .with_hint(TYPE_VARIABLE)
                    .into());
            }
            if name == owner || numbers.insert(name.to_string(), number).is_some() {
                return Err(text
                    .error(
                        DiagnosticKind::Declaration,
                        span,
                        format!("`{name}` comes twice before the `=`"),
                    )
                    .into());
            }
        }
        Ok(Self { numbers, owner: Some(Declared { name: owner, itself }) })
    }

    pub(super) fn into_names(self) -> Vec<String> {
        let mut numbered: Vec<_> = self.numbers.into_iter().collect();
        numbered.sort_unstable_by_key(|&(_, number)| number);
        numbered.into_iter().map(|(name, _)| name).collect()
    }

    pub(super) fn resolve(
        &mut self,
        context: Context,
        id: TypeExprId,
        types: &mut Types,
    ) -> Result<TypeId, Rejection> {
        let mut part = |id| -> Result<_, Rejection> {
            context.budget.deeper()?.run(|| self.resolve(context, id, types))
        };
        let written = &context.tree.types[id];
        let shape = match written.node {
            TypeExpr::Top => Type::Top,
            TypeExpr::Bot => Type::Bot,
            TypeExpr::Function(a, b) => Type::Function(part(a)?, part(b)?),
            TypeExpr::Equivalence(a, b) => {
                let (a, b) = (part(a)?, part(b)?);
                return Ok(types.equivalence(a, b));
            }
            TypeExpr::Either(a, b) => Type::Either(part(a)?, part(b)?),
            TypeExpr::Pair(a, b) => Type::Pair(part(a)?, part(b)?),
            TypeExpr::Named(name, ref arguments) => {
                let named = self.look_up(context, name, types)?;
                if named.parameters != arguments.len() {
                    return Err(self
                        .wrong_arity(context, written.span, name, named, arguments)
                        .into());
                }
                let mut substitution = Substitution::default();
                for (number, &argument) in (0..).zip(arguments) {
                    let argument =
                        context.budget.deeper()?.run(|| self.resolve(context, argument, types))?;
                    let parameter = types.intern(Type::Var(number));
                    types.match_instance(parameter, argument, &mut substitution);
                }
                let applied = match arguments.is_empty() {
                    true => named.body,
                    false => types.substitute(named.body, &mut substitution),
                };
                types.check_limit().map_err(|error| error.at(context.text.place(written.span)))?;
                return Ok(applied);
            }
        };
        Ok(types.intern(shape))
    }

    fn look_up(
        &mut self,
        context: Context,
        span: Span,
        types: &mut Types,
    ) -> Result<NamedType, Rejection> {
        let name = context.text.name(span);
        let plain = |body| Ok(NamedType { parameters: 0, body });
        if let Some(&(_, ty)) = BUILT_IN_TYPES.iter().find(|&&(built_in, _)| built_in == name) {
            return plain(ty);
        }
        if let Some(&number) = self.numbers.get(&*name) {
            return plain(types.intern(Type::Var(number)));
        }
        let owner = self.owner.as_ref().filter(|owner| owner.name == name);
        if let Some(itself) = owner.and_then(|owner| owner.itself) {
            return Ok(itself);
        }
        if let Some(entry) = context.names.types.get(&*name) {
            return entry.meaning.ok_or(Rejection::FollowOn);
        }
        if context.names.is_partial {
            return Err(Rejection::FollowOn);
        }
        if self.owner.is_none() && is_type_variable(&name) {
            let number = self.numbers.len() as u32;
            self.numbers.insert(name.into_owned(), number);
            return plain(types.intern(Type::Var(number)));
        }
        let owner = self.owner.as_ref().map(|owner| owner.name.as_str());
        Err(unknown::type_name(context, span, owner).into())
    }

    fn wrong_arity(
        &self,
        Context { scope: Scope { text, .. }, tree }: Context,
        whole: Span,
        name: Span,
        NamedType { parameters, .. }: NamedType,
        arguments: &[TypeExprId],
    ) -> Diagnostic {
        let (name, given) = (text.name(name), arguments.len());
        let noun = if parameters == 1 { "argument" } else { "arguments" };
        let error = text.error(
            DiagnosticKind::Declaration,
            whole,
            format!("`{name}` takes {parameters} type {noun}, and is given {given}"),
        );
        let Some(&extra) = arguments.get(parameters) else { return error };
        let words = arguments.iter().map(|&it| text.slice(tree.types[it].span));
        if let Some(hint) = words.chain([&*name]).find_map(foreign_connective) {
            error.with_hint(hint)
        } else if self.owner.as_ref().is_some_and(|owner| owner.itself.is_some()) {
            error.with_hint("a constructor holds one type; join several with `/\\`")
        } else if text.is_in_first_column(tree.types[extra].span) {
            error.with_hint("a type goes in the definition itself: `def name : A = t`")
        } else {
            error
        }
    }
}
