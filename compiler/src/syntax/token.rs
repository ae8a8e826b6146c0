//! The tokens of the language.

use logos::Logos;

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// Variants without a pattern are made by the lexer, which needs context for them.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"\$[A-Za-z_][A-Za-z0-9_]*")]
    Column,
    #[regex("[0-9]")]
    Number,
    #[token("//")]
    Comment,
    #[token("\"")]
    #[token("r\"")]
    TextStart,
    Characters,
    RawCharacters,
    InsertStart,
    InsertEnd,
    TextEnd,
    /// A table's rows, with the braces around them.
    Rows,
    /// Tells the grammar that one expression follows instead of a file.
    ExpressionStart,
    /// Stands for something that the lexer has already reported.
    Invalid,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(".")]
    Dot,
    #[token("..")]
    Range,
    #[token("|")]
    Bar,
    #[token("=")]
    Assign,
    #[token("=>")]
    FatArrow,
    #[token("->")]
    Arrow,
    #[token("??")]
    Default,
    /// `==`, `!=`, `<=` or `>=`; the other two comparisons also enclose a list's element type.
    #[regex("[=!<>]=")]
    Comparison,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/%]")]
    Product,

    Absent,
    And,
    As,
    Bool,
    Constraint,
    Else,
    Exactly,
    Fn,
    Given,
    If,
    Implies,
    In,
    Is,
    Let,
    Match,
    Not,
    Or,
    Scenario,
    Then,
    Where,

    // These also serve as names.
    Clause,
    Derive,
    For,
    Help,
    List,
    Native,
    Rule,
    Schema,
    Table,
    Type,
    Use,
}

impl Token {
    /// The keyword spelt `word`, or else [`Token::Word`].
    pub fn of_word(word: &str) -> Token {
        match word {
            "absent" => Token::Absent,
            "and" => Token::And,
            "as" => Token::As,
            "true" | "false" => Token::Bool,
            "constraint" => Token::Constraint,
            "else" => Token::Else,
            "exactly" => Token::Exactly,
            "fn" => Token::Fn,
            "given" => Token::Given,
            "if" => Token::If,
            "implies" => Token::Implies,
            "in" => Token::In,
            "is" => Token::Is,
            "let" => Token::Let,
            "match" => Token::Match,
            "not" => Token::Not,
            "or" => Token::Or,
            "scenario" => Token::Scenario,
            "then" => Token::Then,
            "where" => Token::Where,
            "at" | "cause" | "expected" | "fix" | "observed" => Token::Clause,
            "derive" => Token::Derive,
            "for" => Token::For,
            "help" => Token::Help,
            "list" => Token::List,
            "native" => Token::Native,
            "rule" => Token::Rule,
            "schema" => Token::Schema,
            "table" => Token::Table,
            "type" => Token::Type,
            "use" => Token::Use,
            _ => Token::Word,
        }
    }

    /// Whether the token is a word that may name a value.
    pub fn is_name(self) -> bool {
        use Token::*;
        matches!(
            self,
            Word | Clause | Derive | For | Help | List | Native | Rule | Schema | Table | Type | Use
        )
    }

    /// Whether an expression can end with this token.
    pub fn ends_value(self) -> bool {
        use Token::*;
        self.is_name()
            || matches!(
                self,
                Column | Number | Bool | Absent | TextEnd | CloseParen | CloseBracket | CloseBrace
            )
    }
}
