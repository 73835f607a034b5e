//! The leading measure by algorithm, and how firm the ranks are.

use super::layout::{Axis, Rows};
use super::svg::{Anchor, BLUE, GREY, INK, Svg, VERMILION};
use crate::base::numbers::counted;
use crate::base::statistics::{ascending, quantile};
use crate::study::evaluation::Evaluation;
use crate::study::ranking::{Ranking, Standing};
use crate::study::verdict;

/// How far the axis of `ranking`'s measure must go. Where there is no upper bound, a few failures must not take it all.
fn largest_shown(ranking: &Ranking) -> f64 {
    let values = ascending(ranking.standings.iter().flat_map(|own| own.values.values().copied()));
    let (largest, usual) = (quantile(&values, 1.0), quantile(&values, 0.9));
    match ranking.measure.is_share() {
        true => 1.0,
        false if usual > 0.0 => largest.min(2.0 * usual),
        false => largest,
    }
}

/// What an axis of `ranking`'s measure must take in. Points need no 0, and good algorithms would crowd one end.
pub(super) fn range(ranking: &Ranking) -> [f64; 2] {
    let lowest = |standing: &Standing| {
        let figures = standing.counted(ranking.measure).into_values().filter(|figure| figure.is_finite());
        figures.chain(standing.mean.and_then(|mean| mean.ends()[0])).chain(standing.adjusted).fold(f64::MAX, f64::min)
    };
    let most = largest_shown(ranking);
    // It has some width, so that the noise of arithmetic is not spread over a whole axis.
    let least = ranking.standings.iter().map(lowest).fold(f64::MAX, f64::min).min(0.99 * most);
    [least, most]
}

/// What a legend must say if [`largest_shown`] cuts values off.
pub(super) fn note_on_the_axis(ranking: &Ranking) -> Option<&'static str> {
    let (most, mut values) = (largest_shown(ranking), ranking.standings.iter().flat_map(|own| own.values.values()));
    values.any(|&value| value > most).then_some("What lies beyond an axis is drawn at its end.")
}

pub(super) fn scores(evaluation: &Evaluation) -> Option<String> {
    let ranking = evaluation.leading()?;
    let legend = Vec::from_iter(note_on_the_axis(ranking));
    let mut svg = Svg::new(&verdict::basis(evaluation, ranking), &legend);
    let mut marks = vec![(BLUE, "one neuron"), (INK, "mean, with its 95% interval")];
    let no_result = format!("no result, which counts as {}", ranking.measure.worst());
    let shows_absent =
        ranking.measure.is_share() && ranking.standings.iter().any(|standing| !standing.absent.is_empty());
    if shows_absent {
        marks.push((VERMILION, &no_result));
    } else if ranking.standings[0].adjusted.is_some() {
        marks.push((VERMILION, "adjusted for the neurons' ease"));
    }
    svg.key(marks.into_iter().map(|(colour, name)| (colour, name.to_owned())));
    let top = svg.top() + 12.0;
    let rows = Rows::draw(&mut svg, ranking.standings.iter().map(|own| own.algorithm), top, 440.0);
    let axis = Axis::spanning(range(ranking), [rows.left + 6.0, rows.right - 6.0]);
    axis.draw_across(&mut svg, [rows.top, rows.bottom]);
    let counts_at = [rows.right + 50.0, rows.right + 104.0];
    for (x, heading) in counts_at.into_iter().zip(["neurons", "no result"]) {
        svg.text([x, top - 8.0], Anchor::End, GREY, heading);
    }
    for (row, standing) in ranking.standings.iter().enumerate() {
        let y = rows.middle(row);
        for (neuron, value) in standing.counted(ranking.measure).into_iter().filter(|(_, value)| value.is_finite()) {
            // Multiples of the golden ratio spread the points evenly, and a neuron has one height in all rows.
            let aside = (neuron.0 as f64 * 0.618_034 + 0.5).fract() - 0.5;
            let colour = if standing.absent.contains(&neuron) { VERMILION } else { BLUE };
            svg.dot(
                [axis.at(value), y + 0.7 * rows.height * aside],
                (rows.height / 10.0).clamp(1.9, 3.0),
                colour,
                0.45,
            );
        }
        if let Some(adjusted) = standing.adjusted {
            svg.line(&[-7.0, 7.0].map(|aside| [axis.at(adjusted), y + aside]), VERMILION, 2.0);
        }
        if let Some(mean) = standing.mean {
            if let Some(ends) = mean.interval {
                svg.line(&ends.map(|end| [axis.at(end), y]), INK, 1.8);
            }
            svg.dot([axis.at(mean.value), y], 3.4, INK, 1.0);
        }
        for (x, count) in counts_at.into_iter().zip([standing.count(ranking.measure), standing.no_result]) {
            svg.text([x, y], Anchor::End, INK, &count.to_string());
        }
    }
    let bottom = rows.name_axis(&mut svg, ranking.measure.name());
    Some(svg.finish([counts_at[1], bottom]))
}

/// The blob plot of Wiesenfarth et al., "Methods and open-source toolkit for analyzing and visualizing challenge results".
pub(super) fn ranks(evaluation: &Evaluation) -> Option<String> {
    let ranking = evaluation.leading().filter(|own| own.standings.len() > 1 && own.neurons() > 1)?;
    let legend = format!(
        "A disc's area is how often the algorithm takes that rank when the {} are drawn again.",
        counted(ranking.neurons(), "neuron")
    );
    let title = format!("How firm the ranks by {} are", ranking.measure);
    let mut svg =
        Svg::new(&title, &[&legend, "The line spans 95% of the draws, and the dot is its rank on all neurons."]);
    let (count, top) = (ranking.standings.len(), svg.top());
    let column = (600.0 / count as f64).clamp(15.0, 70.0);
    let rows = Rows::draw(&mut svg, ranking.standings.iter().map(|own| own.algorithm), top, column * count as f64);
    let ticks = (1..=count)
        .filter(|rank| count <= 20 || *rank == 1 || rank % 5 == 0)
        .map(|rank| (rank as f64, rank.to_string()));
    let axis = Axis::new([0.5, count as f64 + 0.5], [rows.left, rows.right], ticks.collect());
    axis.draw_across(&mut svg, [rows.top, rows.bottom]);
    for (row, own) in ranking.standings.iter().enumerate() {
        let at = |rank: usize| [axis.at(rank as f64), rows.middle(row)];
        for (rank, share) in own.rank_shares() {
            svg.dot(at(rank), 0.5 * rows.height.max(22.0) * share.sqrt(), BLUE, 0.55);
        }
        if let Some(ends) = own.rank_interval() {
            svg.line(&ends.map(at), INK, 1.0);
        }
        svg.dot(at(own.rank), 2.0, INK, 1.0);
    }
    let bottom = rows.name_axis(&mut svg, "rank");
    Some(svg.finish([rows.right, bottom]))
}
