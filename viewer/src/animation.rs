//! How far a member has gone toward the 1-center.

use arborage::Route;

/// Seconds from one end to the other, whatever the number of steps.
const DURATION: f32 = 3.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Animation {
    pub route: Route,
    pub steps: u32,
    /// `None` when no animation is shown.
    pub step: Option<u32>,
    pub is_playing: bool,
    waited: f32,
}

impl Default for Animation {
    fn default() -> Self {
        Self { route: Route::Geodesic, steps: 20, step: None, is_playing: false, waited: 0.0 }
    }
}

impl Animation {
    /// From where it was paused, or else from the start.
    pub fn play(&mut self) {
        (self.step, self.is_playing, self.waited) =
            (Some(self.step.filter(|&step| step < self.steps).unwrap_or(0)), true, 0.0);
    }

    pub fn close(&mut self) {
        (self.step, self.is_playing) = (None, false);
    }

    pub fn share(&self) -> Option<f64> {
        self.step.map(|step| f64::from(step.min(self.steps)) / f64::from(self.steps))
    }

    pub fn advance(&mut self, seconds: f32) {
        let Some(step) = self.step.filter(|_| self.is_playing) else { return };
        self.waited += seconds * self.steps as f32 / DURATION;
        self.step = Some((step + self.waited as u32).min(self.steps));
        self.waited = self.waited.fract();
        self.is_playing = self.step < Some(self.steps);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_plays_to_the_end_and_then_starts_again() {
        let mut animation = Animation::default();
        animation.play();
        animation.advance(DURATION / 2.0);
        assert_eq!((animation.share(), animation.is_playing), (Some(0.5), true));
        animation.advance(DURATION);
        assert_eq!((animation.share(), animation.is_playing), (Some(1.0), false));
        animation.play();
        assert_eq!(animation.share(), Some(0.0));
    }
}
