//! The report for people at a terminal: how the project's rules fare, the findings of each rule by cause, then a
//! summary.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use rulevm_compiler::rule::{Severity, Stage};

use super::causes::Group;
use super::wording::{counted, grouped, printable};
use super::{Finding, ModelReport, ModelStatus, RuleReport, RuleStatus};

const STRONG: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default();

/// Up to this many rules, the summary has a row for those that did not fail too.
const FEW_RULES: usize = 15;
/// How many causes of a rule a brief report shows.
const FEW_CAUSES: usize = 10;

/// The choices within [`Format::Text`](super::Format::Text).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TextStyle {
    /// Whether the text has ANSI colours.
    pub color: bool,
    /// Whether the summary has a row for every rule, however many there are.
    pub every_rule: bool,
    /// Whether one finding stands for each cause, and only a rule's largest causes are shown.
    pub brief: bool,
}

impl TextStyle {
    /// Writes one report on all of `models`.
    pub fn write(self, models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
        let mut page = Page { out, style: self };
        for (position, model) in models.iter().enumerate() {
            if position > 0 {
                writeln!(page.out)?;
            }
            page.model(model)?;
        }
        if models.len() > 1 {
            page.totals(models)?;
        }
        Ok(())
    }
}

struct Page<'a> {
    out: &'a mut dyn Write,
    style: TextStyle,
}

