//! The connectives of other books, each with a hint at how it is written here.

const OR: &str = "\"or\" is written `\\/` or `∨`";
const AND: &str = "\"and\" is written `/\\` or `∧`";
const NOT: &str = "\"not\" is written `~` or `¬`";
const IMPLIES: &str = "\"implies\" is written `->` or `⇒`";
const EQUIVALENT: &str = "\"if and only if\" is written `<->` or `⇔`";

/// A spelling comes before any that it starts with.
const SYMBOLS: [(&str, &str); 18] = [
    ("_|_", "falsehood is written `Bot` or `⊥`"),
    ("<=>", EQUIVALENT),
    ("≡", EQUIVALENT),
    ("==>", IMPLIES),
    ("⊃", IMPLIES),
    ("⟶", IMPLIES),
    ("⟹", IMPLIES),
    ("^", AND),
    ("&", AND),
    ("⋀", AND),
    ("⋁", OR),
    ("|=", "a sequent is written with `|-` or `⊢`"),
    ("⊨", "a sequent is written with `|-` or `⊢`"),
    ("-", NOT),
    ("−", NOT),
    ("!", NOT),
    ("∼", NOT),
    ("˜", NOT),
];

/// What to write for the symbol that a text starts with, in a formula.
pub(super) fn foreign_symbol(text: &str) -> Option<&'static str> {
    SYMBOLS
        .iter()
        .find(|(symbol, _)| text.starts_with(symbol) && !text.starts_with("->"))
        .map(|&(_, hint)| hint)
}

/// What to write for a connective that is only a name here.
pub(crate) fn foreign_connective(word: &str) -> Option<&'static str> {
    Some(match word {
        "v" | "V" | "or" => OR,
        "and" => AND,
        "not" => NOT,
        "implies" => IMPLIES,
        "iff" => EQUIVALENT,
        _ => return None,
    })
}
