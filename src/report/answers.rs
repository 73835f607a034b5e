//! A proofreader's answers as CSV: the columns `path` and `answer`, as in a filled-in `questions.csv`.

use std::io::{self, Write};
use std::path::Path;

use arborage_swc::text;

use super::QUESTIONS;
use super::ownership::Saved;
use super::sheet::Sheet;
use super::summary::StoredSummary;
use crate::base::error::{Error, Problem, ProblemKind};
use crate::geometry::Point;
use crate::options::answer::{Answer, AnswerSheet, parse_path, path_text};
use crate::source::table;
use crate::tables::{QuestionRow, Row};

const HEADER: &str = "answer,path";
/// Takes back an answer that another file, or a report, still has.
const WITHDRAWN: &str = "withdrawn";
const MOST_LISTED: usize = 20;

/// Reads the rows that have an answer. The error lists each row that is malformed.
pub fn read_answers(file: &Path) -> Result<Vec<Answer>, Error> {
    AnswerSheet::read(file).map(|sheet| sheet.answers)
}

/// Reads the bytes of such a file. `file` is its name in messages.
pub fn parse_answers(bytes: &[u8], file: &Path) -> Result<Vec<Answer>, Error> {
    AnswerSheet::parse(bytes, file).map(|sheet| sheet.answers)
}

/// Writes `answers` for [`read_answers`], so that the file is either whole or as it was.
///
/// It replaces a file only if [`can_rewrite_answers`] allows that.
pub fn write_answers(file: &Path, answers: &[Answer]) -> Result<(), Error> {
    AnswerSheet { answers: answers.to_vec(), ..AnswerSheet::default() }.write(file)
}

/// Whether [`write_answers`] would lose nothing of `file` but the answers that it is not given.
pub fn can_rewrite_answers(file: &Path) -> bool {
    Saved::Answers.may_replace(file)
}

/// Each row's line, path and answer. Only numbers and plain words are read, so a note in any code page does no harm.
pub(super) fn rows(bytes: &[u8]) -> Result<Vec<table::Row<2>>, Problem> {
    table::parse_sparse(text::in_any_code_page(&text::decode(bytes)?).as_bytes(), ["path", "answer"], 2, 0)
}

impl AnswerSheet {
    /// Reads an answers file. The error lists each row that is malformed.
    pub fn read(file: &Path) -> Result<Self, Error> {
        Self::parse(&text::read_bytes(file).map_err(|error| Problem::from(error).in_file(file))?, file)
    }

    /// Reads the bytes of such a file. `file` is its name in messages.
    pub fn parse(bytes: &[u8], file: &Path) -> Result<Self, Error> {
        let mut rows = rows(bytes).map_err(|problem| problem.in_file(file))?;
        let (mut sheet, mut faults, has_rows) = (Self::default(), Vec::new(), !rows.is_empty());
        rows.retain(|(_, [_, reply])| !reply.is_empty());
        let none = (has_rows && rows.is_empty()).then(|| Problem::general("no row has anything in the column answer"));
        let doubts = none.into_iter().chain(settle_ones(&mut rows));
        sheet.warnings.extend(doubts.map(|doubt| doubt.in_file(file).of_kind(ProblemKind::Answer)));
        for (line, [path, reply]) in rows {
            let is_withdrawn = reply.eq_ignore_ascii_case(WITHDRAWN);
            let any_reply = if parse_path(&path).is_ok_and(|path| path.len() == 1) { "soma" } else { "unsure" };
            match Answer::parse(&path, if is_withdrawn { any_reply } else { &reply }) {
                Ok(answer) if is_withdrawn => sheet.withdrawn.push(answer.path),
                Ok(answer) => sheet.answers.push(Answer { row: Some((file.to_owned(), line)), ..answer }),
                Err(problem) => faults.push(Problem { line: Some(line), ..problem.in_file(file) }),
            }
        }
        if faults.len() > MOST_LISTED {
            let rest = faults.split_off(MOST_LISTED).len();
            faults.push(Problem::of(file, format!("and {rest} more rows are malformed")));
        }
        if faults.is_empty() { Ok(sheet) } else { Err(Error::Input(faults)) }
    }

    /// Writes it as [`write_answers`] does.
    pub fn write(&self, file: &Path) -> Result<(), Error> {
        let mut bytes = Vec::new();
        write_rows(&self.answers, &self.withdrawn, &mut bytes).map_err(Error::writing(file))?;
        Saved::Answers.write(file, &bytes, [])
    }
}

/// Among ones and zeros, 1 is yes. Beside yes and no it stays a length. Either way the user is told.
fn settle_ones(rows: &mut [table::Row<2>]) -> Option<Problem> {
    let is_one = |reply: &str| text::number(reply) == Some(1.0);
    let line = rows.iter().find(|(_, [_, reply])| is_one(reply))?.0;
    let replies = || rows.iter().map(|(_, [_, reply])| reply.to_lowercase());
    if replies().any(|reply| text::number(&reply).is_some_and(|number| number != 0.0 && number != 1.0)) {
        return Some(Problem::at_line(line, "1 is taken for a length, as the other numbers are; write yes for yes"));
    }
    if replies().any(|reply| ["yes", "y", "true"].contains(&reply.as_str())) {
        return Some(Problem::at_line(line, "1 is taken for a length, since other rows say yes; write yes for yes"));
    }
    for (_, [_, reply]) in rows.iter_mut().filter(|(_, [_, reply])| is_one(reply)) {
        *reply = "yes".into();
    }
    Some(Problem::general("1 is taken for yes and 0 for no; write \"until 1\" for a length"))
}

