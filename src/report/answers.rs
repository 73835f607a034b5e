//! A proofreader's answers as CSV: the columns `path` and `answer`, as in a filled-in `questions.csv`.

use std::io;
use std::path::Path;

use arborage_swc::text;

use super::file::write_whole;
use super::sheet::Sheet;
use crate::answer::{Answer, path_text};
use crate::error::{Error, Problem};
use crate::source::table;

const HEADER: &str = "answer,path";
const MOST_LISTED: usize = 20;

/// Reads the rows that have an answer. The error lists each row that is malformed.
pub fn read_answers(file: &Path) -> Result<Vec<Answer>, Error> {
    let bytes = text::read_bytes(file).map_err(|error| Problem::from(error).in_file(file))?;
    parse_answers(&bytes, file)
}

/// Reads the bytes of such a file. `file` is its name in messages.
pub fn parse_answers(bytes: &[u8], file: &Path) -> Result<Vec<Answer>, Error> {
    let rows = table::parse_sparse(bytes, ["path", "answer"], 2, 0).map_err(|problem| problem.in_file(file))?;
    let (mut answers, mut faults) = (Vec::new(), Vec::new());
    for (line, [path, reply]) in rows.into_iter().filter(|(_, [_, reply])| !reply.is_empty()) {
        match Answer::parse(&path, &reply) {
            Ok(answer) => answers.push(Answer { row: Some((file.to_owned(), line)), ..answer }),
            Err(problem) => faults.push(Problem { line: Some(line), ..problem.in_file(file) }),
        }
    }
    if faults.len() > MOST_LISTED {
        let rest = faults.split_off(MOST_LISTED).len();
        faults.push(Problem::of(file, format!("and {rest} more rows are malformed")));
    }
    if faults.is_empty() { Ok(answers) } else { Err(Error::Input(faults)) }
}

/// Writes `answers` for [`read_answers`], so that the file is either whole or as it was.
pub fn write_answers(file: &Path, answers: &[Answer]) -> Result<(), Error> {
    let mut bytes = Vec::new();
    write_rows(answers, &mut bytes).map_err(Error::writing(file))?;
    write_whole(file, &bytes)
}

fn write_rows(answers: &[Answer], out: &mut Vec<u8>) -> io::Result<()> {
    let mut sheet = Sheet::new(out, HEADER)?;
    for answer in answers {
        sheet.raw(&answer.reply.to_string()).raw(&path_text(&answer.path)).end()?;
    }
    sheet.finish()
}

/// Whether [`write_answers`] would lose nothing of `file` but the answers that it is not given.
pub fn can_rewrite_answers(file: &Path) -> bool {
    let has_only_answers = |text: String| {
        text.lines().next() == Some(HEADER) && read_answers(file).is_ok_and(|all| all.len() + 1 == text.lines().count())
    };
    !file.exists() || std::fs::read_to_string(file).is_ok_and(has_only_answers)
}

/// Whether someone has begun to fill in the `questions.csv` at `file`.
pub(super) fn is_filled_in(file: &Path) -> bool {
    let rows = text::read_bytes(file).ok().and_then(|bytes| table::parse_sparse(&bytes, ["answer"], 1, 0).ok());
    rows.is_some_and(|rows| rows.iter().any(|(_, [reply])| !reply.is_empty()))
}
