//! What each fuzz target does with its input. A panic is a finding.
//!
//! Each function tells whether the input was accepted. `tests/tests/values/mutations.rs` runs the
//! same functions on seeded mutations, and uses the answer to know that some mutations get past the
//! first check.

#[path = "../../src/bits.rs"]
mod bits;

use std::io::Write;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostics, Style};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, TypeId, Types};
use lp_bytecode::{Module, Verified, seal};
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_value::{Printer, ValueGraph};
use lpc::{Decision, Document, Format, Network, Options, Program, Query, SyntaxTree, Type, Value};
use lpvm::{Diagnostic, Engine, Statistics};

use self::bits::Bits;
use lpvm::machine::{Executable, Invocation};

const OUTPUT_BYTES: usize = 1 << 14;

/// Any text has a tree that holds all of it. A program that is accepted compiles to bytecode that
/// verifies, and optimising keeps its result.
pub fn source(bytes: &[u8]) -> bool {
    let Some(source) = accepted(Source::decode("input.lp", bytes)) else { return false };
    let tree = SyntaxTree::parse(&source, &Budget::default()).expect("any text has a tree");
    let leaves = tree.root().descendants().filter(|node| node.children().next().is_none());
    assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), source.text());
    edit(&source);
    let Some(scope) =
        accepted(CheckedProgram::load(&source, &Options::default(), &Budget::default()))
    else {
        return false;
    };
    let Some(main) = accepted(scope.main()) else { return false };
    let results = [Level::None, Level::Full].map(|level| {
        let module =
            accepted(lp_codegen::emit::compile(&scope.program, main, level, &Budget::default()))?;
        let loaded = Module::from_bytes(&module.to_bytes(), &Budget::default())
            .and_then(|module| module.verify(&Budget::default()));
        run(loaded.expect("the compiler's output loads and verifies"))
    });
    if let [Some(plain), Some(optimised)] = results {
        assert_eq!(plain, optimised);
    }
    true
}

/// An editor gets its answers, and the formatter changes nothing the second time.
fn edit(source: &Source) {
    let budget = &Budget::default();
    let middle = source.text().len() / 2;
    let document = Document::new(source, &Options::default(), budget).expect("nothing cancels it");
    if let Some(Some((_, symbol))) = accepted(document.symbol_at(middle, budget)) {
        accepted(document.signature(symbol, budget));
        symbol.documentation();
        if let Some(edits) = accepted(document.rename(symbol, "z", budget)) {
            accepted(document.check_renamed(&edits, &Options::default(), budget));
        }
    }
    accepted(document.completions(middle, budget));
    document
        .diagnostics()
        .iter()
        .take(1)
        .for_each(|diagnostic| _ = accepted(document.fix(diagnostic, budget)));
    if let Some(once) = accepted(lpc::format(source, budget)) {
        assert_eq!(lpc::format(&Source::new("once", &once), budget).ok(), Some(once));
    }
}

/// An argument that is accepted prints as text that reads back as itself. It is tried at several
/// types, as text and as JSON, in a domain that its length chooses.
pub fn argument(bytes: &[u8]) -> bool {
    let readings = [("input", &*TYPES), ("input", &*STD_TYPES), ("input.json", &*STD_TYPES)];
    readings.map(|(name, types)| argument_at(name, bytes, types)).contains(&true)
}

fn argument_at(name: &str, bytes: &[u8], types: &Choices) -> bool {
    let Some(source) = accepted(Source::decode(name, bytes)) else { return false };
    let scalars = &DOMAINS[bytes.len() % DOMAINS.len()];
    let (mut types, choices) = types.clone();
    let mut is_accepted = false;
    for ty in choices {
        let Some(value) =
            accepted(lp_value::read(&source, ty, &mut types, scalars, &Budget::default()))
        else {
            continue;
        };
        is_accepted = true;
        let Some(expected) = show(&value, &types, scalars) else { continue };
        for notation in [Notation::Ascii, Notation::Unicode] {
            let text =
                lp_value::text(&value, &types, scalars, notation).expect("the value was shown");
            match lp_value::read(
                &Source::new("text", text),
                ty,
                &mut types,
                scalars,
                &Budget::default(),
            ) {
                Ok(again) => assert_eq!(show(&again, &types, scalars).as_ref(), Some(&expected)),
                Err(error) => assert!(error.is_limit(), "{error}"),
            }
        }
    }
    is_accepted
}

