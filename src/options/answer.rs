//! What a proofreader said about one path. It is geometry alone, so it outlives other members, options and releases.

use std::fmt;
use std::path::PathBuf;

use arborage_swc::text;

use crate::base::error::Problem;
use crate::base::limits::MAX_COORDINATE;
use crate::geometry::Point;

/// How far the neuron runs along a path, or an edit of it. Edits apply in order, after all the other answers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// All the way.
    Yes,
    /// The path leaves it at once.
    No,
    /// This far from the start, in the path's own coordinates.
    Until(f64),
    /// It cannot be told. The question is not asked again.
    Unsure,
    /// An edit: the neuron runs along the path, whether or not a member traced it. The path starts on the neuron. If it
    /// also ends there, that cable now hangs from the path, and its old link toward the soma goes.
    Draw,
    /// An edit: the cable along the path goes, with all that hangs from it.
    Delete,
    /// An edit: the neuron is rooted at the path's one point.
    Soma,
}

/// A reply, and the path that it is about.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// In the files' frame: at least two points, or one for [`Reply::Soma`].
    pub path: Vec<Point>,
    /// What was said.
    pub reply: Reply,
    /// The file and line that it was read from.
    pub row: Option<(PathBuf, u32)>,
}

/// What one answers file says. [`Options::add_sheet`](crate::Options::add_sheet) applies it.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct AnswerSheet {
    /// In the order of its rows.
    pub answers: Vec<Answer>,
    /// The paths whose answers were taken back, wherever else those still stand.
    pub withdrawn: Vec<Vec<Point>>,
    /// How doubtful cells were read.
    pub warnings: Vec<Problem>,
}

impl Answer {
    /// An answer that comes from no file.
    pub fn new(path: Vec<Point>, reply: Reply) -> Self {
        Self { path, reply, row: None }
    }

    /// From the cells `path` and `answer` of `questions.csv`.
    pub fn parse(path: &str, reply: &str) -> Result<Self, Problem> {
        let answer = Self::new(parse_path(path).map_err(Problem::general)?, Reply::parse(reply)?);
        answer.check().map(|()| answer)
    }

    /// The length of the path, in its own coordinates.
    pub fn length(&self) -> f64 {
        crate::geometry::length(&self.path)
    }

    /// Whether it takes the place of `earlier`. An edit replaces only its own repetition, since edits add up.
    pub(crate) fn supersedes(&self, earlier: &Self) -> bool {
        self.path == earlier.path && (self.reply == earlier.reply || !self.reply.is_edit() && !earlier.reply.is_edit())
    }

    /// The same answer in another frame, where a length ends at the same place of the path.
    pub(crate) fn moved(&self, change: impl Fn(Point) -> Point) -> Self {
        let mut moved = Self { path: self.path.iter().map(|&point| change(point)).collect(), ..self.clone() };
        if let Reply::Until(mut left) = self.reply {
            let mut held = 0.0;
            for (old, new) in self.path.windows(2).zip(moved.path.windows(2)) {
                let step = (old[1] - old[0]).norm();
                held += crate::base::statistics::share(left, step).clamp(0.0, 1.0) * (new[1] - new[0]).norm();
                left -= step;
            }
            moved.reply = Reply::Until(held);
        }
        moved
    }

    pub(crate) fn check(&self) -> Result<(), Problem> {
        // A length that was rounded up may pass the end a little.
        const SLACK: f64 = 1.05;
        let length = self.length();
        let cause = match self.reply {
            _ if !self.path.iter().flat_map(Point::iter).all(|number| number.abs() <= MAX_COORDINATE) => {
                format!("the path has a number that is not finite, or beyond {MAX_COORDINATE:e}")
            }
            Reply::Soma if self.path.len() == 1 => return Ok(()),
            Reply::Soma => format!("the path of a soma is one point, and not {}", self.path.len()),
            _ if length == 0.0 => "the path needs two different points".to_owned(),
            Reply::Until(held) if !(0.0..=SLACK * length).contains(&held) => {
                format!("the answer is a length of {held}, but the path runs from 0 to {length:.2}")
            }
            _ => return Ok(()),
        };
        Err(self.locate(Problem::general(cause)))
    }

    /// `problem`, at this answer's file and line.
    pub(crate) fn locate(&self, problem: Problem) -> Problem {
        match &self.row {
            Some((file, line)) => Problem { line: Some(*line), ..problem.in_file(file) },
            None => problem,
        }
    }
}

