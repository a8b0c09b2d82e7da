//! An editor's names must stand for what the compiler takes them for.

use std::collections::BTreeMap;

use lp_tests::generate::seeds;
use lpc::{Budget, Document, Options, Program, Source, SymbolKind};

use crate::{generated, result, samples, source, with_files};

/// The source with a name of its own for each symbol that it declares, of these kinds.
fn with_fresh_names(source: &Source, options: &Options, kinds: &[SymbolKind]) -> Source {
    let budget = &Budget::default();
    let document = Document::new(source, options, budget).unwrap();
    let mut edits = BTreeMap::new();
    for offset in 0..source.text().len() {
        let Some((place, symbol)) = document.symbol_at(offset, budget).unwrap() else { continue };
        let is_declaration =
            symbol.place.range() == place.range() && symbol.place.source().path() == source.path();
        if is_declaration
            && offset == place.range().start
            && kinds.contains(&symbol.kind)
            && symbol.name != "main"
        {
            let letter = if matches!(symbol.kind, SymbolKind::Variable | SymbolKind::Definition) {
                'z'
            } else {
                'Z'
            };
            let own = document.rename(symbol, &format!("{letter}{offset}"), budget).unwrap();
            edits.extend(own.into_iter().map(|edit| (edit.range.start, edit)));
        }
    }
    document.edited(&Vec::from_iter(edits.into_values()))
}

#[test]
fn a_generated_program_means_the_same_once_no_name_hides_another() {
    let kinds =
        [SymbolKind::Variable, SymbolKind::Definition, SymbolKind::Type, SymbolKind::TypeVariable];
    let mut renamed_count = 0;
    for (_, program) in generated(60) {
        let renamed = with_fresh_names(&source(&program.source), &Options::default(), &kinds);
        assert_eq!(
            result(renamed.text(), &program.arguments),
            result(&program.source, &program.arguments),
            "{program}"
        );
        renamed_count += usize::from(renamed.text() != program.source);
    }
    assert!(renamed_count > 100);
}

#[test]
fn a_sample_still_checks_with_every_name_changed() {
    let kinds = [
        SymbolKind::Variable,
        SymbolKind::Definition,
        SymbolKind::Type,
        SymbolKind::TypeVariable,
        SymbolKind::Constructor,
    ];
    for sample in samples()
        .filter(|sample| !sample.name().contains("/lib/") && !sample.name().ends_with("bell.lp"))
    {
        let renamed = with_fresh_names(&sample, &with_files(), &kinds);
        assert_ne!(renamed.text(), sample.text());
        Program::check(&renamed, &with_files(), &Budget::default())
            .unwrap_or_else(|errors| panic!("{errors:?}\n{}", renamed.text()));
    }
}

#[test]
fn a_function_in_a_scalar_is_no_mention() {
    let text = with_fresh_names(
        &source("scalars real import std def sqrt x = x def main = ([sqrt(4)], [sqrt 4])"),
        &Options::default(),
        &[SymbolKind::Definition],
    );
    assert!(text.text().ends_with("([sqrt(4)], [z28 4])"), "{}", text.text());
}

#[test]
fn each_name_goes_to_the_declaration_that_is_in_scope() {
    // A use is followed by `§`, and its declaration by `¶`.
    let examples = [
        "def f x¶ = let x = x§ in x",
        "def f x = let x¶ = x in x§",
        "def f¶ = () def g = let f y = f§ in f",
        "def f x¶ = (\\x. x) x§",
        "def rec f¶ n = f§ n",
        "import std def rec a = b§ def rec b¶ = a",
        "import std def f x¶ = do { y <- x; x <- x§; x }",
        "import std def f x = do { let g¶ x = x; g§ x }",
        "data T = A¶ | B def f A§ = ()",
        "data T¶ = T T§",
        "data T = T¶ T def f : T = T§",
        "type P A¶ = A§ /\\ A",
        "def g (a : A) = a def f (a : A¶) : A§ = a",
        "data A¶ = C def f (a : A) : A§ = a",
        "import std def rec a (x : A¶) = b x def rec b (x : A§) = a x",
        "def f x¶ = (unknown, x§ ||",
        "def f¶ x = ( def g = f§",
        "def f c = case c of { inl a¶ -> a§ | inr",
        // Errors that the resolver must go on after.
        "def f x¶ = unknown (y : Unknown) x§",
        "import std def f <x, x> y¶ = case y of { Odd a -> 1 | Some -> y§ }",
        "def f (a : Unknown A¶) : A§ = a",
        "import \"missing.lp\" def f (a : A¶) : A§ = g(a)",
        "type P Long A¶ = Unknown A§",
        "data T = A¶ Unknown | B def f c = case c of { A§ -> c }",
        "import std def rec a = b unknown def rec b x¶ = x§",
        "def f = ((() : A¶) : A§)",
        // Syntax errors.
        "def f x = x ) || (\\x¶. x§)",
        "def f g¶ = \\x -> g§ x",
        "def f x = let y¶ = (x || in y§",
        "def f x = let rec g y¶ = y§ in g",
        "def f x = case x { inl a¶ -> a§ }",
        "def f x¶ = (x, data, x§)",
        "def f x¶ = iter x§",
        "def f = (\\x¶. x) x§)",
        "scalars nat def big = [10^10^10^10] def f x¶ = x§",
        "def x¶ = () def f = ()\ng x = () def h = x§",
        "import std def f x = do { y¶ <- x; z <- y§ }",
        "import std def f x¶ = 1 < x < x§",
        "import std def rec a = b§ def rec b¶ = (a",
        "import std def rec a = (b§ def rec b¶ = a",
        "data T = A ( | B¶ def f = B§",
        "data T A¶ = C (T A) A§",
        "def caf\u{e9}¶ = () def g = cafe\u{301}§",
    ];
    for example in examples {
        let end = |sign, other| example.replace(other, "").find(sign).unwrap();
        let text = example.replace(['§', '¶'], "").replace(" def", "\ndef");
        let budget = &Budget::default();
        let document = Document::new(&source(&text), &Options::default(), budget).unwrap();
        let found = document
            .symbol_at(end('§', '¶'), budget)
            .unwrap()
            .map(|(_, symbol)| symbol.place.range().end);
        assert_eq!(found, Some(end('¶', '§')), "{example}");
    }
}