impl Page<'_> {
    fn paint(&self, style: Style, text: impl Display) -> String {
        let text = text.to_string();
        let text = printable(&text);
        if self.style.color { format!("{style}{text}{style:#}") } else { text.into_owned() }
    }

    fn model(&mut self, model: &ModelReport) -> io::Result<()> {
        for note in &model.notes {
            writeln!(
                self.out,
                "{} {}: {}\n",
                self.paint(CYAN, "note:"),
                printable(&model.path),
                printable(note)
            )?;
        }
        self.shares(model)?;
        for rule in model.ranked() {
            self.rule(model, rule)?;
            self.notes(rule)?;
            self.trace(rule)?;
        }
        self.timings(model)?;
        self.summary(model)
    }

    fn shares(&mut self, model: &ModelReport) -> io::Result<()> {
        let widths = model.shares().map(|(rule, share)| (rule.code.chars().count(), share.fraction().len()));
        let Some((code, fraction)) = widths.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))) else {
            return Ok(());
        };
        writeln!(self.out, "{}", self.paint(STRONG, "Elements that pass"))?;
        for (rule, share) in model.shares() {
            let style = if share.passed == share.selected { GREEN } else { verdict(rule).1 };
            let percent = self.paint(style, format_args!("{:>5}%", share.percent()));
            let (name, title) = (printable(&rule.code), printable(&rule.title));
            writeln!(self.out, "{percent}  {:>fraction$}  {name:<code$}  {title}", share.fraction())?;
        }
        writeln!(self.out)
    }

    fn rule(&mut self, model: &ModelReport, rule: &RuleReport) -> io::Result<()> {
        if rule.new_count() == 0 && rule.error.is_none() && rule.unchecked.is_empty() {
            return Ok(());
        }
        let (word, style) = verdict(rule);
        let heading = self.paint(style, format_args!("{word}[{}]", rule.code));
        let advice =
            (rule.new_count() > 0).then(|| self.paint(FAINT, format_args!(" ({})", rule.mender.advice())));
        writeln!(self.out, "{heading} {}{}", self.paint(STRONG, &rule.title), advice.unwrap_or_default())?;
        for line in rule.error.iter().flat_map(|error| error.lines()) {
            writeln!(self.out, "  {}", printable(line))?;
        }
        let shown = self.causes(model, rule)?;
        for line in rule.unchecked_lines() {
            writeln!(self.out, "  {}", printable(&line))?;
        }
        if rule.new_count() > shown {
            let rest = counted(rule.new_count() - shown, "more finding");
            let remark = self.paint(FAINT, format_args!("{rest} not listed{}", rule.listing_advice()));
            writeln!(self.out, "  {remark}")?;
        }
        writeln!(self.out)
    }

    /// Tells how many findings it has shown.
    fn causes(&mut self, model: &ModelReport, rule: &RuleReport) -> io::Result<u64> {
        let (mut groups, is_brief) = (rule.groups(), self.style.brief);
        let rest = groups.split_off(if is_brief { groups.len().min(FEW_CAUSES) } else { groups.len() });
        for group in &mut groups {
            group.findings.truncate(if is_brief {
                1
            } else if group.are_listed {
                usize::MAX
            } else {
                0
            });
        }
        let findings: Vec<_> = groups.iter().flat_map(|group| &group.findings).collect();
        let mut next_helps = findings.iter().skip(1).map(|next| next.help.as_ref());
        for group in &groups {
            self.headline(group)?;
            for finding in &group.findings {
                self.finding(model, finding)?;
                // A run of findings with the same remedy gets it once, at its end.
                let next_help = next_helps.next().flatten();
                if let Some(help) = finding.help.as_ref().filter(|&help| Some(help) != next_help) {
                    writeln!(self.out, "  {} {}", self.paint(CYAN, "help:"), printable(help))?;
                }
            }
        }
        if !rest.is_empty() {
            writeln!(
                self.out,
                "  {} and {}",
                self.paint(CYAN, "cause:"),
                counted(rest.len() as u64, "smaller one")
            )?;
        }
        Ok(findings.len() as u64)
    }

    /// A finding that is alone speaks for itself.
    fn headline(&mut self, group: &Group) -> io::Result<()> {
        if group.cause.count == 1 && !group.findings.is_empty() {
            return Ok(());
        }
        writeln!(self.out, "  {} {}", self.paint(CYAN, "cause:"), self.paint(STRONG, group.headline()))?;
        group.types().iter().try_for_each(|types| {
            writeln!(
                self.out,
                "  {} {}",
                self.paint(FAINT, format_args!("{:>11}:", "types")),
                printable(types)
            )
        })
    }

    fn finding(&mut self, model: &ModelReport, finding: &Finding) -> io::Result<()> {
        let mut place = finding.model.as_ref().unwrap_or(&model.path).clone();
        for number in [finding.line, finding.column].into_iter().flatten() {
            place += &format!(":{number}");
        }
        writeln!(self.out, "  {}: {}", self.paint(STRONG, place), printable(&finding.message))?;
        let subject = finding.subject().map(|subject| ("subject", subject));
        for (label, value) in subject.into_iter().chain(finding.details()) {
            self.detail(label, &value)?;
        }
        if let (Some(excerpt), Some(line)) = (&finding.excerpt, finding.site_line()) {
            writeln!(self.out, "  {}", self.paint(FAINT, format_args!("{line:>10} | {excerpt}")))?;
        }
        Ok(())
    }

    fn detail(&mut self, label: &str, value: &str) -> io::Result<()> {
        writeln!(self.out, "  {} {}", self.paint(FAINT, format_args!("{label:>11}:")), printable(value))
    }

    fn notes(&mut self, rule: &RuleReport) -> io::Result<()> {
        if rule.notes.is_empty() {
            return Ok(());
        }
        let heading = self.paint(CYAN, format_args!("note[{}]", rule.code));
        writeln!(self.out, "{heading} {}", self.paint(STRONG, &rule.title))?;
        for note in &rule.notes {
            writeln!(
                self.out,
                "  {}: {} [{}]",
                self.paint(STRONG, note.place()),
                printable(&note.message),
                note.kind
            )?;
            for (label, value) in note.details() {
                self.detail(label, &value)?;
            }
        }
        writeln!(self.out)
    }

    fn trace(&mut self, rule: &RuleReport) -> io::Result<()> {
        if rule.trace.is_empty() {
            return Ok(());
        }
        let heading = self.paint(CYAN, format_args!("trace[{}]", rule.code));
        writeln!(self.out, "{heading} {}", self.paint(STRONG, &rule.title))?;
        writeln!(self.out, "{}", self.paint(FAINT, "        rows  line  step"))?;
        for step in &rule.trace {
            let rows = self.paint(
                if step.rows == 0 { YELLOW } else { STRONG },
                format_args!("{:>12}", grouped(step.rows)),
            );
            writeln!(self.out, "{rows}  {:>4}  {}", step.line, printable(&step.step))?;
        }
        writeln!(self.out)
    }

    fn timings(&mut self, model: &ModelReport) -> io::Result<()> {
        let Some(phases) = model.timings else { return Ok(()) };
        let time = |seconds: f64| format!("{:.2} ms", seconds * 1e3);
        writeln!(
            self.out,
            "{} read {}, link {}, compile {}, run {}, report {}",
            self.paint(CYAN, "timings:"),
            time(phases.read),
            time(phases.link),
            time(phases.compile),
            time(phases.run),
            time(phases.report)
        )?;
        let mut costs: Vec<_> =
            model.rules.iter().filter_map(|rule| Some((rule, rule.timing.as_ref()?))).collect();
        costs.sort_by(|(_, left), (_, right)| right.seconds.total_cmp(&left.seconds));
        for (rule, cost) in costs {
            let (seconds, rows) = (time(cost.seconds), grouped(cost.rows));
            writeln!(
                self.out,
                "  {seconds:>12} {rows:>12} rows  {:<5}  {}",
                cost.engine,
                printable(&rule.code)
            )?;
        }
        writeln!(self.out)
    }

    fn summary(&mut self, model: &ModelReport) -> io::Result<()> {
        let every_rule = self.style.every_rule || model.rules.len() <= FEW_RULES;
        let is_quiet =
            |rule: &RuleReport| matches!(rule.status, RuleStatus::Pass | RuleStatus::NotApplicable);
        let rows: Vec<_> = model.rules.iter().filter(|rule| every_rule || !is_quiet(rule)).collect();
        let width = rows.iter().map(|rule| rule.code.chars().count()).max().unwrap_or(0);
        for rule in rows {
            let (word, style) = verdict(rule);
            let word = self.paint(style, format_args!("{word:<11}"));
            let count = match (rule.new_count(), rule.known) {
                (0, 0) => String::new(),
                (0, known) => grouped(known),
                (new, _) => grouped(new),
            };
            writeln!(
                self.out,
                "{word} {:<width$} {count:>7}  {}",
                printable(&rule.code),
                printable(&rule.title)
            )?;
        }
        if !every_rule {
            let with = |status| model.rules.iter().filter(move |rule| rule.status == status);
            let by_stage =
                Stage::ALL.map(|stage| (stage, with(RuleStatus::Pass).filter(|r| r.stage == stage).count()));
            let by_stage = by_stage.iter().filter(|(_, count)| *count > 0);
            let by_stage: Vec<_> =
                by_stage.map(|(stage, count)| format!("{} {count}", stage.name())).collect();
            let passed = counted(with(RuleStatus::Pass).count() as u64, "rule");
            let detail =
                if by_stage.is_empty() { String::new() } else { format!(" ({})", by_stage.join(", ")) };
            let idle = with(RuleStatus::NotApplicable).count();
            writeln!(self.out, "{passed} passed{detail}, {idle} not applicable")?;
        }
        self.verdict(model)
    }

    fn verdict(&mut self, model: &ModelReport) -> io::Result<()> {
        let style = match model.status {
            ModelStatus::Valid => GREEN,
            ModelStatus::Incomplete => YELLOW,
            ModelStatus::Invalid | ModelStatus::Unreadable => RED,
        };
        let schema = model.schema.as_ref().map_or_else(String::new, |schema| format!(" ({schema})"));
        let status = self.paint(style, model.status.name());
        writeln!(
            self.out,
            "{}{schema} is {status}: {}",
            self.paint(STRONG, &model.path),
            printable(&model.tally())
        )
    }

    fn totals(&mut self, models: &[ModelReport]) -> io::Result<()> {
        let statuses =
            [ModelStatus::Valid, ModelStatus::Invalid, ModelStatus::Incomplete, ModelStatus::Unreadable];
        let counts =
            statuses.map(|status| (status, models.iter().filter(|model| model.status == status).count()));
        let counts = counts.iter().filter(|(_, count)| *count > 0);
        let counts: Vec<_> = counts.map(|(status, count)| format!("{count} {}", status.name())).collect();
        let total = self.paint(STRONG, counted(models.len() as u64, "model"));
        writeln!(self.out, "\n{total}: {}", counts.join(", "))
    }
}

fn verdict(rule: &RuleReport) -> (&'static str, Style) {
    match (rule.status, rule.severity) {
        (RuleStatus::Pass, _) => ("pass", GREEN),
        (RuleStatus::NotApplicable, _) => ("n/a", FAINT),
        (RuleStatus::Error, _) => ("not checked", RED),
        (RuleStatus::Fail, _) if rule.new_count() == 0 => ("known", FAINT),
        (RuleStatus::Fail, Severity::Error) => (rule.severity.name(), RED),
        (RuleStatus::Fail, Severity::Warning) => (rule.severity.name(), YELLOW),
    }
}
