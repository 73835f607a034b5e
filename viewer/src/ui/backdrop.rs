//! Asks for the image that the panes show, and lays it behind them.

use egui::Vec2;

use super::Interface;
use crate::camera::Side;
use crate::imagery::{Exposure, Sight};
use crate::model::Model;
use crate::scene::layout::{Backdrop, Port};
use crate::session::Session;

impl Interface {
    /// Gives each port its pictures, and says whether its strokes show.
    pub(super) fn lay_image(&mut self, session: &mut Session, model: &Model, pixels_per_point: f32, scale: f32) {
        let (slices, close_up) =
            (session.shown_depth(), session.work.close_up.as_ref().filter(|_| session.shows_close_up()));
        let slab = close_up.and_then(|own| Some((own.crop.clone()?, session.settings.slab.into())));
        let (exposure, target) = (Exposure { gain: session.settings.gain, slices, slab }, session.camera.target);
        let sight = |port: &Port| Sight {
            middle: model.placement.point(port.lens.unproject(port.rect.center(), target)),
            reaches: [Vec2::X * port.rect.width(), -Vec2::Y * port.rect.height()]
                .map(|across| port.lens.way(across / 2.0).cast() * model.placement.radius),
            pixel: model.placement.radius / f64::from(port.lens.zoom * pixels_per_point),
        };
        let (shows_image, shows_cable) = (session.shows_image(), session.shows_cable());
        let solid = || session.scene.panes.iter().map(|pane| Some(pane.side).filter(|_| pane.diagram.is_none()));
        // Panes side by side have one camera, and so share their pictures.
        let pictures = Side::ALL.map(|side| {
            let port = solid().zip(&self.ports).find(|(own, _)| *own == Some(side) && shows_image);
            session.imagery.pictures(side, port.map(|(_, port)| (sight(port), &exposure)))
        });
        let is_flat = session.imagery.image().is_some_and(|image| image.is_projection());
        let spot = |mut point: arborage::Point| {
            // One picture stands for every depth.
            point.z = if is_flat { model.placement.middle.z } else { point.z };
            model.placement.spot(point, 0.0)
        };
        for (side, port) in solid().zip(&mut self.ports) {
            let Some(side) = side else { continue };
            let is_from_afar = |reach: f32| port.rect.size().min_elem() / 2.0 / port.lens.zoom > 1.5 * reach;
            port.has_strokes = shows_cable && close_up.is_none_or(|own| is_from_afar(own.reach(model)));
            if !shows_image {
                continue;
            }
            let placed = pictures[side as usize].iter().map(|own| {
                let corners = [own.corner, own.corner + own.sides[0], own.corner + own.sides[1]];
                (own.clone(), corners.map(|corner| port.lens.project(spot(corner))))
            });
            let room = 0.5 * model.tolerance();
            let depths = slices.map_or([f32::MIN, f32::MAX], |own| [spot(own.min).z - room, spot(own.max).z + room]);
            port.backdrop = Some(Backdrop { pictures: placed.collect(), depths });
            // Cable that widened with the zoom would hide its own neurite.
            port.pen = port.pen.clamp(0.7 * scale, scale);
        }
    }
}
