//! Propositional problems in the `fof` form of TPTP: axioms, and one conjecture.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_base::syntax::{is_line_end, is_space, quoted};
use lp_bytecode::types::{Type, TypeId, Types};
use rustc_hash::FxHashMap;

use crate::core::Problem;

const FORMS: [&str; 6] = ["fof", "cnf", "tff", "thf", "tcf", "include"];
const PREMISE_ROLES: [&str; 7] =
    ["axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "corollary"];
/// Longer spellings come first.
const SYMBOLS: [&str; 7] = ["<=>", "<~>", "=>", "<=", "~|", "~&", "!="];

/// Whether a text starts as a problem does. No formula has a comma or a quote in its first parentheses.
pub(crate) fn is_problem(text: &str) -> bool {
    let mut rest = text;
    let [form, open, name, comma] = [(); 4].map(|()| take_token(&mut rest));
    FORMS.contains(&form) && open == "(" && (comma == "," || name.starts_with('\''))
}

/// Reads a problem. Each atom becomes a new proposition.
pub(crate) fn read(source: &Source, types: &mut Types, budget: &Budget) -> Result<Problem> {
    source.check_size()?;
    let mut reader = Reader {
        source,
        rest: source.text(),
        token: "",
        types,
        atoms: FxHashMap::default(),
        budget,
    };
    reader.advance();
    let mut hypotheses = Vec::new();
    let mut goal = None;
    while !reader.token.is_empty() {
        if reader.token != "fof" && FORMS.contains(&reader.token) {
            return Err(reader
                .error(format!("`{}` is not read: only propositional `fof` is", reader.token)));
        }
        ["fof", "("].into_iter().try_for_each(|token| reader.expect(token))?;
        reader.advance();
        reader.expect(",")?;
        let is_goal = reader.token == "conjecture";
        if is_goal && goal.is_some() {
            return Err(reader.error("a problem has one conjecture, and this is a second".into()));
        } else if !is_goal && !PREMISE_ROLES.contains(&reader.token) {
            return Err(reader.expected("the role `axiom` or `conjecture`"));
        }
        reader.advance();
        reader.expect(",")?;
        let formula = reader.formula()?;
        if is_goal {
            goal = Some(formula)
        } else {
            hypotheses.push((None, formula))
        }
        reader.skip_annotations();
        [")", "."].into_iter().try_for_each(|token| reader.expect(token))?;
    }
    let goal = goal.ok_or_else(|| {
        reader.error("the problem has no conjecture".into()).with_hint(
            "to show that the axioms contradict each other, add `fof(goal, conjecture, $false).`",
        )
    })?;
    Ok(Problem { hypotheses, goal })
}

struct Reader<'a> {
    source: &'a Source,
    token: &'a str,
    /// The text after `token`.
    rest: &'a str,
    types: &'a mut Types,
    atoms: FxHashMap<&'a str, TypeId>,
    budget: &'a Budget,
}

impl<'a> Reader<'a> {
    /// Only `&` and `|` chain, and no two connectives meet without parentheses.
    fn formula(&mut self) -> Result<TypeId> {
        let mut operands = vec![self.unit()?];
        let connective = self.token;
        let chains = matches!(connective, "&" | "|");
        while self.token == connective
            && is_connective(connective)
            && (chains || operands.len() == 1)
        {
            self.advance();
            operands.push(self.unit()?);
        }
        if is_connective(self.token) {
            return Err(
                self.error(format!("`{}` after `{connective}` needs parentheses", self.token))
            );
        }
        Ok(operands
            .into_iter()
            .rev()
            .reduce(|b, a| self.join(connective, a, b))
            .expect("there is a first"))
    }

    fn join(&mut self, connective: &str, a: TypeId, b: TypeId) -> TypeId {
        let shape = match connective {
            "&" => Type::Pair(a, b),
            "|" => Type::Either(a, b),
            "=>" => Type::Function(a, b),
            "<=" => Type::Function(b, a),
            "<=>" => return self.types.equivalence(a, b),
            "<~>" => Type::Function(self.types.equivalence(a, b), TypeId::BOT),
            _ => Type::Function(self.join(&connective[1..], a, b), TypeId::BOT),
        };
        self.types.intern(shape)
    }

