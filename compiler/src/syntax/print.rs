//! Prints the syntax tree: a line for each item and step, with expressions in prefix form.

use super::ast::*;

/// The tree as text, which leaves no doubt about grouping.
pub fn print(file: &File) -> String {
    let mut out = String::new();
    for item in &file.items {
        for line in item.doc.lines() {
            out += &format!("{}\n", format!("/// {line}").trim_end());
        }
        let name = &item.name.text;
        out += &match &item.kind {
            ItemKind::Use => format!("use {name}\n"),
            ItemKind::Rule(rule) => {
                let words: String = rule.words.iter().map(|word| format!(" {}", word.text)).collect();
                let (title, outcome) = (text(&rule.title), optional("", &rule.outcome));
                format!("rule {name}{words} {title}{outcome}\n{}", steps(&rule.steps, 1))
            }
            ItemKind::Let(value) if item.is_parameter => format!("param {name} {}\n", expression(value)),
            ItemKind::Table(Table { file: Some(file), .. }) => {
                format!("table {name} from {}\n", quoted(&file.text))
            }
            ItemKind::Let(value) => format!("let {name} {}\n", expression(value)),
            ItemKind::Function(body) => function("fn", name, body),
            ItemKind::Derive(body) => function("derive", name, body),
            ItemKind::Type(of) => format!("type {name} {}\n", ty(of)),
            ItemKind::Table(table) => {
                let rows: String =
                    table.rows.iter().map(|row| format!("  row {}\n", join(row, " ", cell))).collect();
                format!("table {name} {}\n{rows}", join(&table.columns, " ", |column| column.text.clone()))
            }
            ItemKind::Broken => format!("broken {name}\n"),
        };
    }
    out
}

fn join<T>(parts: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    parts.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn optional(prefix: &str, name: &Option<Name>) -> String {
    name.as_ref().map_or_else(String::new, |name| format!(" {prefix}{}", name.text))
}

fn word(word: &Word) -> String {
    match word {
        Word::Plain(name) => name.text.clone(),
        Word::Column(name) => format!("${}", name.text),
    }
}

fn function(keyword: &str, name: &str, function: &Function) -> String {
    let body = function.body.as_ref().map_or_else(|| "native".to_owned(), expression);
    format!("{keyword} {name}({}) -> {}\n  {body}\n", fields(&function.parameters), ty(&function.result))
}

fn fields(fields: &[(Name, Type)]) -> String {
    join(fields, ", ", |(name, of)| format!("{}: {}", name.text, ty(of)))
}

fn ty(of: &Type) -> String {
    match &of.kind {
        TypeKind::Named { exactly, words } => {
            format!("{}{}", if *exactly { "exactly " } else { "" }, join(words, "|", word))
        }
        TypeKind::List(element) => format!("list<{}>", ty(element)),
        TypeKind::Record(parts) => format!("{{{}}}", fields(parts)),
        TypeKind::Function(parameters, result) => {
            format!("fn({}) -> {}", join(parameters, ", ", ty), ty(result))
        }
    }
}

fn cell(written: &Cell) -> String {
    match &written.kind {
        CellKind::Empty => "absent".into(),
        CellKind::Bool(truth) => truth.to_string(),
        CellKind::Number(number) => number.to_string(),
        CellKind::Amount(number, unit) => format!("({number} {})", unit.symbol),
        CellKind::Text(text) | CellKind::Digits(text) => quoted(text),
        CellKind::Word(word) => format!("`{word}`"),
        CellKind::List(cells) => format!("[{}]", join(cells, " ", cell)),
    }
}

fn steps(block: &[Step], depth: usize) -> String {
    let indent = "  ".repeat(depth);
    join(block, "", |step| match &step.kind {
        StepKind::Schema(names) => format!("{indent}schema {}\n", join(names, "|", word)),
        StepKind::Given { name, value } => {
            format!("{indent}given{} {}\n", optional("", name), expression(value))
        }
        StepKind::Where(condition) => format!("{indent}where {}\n", expression(condition)),
        StepKind::Let { name, value } => format!("{indent}let {} {}\n", name.text, expression(value)),
        StepKind::Check(written) => check(written, &indent),
        StepKind::Help(help) => format!("{indent}help {}\n", text(help)),
        StepKind::Scenario(scenario) => {
            let (outcome, table) = (optional("", &scenario.outcome), optional("for ", &scenario.table));
            format!(
                "{indent}scenario {}{outcome}{table}\n{}",
                text(&scenario.name),
                steps(&scenario.steps, depth + 1)
            )
        }
        StepKind::Broken => format!("{indent}broken\n"),
    })
}

fn check(check: &Check, indent: &str) -> String {
    let label =
        |label: &Label| label.owner.iter().chain([&label.name]).map(word).collect::<Vec<_>>().join(".");
    let keyword = if check.labels.is_empty() {
        "then".to_owned()
    } else {
        format!("constraint {}", join(&check.labels, "|", label))
    };
    let mut out = format!("{indent}{keyword} {}\n", expression(&check.condition));
    let clauses = [
        ("else", &check.message),
        ("expected", &check.expected),
        ("observed", &check.observed),
        ("at", &check.at),
        ("cause", &check.cause),
        ("fix", &check.fix),
    ];
    for (clause, value) in clauses {
        out.extend(value.iter().map(|value| format!("{indent}  {clause} {}\n", expression(value))));
    }
    out
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.escape_debug()).replace("\\'", "'")
}

