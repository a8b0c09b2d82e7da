//! Errors for names that mean nothing, each with a guess at what was meant.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, nearest_name};
use lp_scalar::Domain;

use super::Context;
use crate::names::{BUILT_IN_TYPES, TYPE_VARIABLE, is_type_variable};
use crate::standard;
use crate::syntax::tree::{Binding, Expr, ExprId};
use crate::syntax::{self, Role};
use crate::text::{Dialect, Span};

/// The error for an unknown name that is a piece of something else, and so no hypothesis.
pub(super) fn misreading<'a>(
    context: Context<'a>,
    id: ExprId,
    locals: impl Iterator<Item = &'a str>,
    is_open: bool,
) -> Option<Diagnostic> {
    let span = context.tree.span(id);
    let name = &*context.text.name(span);
    let before = context.text.before(span);
    let hint = if let Some(weight) = name.strip_prefix('_')
        && before.ends_with('⋆')
    {
        format!("a weight that is no numeral goes in brackets: `⋆_[{weight}]`")
    } else if before.ends_with(|c: char| c.is_ascii_digit()) {
        match name {
            "i" | "j" => "an imaginary number goes in brackets: `[0.5i]`".into(),
            _ => "a numeral holds no letters or `_`; a term is scaled as in `2 * t`".into(),
        }
    } else {
        // `λxy.x` may have meant `λx y.x`, unless the binder repeats a letter or, in a closed term, is long.
        let longest = if is_open { usize::MAX } else { 3 };
        let has_letter = |binder: &&str| {
            binder
                .chars()
                .all(|letter| letter.is_alphabetic() && binder.matches(letter).nth(1).is_none())
                && binder.contains(name)
                && binder.chars().count() <= longest
        };
        let binder = Some(locals)
            .filter(|_| name.chars().count() == 1 && context.suggests_names)?
            .filter(has_letter)
            .min()?;
        let letters: Vec<_> = binder.chars().map(String::from).collect();
        format!(
            "`{binder}` is one variable; several have spaces between them: `λ{}.`",
            letters.join(" ")
        )
    };
    Some(unknown(context, span, "name").with_hint(hint))
}

/// What else a hypothesis may have been meant as.
pub(crate) fn likely_meant(context: Context, name: &str) -> Option<String> {
    let declared = context.names.values.keys().map(String::as_str).chain(syntax::keywords());
    in_std(context, name).or_else(|| {
        nearest_name(name, declared).map(|near| format!("`{name}` is close to `{near}`"))
    })
}

/// An unknown name in a term, which is in the body of the definition `owner`.
pub(super) fn name<'a>(
    context: Context<'a>,
    id: ExprId,
    owner: Option<&str>,
    locals: impl Iterator<Item = &'a str>,
    domain: &Domain,
) -> Diagnostic {
    let span = context.tree.span(id);
    let name = &*context.text.name(span);
    let error = unknown(context, span, "name");
    if owner == Some(name) && context.text.is_in_first_column(span) {
        return error.with_hint("a term to run beside definitions is written `def main = …`");
    }
    if owner == Some(name) {
        return error.with_hint(format!("a definition that calls itself starts `def rec {name}`"));
    }
    hinted(context, error, || {
        let known = locals.chain(context.names.values.keys().map(String::as_str));
        let is_scalar = || domain.literal(&format!("[{name}]")).is_ok() && !domain.is_unit();
        own_let(context, span, name)
            .or_else(|| declared_later(context, span, name, Role::Value))
            .or_else(|| as_field(context, span, name))
            .or_else(|| in_std(context, name))
            .or_else(|| other_library(context, name))
            .or_else(|| syntax::foreign_word(name).map(String::from))
            .or_else(|| {
                let is_type = context.names.types.contains_key(name) || name == "Top";
                is_type.then(|| format!("`{name}` is a type, and a term must stand here"))
            })
            .or_else(|| near(name, known.chain(syntax::keywords())))
            .or_else(|| is_scalar().then(|| format!("a scalar goes in brackets: `[{name}]`")))
    })
}

/// The head of an arm that is no constructor.
pub(super) fn constructor(context: Context, span: Span) -> Diagnostic {
    let name = &*context.text.name(span);
    let error = unknown(context, span, "constructor");
    hinted(context, error, || {
        let names = context.names.values.keys().map(String::as_str);
        let known = names.filter(|name| context.names.is_constructor(name));
        declared_later(context, span, name, Role::Value)
            .or_else(|| near(name, known.chain(["inl", "inr"])))
            .or_else(|| in_std(context, name))
            .or_else(|| {
                Some(
                    "a pattern starts with `inl`, `inr` or a constructor, and `_` takes anything"
                        .into(),
                )
            })
    })
}

