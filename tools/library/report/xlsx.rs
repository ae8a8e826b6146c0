//! A workbook to mail: the verdicts with a row for each rule, then one for each cause, then one for each finding.

use std::io::{self, Write};

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::wording::{counted, printable};
use super::{Finding, ModelReport, RuleReport, RuleStatus};

/// What a worksheet and a cell can hold.
const ROWS: u32 = 1 << 20;
const CHARACTERS: usize = 32_767;

/// Headings with the widths of their columns.
type Columns = &'static [(&'static str, u8)];

const RULES: Columns = &[
    ("Model", 24),
    ("Rule", 12),
    ("Title", 56),
    ("Result", 12),
    ("Mended by", 13),
    ("Findings", 11),
    ("Causes", 10),
    ("Elements", 11),
    ("Passing", 10),
    ("Share", 9),
    ("Remarks", 70),
];
const CAUSES: Columns = &[
    ("Model", 24),
    ("Rule", 12),
    ("Severity", 10),
    ("Mended by", 13),
    ("Findings", 11),
    ("Cause", 90),
    ("Types", 50),
    ("Help", 80),
];
const FINDINGS: Columns = &[
    ("Model", 24),
    ("Rule", 12),
    ("Severity", 10),
    ("Mended by", 13),
    ("Storey", 16),
    ("Entity", 20),
    ("Type", 26),
    ("Name", 30),
    ("GlobalId", 26),
    ("Message", 60),
    ("Expected", 28),
    ("Observed", 28),
    ("Subject", 26),
    ("At", 40),
    ("Contact", 40),
    ("Line", 9),
    ("Fix", 8),
    ("Cause", 70),
    ("Help", 80),
];

enum Cell {
    /// Always stored as a text, so that nothing a model holds can become a formula.
    Text(String),
    Number(u64),
    Percent(u64),
    Empty,
}

fn text(text: impl AsRef<str>) -> Cell {
    Cell::Text(printable(text.as_ref()).chars().take(CHARACTERS / 2).collect())
}

fn optional(value: Option<impl AsRef<str>>) -> Cell {
    value.map_or(Cell::Empty, text)
}

pub(super) fn write(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&workbook(models).map_err(io::Error::other)?)
}

fn workbook(models: &[ModelReport]) -> Result<Vec<u8>, XlsxError> {
    let rules = || models.iter().flat_map(|model| model.ranked().into_iter().map(move |rule| (model, rule)));
    let mut remarks = Vec::new();
    for model in models {
        remarks.push(format!("{} is {}: {}", model.path, model.status.name(), model.tally()));
        remarks.extend(model.notes.iter().map(|note| format!("{}: {note}", model.path)));
    }
    let rows = rules().map(|(_, rule)| (rule.findings.len() + rule.unchecked.len()) as u64).sum::<u64>();
    if let Some(excess) = rows.checked_sub(u64::from(ROWS - 1)).filter(|&excess| excess > 0) {
        remarks.push(format!(
            "A worksheet has no room for {}; the JSON report has all",
            counted(excess, "finding")
        ));
    }
    let mut summary = Worksheet::new();
    for (row, remark) in (0..).zip(&remarks) {
        put(&mut summary, (row, 0), text(remark), &Format::new().set_bold())?;
    }
    let applied =
        rules().filter(|(_, rule)| rule.status != RuleStatus::NotApplicable || !rule.notes.is_empty());
    let mut applied: Vec<_> = applied.collect();
    applied.sort_by_key(|(_, rule)| rule.status == RuleStatus::Pass && rule.elements.is_none());
    let rows = applied.into_iter().map(|(model, rule)| rule_row(model, rule));
    let summary = table(summary, "Summary", remarks.len() as u32 + 1, RULES, rows)?;
    let causes = table(
        Worksheet::new(),
        "Causes",
        0,
        CAUSES,
        rules().flat_map(|(model, rule)| cause_rows(model, rule)),
    )?;
    let rows = rules().flat_map(|(model, rule)| finding_rows(model, rule));
    let findings = table(Worksheet::new(), "Findings", 0, FINDINGS, rows)?;

    let mut workbook = Workbook::new();
    // Equal results give equal bytes.
    workbook
        .set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(1980, 1, 1)?));
    [summary, causes, findings].into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer()
}

fn table(
    mut sheet: Worksheet,
    name: &str,
    top: u32,
    columns: Columns,
    rows: impl Iterator<Item = Vec<Cell>>,
) -> Result<Worksheet, XlsxError> {
    let (heading, plain) =
        (Format::new().set_bold().set_background_color(Color::RGB(0xDD_E2_E9)), Format::new());
    for (column, &(title, width)) in (0..).zip(columns) {
        sheet.set_column_width(column, width)?.write_string_with_format(top, column, title, &heading)?;
    }
    let mut last = top;
    for (row, cells) in (top + 1..ROWS).zip(rows) {
        (0..).zip(cells).try_for_each(|(column, cell)| put(&mut sheet, (row, column), cell, &plain))?;
        last = row;
    }
    sheet.set_name(name)?.autofilter(top, 0, last, columns.len() as u16 - 1)?;
    if top == 0 {
        sheet.set_freeze_panes(1, 0)?;
    }
    Ok(sheet)
}