fn text(text: &Text) -> String {
    let part = |part: &TextPart| match part {
        TextPart::Literal(literal) => quoted(literal),
        TextPart::Value(value) => expression(value),
    };
    match &text.parts[..] {
        [] => quoted(""),
        [TextPart::Literal(literal)] => quoted(literal),
        parts => format!("(text {})", join(parts, " ", part)),
    }
}

fn form<'a>(head: &str, operands: impl IntoIterator<Item = &'a Expr>) -> String {
    let operands: String = operands.into_iter().map(|operand| format!(" {}", expression(operand))).collect();
    format!("({head}{operands})")
}

fn expression(written: &Expr) -> String {
    match &written.kind {
        ExprKind::Absent => "absent".into(),
        ExprKind::Bool(truth) => truth.to_string(),
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Amount(number, unit) => format!("({number} {})", unit.symbol),
        ExprKind::Text(parts) => text(parts),
        ExprKind::Name(name) => word(name),
        ExprKind::Entities(of) => format!("(entities {})", ty(of)),
        ExprKind::List(elements) => format!("[{}]", join(elements, " ", expression)),
        ExprKind::Record(parts) => {
            format!(
                "{{{}}}",
                join(parts, ", ", |(name, value)| format!("{}: {}", name.text, expression(value)))
            )
        }
        ExprKind::Member { base: None, member } => format!(".{}", word(member)),
        ExprKind::Member { base: Some(base), member } => format!("{}.{}", expression(base), word(member)),
        ExprKind::Index { list, position } => form("index", [&**list, position]),
        ExprKind::Call { function, arguments } => form(&function.text, arguments),
        ExprKind::Lambda { parameters, body } => {
            form(&format!("=> ({})", join(parameters, " ", |name| name.text.clone())), [&**body])
        }
        ExprKind::Not(value) => form("not", [&**value]),
        ExprKind::Negate(value) => form("-", [&**value]),
        ExprKind::Binary { operator, left, right } => form(symbol(*operator), [&**left, right]),
        ExprKind::Is { value, negated, of } => {
            format!("({} {} {})", if *negated { "is-not" } else { "is" }, expression(value), ty(of))
        }
        ExprKind::As { value, of } => format!("(as {} {})", expression(value), ty(of)),
        ExprKind::If { condition, then, otherwise } => form("if", [&**condition, then, otherwise]),
        ExprKind::Let { name, value, body } => form(&format!("let {}", name.text), [&**value, body]),
        ExprKind::Match { value, arms } => {
            let arm = |(case, result): &(Pattern, Expr)| form(&format!("{} =>", pattern(case)), [result]);
            format!("(match {} {})", expression(value), join(arms, " ", arm))
        }
        ExprKind::Broken => "broken".into(),
    }
}

fn pattern(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Type(of) => ty(of),
        Pattern::Literals(literals) => join(literals, "|", expression),
        Pattern::Else => "else".into(),
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Implies => "implies",
        Operator::Or => "or",
        Operator::And => "and",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        Operator::In => "in",
        Operator::NotIn => "not-in",
        Operator::Default => "??",
        Operator::Range => "..",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
    }
}
