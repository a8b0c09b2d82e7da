//! Records, maps and tables through the documented API.

use lpc::{
    Budget, BuiltPart, Diagnostic, Module, Severity, Shape, Source, TypeShape, Value, ValueBuilder,
};

use crate::{compiled, program, text};

const STATE: &str = "data State = State { name : String, seats : Int /\\ Int }";

fn identity(prelude: &str, ty: &str) -> Module {
    compiled(&program(&format!("scalars prob\n{prelude}\ndef main (x : {ty}) = x")))
}

fn with_std(ty: &str) -> Module {
    identity(&format!("import std\n{STATE}\ndata Sky = Sun | Rain"), ty)
}

fn echo(
    module: &Module,
    build: impl FnOnce(&mut ValueBuilder) -> Result<BuiltPart, Diagnostic>,
) -> Result<Value, Diagnostic> {
    let budget = &Budget::default();
    let mut builder =
        ValueBuilder::new(&module.main_type().parameters(1)?[0], module.domain(), budget);
    let whole = build(&mut builder)?;
    Ok(module.run_values(&[builder.finish(whole)?], budget)?.value)
}

fn state(builder: &mut ValueBuilder, names: &[&str]) -> Result<BuiltPart, Diagnostic> {
    let (name, two) = (builder.string("Ohio")?, builder.int(2)?);
    let seats = builder.pair(two, two)?;
    builder.record(names.iter().map(|&field| (field, if field == "name" { name } else { seats })))
}

#[test]
fn a_map_of_records_is_built_and_taken_apart() {
    let module = with_std("Map Int State");
    let TypeShape::Map(_, record) = module.main_type().parameters(1).unwrap()[0].shape() else {
        panic!()
    };
    let TypeShape::Record(constructor, fields) = record.shape() else { panic!() };
    assert_eq!(
        format!("{constructor} {fields:?}"),
        r#"State [("name", String), ("seats", Int /\ Int)]"#
    );

    let with_keys = |keys: [i64; 2]| {
        echo(&module, |builder| {
            let ohio = state(builder, &["seats", "name"])?;
            let keys = [builder.int(keys[0])?, builder.int(keys[1])?];
            builder.map(keys.map(|key| (key, ohio)))
        })
    };
    let value = with_keys([9, 4]).unwrap();
    let Shape::Map(entries) = value.shape() else { panic!() };
    assert!(matches!(entries[0].0.shape(), Shape::Int(4)));
    let Shape::Record("State", fields) = entries[1].1.shape() else { panic!() };
    assert!(matches!((fields[0].0, fields[0].1.shape()), ("name", Shape::String("Ohio"))));
    assert!(matches!((fields[1].0, fields[1].1.shape()), ("seats", Shape::Pair(..))));
    assert!(with_keys([4, 4]).unwrap_err().message.contains("twice"));
}

#[test]
fn a_record_needs_each_field_once() {
    let module = with_std("State");
    for (names, words) in [
        (&["name"][..], "`seats` is missing"),
        (&["name", "seats", "name"], "`name` is given twice"),
        (&["name", "seat"], "`seat` is not a field"),
    ] {
        let error = echo(&module, |builder| state(builder, names)).unwrap_err();
        assert!(error.message.contains(words), "{error}");
    }
}

#[test]
fn a_negative_number_needs_std_and_weighs_nothing() {
    let negative = echo(&with_std("Top"), |builder| builder.real(-0.5)).unwrap();
    assert_eq!(text(&negative), "-0.5");
    let as_outcome_weight = echo(&with_std("Dist Top"), |builder| {
        let number = builder.ratio(-1, 2)?;
        builder.dist([(number, number)])
    });
    let as_constructor_weight = echo(&with_std("Sky"), |builder| {
        let number = builder.literal("-1")?;
        builder.sides([("Sun", number)])
    });
    for error in [as_outcome_weight, as_constructor_weight].map(Result::unwrap_err) {
        assert!(error.message.contains("cannot be a weight"), "{error}");
    }
    let plain = identity("", "Top");
    let built = echo(&plain, |builder| builder.real(-0.5)).unwrap_err();
    let passed = plain.run_values(&[negative], &Budget::default()).unwrap_err();
    for error in [built, passed] {
        assert_eq!(error.message, "`-0.5` is not a scalar of `prob`");
    }
}

#[test]
fn a_table_is_read_once_for_any_module_and_its_notes_reach_each_run() {
    let (first, budget) = (with_std("List (Sky /\\ Top)"), &Budget::default());
    let reordered = identity("import std\ndata Weather = Rain | Sun", "List (Weather /\\ Top)");
    let source = Source::new("days.csv", "Days\nsky,mm\nsun,2\n");
    let ty = &first.main_type().parameters(1).unwrap()[0];
    let table = Value::read(&source, ty, first.domain(), budget).unwrap();
    assert!(matches!(table.shape(), Shape::List(rows) if rows.len() == 1));
    assert_eq!(text(&table.probabilities(budget).unwrap()), "[<Sun, 1>]");
    for module in [&first, &reordered] {
        let result = module.run_values(std::slice::from_ref(&table), budget).unwrap().value;
        assert_eq!(text(&result), "[<Sun, 2>]");
        assert!(matches!(result.warnings(), [note] if note.severity == Severity::Note));
        assert!(module.run_values(&[result], budget).unwrap().value.warnings().is_empty());
    }
}
