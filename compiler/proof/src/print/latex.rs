//! Any text as LaTeX mathematics, with no package and no font beyond those of every installation.

use unicode_normalization::UnicodeNormalization;

/// Commands for U+03B1 to U+03C9.
const GREEK: [&str; 25] = [
    r"\alpha ",
    r"\beta ",
    r"\gamma ",
    r"\delta ",
    r"\varepsilon ",
    r"\zeta ",
    r"\eta ",
    r"\theta ",
    r"\iota ",
    r"\kappa ",
    r"\lambda ",
    r"\mu ",
    r"\nu ",
    r"\xi ",
    "o",
    r"\pi ",
    r"\rho ",
    r"\varsigma ",
    r"\sigma ",
    r"\tau ",
    r"\upsilon ",
    r"\varphi ",
    r"\chi ",
    r"\psi ",
    r"\omega ",
];

/// Commands for U+0391 to U+03A9, of which U+03A2 is unassigned.
const GREEK_CAPITALS: [&str; 25] = [
    "A",
    "B",
    r"\Gamma ",
    r"\Delta ",
    "E",
    "Z",
    "H",
    r"\Theta ",
    "I",
    "K",
    r"\Lambda ",
    "M",
    "N",
    r"\Xi ",
    "O",
    r"\Pi ",
    "P",
    "",
    r"\Sigma ",
    "T",
    r"\Upsilon ",
    r"\Phi ",
    "X",
    r"\Psi ",
    r"\Omega ",
];

/// The Cyrillic font of the AMS, `wncyr`, from slot 0. A dot stands for any other sign.
const CYRILLIC_SLOTS: &str = "\
    ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁ..ЅЯюжйё..ѕя\
    ................................\
    .АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ...ЬЪ\
    .абцдефгхијклмнопчрстувщшыз...ьъ";

#[derive(Clone, Copy)]
pub(crate) enum Font {
    /// Variables, definitions and propositions.
    Italic,
    /// Constructors.
    Sans,
    /// Numerals.
    Upright,
}

/// A name, or a run of letters and digits.
pub(super) fn word(text: &str, font: Font) -> String {
    let unprimed = text.trim_end_matches('\'');
    if let Some((stem, index)) = unprimed.rsplit_once('_')
        && !stem.is_empty()
        && !index.is_empty()
        && index.bytes().all(|byte| byte.is_ascii_digit())
    {
        let lowered =
            index.chars().filter_map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?));
        return word(
            &format!("{stem}{}{}", lowered.collect::<String>(), &text[unprimed.len()..]),
            font,
        );
    }
    let stem = text.trim_end_matches(|c| c == '\'' || subscript(c).is_some());
    let (stem, suffix) = (characters(stem), characters(&text[stem.len()..]));
    let is_one_letter = stem.len() == 1
        || stem.starts_with('\\') && stem.rfind('\\') == Some(0) && stem.ends_with(' ');
    match font {
        Font::Italic if is_one_letter => format!("{stem}{suffix}"),
        Font::Upright if stem.bytes().all(|byte| byte.is_ascii_digit()) && !stem.is_empty() => {
            format!("{stem}{suffix}")
        }
        Font::Italic => format!(r"\mathit{{{stem}}}{suffix}"),
        Font::Sans => format!(r"\mathsf{{{stem}}}{suffix}"),
        Font::Upright => format!(r"\mathrm{{{stem}}}{suffix}"),
    }
}

/// The room that text takes in LaTeX beyond a column for each character. Some letters are twice as
/// wide as the average, and one that no font has becomes a box with its number.
pub(super) fn extra_columns(text: &str, latex: &str) -> usize {
    let wide = text.chars().filter(|&c| c.is_uppercase() || c == 'm' || c == 'w').count();
    wide + 4 * latex.matches(r"\fbox{").count()
}

