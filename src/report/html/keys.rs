//! What the colours mean.

use super::Report;
use super::page::Escaped;
use super::palette::Ink;
use super::scene::{Colouring, Look, Subject};
use crate::report::figure::{self, css};
use crate::score::hotspots::ErrorKind;

pub(crate) fn swatch(colour: [u8; 3], words: &str) -> String {
    format!("<span><i style=\"background:{}\"></i>{}</span>", css(colour), Escaped(words))
}

/// A scale between two words. `colour` takes the share of the way from the first to the second.
pub(crate) fn scale(low: &str, high: &str, colour: impl Fn(f64) -> [u8; 3]) -> String {
    let stops = Vec::from_iter((0..=4).map(|stop| css(colour(f64::from(stop) / 4.0)))).join(",");
    let (low, high) = (Escaped(low), Escaped(high));
    format!("<span>{low}<i class=\"ramp\" style=\"background:linear-gradient(90deg,{stops})\"></i>{high}</span>")
}

/// The swatches of a look, and a sentence on how to read them.
pub(super) fn of(Report { analysis, scene, .. }: &Report, look: &Look) -> String {
    let of_ink = |ink: Ink, words: &str| swatch(ink.colour(), words);
    let shades = |low, high| scale(low, high, |value| Ink::shade(value).colour());
    let behind = |lacked: &str, reference: &str| match look.strokes.len() {
        1 => String::new(),
        _ => of_ink(Ink::LACKED, lacked) + &of_ink(Ink::FAINT, reference),
    };
    let (swatches, sentence) = match look.colouring {
        Colouring::Confidence => (
            shades("doubtful, 0", "1, sure") + &behind("cable that it lacks", "the consensus"),
            "Confidence is the chance that cable lies on this neuron and is joined rightly.".to_owned(),
        ),
        Colouring::Consistency => {
            let sentence = match look.subject {
                Subject::Member(_) => {
                    "Consistency says whether the same cable lies near along the tree as in the 1-center. It falls at \
                    false and lost junctions, and is 0 on cable with no counterpart."
                }
                _ => "The colour is the members' mean consistency there. A member that lacks the cable counts as 0.",
            };
            let swatches = shades("unlike, 0", "1, alike") + &behind("cable that it lacks, 0", "the 1-center");
            (swatches, format!("{sentence} {}.", Escaped(figure::parameters(analysis))))
        }
        Colouring::Error => {
            let reference = if analysis.gold.is_some() { "the gold standard" } else { "the consensus" };
            let kinds = ErrorKind::ALL.map(|kind| of_ink(Ink::of_error(kind), &kind.to_string())).concat();
            let sentence = format!(
                "Errors are drawn on {reference}. Rewired cable lies behind a false junction, and broken behind a gap."
            );
            (of_ink(Ink::RIGHT, "they agree") + &kinds, sentence)
        }
        Colouring::Plain => (of_ink(Ink::GOLD, "the gold standard"), "It has no say in the consensus.".to_owned()),
    };
    let thinned =
        if scene.is_thinned(look) { " It is thinned for this page; the viewer shows every node." } else { "" };
    format!("{swatches}<small>{sentence}{thinned}</small>")
}
