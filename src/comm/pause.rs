//! How long to sleep before the next look for messages: short after news, longer in a lull.

use std::time::Duration;

#[derive(Default)]
pub struct Pause(Duration);

impl Pause {
    const SHORTEST: Duration = Duration::from_micros(40);
    const LONGEST: Duration = Duration::from_millis(3);

    pub fn next(&mut self, news: bool) -> Duration {
        self.0 = if news { Self::SHORTEST } else { self.0 * 3 / 2 };
        self.0 = self.0.clamp(Self::SHORTEST, Self::LONGEST);
        self.0
    }
}
