//! Tables as arguments.

use fastrand::Rng;
use lp_base::limits;
use lp_tests::Scratch;
use lp_tests::generate::seeds;
use lpc::Format;

use crate::echo::{Echo, written};

const DAYS: &str = r#"[Day { city = "Paris, TX", sky = Sun, rainFall = None }, Day { city = "Köln", sky = LightRain, rainFall = Some(3/2) }]"#;

#[test]
fn a_table_is_read_as_people_save_it() {
    let days = Echo::new("rational", "List Day");
    for text in [
        "city,sky,rainFall\n\"Paris, TX\",Sun,\nKöln,LightRain,1.5\n",
        "Rain Fall;SKY;City;Notes\r\nNA;sun;Paris, TX;\r\n;;;\r\n1,5;light rain;Ko\u{308}ln;wet",
        "city\tsky\train-fall\t\rParis, TX\tSUN\tnan\t\r\rKöln\tLIGHT_RAIN\t+15E-1\t\r",
        "city, sky , rain_fall\n \"Paris, TX\" , Sun,NaN,\n   \nKöln, \"LightRain\", \"1,5\",\n,,\n\n",
        "sep=|\n\u{feff}city|sky|rain.fall\nParis, TX|Sun|\nKöln|LightRain|3/2\n",
    ] {
        assert_eq!(days.text("a.csv", text), DAYS);
    }
    assert_eq!(days.text("a.TSV", "city\tsky\trainFall\n"), "[]");
}

#[test]
fn nested_records_and_tuples_have_a_column_for_each_part() {
    let text = "legs 2,at.y,at.x,legs 1\n4,2,1,3";
    let expected = "[Trip { at = Point { x = 1, y = 2 }, legs = <3, 4> }]";
    assert_eq!(Echo::new("real", "List Trip").text("a.csv", text), expected);
}

#[test]
fn other_rows_take_their_columns_by_position() {
    for (ty, text, expected) in [
        ("Int", "count\n3.0\n4\n\n", "[3, 4]"),
        ("Int", "3\n-4e1", "[3, -40]"),
        ("Top", "mm\n1,5\n2\n", "[1.5, 2]"),
        ("Top", "-inf\n.5\n", "[[-inf], 0.5]"),
        ("Option Int", "NA\n1\n\n2\n\"\"\n\n", "[None, Some(1), None, Some(2), None]"),
        ("String /\\ Int", "name,n\na,1\n\"b\n\"\"c\"\"\",2", r#"[<"a", 1>, <"b\n\"c\"", 2>]"#),
        (
            "String /\\ Option Int",
            "Nan,\n\"Big\" Al,1",
            r#"[<"Nan", None>, <"\"Big\" Al", Some(1)>]"#,
        ),
        ("Top /\\ Bool /\\ Char", "1,5;TRUE;x\n2;no;é", "[<1.5, True, 'x'>, <2, False, 'é'>]"),
        ("Option Sky", "sky\nna\nNA", "[Some(Na), None]"),
        ("List Int", "a,b,c\n1,2,3\n4,5,6", "[[1, 2, 3], [4, 5, 6]]"),
    ] {
        assert_eq!(Echo::new("real", &format!("List ({ty})")).text("a.csv", text), expected);
    }
}

/// The same rows with a space before each cell cannot take the quick way.
#[test]
fn rows_of_plain_numbers_are_read_as_any_others() {
    let cells =
        ["1", "-20", "0.5", "1.250", "1,5", "1e2", "3.", "1/4", "", "NA", "12345678901234567890"];
    let echo = Echo::new("rational", "List (Option Top /\\ Option Int)");
    let mut accepted = 0;
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let row = |_| {
            let end = ["\n", "\r\n", "\r", "\n\n"][rng.usize(..4)];
            format!(" {}; {}{end}", cells[rng.usize(..cells.len())], cells[rng.usize(..2)])
        };
        let spaced = format!("x;n\n{}", (0..5).map(row).collect::<String>());
        let [plain, spaced] = [spaced.replace(' ', ""), spaced].map(|text| {
            let value = echo.value("a.csv", &text).map_err(|error| error.message.clone());
            value.map(|value| (written(&value, Format::Text), value.warnings().len()))
        });
        assert_eq!(plain, spaced, "seed {seed}");
        accepted += u64::from(plain.is_ok());
    }
    assert!(accepted > 100);
}