/// A character between the words of a type or a scalar.
pub(super) fn sign(character: char) -> String {
    let command = match character {
        '⊤' => r"\top ",
        '⊥' => r"\bot ",
        '⇒' => r"\Rightarrow ",
        '⇔' => r"\Leftrightarrow ",
        '∧' => r"\wedge ",
        '∨' => r"\vee ",
        '¬' => r"\neg ",
        '…' => r"\ldots ",
        '*' => r"{\cdot}",
        '+' => "{+}",
        '-' => "{-}",
        ' ' | '(' | ')' | '[' | ']' | '/' | '.' => return character.into(),
        _ => return letter(character),
    };
    command.into()
}

fn characters(text: &str) -> String {
    let mut latex = String::new();
    let mut rest = text.chars().peekable();
    // TeX allows an atom one run of primes and one subscript, so a second needs a new atom.
    let mut has_subscript = false;
    while let Some(character) = rest.next() {
        if let Some(first) = subscript(character) {
            let others = std::iter::from_fn(|| rest.next_if_map(|c| subscript(c).ok_or(c)));
            latex.extend(['_', '{', first].into_iter().chain(others).chain(['}']));
            has_subscript = true;
            continue;
        }
        if character == '\'' && has_subscript {
            latex.push_str("{}");
        }
        latex.push_str(&letter(character));
        has_subscript = false;
    }
    latex
}

fn letter(character: char) -> String {
    let offset = |first: char| character as usize - first as usize;
    match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '\'' => character.into(),
        '_' => r"\_".into(),
        'α'..='ω' => GREEK[offset('α')].into(),
        'Α'..='Ω' => GREEK_CAPITALS[offset('Α')].into(),
        _ => named_letter(character)
            .or_else(|| cyrillic(character))
            .or_else(|| accented(character))
            .unwrap_or_else(|| {
                format!(r"{{\fboxsep1pt\fbox{{\tiny U+{:04X}}}}}", character as u32)
            }),
    }
}

fn named_letter(character: char) -> Option<String> {
    let text = |command| Some(format!(r"\textit{{\{command}}}"));
    match character {
        'ϵ' => Some(r"\epsilon ".into()),
        'ϕ' => Some(r"\phi ".into()),
        'ϑ' => Some(r"\vartheta ".into()),
        'µ' => Some(r"\mu ".into()),
        'ℓ' => Some(r"\ell ".into()),
        'ı' => Some(r"\imath ".into()),
        'ß' => text("ss"),
        'æ' => text("ae"),
        'Æ' => text("AE"),
        'œ' => text("oe"),
        'Œ' => text("OE"),
        'ø' => text("o"),
        'Ø' => text("O"),
        'ł' => text("l"),
        'Ł' => text("L"),
        'ç' => text("c c"),
        'Ç' => text("c C"),
        _ => None,
    }
}

fn cyrillic(character: char) -> Option<String> {
    let slot = CYRILLIC_SLOTS.chars().position(|slot| slot == character && slot != '.')?;
    Some(format!(r"\mbox{{\font\lpcyr=wncyr10 at1em\lpcyr\char{slot}}}"))
}

fn accented(character: char) -> Option<String> {
    let [base, accent] = *character.nfd().collect::<Vec<_>>() else { return None };
    let command = match accent {
        '\u{300}' => "grave",
        '\u{301}' => "acute",
        '\u{302}' => "hat",
        '\u{303}' => "tilde",
        '\u{304}' => "bar",
        '\u{306}' => "breve",
        '\u{307}' => "dot",
        '\u{308}' => "ddot",
        '\u{30A}' => "mathring",
        '\u{30C}' => "check",
        _ => return None,
    };
    Some(format!(r"\{command}{{{}}}", letter(if base == 'i' { 'ı' } else { base })))
}

/// The letter or digit that a subscript character shows.
fn subscript(character: char) -> Option<char> {
    let is_subscript = matches!(character, '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ');
    is_subscript.then(|| character.nfkd().next().filter(char::is_ascii_alphanumeric))?
}
