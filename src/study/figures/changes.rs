//! Each algorithm against the baseline, with a point for each neuron.

use super::layout::{Axis, Panels};
use super::ranking::{note_on_the_axis, range};
use super::svg::{Anchor, BLUE, GREY, INK, Svg, VERMILION, width_of};
use crate::report::text::abridged;
use crate::study::contrast::Contrast;
use crate::study::evaluation::Evaluation;
use crate::study::verdict;

/// Of the neurons that got most worse, in a panel that has room for names.
const NAMED: usize = 3;

pub(super) fn draw(evaluation: &Evaluation) -> Option<String> {
    let (ranking, baseline) = (evaluation.leading()?, evaluation.changes.first()?.baseline);
    let (measure, base) = (ranking.measure, abridged(baseline, 30));
    let algorithms = Vec::from_iter(evaluation.changes.chunk_by(|a, b| a.algorithm == b.algorithm));
    let legend =
        ["Each point is a neuron that both traced. The lead is the mean as it is ranked; a star says that it holds."];
    let legend = Vec::from_iter(legend.into_iter().chain(note_on_the_axis(ranking)));
    let mut svg = Svg::new(&format!("{measure} against that of {base}"), &legend);
    svg.key([(BLUE, "better or the same".to_owned()), (VERMILION, "worse".to_owned())]);
    let (panels, range) = (Panels::new(&svg, algorithms.len()), range(ranking));
    let is_large = panels.side >= 200.0;
    for (place, rows) in algorithms.iter().enumerate() {
        let panel = panels.panel(&mut svg, place, rows[0].algorithm);
        let [x, y] = [panel.across, panel.upward].map(|pixels| Axis::spanning(range, pixels));
        panel.draw_axes(&mut svg, &x, &y);
        svg.line(&[0.0, x.end()].map(|value| [x.at(value), y.at(value)]), GREY, 1.0);
        let mut named: Vec<f64> = Vec::new();
        for (row, (old, new)) in rows.iter().filter_map(|row| Some((row, row.baseline_value.zip(row.value)?))) {
            let ([across, down], is_worse) = ([x.at(old), y.at(new)], measure.sign() * (new - old) < 0.0);
            svg.dot([across, down], if is_large { 3.2 } else { 2.2 }, if is_worse { VERMILION } else { BLUE }, 0.7);
            if is_large && is_worse && named.len() < NAMED {
                let name = abridged(row.neuron, 16);
                let fits_right = across + 6.0 + width_of(&name) < panel.across[1] + 20.0;
                let (place, anchor) = if fits_right {
                    ([across + 6.0, down], Anchor::Start)
                } else {
                    ([across, down + 11.0], Anchor::Middle)
                };
                if named.iter().all(|other| (other - place[1]).abs() > 11.0) {
                    svg.text(place, anchor, GREY, &name);
                }
                named.push(place[1]);
            }
        }
        if let Some(contrast @ Contrast { lead: Some(lead), .. }) = ranking.lead(rows[0].algorithm, baseline) {
            let star = if contrast.holds { " *" } else { "" };
            let sign = if lead.value > 0.0 { "+" } else { "" };
            let test =
                if is_large { format!(", {}", verdict::p_value(contrast.test.p_value())) } else { String::new() };
            let words = format!("lead {sign}{}{star}{test}", measure.show(lead.value));
            svg.text([panel.across[0] + 5.0, panel.upward[1] + 10.0], Anchor::Start, INK, &words);
        }
    }
    let own = if let [rows] = algorithms[..] { abridged(rows[0].algorithm, 30) } else { "each algorithm".to_owned() };
    Some(panels.finish(svg, &format!("{measure} of {base}"), &format!("{measure} of {own}")))
}
