//! The parser and formatter on whole inputs. Error messages have golden tests in the root package.

use super::{MAX_DEPTH, codes, format, parse, parse_expression, print};

const SAMPLE: &str = r#"// A file with every form.
use shared

/// Wide doors.
/// Second line.
fn wide(door: IfcDoor | IfcWindow, test: fn(T) -> list<{x: number}>) -> bool =
  let width = door.OverallWidth ?? -1; // why
  if width > 1 then
    true
  else
    [1, 2].any(x => x - 1 > -width)
      or (1..3)[2] == 2

native fn lower(string: text) -> text
type Walls = exactly IfcWall

table t {
  | entity  | values     | note      |
  // a comment between rows
  | IfcWall | [a, "b|c"] | two words | // and after one
  | IfcSlab | -1.5e3     |           |
}

rule A v2 warning "Title" E00010 {
  schema IFC4 | IFC4X3
  given wall: IfcWall
  scenario "{$entity} is named" for t {
    where .$entity is not absent
    then match .Name { "a" | "b" => true, else => {at: 1}.at == 1 }
      else "A long message with {.Name ?? "a nested text"} that runs
        over two lines."
      expected [1] observed -1 at .Representation
  }

  constraint IfcWall.WR1 | WR2: fold(
    [1],
    0,
    (a, b) => a + b,
  ) > 0
  // a last comment
}
"#;

fn tree(text: &str) -> String {
    let (file, errors) = parse(0, text);
    assert_eq!(errors, [], "{text}");
    print(&file)
}

#[test]
fn every_form_has_its_tree() {
    insta::assert_snapshot!(tree(SAMPLE));
}

#[test]
fn operators_bind_as_the_manual_says() {
    let cases = [
        ("a implies b implies c or d and not e", "(implies a (implies b (or c (and d (not e)))))"),
        ("not a == b ?? c", "(not (== a (?? b c)))"),
        ("a not in 1..n + 2 * -m", "(not-in a (.. 1 (+ n (* 2 (- m)))))"),
        ("a - b - c", "(- (- a b) c)"),
        ("a.B as number < 3", "(< (as a.B number) 3)"),
        ("x => y => if a then b else c or d", "(=> (x) (=> (y) (if a b (or c d))))"),
        (".f(1).g[2].where", "(index (f it 1).g 2).where"),
        ("IfcA | IfcB.Name", "(entities IfcA|IfcB).Name"),
        (r#""\u{e9}\{\n" + r"\d{3}""#, r#"(+ "é{\n" "\\d{3}")"#),
    ];
    for (text, expected) in cases {
        assert_eq!(tree(&format!("let v = {text}")), format!("let v {expected}\n"));
    }
}

#[test]
fn parsing_resumes_at_the_next_step_and_item() {
    let text =
        "fn f(x) -> bool = let y = 1; y\nrule A \"t\" {\n  let n = )\n  where 1 +\n  then n\n}\nlet z = 1";
    let (file, errors) = parse(0, text);
    assert_eq!(errors.len(), 3);
    assert_eq!(print(&file), "broken f\nrule A \"t\"\n  let n broken\n  where broken\n  then n\nlet z 1\n");
}

#[test]
fn nesting_is_limited_on_both_sides_of_the_limit() {
    let chain = |operands: usize| parse_expression(0, &vec!["1"; operands].join(" + ")).1;
    assert_eq!(chain(MAX_DEPTH), []);
    assert_eq!(chain(MAX_DEPTH + 1)[0].code, codes::TOO_DEEP);

    let forms =
        [("[", "]"), ("not ", ""), ("", ".a"), ("x => ", ""), ("f(", ")"), ("", " or a"), ("{a: ", "}")];
    for (open, close) in forms {
        let text = format!("{}a{}", open.repeat(20_000), close.repeat(20_000));
        assert_eq!(parse_expression(0, &text).1[0].code, codes::TOO_DEEP, "{open}a{close}");
    }
    let nested = |start: &str, open: &str, close: &str| {
        format!("{start}{}a{}", open.repeat(20_000), close.repeat(20_000))
    };
    for text in [
        nested("type T = ", "list<", ">"),
        nested("rule A ", "\"t\" { scenario ", "}"),
        nested("let a = ", "\"{", "}\""),
    ] {
        assert_ne!(parse(0, &text).1, []);
    }
}

#[test]
fn a_file_of_nonsense_is_given_up_with_errors() {
    let text = format!("let a = {}{}", "[1, ".repeat(500), "\"{)}\",\n".repeat(20_000));
    assert_eq!(parse(0, &text).1.len(), super::MOST_ERRORS);
    let long_but_sound = "use a\n".repeat(10_000);
    assert_eq!(parse(0, &long_but_sound).0.items.len(), 10_000);
}

#[test]
fn formatting_restores_the_standard_layout() {
    assert_eq!(format(SAMPLE).unwrap(), SAMPLE);
    let untidy = "\n\nrule  A\"t\"{\n\n\ngiven IfcWall . Name//why\n\t\tthen count ( [ 1 ,2 ] )==- 2\nor true\n\n}\ntable t{|a|b|\n|long|2|}";
    let tidy = "rule A \"t\" {\n  given IfcWall.Name //why\n  then count([1, 2]) == -2\n    or true\n}\n\
                table t {\n  | a    | b |\n  | long | 2 |\n}\n";
    assert_eq!(format(untidy).unwrap(), tidy);
    assert_eq!(format(&tidy.replace('\n', "\r\n")).unwrap(), tidy.replace('\n', "\r\n"));
    assert!(format("rule A {").is_err());
}

/// Deletes characters of the sample, inserts troublesome ones and cuts it short.
#[test]
fn damaged_sources_parse_or_draw_errors_and_format_faithfully() {
    let insertions = ["\n", "\"", "é", "{", "}", "|", "\\", " ", "// c\n", "\n\n   "];
    for at in (0..SAMPLE.len()).step_by(3) {
        let (before, after) = SAMPLE.split_at(at);
        let inserted = [before, insertions[at % insertions.len()], after].concat();
        for text in [inserted, [before, &after[1..]].concat(), before.to_owned()] {
            match format(&text) {
                Ok(formatted) => {
                    assert_eq!(tree(&formatted), tree(&text), "{text}");
                    assert_eq!(formatted.matches("//").count(), text.matches("//").count(), "{text}");
                    assert_eq!(format(&formatted).unwrap(), formatted, "{text}");
                }
                Err(errors) => {
                    let is_inside = |span: crate::source::Span| {
                        text.get(span.start as usize..span.end as usize).is_some()
                    };
                    assert!(errors.iter().all(|error| is_inside(error.span)), "{text}");
                }
            }
        }
    }
}
