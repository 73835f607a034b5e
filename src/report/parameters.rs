//! The stored form of [`Options`], kept apart so that the library's types can change and old reports still open.

use std::path::{Path, PathBuf};

use arborage_swc::{NodeId, NodeType};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::base::error::Problem;
use crate::base::unit::Unit;
use crate::geometry::Point;
use crate::options::answer::{Answer, path_text};
use crate::options::metric::{Diadem, Metric};
use crate::options::{Correction, Editor, Method, Options, Parts, Sweep, with_options};

/// Finds a file that a report names.
type Locate<'a> = &'a dyn Fn(String) -> PathBuf;

/// An option's type, and its form in JSON.
trait Storable {
    type Form: Serialize + DeserializeOwned;

    fn store(&self) -> Self::Form;

    fn restore(form: Self::Form, locate: Locate) -> Self;
}

macro_rules! storable {
    ($($kind:ty as $form:ty: |$value:ident| $store:expr, |$stored:pat_param, $locate:pat_param| $restore:expr;)+) => {$(
        impl Storable for $kind {
            type Form = $form;

            fn store(&self) -> $form {
                let $value = self;
                $store
            }

            fn restore($stored: $form, $locate: Locate) -> Self {
                $restore
            }
        }
    )+};
    ($($kind:ty),+) => {
        storable! { $($kind as $kind: |value| Clone::clone(value), |stored, _| stored;)+ }
    };
}

storable!(bool, f64, usize, String, [f64; 3], Method, Unit, Parts, Editor);
storable! {
    PathBuf as String: |path| text(path), |path, locate| locate(path);
    Point as [f64; 3]: |point| (*point).into(), |numbers, _| numbers.into();
    NodeType as u16: |kind| kind.0, |number, _| NodeType(number);
    Correction as (String, String, u64): |row| (text(&row.file), row.label.clone(), row.node.0),
        |(file, label, node), locate| Correction { file: locate(file), label, node: NodeId(node) };
}

impl<T: Storable> Storable for Option<T> {
    type Form = Option<T::Form>;

    fn store(&self) -> Self::Form {
        self.as_ref().map(T::store)
    }

    fn restore(form: Self::Form, locate: Locate) -> Self {
        form.map(|form| T::restore(form, locate))
    }
}

impl<T: Storable> Storable for Vec<T> {
    type Form = Vec<T::Form>;

    fn store(&self) -> Self::Form {
        self.iter().map(T::store).collect()
    }

    fn restore(form: Self::Form, locate: Locate) -> Self {
        form.into_iter().map(|form| T::restore(form, locate)).collect()
    }
}

pub(super) fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

macro_rules! parameters {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ty = $default:expr; flag $given:ty, $help:literal, [$($argument:tt)*];)+) => {
        /// An option that a report is too old to have gets its default.
        #[derive(Serialize, Deserialize)]
        #[serde(default)]
        pub(crate) struct Parameters {
            $($name: <$kind as Storable>::Form,)+
            /// Where `scale` came from the files, the one that was asked for.
            #[serde(skip_serializing_if = "Option::is_none")]
            given_scale: Option<[f64; 3]>,
            corrections: Vec<(String, String, u64)>,
            /// Each one's path and answer.
            answers: Vec<(String, String)>,
            metrics: Vec<Metric>,
            diadem: Diadem,
            sweep: Sweep,
        }

        impl Parameters {
            /// `given_scale` is the `scale` before the files had their say.
            pub fn of(options: &Options, given_scale: [f64; 3]) -> Self {
                Self {
                    $($name: options.$name.store(),)+
                    given_scale: Some(given_scale).filter(|&given| given != options.scale),
                    corrections: options.corrections.store(),
                    answers: options.answers.iter().map(|row| (path_text(&row.path), row.reply.to_string())).collect(),
                    metrics: options.metrics.clone(),
                    diadem: options.diadem,
                    sweep: options.sweep,
                }
            }

            pub(super) fn into_options(self, locate: Locate) -> Result<Options, Problem> {
                let answers = self.answers.iter().map(|(path, reply)| Answer::parse(path, reply));
                let options = Options {
                    $($name: Storable::restore(self.$name, locate),)+
                    corrections: Storable::restore(self.corrections, locate),
                    answers: answers.collect::<Result<_, _>>()?,
                    metrics: self.metrics,
                    diadem: self.diadem,
                    sweep: self.sweep,
                    ..Options::default()
                };
                Ok(Options { scale: self.given_scale.unwrap_or(options.scale), ..options })
            }
        }
    };
}
with_options!(parameters);

impl Default for Parameters {
    fn default() -> Self {
        let options = Options::default();
        Self::of(&options, options.scale)
    }
}