/// A table that is accepted is the same value on the machine's heap as off it. One of records, whose headers leave no
/// doubt, reads back from the CSV that it prints as.
pub fn table(bytes: &[u8]) -> bool {
    let Some(source) = accepted(Source::decode("input.csv", bytes)) else { return false };
    let budget = &Budget::default();
    let text = |value: &Value| accepted(value.text(Notation::Ascii));
    let mut is_accepted = false;
    for (position, identity) in TABLE_IDENTITIES.iter().enumerate() {
        let (ty, _) = identity.main_type().as_function().expect("it takes a table");
        let read = |source: &Source| Value::read(source, &ty, identity.domain(), budget);
        let Some(table) = accepted(read(&source)) else { continue };
        is_accepted = true;
        accepted(Err::<(), _>(Diagnostics(table.warnings().to_vec())));
        let result =
            identity.run_values(std::slice::from_ref(&table), budget).expect("it fits").value;
        assert_eq!(text(&result), text(&table));
        let mut csv = Vec::new();
        if accepted(result.write(Format::Csv, Notation::Ascii, &mut csv)).is_some() && position == 0
        {
            let again = read(&Source::decode("output.csv", csv).expect("it is text"));
            assert_eq!(text(&again.expect("it reads back")), text(&table));
        }
    }
    is_accepted
}

/// A file that verifies can be listed and run. Its checksum is repaired first.
pub fn bytecode(bytes: &[u8]) -> bool {
    let mut bytes = bytes.to_vec();
    seal(&mut bytes);
    let Some(module) = accepted(
        Module::from_bytes(&bytes, &Budget::default())
            .and_then(|module| module.verify(&Budget::default())),
    ) else {
        return false;
    };
    assert!(!module.listing().to_string().is_empty());
    run(module);
    true
}

/// A formula that is accepted is decided, unless a limit is reached. It is tried as an open term too.
pub fn formula(bytes: &[u8]) -> bool {
    let budget = &Budget::default().with_max_steps(20_000).with_max_memory(64 << 20);
    let Some(source) = accepted(Source::decode("input", bytes)) else { return false };
    let scope = Program::check(&Source::new("", ""), &Options::default(), budget)
        .expect("the empty text is a program");
    let open = accepted(scope.open_term(&source, budget));
    if let Some((term, _)) = &open {
        accepted(term.write_derivation(&Default::default(), budget, &mut std::io::sink()));
        accepted(scope.compare(
            [source.clone(), Source::new("other", "x")],
            Notation::Ascii,
            20_000,
            budget,
        ));
    }
    match accepted(scope.prove(&source, 2, Notation::Ascii, budget)) {
        Some(Decision::Unknown(reason)) => assert!(reason.is_limit(), "{reason}"),
        Some(_) => {}
        None => return open.is_some(),
    }
    true
}

/// A network that is accepted becomes a program that compiles, and whose total is one.
pub fn network(bytes: &[u8]) -> bool {
    let budget = &Budget::default().with_max_steps(20_000).with_max_memory(16 << 20);
    let Some(network) = accepted(Network::read("input.bif", bytes, budget)) else { return false };
    let query = Query::default().with_domain("rational".parse().expect("a domain"));
    match network.infer(&query, budget) {
        Ok(answer) => {
            assert_eq!(answer.total().map(|total| total.to_string()).as_deref(), Some("1"))
        }
        Err(error) => assert!(error.is_limit(), "{error}"),
    }
    let (variable, states) = network.variables().last().expect("a network has a variable");
    let query = query.given(variable, &states[0]).with_best(NonZeroU32::MIN);
    if let Some(answer) = accepted(network.infer(&query, budget)) {
        answer.write(Format::Table, &mut std::io::sink()).expect("the answer has a text");
    }
    true
}

static DOMAINS: LazyLock<Vec<Domain>> = LazyLock::new(|| {
    let spelled = |name| match name {
        "mod" => "mod 1000000007",
        "table" => "table { elements 0 1 a add 1 a 0 / 0 0 a / a 1 1 mul a 0 1 / 1 a a / 0 1 0 }",
        name => name,
    };
    Domain::NAMES.iter().map(|&name| Domain::from_str(spelled(name)).expect("a domain")).collect()
});

