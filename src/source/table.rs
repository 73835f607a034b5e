//! Small CSV tables with named columns, as spreadsheets save them: manifests, label corrections and answers.

use std::path::Path;

use arborage_swc::text;

use crate::base::error::Problem;

/// No text has this character.
const END: &str = "\0";

/// The text of a file in UTF-8 or UTF-16. A legacy code page is refused: a wrong guess would change names silently.
pub(crate) fn utf8(bytes: &[u8]) -> Result<String, Problem> {
    String::from_utf8(text::decode(bytes)?.into_owned()).map_err(|error| {
        let line = text::lines(&error.as_bytes()[..=error.utf8_error().valid_up_to()]).count();
        Problem::at_line(line as u32, "is not UTF-8 text; save it as UTF-8")
    })
}

/// What a spreadsheet would run as a formula.
pub(crate) fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Undoes the apostrophe that keeps such text from running in our own tables.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

/// A row of a table: its line, and its cells in the order they were asked for.
pub(crate) type Row<const N: usize> = (u32, [String; N]);

/// Reads the columns `names`, of which the first `required` must be there and filled.
pub(crate) fn read<const N: usize>(path: &Path, names: [&str; N], required: usize) -> Result<Vec<Row<N>>, Problem> {
    let bytes = text::read_bytes(path).map_err(Problem::from);
    bytes.and_then(|bytes| parse(&bytes, names, required)).map_err(|problem| problem.in_file(path))
}

/// The same for a table whose headings `rename` turns into `names`. Its first two columns must be there, and the first filled.
pub(crate) fn read_renamed<const N: usize>(
    path: &Path,
    names: [&str; N],
    rename: fn(&str) -> String,
) -> Result<Vec<Row<N>>, Problem> {
    let bytes = text::read_bytes(path).map_err(Problem::from);
    bytes.and_then(|bytes| parse_renamed(&bytes, names, 2, 1, rename)).map_err(|problem| problem.in_file(path))
}

pub(crate) fn parse<const N: usize>(bytes: &[u8], names: [&str; N], required: usize) -> Result<Vec<Row<N>>, Problem> {
    parse_sparse(bytes, names, required, required)
}

/// The first `required` columns must be there, but only the first `filled` need a value in every row.
pub(crate) fn parse_sparse<const N: usize>(
    bytes: &[u8],
    names: [&str; N],
    required: usize,
    filled: usize,
) -> Result<Vec<Row<N>>, Problem> {
    parse_renamed(bytes, names, required, filled, |name| {
        name.trim().trim_matches('"').to_lowercase().replace([' ', '-'], "_")
    })
}

fn parse_renamed<const N: usize>(
    bytes: &[u8],
    names: [&str; N],
    required: usize,
    filled: usize,
    rename: fn(&str) -> String,
) -> Result<Vec<Row<N>>, Problem> {
    let text = utf8(bytes)?.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{1a}', '\u{200b}'], "");
    // A column with the very name is meant, whatever others there are.
    let columns_of = |header: &[String], name: &str| {
        let mut columns: Vec<usize> = (0..header.len()).filter(|&at| rename(&header[at]) == name).collect();
        if columns.iter().any(|&at| header[at].eq_ignore_ascii_case(name)) {
            columns.retain(|&at| header[at].eq_ignore_ascii_case(name));
        }
        columns
    };
    // A quote that is never closed takes all that follows into one cell, and this mark with it.
    let text = format!("{text}\n{END}");
    // The header is the first row with the required names, under whichever separator finds one.
    for separator in *b",;\t|" {
        let mut rows = records(&text, separator).filter(|(_, cells)| *cells != [END]);
        let Some((_, header)) =
            rows.find(|(_, cells)| names[..required].iter().all(|name| !columns_of(cells, name).is_empty()))
        else {
            continue;
        };
        let columns = names.map(|name| columns_of(&header, name));
        let data = rows.filter(|(_, cells)| *cells != header && cells.iter().any(|cell| !cell.is_empty()));
        let row = |(line, cells): (u32, Vec<String>)| {
            // A user may add a column whose name is there already.
            let given = columns.each_ref().map(|own| {
                Vec::from_iter(own.iter().filter_map(|&column| cells.get(column)).filter(|cell| !cell.is_empty()))
            });
            let cause = if cells.last().is_some_and(|cell| cell.ends_with(END)) {
                "has a quote that is never closed".to_owned()
            } else if let Some(empty) = given[..filled].iter().position(Vec::is_empty) {
                format!("has no {}", names[empty])
            } else if let Some(twice) = given.iter().position(|own| own.iter().any(|cell| *cell != own[0])) {
                format!("has two columns {}, and they differ", names[twice])
            } else if cells.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
                "has more cells than the header; name each column, and quote a cell that holds the separator".to_owned()
            } else {
                return Ok((line, given.map(|own| own.first().map_or(String::new(), |&cell| cell.clone()))));
            };
            Err(Problem::at_line(line, cause))
        };
        return data.map(row).collect();
    }
    Err(Problem::general(format!("has no header row with the columns {}", names[..required].join(", "))))
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = (u32, Vec<String>)> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |record| {
        let cell = |cell: &str| unguarded(cell.trim()).to_owned();
        // A record's position is where the last one ended, before any blank lines.
        let line = record.position().map_or(0, |at| {
            at.line() as usize + text.as_bytes()[at.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count()
        });
        (line as u32, record.iter().map(cell).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spreadsheet_forms_give_the_same_rows() {
        for text in [
            "a,b\n1,x y\n",
            "\u{feff}Title\r\n\r\n B ;A\r\nx y;1\r\n;\r\n",
            "a\tc\tb\r1\t\t\"x y\"",
            "sep=;\na;b\n1; x y",
        ] {
            let rows = parse(text.as_bytes(), ["a", "b", "absent"], 2).unwrap();
            assert_eq!(rows.into_iter().map(|(_, cells)| cells).collect::<Vec<_>>(), [["1", "x y", ""]], "{text:?}");
        }
    }

    #[test]
    fn faults_name_their_line() {
        let message = |text: &[u8]| parse(text, ["a", "b"], 2).unwrap_err().to_string();
        assert_eq!(message(b"a,b\n\n1,\n"), "line 3: has no b");
        assert_eq!(message(b"a,b\n\xb5,1\n"), "line 2: is not UTF-8 text; save it as UTF-8");
        assert!(message(b"a,b\n1,2,3\n").starts_with("line 2: has more cells"));
        assert_eq!(message(b"a,b\n1,\"2\n3,4\n"), "line 2: has a quote that is never closed");
        assert_eq!(message(b"a,b,B\n1,2,2\n1,2,3\n"), "line 3: has two columns b, and they differ");
        assert_eq!(message(b"a\n1\n"), "has no header row with the columns a, b");
    }
}
