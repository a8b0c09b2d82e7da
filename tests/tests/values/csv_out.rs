//! Results as tables of CSV.

use std::num::NonZeroU32;

use lpc::{Budget, Format, Question, Source};

use crate::echo::{Echo, term, written};

fn csv(domain: &str, ty: &str, argument: &str) -> String {
    written(&Echo::new(domain, ty).value("<argument>", argument).unwrap(), Format::Csv)
}

#[test]
fn collections_give_rows_and_tuples_and_records_give_columns() {
    for (ty, argument, expected) in [
        ("Dist String", r#"{"a, b": 0.25, "c": 0.75}"#, "outcome,weight\n\"a, b\",0.25\nc,0.75"),
        ("Dist (Int /\\ Sky)", "{<-1, Sun>: 1}", "outcome_1,outcome_2,weight\n-1,Sun,1"),
        ("Dist Int", "{}", "outcome,weight"),
        ("List (Option Top)", "[Some(-0.5), None]", "value\n-0.5\n\"\""),
        ("List Trip", "[Trip(Point(1, 2), 3, 4)]", "at_x,at_y,legs_1,legs_2\n1,2,3,4"),
        ("List Tree", "[Tree(1, [])]", "label,kids\n1,[]"),
        ("Map Char (Dist Bool)", "['a': {True: 1}, 'b': {}]", "key,outcome,weight\na,True,1\nb,,"),
        ("List (List Int)", "[[5], [6, 7]]", "outer_index,index,value\n0,0,5\n1,0,6\n1,1,7"),
        ("Map Count Count", "[Count(1): Count(2)]", "key_n,n\n1,2"),
        ("Sky", "0.8 * Sun || 0.2 * Rain", "outcome,weight\nSun,0.8\nRain,0.2"),
        ("Int /\\ Top", "<1, 2>", "value_1,value_2\n1,2"),
    ] {
        assert_eq!(csv("real", ty, argument), expected);
    }
}

#[test]
fn a_fraction_is_a_decimal_with_its_text_beside_it() {
    let expected =
        "outcome,outcome_exact,weight,weight_exact\n-0.75,'-3/4,2,2\n3,3,0.3333333333333333,'1/3";
    assert_eq!(csv("rational", "Dist Top", "{-3/4: 2, 3: 1/3}"), expected);
    assert!(csv("rational", "Top", "1e-400").contains("\n1e-400,'1/1000"));
    let counts = Echo::new("nat", "Dist Top").value("<argument>", "{2: 1, 3: 3}").unwrap();
    let divided = counts.probabilities(&Budget::default()).unwrap();
    assert_eq!(
        written(&divided, Format::Csv),
        "outcome,weight,weight_exact\n2,0.25,'1/4\n3,0.75,'3/4"
    );
}

#[test]
fn text_is_guarded_and_reads_back() {
    let rows = Echo::new("real", "List (String /\\ Int)");
    let guarded = [
        "=1+1",
        "+a",
        "-a",
        "@a",
        "\ta",
        "3/4",
        "2024-01-05",
        "12:30 pm",
        "SEPT2",
        "1 Mar",
        "NA",
        "'=a",
    ];
    let harmless = ["a=b", "12", "1st", "May", "T1", "'tis", "Mars 2"];
    for (texts, guard) in [(&guarded[..], "'"), (&harmless, "")] {
        for text in texts {
            let value = rows.value("<argument>", &format!("[<{text:?}, 1>]")).unwrap();
            let csv = written(&value, Format::Csv);
            assert_eq!(csv, format!("value_1,value_2\n{guard}{text},1"));
            assert_eq!(rows.text("a.csv", &csv), written(&value, Format::Text));
        }
    }
}

#[test]
fn each_answer_is_one_table() {
    let model = "\\(p : Map String Point). do { a <- flip (p ! \"k\").x; n <- uniform [1, 2]; observe (a or n == 1); return (a, n) }";
    let answer = |question| {
        let argument = Source::new("<argument>", r#"["k": Point { x = 0.75, y = 9 }]"#);
        let asked = term("real", model).asking(question).unwrap();
        written(&asked.denote(&[argument], &Budget::default()).unwrap(), Format::Csv)
    };
    insta::assert_snapshot!(
        [Question::Best(NonZeroU32::MIN), Question::Marginals, Question::Gradient].map(answer).join("\n\n"),
        @r#"
    run,outcome_1,outcome_2,weight,draw,name,value
    1,True,1,0.375,1,a,True
    1,True,1,0.375,2,n,1

    name,outcome,weight
    a,False,0.14285714285714285
    a,True,0.8571428571428571
    n,1,0.5714285714285714
    n,2,0.42857142857142855

    argument,path,derivative
    1,"""k"" x",0.5714285714285714
    1,"""k"" y",0
    "#
    );
}