/// An unknown name in a type, which may be in the declaration of the type `owner`.
pub(super) fn type_name(context: Context, span: Span, owner: Option<&str>) -> Diagnostic {
    let name = &*context.text.name(span);
    let error = unknown(context, span, "type");
    if owner == Some(name) {
        return error.with_hint("an alias cannot mention itself; a `data` type can");
    }
    hinted(context, error, || {
        let known = context.names.types.keys().map(String::as_str).chain(owner);
        let parameter = owner.filter(|_| is_type_variable(name));
        declared_later(context, span, name, Role::Type)
            .or_else(|| {
                parameter.map(|owner| {
                    format!("as a parameter, it follows the name: `{owner} {name} = …`")
                })
            })
            .or_else(|| {
                context.names.is_constructor(name).then(|| format!("`{name}` is a constructor"))
            })
            .or_else(|| in_std(context, name))
            .or_else(|| {
                matches!(name, "Float" | "Double" | "Weight" | "Number").then(|| {
                    let name = if context.dialect == Dialect::Std { "Real" } else { "Top" };
                    format!("the type of weights is `{name}`")
                })
            })
            .or_else(|| near(name, known.chain(BUILT_IN_TYPES.map(|(name, _)| name))))
            .or_else(|| (context.dialect == Dialect::Std).then(|| TYPE_VARIABLE.into()))
            .or_else(|| Some(format!("`type {name}` declares a proposition, and {TYPE_VARIABLE}")))
    })
}

fn as_field(context: Context, span: Span, name: &str) -> Option<String> {
    context.names.fields.contains_key(name).then(|| {
        match context.text.after(span).trim_start().starts_with(':') {
            true => format!("a field is given with `=`, as in `{{ {name} = … }}`"),
            false => {
                format!("`{name}` is a field: write `r.{name}`, or as a function `\\r. r.{name}`")
            }
        }
    })
}

fn in_std(context: Context, name: &str) -> Option<String> {
    let is_there = context.dialect == Dialect::Calculus && standard::exports(name);
    is_there.then(|| format!("`{name}` comes with `import std`"))
}

/// What `std` has in place of a name that other languages have.
fn other_library(context: Context, name: &str) -> Option<String> {
    let ours = match name {
        "pure" | "dirac" => "`return x`",
        "bernoulli" | "coin" => "`flip p`",
        "discrete" => "`{a: 0.2, b: 0.8}`, `weighted pairs` or `categorical weights`",
        "poisson" => "`weigh (poissonMass rate k)`, since a `Dist` is finite",
        "normal" | "gaussian" => {
            "`weigh (normalDensity mean deviation x)`, since a `Dist` is finite"
        }
        "linspace" => "`grid low high n`",
        "pow" => "`a ^ b`",
        "ceil" => "`ceiling w`",
        "ln" => "`log w`",
        "median" => "`quantile 0.5 d`",
        "pi" => "`[pi]`",
        "condition" | "guard" | "assume" => "`observe b`",
        "factor" | "score" => "`weigh w`",
        "normalize" => "`normalise d`",
        "replicateM" => "`repeat n d`",
        "range" => "`[a..b]`",
        "len" => "`length xs`",
        "foldl" | "reduce" => "`fold f start xs`",
        "elem" | "member" => "`contains x xs`",
        "head" | "tail" => "`case xs of { x :: rest -> … | [] -> … }`",
        "true" => "`True`",
        "false" => "`False`",
        "mod" => "`a % b`",
        "toFloat" | "float" | "fromIntegral" => {
            "`k` alone, since an `Int` becomes a weight where one is needed"
        }
        _ => return None,
    };
    (context.dialect == Dialect::Std).then(|| format!("write {ours}"))
}

fn unknown(context: Context, span: Span, what: &str) -> Diagnostic {
    let text = context.text;
    let kind = DiagnosticKind::UnknownName { name: text.slice(span).to_owned() };
    text.error(kind, span, format!("unknown {what} {}", text.quote(span)))
}

fn hinted(
    context: Context,
    error: Diagnostic,
    hint: impl FnOnce() -> Option<String>,
) -> Diagnostic {
    match context.suggests_names.then(hint).flatten() {
        Some(hint) => error.with_hint(hint),
        None => error,
    }
}

fn own_let(context: Context, span: Span, name: &str) -> Option<String> {
    let tree = context.tree;
    let defines_it = |binding: &Binding| {
        tree.span(binding.bound).contains(span)
            && context.text.name(tree.patterns[binding.pattern].span) == name
    };
    let is_own = (tree.exprs.values()).any(
        |expr| matches!(&expr.node, Expr::Let(bindings, _) if bindings.iter().any(defines_it)),
    );
    is_own.then(|| "a `let` does not see its own name; recursion needs a `def rec`".into())
}

fn declared_later(context: Context, span: Span, name: &str, role: Role) -> Option<String> {
    let line = context.text.line(syntax::find_declaration(
        context.text,
        span,
        name,
        role,
        context.budget,
    )?);
    Some(format!("`{name}` comes later, on line {line}; a declaration sees only those before it"))
}

fn near<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    nearest_name(name, known).map(|near| format!("did you mean `{near}`?"))
}
