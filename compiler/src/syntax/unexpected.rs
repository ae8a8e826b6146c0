//! Words the error for a token that the grammar has no place for, and guesses what was meant.

use super::codes;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, Help, suggest};
use crate::source::Span;

const ITEMS: [&str; 8] = ["rule", "let", "fn", "derive", "type", "table", "use", "native"];
const STEPS: [&str; 8] = ["given", "where", "then", "let", "scenario", "help", "schema", "constraint"];
const INFIXES: [&str; 9] = ["and", "or", "implies", "in", "is", "as", "else", "expected", "observed"];

/// The error for the token at `position`, or for the end of the file when there is none.
pub(super) fn explain(text: &str, lexemes: &[Lexeme], position: usize, expected: &[String]) -> Diagnostic {
    let expected = expected.iter().map(|name| name.trim_matches('"')).collect();
    let place = Place { text, before: &lexemes[..position], after: &lexemes[position..], expected };
    let span = place.after.first().or(place.before.last()).map(|lexeme| lexeme.span).unwrap_or_default();
    let found = match place.token(0) {
        None => "the end of the file".to_owned(),
        Some(Token::TextStart) => "a text".to_owned(),
        Some(_) => format!("`{}`", place.word(0).lines().next().unwrap_or("")),
    };
    let message = match place.wanted() {
        Some(wanted) => format!("expected {wanted}, found {found}"),
        None => format!("did not expect {found} here"),
    };
    let help = place.habit().map(Help::from).or_else(|| place.slip());
    Diagnostic::new(codes::UNEXPECTED_TOKEN, span, message).help(help.unwrap_or_default())
}

/// The one error that stands for all others when a model is given in the place of rules.
pub(super) fn model(file: u32, text: &str) -> Option<Diagnostic> {
    const START: &str = "ISO-10303-21";
    let span = Span { file, start: 0, end: START.len() as u32 };
    let error = Diagnostic::new(codes::UNEXPECTED_TOKEN, span, "this is an IFC model, not a rule file");
    text.starts_with(START).then(|| error.help("check a model with `rulevm run model.ifc`"))
}

/// The one error that stands for all others in a file with Gherkin in it.
pub(super) fn gherkin(file: u32, text: &str) -> Option<Diagnostic> {
    let mut start = 0;
    let line = text.split_inclusive('\n').find(|line| {
        start += line.len();
        let mut words = line.split_whitespace();
        let (first, second) = (words.next().unwrap_or(""), words.next().unwrap_or("").to_lowercase());
        matches!((first, &*second), ("Feature:" | "Scenario:" | "Background:", _) | ("Scenario", "outline:"))
            || matches!(first, "Given" | "When" | "Then" | "And")
                && matches!(&*second, "a" | "an" | "the" | "its")
    })?;
    let start = (start - line.trim_start().len()) as u32;
    let span = Span { file, start, end: start + line.trim().len() as u32 };
    let help = "write `rule CODE \"Title\" { given IfcWall then exists(.Name) }`; docs/gherkin.md translates each kind of step";
    Some(Diagnostic::new(codes::GHERKIN, span, "this is Gherkin, not the rule language").help(help))
}

struct Place<'a> {
    text: &'a str,
    before: &'a [Lexeme],
    after: &'a [Lexeme],
    /// The grammar's names for the tokens that could have come here.
    expected: Vec<&'a str>,
}

