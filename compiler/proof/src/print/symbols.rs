//! The fixed parts of terms and judgements, in ASCII, in Unicode and in LaTeX.

pub(crate) struct Symbol {
    pub(super) ascii: &'static str,
    pub(super) unicode: &'static str,
    pub(super) latex: &'static str,
}

macro_rules! symbols {
    ($($name:ident = $ascii:literal, $unicode:literal, $latex:literal;)*) => {
        $(pub(crate) const $name: &Symbol =
            &Symbol { ascii: $ascii, unicode: $unicode, latex: $latex };)*
    };
}

symbols! {
    OPEN = "(", "(", "(";
    CLOSE = ")", ")", ")";
    OPEN_PAIR = "<", "⟨", r"\langle ";
    CLOSE_PAIR = ">", "⟩", r"\rangle ";
    COMMA = ", ", ", ", ", ";
    SPACE = " ", " ", r"\;";
    ELLIPSIS = "...", "…", r"\ldots ";
    LAMBDA = "\\", "λ", r"\lambda ";
    NEXT_BINDER = " ", ".λ", r".\lambda ";
    DOT = ". ", ".", ".";
    PAR = " || ", " ∥ ", r" \parallel ";
    STAR = "()", "⋆", r"{\star}";
    SCALE = " * ", " • ", r" \bullet ";
    SEMICOLON = "; ", "; ", "; ";
    TOP_ELIM = "δ⊤(", "δ⊤(", r"\delta_\top(";
    BOT_ELIM = "error(", "δ⊥(", r"\delta_\bot(";
    FIRST = "fst(", "π₁(", r"\pi_1(";
    SECOND = "snd(", "π₂(", r"\pi_2(";
    OR_ELIM = "δ∨(", "δ∨(", r"\delta_\vee(";
    CASE = "case ", "case ", r"\mathbf{case}\;";
    OF = " of { ", " of { ", r"\;\mathbf{of}\;\{\,";
    BAR = " | ", " | ", r" \mid ";
    OTHERWISE = "_", "_", r"\_";
    ARROW = " -> ", " → ", r" \to ";
    END_CASE = " }", " }", r"\,\}";
    LET = "let ", "let ", r"\mathbf{let}\;";
    EQUALS = " = ", " = ", " = ";
    IN = " in ", " in ", r"\;\mathbf{in}\;";
    ITER = "iter ", "iter ", r"\mathbf{iter}\;";
    COLON = " : ", " : ", " : ";
    TURNSTILE = "|- ", "⊢ ", r"\vdash ";
}
