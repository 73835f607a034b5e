//! Questions as a person meets them: in words, and in the files' frame.

use super::Analysis;
use crate::base::MemberId;
use crate::base::numbers::rounded_to;
use crate::geometry::Point;
use crate::options::answer::{Answer, Reply};
use crate::review::{Question, Seen, Topic};

/// More members than this are counted, and not named.
const MOST_NAMED: usize = 3;

impl Analysis {
    /// `line` in the files' frame, with no more decimals than a hundredth of the tolerance needs.
    pub(crate) fn written(&self, line: &[Point]) -> Vec<Point> {
        let finest = self.choices.tolerance.unwrap_or(1.0) / self.options.scale.into_iter().fold(0.0, f64::max);
        let per_unit = 10f64.powf((2.0 - finest.log10().floor()).max(0.0));
        line.iter()
            .map(|&point| self.options.unscaled(point).map(|along| (along * per_unit).round() / per_unit + 0.0))
            .collect()
    }

    /// The answer to put into [`Options::answers`](crate::Options::answers).
    pub fn answer(&self, question: &Question, reply: Reply) -> Answer {
        Answer::new(self.written(&question.path), reply)
    }

    /// The answer that the neuron leaves the path at `place`: the number of a point, and a share of the way to the next.
    pub fn answer_until(&self, question: &Question, place: f64) -> Answer {
        let mut answer = self.answer(question, Reply::No);
        let steps = answer.path.windows(2).zip(0..);
        let held: f64 =
            steps.map(|(ends, step)| (ends[1] - ends[0]).norm() * (place - f64::from(step)).clamp(0.0, 1.0)).sum();
        if held > 0.0 {
            answer.reply = Reply::Until(rounded_to(held, 5));
        }
        answer
    }

    /// Who traced what, in plain sentences.
    pub fn describe(&self, question: &Question) -> String {
        self.describe_with(question, &self.yardstick().show(question.cable_at_stake))
    }

    /// `stake` is its cable at stake, in words.
    pub(crate) fn describe_with(&self, question: &Question, stake: &str) -> String {
        if let Some(note) = &question.stored_note {
            return note.clone();
        }
        let own = self.names(&question.traced_by);
        let traced = match question.seen {
            Some(Seen::Untraced) => "No tracing has this path, but the image is bright along it".into(),
            _ if question.traced_by.is_empty() => "No tracing crosses this gap".into(),
            Some(Seen::Dark) => format!("{own} traced this path where the image is dark"),
            None => format!("{own} traced this path"),
        };
        let others: Vec<MemberId> =
            self.members.iter().map(|member| member.id).filter(|id| !question.traced_by.contains(id)).collect();
        let against = if !question.rival_traced_by.is_empty() {
            format!("; {} went the rival way", self.names(&question.rival_traced_by))
        } else if others.is_empty() && question.topic == Topic::Junction && question.seen.is_none() {
            ", which turns sharply beside another neurite".to_owned()
        } else if (1..=MOST_NAMED).contains(&others.len()) && !question.traced_by.is_empty() {
            format!("; {} did not{}", self.names(&others), if question.is_flanked { ", or ran beside it" } else { "" })
        } else {
            String::new()
        };
        let doubt = match question.topic {
            Topic::Missing => format!("The consensus leaves it out, and may lack {stake} of cable."),
            Topic::Extra => format!("The consensus follows it, but {stake} of cable may be false or another cell's."),
            Topic::Junction => format!("The consensus follows it, but {stake} of cable may be joined wrongly."),
        };
        format!("{traced}{against}. {doubt}")
    }

    fn names(&self, members: &[MemberId]) -> String {
        let mut members: Vec<_> = members.iter().map(|&id| self.member(id)).collect();
        members.sort_by_key(|member| member.rank);
        let names: Vec<&str> = members.iter().map(|member| member.short_name.as_str()).collect();
        match names[..] {
            [] => String::new(),
            [only] => only.to_owned(),
            [ref first @ .., last] if names.len() <= MOST_NAMED => format!("{} and {last}", first.join(", ")),
            [best, ..] => format!("{best} and {} more of the {} tracings", names.len() - 1, self.members.len()),
        }
    }
}