#[test]
fn a_value_in_text_keeps_its_meaning_whatever_its_file_is_called() {
    assert_eq!(Echo::new("real", "List Int").text("a.csv", "[1,\n2]"), "[1, 2]");
    assert_eq!(Echo::new("real", "String").text("a.csv", "a,b\n1,2\n"), r#""a,b\n1,2""#);
    Echo::new("real", "List Int").refuses("a.csv", "[1, 2", &["unclosed bracket"]);
    Echo::new("real", "Int").refuses("a.csv", "n\n1\n", &["a `List` of rows"]);
}

#[test]
fn a_mark_that_may_separate_thousands_is_settled_by_the_other_cells_or_refused() {
    let points = Echo::new("rational", "List (Top /\\ Top)");
    for (text, expected) in [
        ("1,250;0,5", "[<5/4, 1/2>]"),
        ("1.234,5;1\u{a0}000", "[<2469/2, 1000>]"),
        ("\"1,234.5\",\"1,000,000\"", "[<2469/2, 1000000>]"),
        ("1.250,2", "[<5/4, 2>]"),
        ("1.250;0.5", "[<5/4, 1/2>]"),
        ("0,125;1234,500", "[<1/8, 2469/2>]"),
    ] {
        assert_eq!(points.text("a.csv", text), expected);
    }
    assert!(points.text("a.csv", "1.250;2").starts_with("[<5/4, 2>]\n`1.250` is ambiguous"));
    for text in ["1,234;2", "\"1,234\",0.5", "1.234;0,5"] {
        points.refuses("a.csv", text, &["ambiguous", "thousands", "a.csv:1:1"]);
    }
    points.refuses("a.csv", "1,23,4;2", &["expected a number"]);
    let counts = Echo::new("real", "List (Int /\\ Top)");
    for text in ["1.000;2", "1,000;0,5"] {
        counts.refuses("a.csv", text, &["ambiguous"]);
    }
}

#[test]
fn no_line_with_text_is_dropped_in_silence() {
    for (ty, text, expected) in [
        (
            "Count",
            "n\n\nn,note\n1,\n",
            "[Count { n = 1 }]\na.csv:1: skipped a line above the data: `n`",
        ),
        (
            "Int /\\ Int",
            "Title\nx,y\nm,s\n1,2",
            "[<1, 2>]\na.csv:1: skipped 2 lines above the data, the first of them `Title`",
        ),
        (
            "Int /\\ Int",
            "1,2\n# a, b\n3,4\n\nSource: us",
            "[<1, 2>, <3, 4>]\na.csv:2: skipped 2 lines as no data, the first of them `# a, b`",
        ),
        ("Sky", "Snow\nSun", "[Sun]\na.csv:1: skipped a line above the data: `Snow`"),
        (
            "Gaps",
            "a,b\n,\n1,\n,\n",
            "[Gaps { a = None, b = None }, Gaps { a = Some(1), b = None }]\na.csv:4: skipped a line at the end: `,`",
        ),
        (
            "String /\\ Int",
            "a,1\nTotal,1",
            "[<\"a\", 1>, <\"Total\", 1>]\nthe last row looks like a total, but is read as a datum",
        ),
    ] {
        assert_eq!(Echo::new("real", &format!("List ({ty})")).text("a.csv", text), expected);
    }
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (ty, text, words) in [
        ("Day", "city,sky,rainFall\nOslo,,2", &["a.csv:2:6", "`sky`", "empty", "Option"][..]),
        ("Day", "city,sky,rainFall\nNA,Sun,2", &["a.csv:2:1", "missing", "`'NA`"]),
        ("Day", "city,sky,rainFall\nOslo,Snow,2", &["a.csv:2:6", "not a constructor"]),
        ("Day", "city,sky,rainFall\nOslo,Sun,2 mm", &["a.csv:2:10", "no unit"]),
        ("Day", "city,sky,rainFall\nOslo,Sun,1,234", &["a.csv:2:1", "4 cells"]),
        ("Day", "city,sky,rainFall\nOslo,Sun,1\nOslo,Sun,1,", &["a.csv:3:1", "4 cells"]),
        ("Day", "city,sky,rainFall\nOslo,Sun", &["a.csv:2:1", "2 cells"]),
        ("Day", "city,sky,rainFall\n\"Oslo,Sun,1\n\"Rome\",Sun,1", &["a.csv:2:1", "not closed"]),
        ("Day", "Title\ncity,sky,rainFal\n", &["a.csv:2:1", "`rainFall`", "`rainFal`"]),
        ("Day", "city,Sky,SKY,rainFall\n", &["columns 2 and 3"]),
        ("Day", "\n \n", &["empty"]),
        ("Int", "NA\n1", &["a.csv:1:1", "missing"]),
        ("Int", "n/a\n1", &["a.csv:1:1", "`n/a`"]),
        ("Int", "n\n1\n\n2", &["a.csv:3:1", "empty"]),
        ("Int", "n\n1.5", &["a.csv:2:1", "Real"]),
        ("Top", "x\nabout 2\n3", &["a.csv:2:1"]),
        ("Sky", "sky\nSnow\nSun", &["a.csv:2:1"]),
        ("Int", "a\nb\nc", &["a.csv:2:1"]),
        ("Top", "x,y\n1,2", &["2 cells", "record"]),
        ("Top", "1,5\n2,5", &["2 cells", "record"]),
        ("String", "name\nAda", &["cannot be told", "record"]),
        ("Tree", "label,kids\n1,2", &["cannot hold `List Tree`"]),
    ] {
        Echo::new("real", &format!("List ({ty})")).refuses("a.csv", text, words);
    }
}

#[test]
fn the_width_of_a_row_and_the_search_for_a_header_have_limits() {
    let counts = Echo::new("real", "List Count");
    let wide = format!("n,x\n1{}", ",".repeat(limits::TABLE_COLUMNS));
    assert!(counts.value("a.csv", &wide).unwrap_err().is_limit());
    let titled = |lines| "title\n".repeat(lines) + "n\n1";
    assert!(
        counts
            .text("a.csv", &titled(limits::TABLE_HEADER_ROWS - 1))
            .starts_with("[Count { n = 1 }]")
    );
    counts.refuses("a.csv", &titled(limits::TABLE_HEADER_ROWS), &["no column"]);
}

#[test]
fn each_command_decodes_a_table_and_tells_what_it_skipped() {
    let source = "scalars real\nimport std\ndef main (rows : List (String /\\ Int)) = rows";
    let scratch = Scratch::with_file("main.lp", source);
    scratch.lpc(&["build", "main.lp"]).success();
    let text = "Title\nname,n\né,1\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|character| character as u8).collect();
    let encodings: [Vec<u8>; 3] = [utf16, latin1, format!("\u{feff}{text}").into()];
    for (bytes, run) in
        encodings.iter().zip(["lpc run main.lp", "lpc denote main.lp", "lpvm run main.lpb"])
    {
        scratch.write("a.csv", bytes);
        let ended = scratch.shell(&format!("{run} @a.csv"));
        assert_eq!(ended.stderr, "note: a.csv:1: skipped a line above the data: `Title`\n");
        assert_eq!(ended.success(), "[<\"é\", 1>]\n");
    }
}
