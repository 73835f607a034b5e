//! A row as named cells, which is how a CSV file or a data frame is made from any table.

use std::borrow::Cow;
use std::path::Path;

use arborage_swc::NodeId;

use super::Role;
use crate::geometry::Point;
use crate::label::MatchedBy;
use crate::metrics::{Discrepancy, Metrics, Shares};
use crate::morphometry::summary::{Morphometric, Morphometrics};
use crate::options::answer::path_text;
use crate::review::Topic;
use crate::score::gold::GoldScores;
use crate::score::hotspots::ErrorKind;
use crate::score::losses::Losses;
use crate::score::outliers::Outlier;
use crate::score::regions::Division;
use crate::score::summary::Spread;

/// One value of a row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// The column does not apply to this row.
    Empty,
    /// Text, which may be the user's.
    Text(Cow<'a, str>),
    /// A count, rank or id.
    Count(u64),
    /// A measurement.
    Number(f64),
    /// Yes or no.
    Flag(bool),
    /// A line through points, as `x y z;x y z;…`.
    Path(String),
}

impl Cell<'_> {
    /// If it is a count or a measurement.
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Count(count) => Some(count as f64),
            _ => None,
        }
    }
}

/// What the cells of a column are, unless they are empty.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// [`Cell::Text`] or [`Cell::Path`].
    Text,
    /// [`Cell::Count`].
    Count,
    /// [`Cell::Number`].
    Number,
    /// [`Cell::Flag`].
    Flag,
}

/// A row of one of the tables. Later releases may add columns.
pub trait Row {
    /// The columns' names, as in the CSV file.
    fn columns() -> Vec<String>;

    /// Each column's kind.
    fn kinds() -> Vec<Kind> {
        vec![Kind::Text; Self::columns().len()]
    }

    /// Hands `take` one cell for each column, in order.
    fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>));
}

/// A field of a row, which fills one column or several.
pub(super) trait Field {
    /// How many.
    const WIDTH: usize = 1;

    fn columns(name: &str) -> Vec<String> {
        vec![name.to_owned()]
    }

    fn kinds() -> Vec<Kind>;

    fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>));
}

/// Declares a row's fields once, for both the type and its columns.
macro_rules! row {
    ($(#[$doc:meta])* $name:ident $(<$life:lifetime>)? { $($(#[$field_doc:meta])* $field:ident: $kind:ty,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub struct $name $(<$life>)? {
            $($(#[$field_doc])* pub $field: $kind,)+
        }

        impl $(<$life>)? Row for $name $(<$life>)? {
            fn columns() -> Vec<String> {
                [$(<$kind as Field>::columns(stringify!($field)),)+].concat()
            }

            fn kinds() -> Vec<Kind> {
                [$(<$kind as Field>::kinds(),)+].concat()
            }

            fn cells<'c>(&'c self, take: &mut impl FnMut(Cell<'c>)) {
                $(Field::cells(&self.$field, take);)+
            }
        }
    };
}
pub(super) use row;

macro_rules! one_cell {
    ($($kind:ty as $column:ident: |$value:ident| $cell:expr,)+) => {$(
        impl Field for $kind {
            fn kinds() -> Vec<Kind> {
                vec![Kind::$column]
            }

            fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>)) {
                let $value = self;
                take($cell);
            }
        }
    )+};
}

one_cell! {
    f64 as Number: |value| Cell::Number(*value),
    bool as Flag: |value| Cell::Flag(*value),
    usize as Count: |value| Cell::Count(*value as u64),
    NodeId as Count: |id| Cell::Count(id.0),
    &str as Text: |text| Cell::Text(Cow::Borrowed(text)),
    String as Text: |text| Cell::Text(Cow::Borrowed(text)),
    &Path as Text: |path| Cell::Text(path.to_string_lossy()),
    Vec<&str> as Text: |names| Cell::Text(names.join(";").into()),
    MatchedBy as Text: |how| Cell::Text(how.name().into()),
    ErrorKind as Text: |kind| Cell::Text(kind.to_string().into()),
    Discrepancy as Text: |kind| Cell::Text(kind.to_string().into()),
    Topic as Text: |topic| Cell::Text(topic.to_string().into()),
    Vec<Point> as Text: |path| Cell::Path(path_text(path)),
    Morphometric as Text: |measure| Cell::Text(measure.name().into()),
    Division as Text: |division| Cell::Text(division.name().into()),
    Role as Text: |role| Cell::Text(role.name().into()),
    Outlier as Text: |reason| Cell::Text(reason.to_string().into()),
}

impl<T: Field> Field for Option<T> {
    const WIDTH: usize = T::WIDTH;

    fn columns(name: &str) -> Vec<String> {
        T::columns(name)
    }