fn put(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    cell: Cell,
    format: &Format,
) -> Result<(), XlsxError> {
    match cell {
        // The mark keeps it a text when someone edits the cell, too.
        Cell::Text(text) if text.starts_with(['=', '+', '-', '@']) => {
            sheet.write_string_with_format(row, column, text, &format.clone().set_quote_prefix())
        }
        Cell::Text(text) => sheet.write_string_with_format(row, column, text, format),
        Cell::Number(number) => sheet.write_number(row, column, number as f64),
        Cell::Percent(percent) => sheet.write_number_with_format(
            row,
            column,
            percent as f64 / 100.0,
            &Format::new().set_num_format("0%"),
        ),
        Cell::Empty => Ok(sheet),
    }
    .map(drop)
}

fn rule_row(model: &ModelReport, rule: &RuleReport) -> Vec<Cell> {
    let result = match rule.status {
        RuleStatus::Fail if rule.new_count() == 0 => "known",
        RuleStatus::Fail => rule.severity.name(),
        RuleStatus::Error => "not checked",
        status => status.name(),
    };
    let unchecked =
        (!rule.unchecked.is_empty()).then(|| counted(rule.unchecked.len() as u64, "instance") + " unchecked");
    let notes = rule.notes.iter().map(|note| format!("note: {}", note.message));
    let remarks = [rule.error.clone(), unchecked, rule.unlisted_remark()].into_iter().flatten().chain(notes);
    let share = |cell: fn(super::Share) -> Cell| rule.elements.map_or(Cell::Empty, cell);
    vec![
        text(&model.path),
        text(&rule.code),
        text(&rule.title),
        text(result),
        text(rule.mender.name()),
        Cell::Number(rule.new_count()),
        Cell::Number(rule.groups().len() as u64),
        share(|it| Cell::Number(it.selected)),
        share(|it| Cell::Number(it.passed)),
        share(|it| Cell::Percent(it.percent())),
        text(remarks.collect::<Vec<_>>().join("; ")),
    ]
}

fn opening(model: &str, rule: &RuleReport, severity: &str) -> Vec<Cell> {
    vec![text(model), text(&rule.code), text(severity), text(rule.mender.name())]
}

fn cause_rows<'a>(model: &'a ModelReport, rule: &'a RuleReport) -> impl Iterator<Item = Vec<Cell>> + 'a {
    rule.groups().into_iter().map(move |group| {
        let help = group.findings.first().and_then(|finding| finding.help.as_ref());
        let mut cells = opening(&model.path, rule, rule.severity.name());
        cells.extend([
            Cell::Number(group.count),
            text(group.headline()),
            optional(group.types()),
            optional(help),
        ]);
        cells
    })
}

/// What could not be judged has rows too, so that filtering by an element never shows it as clean.
fn finding_rows<'a>(model: &'a ModelReport, rule: &'a RuleReport) -> impl Iterator<Item = Vec<Cell>> + 'a {
    let unchecked = rule.unchecked.iter().map(move |it| {
        let mut cells = opening(it.model.as_ref().unwrap_or(&model.path), rule, "unchecked");
        let (name, global_id) = (optional(it.name.as_ref()), optional(it.global_id.as_ref()));
        cells.extend([Cell::Empty, text(&it.entity), Cell::Empty, name, global_id, text(&it.reason)]);
        cells
    });
    rule.findings.iter().map(move |finding| finding_row(model, rule, finding)).chain(unchecked)
}

/// The element is the subject, or the product that uses it.
fn finding_row(model: &ModelReport, rule: &RuleReport, finding: &Finding) -> Vec<Cell> {
    let (entity, name, global_id) = match &finding.product {
        Some(product) => (Some(&product.entity), &product.name, &product.global_id),
        None => (finding.entity.as_ref(), &finding.name, &finding.global_id),
    };
    let subject =
        finding.instance.map(|id| format!("#{id} {}", finding.entity.as_deref().unwrap_or_default()));
    let site = finding.details().into_iter().find(|(label, _)| *label == "at").map(|(_, site)| site);
    let mut cells = opening(finding.model.as_ref().unwrap_or(&model.path), rule, rule.severity.name());
    cells.extend([
        optional(finding.storey.as_ref()),
        optional(entity),
        optional(finding.type_name.as_ref()),
        optional(name.as_ref()),
        optional(global_id.as_ref()),
        text(&finding.message),
        optional(finding.expected.as_ref()),
        optional(finding.observed.as_ref()),
        optional(subject),
        optional(site),
        optional(finding.contact.map(|contact| contact.to_string())),
        finding.line.map_or(Cell::Empty, Cell::Number),
        optional(finding.fix.map(crate::Safety::name)),
        optional(rule.causes.get(finding.cause).map(|cause| &cause.message)),
        optional(finding.help.as_ref()),
    ]);
    cells
}