pub(super) fn write_rows(answers: &[Answer], withdrawn: &[Vec<Point>], out: &mut impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(out, HEADER)?;
    for path in withdrawn {
        sheet.raw(WITHDRAWN).raw(&path_text(path)).end()?;
    }
    for answer in answers {
        sheet.raw(&answer.reply.to_string()).raw(&path_text(&answer.path)).end()?;
    }
    sheet.finish()
}

/// Whether `file` has the two columns and nothing else, and an answer in every row.
pub(super) fn has_answers_alone(file: &Path) -> bool {
    let (Ok(text), Ok(sheet)) = (std::fs::read_to_string(file), AnswerSheet::read(file)) else { return false };
    matches!(text.lines().next(), Some(HEADER | "path,answer"))
        && sheet.answers.len() + sheet.withdrawn.len() + 1 == text.lines().count()
}

/// The paths that are answered in a report's `questions.csv`; `None` if nothing can be said of what the file holds.
pub(super) fn typed_into(file: &Path) -> Option<Vec<Vec<Point>>> {
    let bytes = text::read_bytes(file).ok()?;
    let answered = rows(&bytes).ok()?.into_iter().filter(|(_, [_, reply])| !reply.is_empty());
    let paths: Vec<_> = answered.map(|(_, [path, _])| parse_path(&path).ok()).collect::<Option<_>>()?;
    // A column of the user's own may hold answers too. Those of an older report are the first of the present ones.
    let header = text::lines(&bytes).next()?.1;
    (!paths.is_empty() || QuestionRow::columns().join(",").as_bytes().starts_with(header)).then_some(paths)
}

/// Whether the report in `folder` has an answer to each of `paths`, applied or typed.
pub(super) fn report_has(folder: &Path, paths: &[Vec<Point>]) -> bool {
    let applied = StoredSummary::read(folder).answers().into_iter().map(|answer| answer.path);
    let known: Vec<_> = applied.chain(typed_into(&folder.join(QUESTIONS)).unwrap_or_default()).collect();
    paths.iter().all(|path| known.contains(path))
}

/// The answers of the report in `old` that the one in `new` lacks, unless the files that they came from are still there.
pub(super) fn orphans(old: &Path, new: &Path) -> Vec<Answer> {
    let old = StoredSummary::read(old);
    let mut answers = old.answers();
    if answers.is_empty() || old.has_its_answer_files() {
        return Vec::new();
    }
    let kept = StoredSummary::read(new).answers();
    answers.retain(|answer| kept.iter().all(|own| own.path != answer.path));
    answers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::answer::Reply;

    fn parsed(text: &[u8]) -> (Vec<Reply>, String) {
        let sheet = AnswerSheet::parse(text, Path::new("a.csv")).unwrap();
        let warnings = sheet.warnings.iter().map(Problem::to_string).collect();
        (sheet.answers.iter().map(|answer| answer.reply).collect(), warnings)
    }

    fn column(cells: &[&str]) -> Vec<u8> {
        let rows = cells.iter().zip(1..).map(|(cell, y)| format!("0 {y} 0;9 {y} 0,{cell}\n"));
        format!("path,answer\n{}", rows.collect::<String>()).into_bytes()
    }

    #[test]
    fn one_is_yes_among_ones_and_zeros_and_a_length_among_lengths() {
        for (cells, expected, said) in [
            (["1", "0", "?"], [Reply::Yes, Reply::Until(0.0), Reply::Unsure], "a.csv: 1 is taken for yes"),
            (["1.0", "1.0", "no"], [Reply::Yes, Reply::Yes, Reply::No], "a.csv: 1 is taken for yes"),
            (["2", "1", "0"], [2.0, 1.0, 0.0].map(Reply::Until), "a.csv:3: 1 is taken for a length"),
            (["1", "yes", "no"], [Reply::Until(1.0), Reply::Yes, Reply::No], "a.csv:2: 1 is taken for a length"),
        ] {
            let (replies, warnings) = parsed(&column(&cells));
            assert!(replies == expected && warnings.starts_with(said), "{replies:?} {warnings}");
        }
        assert_eq!(parsed(&column(&[&Reply::Until(1.0).to_string()])), (vec![Reply::Until(1.0)], String::new()));
    }

    #[test]
    fn answers_in_a_second_column_or_beside_a_legacy_note_count_and_none_at_all_is_said() {
        assert_eq!(parsed(b"answer,path,Answer,note\n,0 0 0;9 0 0,yes,5 \xb5m\n").0, [Reply::Yes]);
        assert!(parsed(b"answer,path,verdict\n,0 0 0;9 0 0,yes\n").1.contains("no row has anything"));
    }
}
