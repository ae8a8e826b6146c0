//! Writes one worksheet of an XLSX workbook as CSV, with each cell in its own row and column.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use rulevm_compiler::inputs::MOST_CELLS;

/// The largest workbook, once unpacked, and the largest text that is made of a worksheet.
const MOST_UNPACKED: u64 = 128 << 20;
/// Excel's own bound on rows, which keeps a damaged file from asking for billions of empty ones.
const MOST_ROWS: u32 = 1 << 20;

type Workbook<'b> = Xlsx<Cursor<&'b [u8]>>;
/// By row and column, from 0.
type Cells = BTreeMap<(u32, u32), String>;

pub fn to_csv(bytes: &[u8], worksheet: Option<&str>, table: &str) -> Result<String, String> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets: Vec<_> =
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect();
    let listed =
        |names: Vec<&String>| names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");

    let plain = |name: &str| name.trim().to_lowercase().replace(' ', "_");
    let named = sheets.iter().find(|(name, is_visible)| match worksheet {
        Some(wanted) => plain(name) == plain(wanted),
        None => *is_visible && plain(name) == plain(table),
    });
    if let Some((name, _)) = named {
        return write(&read(&mut workbook, name)?);
    }
    if let Some(wanted) = worksheet {
        let names = listed(sheets.iter().map(|(name, _)| name).collect());
        return Err(format!("it has no worksheet {wanted:?}, only {names}"));
    }
    let mut filled = Vec::new();
    for (name, _) in sheets.iter().filter(|(_, is_visible)| *is_visible) {
        let cells = read(&mut workbook, name)?;
        filled.extend((!cells.is_empty()).then_some((name, cells)));
    }
    match &filled[..] {
        [] => Err("it is empty".to_owned()),
        [(_, cells)] => write(cells),
        [(first, _), ..] => Err(format!(
            "it has the worksheets {}; name one, as in `from \"FILE\" sheet \"{first}\"`, or `FILE#{first}` in a setting",
            listed(filled.iter().map(|(name, _)| *name).collect())
        )),
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is no XLSX workbook, or is damaged ({cause}); save it again as XLSX or CSV")
}

fn too_large() -> String {
    format!("unpacked, it passes the limit of {} MiB; keep only what the rules need", MOST_UNPACKED >> 20)
}

/// Unpacks every part, since the sizes that an archive states may be false.
fn check_size(bytes: &[u8]) -> Result<(), String> {
    let (mut archive, mut left) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MOST_UNPACKED);
    for position in 0..archive.len() {
        let part = archive.by_index(position).map_err(damaged)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn read(workbook: &mut Workbook<'_>, name: &str) -> Result<Cells, String> {
    let (mut cells, mut size) = (Cells::new(), 0);
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = text(cell.get_value(), format.map_or("", |format| &format.format_code));
        size += text.len() as u64;
        cells.extend((!text.trim().is_empty()).then(|| (cell.get_position(), text)));
        if cells.len() > MOST_CELLS {
            return Err(format!("it passes the limit of {MOST_CELLS} cells; keep only what the rules need"));
        } else if size > MOST_UNPACKED {
            return Err(too_large());
        }
    }
    drop(reader);
    mark_uncalculated(workbook, name, &mut cells).map_err(damaged)?;
    Ok(cells)
}

/// Programs that write workbooks leave formulas without results, and those must not pass for empty cells.
fn mark_uncalculated(workbook: &mut Workbook<'_>, name: &str, cells: &mut Cells) -> Result<(), XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata()?.filter(|_| cells.len() <= MOST_CELLS) {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            cells.insert(cell.pos, "#UNCALCULATED".to_owned());
        }
    }
    Ok(())
}

fn text(value: &DataRef<'_>, format: &str) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => number(*whole as f64, format),
        DataRef::Float(real) => number(*real, format),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if time.is_duration() => format!("{} h", number(time.as_f64() * 24.0, "")),
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}

/// With the zeros that a format such as `000` or `0.00` shows, since in a room's number they matter, but never
/// rounded to it.
fn number(value: f64, format: &str) -> String {
    // Excel keeps fifteen digits, and what lies beyond is the noise of its arithmetic.
    let value: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    let (whole, fraction) = format.split_once('.').unwrap_or((format, ""));
    let is_zeros =
        !whole.is_empty() && format.len() < 20 && [whole, fraction].concat().bytes().all(|b| b == b'0');
    let padded =
        format!("{value:0width$.decimals$}", width = format.len().min(20), decimals = fraction.len().min(20));
    if is_zeros && padded.parse() == Ok(value) { padded } else { value.to_string() }
}

fn write(cells: &Cells) -> Result<String, String> {
    let (mut text, mut at) = (String::from("sep=,\n"), (0, 0));
    let width = cells.keys().map(|(_, column)| *column).max().unwrap_or(0);
    for (&(row, column), cell) in cells {
        if row >= MOST_ROWS || text.len() as u64 + u64::from(width) > MOST_UNPACKED {
            return Err(too_large());
        }
        if row > at.0 {
            text += &",".repeat((width - at.1) as usize);
            text += &"\n".repeat((row - at.0) as usize);
            at = (row, 0);
        }
        text += &",".repeat((column - at.1) as usize);
        at.1 = column;
        match cell.contains([',', '"', '\n', '\r']) {
            true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => text += cell,
        }
    }
    Ok(text + &",".repeat((width - at.1) as usize) + "\n")
}