impl Reply {
    /// Whether it is [`Self::Draw`], [`Self::Delete`] or [`Self::Soma`].
    pub fn is_edit(self) -> bool {
        matches!(self, Self::Draw | Self::Delete | Self::Soma)
    }

    fn parse(cell: &str) -> Result<Self, Problem> {
        match cell.trim().to_lowercase().as_str() {
            "yes" | "y" | "true" => Ok(Self::Yes),
            "no" | "n" | "false" => Ok(Self::No),
            "unsure" | "?" => Ok(Self::Unsure),
            "draw" => Ok(Self::Draw),
            "delete" => Ok(Self::Delete),
            "soma" => Ok(Self::Soma),
            other => text::number(other.trim_start_matches("until").trim()).map(Self::Until).ok_or_else(|| {
                Problem::general(format!(
                    "the answer is {:?}; expected yes, no, unsure or a length, or else draw, delete or soma",
                    start_of(cell)
                ))
            }),
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Yes => f.write_str("yes"),
            Self::No => f.write_str("no"),
            // A bare 1 may stand for yes.
            Self::Until(1.0) => f.write_str("until 1"),
            Self::Until(length) => write!(f, "{length}"),
            Self::Unsure => f.write_str("unsure"),
            Self::Draw => f.write_str("draw"),
            Self::Delete => f.write_str("delete"),
            Self::Soma => f.write_str("soma"),
        }
    }
}

/// `x y z;x y z;…`
///
/// A path may start with a minus, for which a spreadsheet would run it as a formula. The apostrophe that guards other
/// text would keep programs from reading the numbers, so a blank stands in front instead.
pub(crate) fn path_text(path: &[Point]) -> String {
    let points: Vec<String> = path.iter().map(|point| format!("{} {} {}", point.x, point.y, point.z)).collect();
    let guard = if path.first().is_some_and(|first| first.x.is_sign_negative()) { " " } else { "" };
    format!("{guard}{}", points.join(";"))
}

pub(crate) fn parse_path(cell: &str) -> Result<Vec<Point>, String> {
    let point = |(place, words): (usize, &str)| {
        let numbers: Option<Vec<f64>> = words.split_whitespace().map(text::number).collect();
        match numbers.as_deref() {
            Some(&[x, y, z]) => Ok(Point::new(x, y, z)),
            _ => Err(format!("point {} of the path is {:?}; expected three numbers", place + 1, start_of(words))),
        }
    };
    cell.trim().trim_start_matches('\'').trim_end_matches(';').split(';').enumerate().map(point).collect()
}

fn start_of(cell: &str) -> String {
    cell.trim().chars().take(40).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_survives_its_text_and_cannot_run_as_a_formula() {
        let path = vec![Point::new(-1.5, 2.0, 0.1), Point::new(3.0, -4e-7, 5e9)];
        let text = path_text(&path);
        assert!(text.starts_with(" -1.5 2 0.1;3 "), "{text}");
        assert_eq!(Answer::parse(&text, " YES ").unwrap(), Answer::new(path, Reply::Yes));
    }

    #[test]
    fn a_length_ends_at_the_same_place_in_another_frame() {
        let answer = Answer::parse("0 0 0;10 0 0;10 10 0", "15").unwrap();
        assert_eq!(answer.moved(|point| Point::new(-point.x, 4.0 * point.y, 0.0)).reply, Reply::Until(30.0));
    }

    #[test]
    fn faults_are_named() {
        for (path, reply, cause) in [
            ("0 0 0;3 4", "no", "point 2 of the path is \"3 4\""),
            ("0 0 0", "no", "two different points"),
            ("0 0 0", "draw", "two different points"),
            ("0 0 0;3 4 0", "soma", "one point, and not 2"),
            ("0 0 0;3 4 1e300", "no", "not finite, or beyond"),
            ("0 0 0;3 4 0", "maybe", "expected yes, no, unsure or a length"),
            ("0 0 0;3 4 0", "6", "runs from 0 to 5.00"),
            ("0 0 0;3 4 0", "-1", "runs from 0 to 5.00"),
        ] {
            let found = Answer::parse(path, reply).unwrap_err().cause;
            assert!(found.contains(cause), "{found}");
        }
    }
}
