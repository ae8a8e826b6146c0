//! `rulevm query`: prints the value of an expression as a table, CSV or JSON.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use rulevm::{Cell, Model, Options, Sources, Stage, Table, printable, write_json};

use crate::config::Config;
use crate::flags::{self, EngineFlags, LimitFlags};
use crate::project::{ProjectFlags, read_unchecked};
use crate::{Exit, Failure, batch, environment, model_file, terminal};

/// One long cell does not push every row's later columns further than this.
const WIDEST_COLUMN: usize = 60;

#[derive(Args)]
pub struct Arguments {
    /// The model, or - for standard input; with --together, further models and folders follow it
    model: PathBuf,
    /// Such as 'IfcDoor.map(d => {name: d.Name, width: d.OverallWidth})'
    #[arg(allow_hyphen_values = true, value_name = "EXPRESSION")]
    second: String,
    // Flags may stand between the words only while the first two are arguments of their own.
    #[arg(hide = true)]
    rest: Vec<String>,
    /// How to print the result
    #[arg(short, long, default_value = "table")]
    format: QueryFormat,
    /// A .rule file or folder whose definitions the expression can use
    #[arg(long, value_name = "PATH")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    project: ProjectFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum QueryFormat {
    #[value(alias = "text")]
    Table,
    Csv,
    Json,
}

pub fn run(mut arguments: Arguments) -> Result<Exit, Failure> {
    arguments.engine.set_threads();
    let mut options = flags::options();
    arguments.engine.apply(&mut options);
    arguments.limits.apply(&mut options);
    // The reader need neither check the schema nor keep the faults that it finds.
    (options.stages, options.max_findings) = (vec![Stage::Rules], 1);
    let mut definitions = environment::sources()?;
    for path in &arguments.rules {
        definitions.add_path(path)?;
    }
    // A query reads no configuration, but for the roles that `x.role` needs.
    let config = if arguments.project.together { Config::nearest()? } else { Config::default() };
    arguments.project.apply(&config, &mut options);
    let table = evaluate(&arguments, &definitions, &options)?;
    terminal::print(|out| match arguments.format {
        QueryFormat::Table => write_table(&table, out),
        QueryFormat::Csv => write_csv(&table, out),
        QueryFormat::Json => write_json(&table, out),
    })?;
    table.notes.iter().for_each(|note| terminal::diagnostics(&note.paragraph()));
    table.unchecked.iter().for_each(|unchecked| terminal::note(format_args!("unchecked: {unchecked}")));
    if table.syntax_faults > 0 {
        terminal::note(
            "the file has syntax faults, so records may be missing; `rulevm run --stage syntax` shows them",
        );
    }
    Ok(Exit::Clean)
}

fn evaluate(arguments: &Arguments, definitions: &Sources, options: &Options) -> Result<Table, Failure> {
    let Arguments { model, second, rest, project, .. } = arguments;
    let expression = rest.last().unwrap_or(second);
    let further = [second].into_iter().chain(rest).take(rest.len()).map(PathBuf::from);
    let models = &Vec::from_iter([model.clone()].into_iter().chain(further));
    let read = |path: &Path| read_unchecked(path, options);
    match (&models[..], project.together, project.previous_of(&models[0])) {
        (_, true, None) => {
            let mut inputs = batch::find(models);
            project.admit(&mut inputs)?;
            let models = inputs.iter().map(|input| read(input.path())).collect::<Result<Vec<_>, _>>()?;
            Ok(Model::query_together(&Vec::from_iter(&models), expression, definitions, options)?)
        }
        ([path], false, Some(previous)) => {
            Ok(read(path)?.query_revision(&read(&previous)?, expression, definitions, options)?)
        }
        ([path], false, None) => {
            let name = path.to_string_lossy();
            let table = model_file::with_bytes(path, |bytes| {
                // The process is about to end, so freeing the model would only cost time.
                ManuallyDrop::new(Model::read(&name, bytes, options)?).query(expression, definitions, options)
            });
            Ok(table.map_err(|cause| Failure::Usage(format!("{name}: {cause}")))??)
        }
        _ => Err(Failure::Usage(
            "a query takes one model, with or without --previous, or several with --together".into(),
        )),
    }
}

fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let shown = |cell: &Cell| match cell {
        Cell::Absent if !table.has_fields => "absent".to_owned(),
        cell => printable(&cell.to_string()).into_owned(),
    };
    let mut lines: Vec<Vec<_>> = table.rows.iter().map(|row| row.iter().map(shown).collect()).collect();
    if table.has_fields {
        lines.insert(0, table.columns.clone());
    }
    let width = |column: usize| lines.iter().filter_map(|line| Some(line.get(column)?.chars().count())).max();
    let widths: Vec<_> =
        (0..table.columns.len()).map(|column| width(column).unwrap_or(0).min(WIDEST_COLUMN)).collect();
    if table.has_fields {
        lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    }
    for line in &lines {
        let cells: Vec<_> =
            line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:<width$}")).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    match table.rows.len() {
        _ if !table.is_list => Ok(()),
        1 => writeln!(out, "(1 row)"),
        count => writeln!(out, "({count} rows)"),
    }
}

fn write_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{}\r\n", table.columns.join(","))?;
    for row in &table.rows {
        write!(out, "{}\r\n", row.iter().map(csv_field).collect::<Vec<_>>().join(","))?;
    }
    Ok(())
}

fn csv_field(cell: &Cell) -> String {
    match cell {
        Cell::Id(id) => return id.to_string(),
        Cell::Absent | Cell::Bool(_) | Cell::Number(_) => return cell.to_string(),
        _ => {}
    }
    // A spreadsheet takes what follows an apostrophe as text. Some split cells at semicolons, whatever the quotes.
    let is_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(FORMULA_STARTS)
    };
    let text = cell.to_string();
    let text = printable(&text);
    let parts =
        text.split(';').map(|part| if is_formula(part) { format!("'{part}") } else { part.to_owned() });
    let text = parts.collect::<Vec<_>>().join(";");
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