    fn kinds() -> Vec<Kind> {
        T::kinds()
    }

    fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>)) {
        match self {
            Some(value) => value.cells(take),
            None => {
                for _ in 0..T::WIDTH {
                    take(Cell::Empty);
                }
            }
        }
    }
}

macro_rules! numbers {
    ($kind:ty, |$value:ident| { $($column:literal: $number:expr,)+ }) => {
        impl Field for $kind {
            const WIDTH: usize = [$($column),+].len();

            fn columns(_: &str) -> Vec<String> {
                vec![$($column.to_owned()),+]
            }

            fn kinds() -> Vec<Kind> {
                vec![Kind::Number; Self::WIDTH]
            }

            fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>)) {
                let $value = self;
                $(take(Cell::Number($number));)+
            }
        }
    };
}

numbers!(Point, |point| { "x": point.x, "y": point.y, "z": point.z, });

numbers!(Spread, |spread| {
    "mean": spread.mean,
    "max_deviation": spread.max_deviation,
    "min": spread.five_numbers[0],
    "q1": spread.five_numbers[1],
    "median": spread.five_numbers[2],
    "q3": spread.five_numbers[3],
    "max": spread.five_numbers[4],
});

numbers!(GoldScores, |gold| {
    "gold_score": gold.agreement.score(),
    "gold_precision": gold.agreement.precision,
    "gold_recall": gold.agreement.recall,
    "gold_f1": gold.agreement.f1(),
    "gold_path_agreement": gold.agreement.path,
    "gold_tip_precision": gold.tip_precision,
    "gold_tip_recall": gold.tip_recall,
    "gold_fork_precision": gold.fork_precision,
    "gold_fork_recall": gold.fork_recall,
    "gold_esa": gold.esa,
    "gold_dsa": gold.dsa,
    "gold_pds": gold.pds,
});

numbers!(Losses, |losses| {
    "loss_missing": losses.missing,
    "loss_extra": losses.extra,
    "loss_rewired": losses.rewired,
    "loss_broken": losses.broken,
});

impl Field for Morphometrics {
    const WIDTH: usize = Morphometric::ALL.len();

    fn columns(_: &str) -> Vec<String> {
        Morphometric::ALL.map(|measure| measure.name().to_owned()).to_vec()
    }

    fn kinds() -> Vec<Kind> {
        Morphometric::ALL.map(|measure| if measure.is_count() { Kind::Count } else { Kind::Number }).to_vec()
    }

    fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>)) {
        for measure in Morphometric::ALL {
            let value = self.get(measure);
            take(if measure.is_count() { Cell::Count(value as u64) } else { Cell::Number(value) });
        }
    }
}

const METRIC_COLUMNS: [&str; 19] = [
    "diadem",
    "fiber_precision",
    "fiber_recall",
    "fiber_f1",
    "mes",
    "erl",
    "erl_normalized",
    "splits",
    "merges",
    "length_precision",
    "length_recall",
    "length_f1",
    "critical_precision",
    "critical_recall",
    "critical_f1",
    "ssd",
    "ssd_precision",
    "ssd_recall",
    "ssd_f1",
];

impl Field for &Metrics {
    const WIDTH: usize = METRIC_COLUMNS.len();

    fn columns(_: &str) -> Vec<String> {
        METRIC_COLUMNS.map(|name| format!("gold_{name}")).to_vec()
    }

    fn kinds() -> Vec<Kind> {
        METRIC_COLUMNS.map(|name| if matches!(name, "splits" | "merges") { Kind::Count } else { Kind::Number }).to_vec()
    }

    fn cells<'a>(&'a self, take: &mut impl FnMut(Cell<'a>)) {
        let number = |number: Option<f64>| number.map_or(Cell::Empty, Cell::Number);
        let count = |count: Option<usize>| count.map_or(Cell::Empty, |count| Cell::Count(count as u64));
        let shares = |shares: Option<Shares>| {
            [shares.map(|own| own.precision), shares.map(|own| own.recall), shares.map(|own| own.f1())].map(number)
        };
        let (runs, (distance, near)) = (self.runs, self.ssd.unzip());
        let lengths = [self.mes, runs.map(|own| own.length), runs.map(|own| own.normalized)].map(number);
        let breaks = [runs.map(|own| own.splits), runs.map(|own| own.merges)].map(count);
        let ours = [number(self.diadem)].into_iter().chain(shares(self.fiber)).chain(lengths).chain(breaks);
        let pyneval =
            shares(self.length).into_iter().chain(shares(self.critical)).chain([number(distance)]).chain(shares(near));
        for cell in ours.chain(pyneval) {
            take(cell);
        }
    }
}