    fn unit(&mut self) -> Result<TypeId> {
        self.budget.tick()?;
        let token = self.token;
        if matches!(token, "!" | "?") || token.starts_with(|c: char| c.is_ascii_uppercase()) {
            return Err(self.first_order(if token.starts_with(['!', '?']) {
                "a quantifier"
            } else {
                "a variable"
            }));
        }
        let is_quoted = token.len() > 2 && token.starts_with('\'') && token.ends_with('\'');
        let is_atom = is_quoted || token.starts_with(|c: char| c.is_ascii_lowercase());
        if !is_atom && !matches!(token, "~" | "(" | "$true" | "$false") {
            return Err(self.expected("a formula"));
        }
        self.advance();
        self.budget.deeper()?.run(|| match token {
            "$true" => Ok(TypeId::TOP),
            "$false" => Ok(TypeId::BOT),
            "~" => {
                self.unit().map(|negated| self.types.intern(Type::Function(negated, TypeId::BOT)))
            }
            "(" => self.formula().and_then(|inner| self.expect(")").map(|()| inner)),
            _ if self.token == "(" => Err(self.first_order("a predicate with arguments")),
            _ if matches!(self.token, "=" | "!=") => Err(self.first_order("an equation")),
            _ => {
                let name = if is_quoted { &token[1..token.len() - 1] } else { token };
                Ok(*self.atoms.entry(name).or_insert_with(|| self.types.declare_proposition(name)))
            }
        })
    }

    /// A formula may be followed by its source, and by other notes.
    fn skip_annotations(&mut self) {
        let mut depth = 0_usize;
        let has_any = self.token == ",";
        while has_any && !self.token.is_empty() && (depth > 0 || self.token != ")") {
            depth = depth + usize::from(self.token == "(") - usize::from(self.token == ")");
            self.advance();
        }
    }

    fn advance(&mut self) {
        self.token = take_token(&mut self.rest);
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.token != token {
            return Err(self.expected(&quoted(token)));
        }
        self.advance();
        Ok(())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found =
            if self.token.is_empty() { "nothing more".to_owned() } else { quoted(self.token) };
        self.error(format!("expected {wanted}, found {found}"))
    }

    fn first_order(&self, what: &str) -> Diagnostic {
        self.error(format!("only propositional problems are decided, and this one has {what}"))
            .with_kind(DiagnosticKind::Unsupported)
    }

    fn error(&self, message: String) -> Diagnostic {
        let end = self.source.text().len() - self.rest.len();
        Diagnostic::error(DiagnosticKind::Syntax, message)
            .at(self.source.place(end - self.token.len()..end))
    }
}

fn is_connective(token: &str) -> bool {
    matches!(token, "&" | "|") || SYMBOLS.contains(&token) && token != "!="
}

/// The next token after any space and comments. At the end it is empty.
fn take_token<'a>(rest: &mut &'a str) -> &'a str {
    loop {
        *rest = rest.trim_start_matches(is_space);
        *rest = match rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, after)) => after,
            None if rest.starts_with('%') => rest.trim_start_matches(|c| !is_line_end(c)),
            None => break,
        };
    }
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    let length = match rest.chars().next() {
        None => 0,
        Some(quote @ ('\'' | '"')) => {
            let mut is_escaped = true;
            let closes = |c: char| {
                let is_plain = !is_escaped;
                is_escaped = is_plain && c == '\\';
                is_plain && c == quote
            };
            rest.find(closes).map_or(1, |end| end + 1)
        }
        Some(first) if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
        Some(first) => SYMBOLS
            .iter()
            .find(|&symbol| rest.starts_with(symbol))
            .map_or(first.len_utf8(), |symbol| symbol.len()),
    };
    let token;
    (token, *rest) = rest.split_at(length);
    token
}