impl Place<'_> {
    /// The token `offset` places from the unexpected one.
    fn lexeme(&self, offset: isize) -> Option<&Lexeme> {
        match usize::try_from(offset) {
            Ok(ahead) => self.after.get(ahead),
            Err(_) => self.before.get(self.before.len().checked_add_signed(offset)?),
        }
    }

    fn token(&self, offset: isize) -> Option<Token> {
        self.lexeme(offset).map(|lexeme| lexeme.token)
    }

    fn word(&self, offset: isize) -> &str {
        self.lexeme(offset)
            .map_or("", |lexeme| &self.text[lexeme.span.start as usize..lexeme.span.end as usize])
    }

    fn expects(&self, name: &str) -> bool {
        self.expected.contains(&name)
    }

    /// Whether an item could start here. `rule` alone does not tell, as it is also a name.
    fn at_top(&self) -> bool {
        self.expects("rule") && !self.expects("word")
    }

    fn wanted(&self) -> Option<String> {
        let groups = [
            ("given", "a step"),
            ("match", "a value"),
            ("exactly", "a type"),
            ("word", "a name"),
            ("rule", "a rule or a definition"),
            ("text", "a quoted text"),
            ("rows", "`{`"),
            ("insert end", "`}`"),
        ];
        let mut wanted: Vec<String> = Vec::new();
        if self.expects("and") {
            wanted.push("an operator".into());
        }
        wanted
            .extend(groups.iter().find(|(name, _)| self.expects(name)).map(|(_, words)| (*words).to_owned()));
        if !self.expects("match") && !self.expects("exactly") {
            let in_value = self.expects("and");
            let marks = [
                "{", "(", "<", ">", ":", "=", "=>", "->", "in", "fn", "then", "else", ";", ",", ")", "]", "}",
            ];
            let marks =
                marks.into_iter().skip(if in_value { 10 } else { 0 }).filter(|mark| self.expects(mark));
            if !self.expects("given") && !self.at_top() {
                wanted.extend(marks.map(|mark| format!("`{mark}`")));
            }
        }
        let last = wanted.pop()?;
        Some(if wanted.is_empty() { last } else { format!("{} or {last}", wanted.join(", ")) })
    }

    /// Advice on a habit from English or from another language.
    fn habit(&self) -> Option<&'static str> {
        let in_rule = self.expects("given");
        let at_top = self.at_top();
        let wants_value = self.expects("match");
        let after_value = self.expects("and");
        Some(match (self.word(-1), self.word(0)) {
            ("NOT" | "Not", _) => "write `not` in small letters",
            (_, "" | "rule") if in_rule => "a `}` is missing: close the rule or scenario above",
            ("a" | "an" | "the" | "all" | "each" | "every", _)
                if after_value && self.token(0) == Some(Token::Word) =>
            {
                "leave out the word before it: `given IfcWall` visits every wall"
            }
            (_, "given" | "where" | "then" | "scenario" | "help" | "schema") if at_top => {
                "steps belong inside a rule: `rule CODE \"Title\" { … }`"
            }
            (_, "}") if at_top => "this `}` closes nothing: remove it",
            ("rule", _) => "a rule starts with a code and a title: `rule DOOR1 \"Doors are named\" {`",
            (_, "-" | ".") if self.word(-2) == "rule" => {
                "a rule's code holds letters, digits and `_`, as in `DOOR1`"
            }
            (_, "{" | ":") if self.expects("text") && !wants_value => "add a title in quotes before the `{`",
            (_, ":") if in_rule || self.expects("{") => "leave out the `:`",
            ("given" | "where" | "then" | "help", ":") => "leave out the `:`",
            (_, "," | "or") if self.word(-2) == "schema" => "separate schemas with `|`",
            (_, ",") if in_rule => {
                "steps need no separator; join entities with `|`, and conditions with `and`"
            }
            (_, ";") if in_rule || at_top => {
                "leave out the `;`, which only follows a `let` inside an expression"
            }
            (_, "if" | "let") if wants_value && !self.expects("if") => {
                "put this `if` or `let` in parentheses"
            }
            (_, "not") if wants_value => "put `not …` in parentheses",
            (_, "if" | "when") if in_rule => "filter with `where CONDITION`, or write `then A implies B`",
            (_, "must" | "should" | "assert" | "require" | "check") if in_rule => {
                "a check is `then` and a condition, such as `then .Name == \"A\"` or `then exists(.Name)`"
            }
            (_, "for" | "foreach" | "select") if in_rule => "visit the elements of a list with `given`",
            ("is" | "not", _) if self.expects("exactly") && !wants_value => {
                "`is` tests a type; compare values with `==` or `!=`"
            }
            (_, "<" | "<=" | ">" | ">=" | "==") if !self.expects("word") => {
                "comparisons do not chain: write `a < x and x < b`"
            }
            (_, "|") if !self.expects("word") => {
                "`|` joins entity names; use `or` for conditions, and `in [a, b]` for values"
            }
            (_, "exists") if after_value => "write `exists(…)` around the value",
            ("exists" | "count", _) if after_value => {
                "a function's arguments go in parentheses: `exists(.Name)`"
            }
            (_, "matches" | "contains" | "like" | "starts_with" | "ends_with") if after_value => {
                "call a function with a dot and parentheses: `.Name.matches(r\"^A\")`"
            }
            (".", _) if self.token(0) == Some(Token::Number) => "write a digit before the point: `0.5`",
            (".", _) if self.token(-2) == Some(Token::Number) => {
                "write a digit after the point, or leave it out"
            }
            (".", _) if self.word(-3) == "." && self.word(-2).bytes().all(|b| !b.is_ascii_lowercase()) => {
                "an enumeration value is a text: write \"SHEAR\" for `.SHEAR.`"
            }
            ("list", _) if self.expects("<") && !after_value => {
                "say what it holds: `list<IfcWall>` or `list<value>`"
            }
            ("{", _) if self.token(0) == Some(Token::InsertEnd) => {
                "put a value between the braces, or write `\\{\\}`"
            }
            (_, "=" | "{") if self.expects("->") => {
                "give the result's type: `fn name(a: number) -> bool = …`"
            }
            (_, "{") if self.expects("=") && !after_value => "a function's body follows `=`, without braces",
            (_, "," | ")") if self.expects(":") && !after_value => {
                "give the parameter a type: `wall: IfcWall`"
            }
            _ if self.expects("else") && !self.expects("=>") && !self.expects("word") && !in_rule => {
                "an `if` needs both `then` and `else`"
            }
            (_, ",") if self.expects(")") && !self.expects("word") => {
                "a list is written in square brackets: `[a, b]`"
            }
            _ => return None,
        })
    }

    /// Advice on a misspelt or misplaced keyword.
    fn slip(&self) -> Option<Help> {
        let word = self.word(0);
        if self.token(0) != Some(Token::Word) {
            let is_reserved = word.starts_with(|c: char| c.is_ascii_lowercase()) && word != "r\"";
            return match () {
                () if is_reserved && self.expects("word") && !self.expects("match") => {
                    Some(format!("`{word}` is a keyword; choose another name").into())
                }
                () if self.expects(";") => Some("end the `let` with `;`".into()),
                () if !self.expects("word") && self.expects(")") => {
                    Some("is a `,` or a `)` missing before this?".into())
                }
                () if !self.expects("word") && self.expects("]") => {
                    Some("is a `,` or a `]` missing before this?".into())
                }
                () if self.expects("match") => {
                    Some(format!("something must follow `{}`", self.word(-1)).into())
                }
                () => None,
            };
        }
        let possible = |keyword: &&str| self.expects(keyword) || self.expects("clause") && keyword.len() == 8;
        let keywords = ITEMS.iter().chain(&STEPS).chain(&INFIXES).copied().filter(possible);
        if let Some(keyword) = suggest(word, keywords) {
            return Some(Help::meant(keyword));
        }
        if self.expects("given") {
            Some(format!("a step starts with one of: {}", STEPS.join(", ")).into())
        } else if self.expects("rule") {
            Some(format!("an item starts with one of: {}", ITEMS.join(", ")).into())
        } else if self.expects("text") {
            Some("put the text in double quotes".into())
        } else {
            None
        }
    }
}