/// The identity at each type of table. The first is of records.
static TABLE_IDENTITIES: LazyLock<[lpvm::Module; 5]> = LazyLock::new(|| {
    let rows = [
        ("real", "Day"),
        ("rational", "Int /\\ Option Top /\\ Bool"),
        ("prob", "Option Top"),
        ("complex", "List Top"),
        ("nat", "Char /\\ Sky"),
    ];
    rows.map(|(domain, row)| {
        let source = format!(
            "scalars {domain}\nimport std\ndata Sky = Sun | Rain
            data Day = Day {{ name : String, size : Option Top, sky : Sky }}
            def main (rows : List ({row})) = rows"
        );
        let budget = &Budget::default();
        let program = Program::check(&Source::new("identity", source), &Options::default(), budget);
        let main = program.expect("it checks").main().expect("it has `main`");
        main.compile(Level::Full, budget).expect("it compiles")
    })
});

/// Types to read an argument at.
type Choices = (Types, Vec<TypeId>);

static TYPES: LazyLock<Choices> = LazyLock::new(|| {
    choices(
        "data Bool = T | F  data Nat = Z | S Nat  data List A = Nil | Cons (A /\\ List A)",
        &["Top", "Nat", "List Bool", "Top \\/ Top \\/ Bot", "Bool /\\ Top /\\ (Top -> Top)"],
    )
});

static STD_TYPES: LazyLock<Choices> = LazyLock::new(|| {
    choices(
        "import std\ndata Row = Row { a : Int, b : Option Top, c : Int /\\ List Row /\\ Int }",
        &[
            "Int",
            "Char /\\ Top",
            "List (Option Bool)",
            "Dist (Int /\\ String)",
            "Dist (Dist Top)",
            "Map Int (Dist Int)",
            "Map String Row",
        ],
    )
});

fn choices(declarations: &str, types: &[&str]) -> Choices {
    let mut scope = CheckedProgram::from_text(declarations).expect("declarations");
    let types = types
        .iter()
        .map(|ty| scope.add_type(Source::new("type", *ty), &Budget::default()).expect("a type"))
        .collect();
    (scope.program.types, types)
}

/// Renders the errors, if there are any, since that must not fail either.
fn accepted<T>(result: Result<T, impl Into<Diagnostics>>) -> Option<T> {
    result.map_err(|errors| errors.into().render(Style::Plain)).ok()
}

/// The text of what the module gives, if it gives anything short.
fn run(module: Verified) -> Option<String> {
    let module = &Executable::new(module);
    // Small enough that every input takes a moment.
    let budget = &Budget::default().with_max_steps(5_000).with_max_memory(4 << 20);
    let on = |engine| Invocation::new(module, engine, budget);
    if let Some(answer) =
        module.question.and_then(|question| agreed(|engine| on(engine).answer(question)))
    {
        let ty = Type::new(Arc::new(module.types.clone()), module.main_type());
        let value =
            accepted(Value::of_answer(answer, &module.drawn, ty, module.domain.clone(), budget))?;
        return bounded(|out| {
            value.write(Format::Table, Notation::Ascii, out).map_err(std::io::Error::other)
        });
    }
    show(&agreed(|engine| on(engine).value())?, &module.types, &module.domain)
}

/// The interpreter's result, which each other engine must match if it finishes. The engines use
/// memory differently, so one engine may reach a limit where another does not.
fn agreed<T: Bits>(run: impl Fn(Engine) -> Result<(T, Statistics), Diagnostic>) -> Option<T> {
    let (interpreted, _) = accepted(run(Engine::Interpreter))?;
    for engine in [Engine::Native, Engine::Auto] {
        assert!(
            accepted(run(engine)).is_none_or(|(found, _)| found.has_the_bits_of(&interpreted)),
            "{engine:?}"
        );
    }
    Some(interpreted)
}

/// The value's text if that is short, after trying every other way to show it.
fn show(value: &ValueGraph, types: &Types, scalars: &Domain) -> Option<String> {
    let printer = accepted(Printer::new(value, types, scalars, Notation::Ascii))?;
    let text = bounded(|out| printer.write_text(out))?;
    bounded(|out| printer.write_json("", scalars, out));
    bounded(|out| printer.write_table(out));
    accepted(lp_value::probabilities(value, scalars, &Budget::default()));
    Some(text)
}

fn bounded(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Option<String> {
    let mut buffer = std::io::Cursor::new([0; OUTPUT_BYTES]);
    write(&mut buffer).ok()?;
    let written = &buffer.get_ref()[..buffer.position() as usize];
    Some(str::from_utf8(written).expect("output is UTF-8").to_owned())
}