#[test]
fn names_are_found_however_many_errors_a_declaration_has() {
    let budget = &Budget::default();
    for (junk, binder) in [(") x ", 'x'), ("(x, ", 'g')] {
        let text = format!("def g = ()\ndef f x = {}g {binder}", junk.repeat(1000));
        let document = Document::new(&source(&text), &Options::default(), budget).unwrap();
        let (_, symbol) = document.symbol_at(text.len(), budget).unwrap().unwrap();
        assert_eq!(Some(symbol.place.range().start), text.find(binder));
    }
}

#[test]
fn names_are_found_after_the_compiler_has_given_up() {
    let budget = &Budget::default();
    let too_deep = format!("def deep = {}", "(".repeat(100_000));
    for start in [too_deep, "def wrong = unknown\n".repeat(1100)] {
        let source = source(&format!("{start}\ndef f x = x"));
        let end = source.text().len();
        let document = Document::new(&source, &Options::default(), budget).unwrap();
        let (_, symbol) = document.symbol_at(end, budget).unwrap().unwrap();
        assert_eq!(symbol.place.range().start, end - "x = x".len());
        let compiled = Program::analyse(&source, &Options::default(), budget);
        assert_eq!(document.diagnostics().len(), compiled.diagnostics.len());
    }
}

#[test]
fn a_damaged_sample_has_the_errors_of_the_compiler_and_keeps_its_names() {
    let budget = &Budget::default();
    let errors = |diagnostics: &[lpc::Diagnostic]| {
        let errors =
            diagnostics.iter().filter(|diagnostic| diagnostic.severity == lpc::Severity::Error);
        Vec::from_iter(errors.map(|error| error.render(lpc::Style::Plain)))
    };
    let mut random = fastrand::Rng::with_seed(1);
    let mut kept = 0;
    for sample in samples().filter(|sample| sample.text().contains("def main")) {
        let whole = Document::new(&sample, &with_files(), budget).unwrap();
        let outline = whole.outline(budget).unwrap();
        for _ in 0..8 {
            let (_, extent) = random.choice(&outline).unwrap();
            let offset = extent.range().end;
            let junk = random
                .choice([" (", " )", " }", " ->", " \\", " case", " let", " =", " §", " unknown"])
                .unwrap();
            let mut text = sample.text().to_owned();
            text.insert_str(offset, junk);
            let damaged = Source::new(sample.path(), &text);
            let document = Document::new(&damaged, &with_files(), budget).unwrap();
            let compiled = Program::analyse(&damaged, &with_files(), budget);
            assert_eq!(errors(document.diagnostics()), errors(&compiled.diagnostics));
            let meaning = |document: &Document, offset| {
                let found = document.symbol_at(offset, budget).unwrap();
                found.map(|(_, symbol)| (symbol.kind, symbol.place.range()))
            };
            for earlier in 0..offset {
                let before = meaning(&whole, earlier).filter(|(_, place)| place.end <= offset);
                assert!(
                    before.is_none() || before == meaning(&document, earlier),
                    "{earlier} in {text}"
                );
                kept += usize::from(before.is_some());
            }
        }
    }
    assert!(kept > 10_000);
}

/// A seed takes one prefix in sixteen, so `LP_SEEDS=0..16` takes them all.
#[test]
fn the_prefixes_of_every_sample_get_their_answers() {
    let budget = &Budget::default();
    let mut symbols = 0;
    for sample in samples() {
        // Prefixes that end within a comment are all alike.
        let text =
            Vec::from_iter(sample.text().lines().filter(|line| !line.starts_with("--"))).join("\n");
        let ends =
            seeds(1).flat_map(|seed| text.char_indices().skip(seed as usize % 16).step_by(16));
        for (end, _) in ends {
            let prefix = Source::new(sample.path(), &text[..end]);
            let document = Document::new(&prefix, &with_files(), budget).unwrap();
            if let Some((_, symbol)) = document.symbol_at(end, budget).unwrap() {
                assert!(document.signature(symbol, budget).unwrap().contains(&symbol.name));
                symbols += 1;
            }
            document.completions(end, budget).unwrap();
            document
                .diagnostics()
                .iter()
                .for_each(|error| _ = document.fix(error, budget).unwrap());
            if let Err(errors) = lpc::format(&prefix, budget) {
                assert_eq!(errors.0[0].kind, lpc::DiagnosticKind::Syntax, "{}", prefix.text());
            }
        }
    }
    assert!(symbols > 300);
}
