//! Edits by pointing. The library's `mend` works out their rows.

use std::collections::VecDeque;

use arborage::mend::{Extent, Guide, Mender, Place, Ray, Refusal};
use arborage::{Answer, MemberId, Point};

use super::Session;
use crate::settings::View;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Tool {
    /// Click a fork or tip to inspect it
    #[default]
    Inspect,
    /// Click a branch to delete it, with all that hangs from it
    Delete,
    /// Click cable to delete all that lies beyond that place
    Cut,
    /// Click a member's branch to take it into the neuron
    Take,
    /// Click a branch, and then the cable that it should hang from
    Join,
    /// Click a tip or any cable, and then where the neurite goes on; or just click the end of a missing branch
    Draw,
    /// Click where the soma is
    Soma,
}

#[derive(Default)]
pub struct Fixing {
    pub tool: Tool,
    /// Whether lines heed neither the image nor the members.
    pub is_straight: bool,
    /// Where the next line starts.
    pub drawing_from: Option<Point>,
    /// The branch that waits for its new place.
    pub joining: Option<Place>,
    /// Those that came while the last edit was being applied.
    clicks: VecDeque<Click>,
}

#[derive(Clone)]
pub struct Click {
    pub ray: Ray,
    /// Those whose cable can be seen there, the topmost first.
    pub members: Vec<MemberId>,
}

impl Tool {
    /// Whether `view` shows the cable that it acts on.
    pub fn works_in(self, view: View) -> bool {
        let shows_members = matches!(view, View::Member | View::Overlay | View::SideBySide);
        self == Self::Inspect || view == View::Consensus || self == Self::Take && shows_members
    }
}

impl Fixing {
    /// Also drops what was begun.
    pub fn choose(&mut self, tool: Tool) {
        *self = Self { tool, is_straight: self.is_straight, ..Self::default() };
    }

    pub fn has_begun(&self) -> bool {
        self.drawing_from.is_some() || self.joining.is_some()
    }

    pub fn has_clicks(&self) -> bool {
        !self.clicks.is_empty()
    }

    /// The rows that `click` makes, which may be none yet.
    fn edits(&mut self, mender: &Mender, Click { ray, members }: &Click) -> Result<Vec<Answer>, Refusal> {
        let cable = || mender.cable_at(ray).ok_or(Refusal::NoCable);
        Ok(match self.tool {
            Tool::Inspect => Vec::new(),
            Tool::Delete => mender.delete(cable()?, Extent::Branch)?,
            Tool::Cut => mender.delete(cable()?, Extent::Beyond)?,
            Tool::Take => {
                let (member, place) = mender.member_at(ray, members).ok_or(Refusal::NoMember)?;
                mender.take(member, place)?
            }
            Tool::Join => {
                let place = mender.tip_or_cable_at(ray).ok_or(Refusal::NoCable)?;
                let Some(branch) = self.joining.take() else {
                    self.joining = Some(place);
                    return Ok(Vec::new());
                };
                mender.join(branch, place)?
            }
            Tool::Draw => {
                if let Some(place) = mender.tip_or_cable_at(ray) {
                    self.drawing_from = Some(place.position);
                    return Ok(Vec::new());
                }
                let (edits, end) = mender.draw(self.drawing_from, mender.point_at(ray, self.drawing_from)?)?;
                // A branch that was made with one click is whole, and the next click is about another.
                self.drawing_from = self.drawing_from.and(Some(end));
                edits
            }
            Tool::Soma => {
                let on_cable = mender.tip_or_cable_at(ray).map(|place| Ok(place.position));
                mender.set_soma(on_cable.unwrap_or_else(|| mender.point_at(ray, None))?)?
            }
        })
    }
}

impl Session {
    pub fn is_fixing(&self) -> bool {
        self.work.fixing.tool != Tool::Inspect
    }

    /// The tool that is in hand is put down.
    pub fn toggle_tool(&mut self, tool: Tool) {
        let Some(model) = self.model() else { return };
        let allowed = model.offers(View::Consensus).map_err(String::from).and(self.desk.needs_inputs());
        if tool == self.work.fixing.tool || tool == Tool::Inspect || allowed.is_err() {
            self.work.fixing.choose(Tool::Inspect);
            return self.say_if_failed(allowed);
        }
        if !tool.works_in(self.settings.view) || self.animation.step.is_some() {
            let prefers_close_up = self.settings.prefers_close_up;
            self.show(View::Consensus);
            self.settings.prefers_close_up = prefers_close_up;
        }
        // A close-up has no members' cable but its two ways.
        self.settings.prefers_close_up &= tool != Tool::Take;
        self.work.fixing.choose(tool);
        self.work.selection = None;
        self.message = None;
    }

    /// For showing what a click would do.
    pub fn mender(&self) -> Option<Mender<'_>> {
        Mender::new(self.desk.document.analysis()?, Guide::Ruler)
    }

    pub fn click(&mut self, click: Click) {
        // The picture must not move under the pointer as the neuron grows.
        self.camera.follows = false;
        self.work.fixing.clicks.push_back(click);
        self.take_clicks();
    }

    /// Each click waits for the neuron that the one before it gives, and for the image.
    pub(super) fn take_clicks(&mut self) {
        let needs_image = matches!(self.work.fixing.tool, Tool::Join | Tool::Draw | Tool::Soma | Tool::Take);
        while !(self.desk.is_busy() || needs_image && self.imagery.share_read().is_some())
            && let Some((model, click)) = self.model().zip(self.work.fixing.clicks.pop_front())
        {
            let overview = self.imagery.overview().filter(|overview| !overview.image().is_projection());
            let guide = match &overview {
                _ if self.work.fixing.is_straight => Guide::Ruler,
                Some(overview) => Guide::Image(overview),
                None => Guide::Members,
            };
            let Some(mender) = Mender::new(&model.analysis, guide) else { return };
            match self.work.fixing.edits(&mender, &click) {
                Ok(edits) if edits.is_empty() => self.message = None,
                Ok(edits) => {
                    if !self.take_step(edits, Some(self.work.fixing.tool), None) {
                        self.work.fixing.choose(self.work.fixing.tool);
                    }
                }
                Err(refusal) => self.message = Some(Err(format!("Nothing was changed: {refusal}."))),
            }
        }
    }
}
