//! Written types become interned ones, with aliases expanded.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_bytecode::types::{Substitution, Type, TypeId, Types};
use rustc_hash::FxHashMap;

use super::{Context, Rejection, Scope, unknown};
use crate::names::{
    BUILT_IN_TYPES, NamedType, TYPE_VARIABLE, is_number_variable, is_type_variable,
};
use crate::syntax::foreign_connective;
use crate::syntax::tree::{TypeExpr, TypeExprId, TypeHeader};
use crate::text::{Dialect, Span};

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

/// Records the names in a `type` or a `data` with these bodies, and declares nothing.
pub(crate) fn record_type_declaration(
    context: Context,
    header: &TypeHeader,
    is_data: bool,
    mut bodies: impl Iterator<Item = TypeExprId>,
    types: &mut Types,
) -> Result<(), Rejection> {
    let itself = is_data.then_some(NamedType { parameters: 0, body: TypeId::TOP });
    let mut variables = TypeVariables::parameters(context, header, itself)?;
    bodies.try_for_each(|body| variables.resolve(context, body, types).map(drop))
}

/// The type variables of a declaration, numbered from zero.
pub(super) struct TypeVariables {
    numbers: FxHashMap<String, u32>,
    /// The type being declared, whose parameters are the only variables there are.
    owner: Option<Declared>,
}

struct Declared {
    name: String,
    span: Span,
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
        let refuse = |error: Diagnostic| context.tolerate::<()>(Err(error.into()));
        let error = |span, message| text.error(DiagnosticKind::Declaration, span, message);
        if BUILT_IN_TYPES.iter().any(|&(name, _)| name == owner) {
            refuse(error(header.name, format!("`{owner}` is built in")))?;
        }
        let mut numbers = FxHashMap::default();
        for (number, &span) in (0..).zip(&header.parameters) {
            let name = text.name(span);
            context.record(|recorder| recorder.mention_type_variable(text, span));
            if !is_type_variable(&name) {
                let message = format!("`{name}` cannot be a parameter of `{owner}`");
                refuse(error(span, message).with_hint(TYPE_VARIABLE))?;
            }
            if name == owner || numbers.insert(name.to_string(), number).is_some() {
                refuse(error(span, format!("`{name}` comes twice before the `=`")))?;
            }
        }
        Ok(Self { numbers, owner: Some(Declared { name: owner, span: header.name, itself }) })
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
            // The record needs only the names, and no type that they make.
            TypeExpr::Named(name, ref arguments) if context.recorder.is_some() => {
                arguments.iter().try_for_each(|&argument| part(argument).map(drop))?;
                context.tolerate(self.look_up(context, name, types).map(drop))?;
                Type::Top
            }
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
        let text = context.text;
        let name = text.name(span);
        let plain = |body| Ok(NamedType { parameters: 0, body });
        if let Some(&(_, ty)) = BUILT_IN_TYPES.iter().find(|&&(built_in, _)| built_in == name) {
            return plain(ty);
        }
        if let Some(&number) = self.numbers.get(&*name) {
            context.record(|recorder| recorder.mention_type_variable(text, span));
            return plain(types.intern(Type::Var(number)));
        }
        let owner = self.owner.as_ref().filter(|owner| owner.name == name);
        if let Some(&Declared { itself: Some(itself), span: declared, .. }) = owner {
            context.record(|recorder| recorder.mention_declared(span, declared));
            return Ok(itself);
        }
        if let Some(entry) = context.names.types.get(&*name) {
            context.record(|recorder| recorder.mention_entry(text, span, entry));
            return entry.meaning.ok_or(Rejection::FollowOn);
        }
        // A failed import may have had a type with this name. For an editor, a letter is more likely a variable.
        if context.names.is_partial && context.recorder.is_none() {
            return Err(Rejection::FollowOn);
        }
        let is_number = context.dialect == Dialect::Std && is_number_variable(&name);
        if self.owner.is_none() && (is_number || is_type_variable(&name)) {
            context.record(|recorder| recorder.mention_type_variable(text, span));
            let number = self.numbers.len() as u32;
            self.numbers.insert(name.into_owned(), number);
            return plain(types.intern(Type::Var(number)));
        }
        let owner = self.owner.as_ref().map(|owner| owner.name.as_str());
        Err(unknown::type_name(context, span, owner).into())
    }

    fn wrong_arity(
        &self,
        Context { scope: Scope { text, .. }, tree, .. }: Context,
        whole: Span,
        name: Span,
        NamedType { parameters, .. }: NamedType,
        arguments: &[TypeExprId],
    ) -> Diagnostic {
        let name = text.name(name);
        let given = arguments.len();
        let noun = if parameters == 1 { "argument" } else { "arguments" };
        let error = text.error(
            DiagnosticKind::Declaration,
            whole,
            format!("`{name}` takes {parameters} type {noun}, and is given {given}"),
        );
        let Some(&extra) = arguments.get(parameters) else { return error };
        let words = arguments.iter().map(|&argument| text.slice(tree.types[argument].span));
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
