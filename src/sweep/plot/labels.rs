//! Finding room for labels beside their marks.

use std::ops::Range;

pub(super) type Pixel = (i32, i32);
type Rectangle = (Range<i32>, Range<i32>);

/// The viewer chooses the font, so these allow for a wide one.
const LETTER_WIDTH: f64 = 7.6;
const LINE_HEIGHT: i32 = 14;
const MARK_RADIUS: i32 = 6;
/// The distances from a mark at which a label is tried. Beyond the first it gets a line.
const GAPS: [i32; 4] = [7, 22, 38, 54];

/// Keeps labels within a frame, and off the marks and each other.
pub(super) struct Placer {
    frame: Rectangle,
    taken: Vec<Rectangle>,
}

pub(super) struct Place {
    /// The text's upper left.
    pub corner: Pixel,
    /// Where a line from the mark ends.
    pub leader: Option<Pixel>,
}

impl Placer {
    pub fn new(frame: Rectangle, marks: &[Pixel]) -> Self {
        let about = |middle: i32| middle - MARK_RADIUS..middle + MARK_RADIUS;
        Self { frame, taken: marks.iter().map(|&(x, y)| (about(x), about(y))).collect() }
    }

    /// Takes the nearest free place, if there is one.
    pub fn place(&mut self, (x, y): Pixel, text: &str) -> Option<Place> {
        let width = (text.chars().count() as f64 * LETTER_WIDTH) as i32 + 4;
        let beside = |end: i32, size: i32, side: i32| match side {
            1 => end..end + size,
            _ => end - size..end,
        };
        for gap in GAPS {
            for (right, down) in [(1, -1), (-1, 1), (1, 1), (-1, -1)] {
                let end = (x + right * gap.min(16), y + down * gap);
                let room = (beside(end.0, width, right), beside(end.1, LINE_HEIGHT, down));
                if self.is_free(&room) {
                    let corner = (room.0.start + 2, room.1.start + 2);
                    self.taken.push(room);
                    return Some(Place { corner, leader: (gap > GAPS[0]).then_some(end) });
                }
            }
        }
        None
    }

    fn is_free(&self, (across, down): &Rectangle) -> bool {
        let within = |a: &Range<i32>, b: &Range<i32>| b.start <= a.start && a.end <= b.end;
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        within(across, &self.frame.0)
            && within(down, &self.frame.1)
            && !self.taken.iter().any(|it| meet(across, &it.0) && meet(down, &it.1))
    }
}
