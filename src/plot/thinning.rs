//! Lines with few points that look the same as those with all.

use std::collections::{BTreeSet, HashSet};

/// A point of a line, with the turns that wrapping has taken off each coordinate so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub at: [f64; 2],
    pub turns: [i32; 2],
}

type Lines = Vec<Vec<[f64; 2]>>;

/// The first, least, greatest and last point in each column of this width. No line crosses a wrap,
/// unless a whole turn is made within the column.
pub(super) fn series(points: &[Point], column_width: f64) -> Lines {
    let column = |point: &Point| (point.at[0] / column_width) as u32;
    let kept = points.chunk_by(|a, b| column(a) == column(b)).flat_map(|points| {
        let by_value = |a: &usize, b: &usize| points[*a].at[1].total_cmp(&points[*b].at[1]);
        let extremes = [(0..points.len()).min_by(by_value), (0..points.len()).max_by(by_value)];
        let places: BTreeSet<_> =
            extremes.into_iter().flatten().chain([0, points.len() - 1]).collect();
        places.into_iter().map(|place| points[place])
    });
    let mut kept: Vec<_> = kept.collect();
    kept.dedup();
    let lines = kept.chunk_by(|a, b| a.turns[1].abs_diff(b.turns[1]) != 1);
    lines.map(|line| line.iter().map(|point| point.at).collect()).collect()
}

/// A curve in pixels, as at most `most` points: the strokes from one square of a mesh to another,
/// each once, on the finest mesh that allows it. No line crosses a wrap.
pub(crate) fn curve(points: &[Point], most: usize) -> Lines {
    let meshes = (0..24).map(|doublings| f64::from(1 << doublings));
    meshes.filter_map(|mesh| strokes(points, mesh, most)).next().unwrap_or_default()
}

fn strokes(points: &[Point], mesh: f64, most: usize) -> Option<Lines> {
    let square = |at: [f64; 2]| at.map(|it| (it / mesh).floor() as i32);
    let (mut lines, mut drawn, mut count) = (Lines::new(), HashSet::new(), 0);
    for piece in points.chunk_by(|a, b| a.turns == b.turns) {
        let (mut from, mut is_down) = (piece[0].at, false);
        for to in piece.iter().map(|point| point.at) {
            if square(to) == square(from) {
                continue;
            }
            let is_new = drawn.insert([square(from), square(to)]);
            match lines.last_mut() {
                Some(line) if is_new && is_down => line.push(to),
                _ if is_new => lines.push(vec![from, to]),
                _ => {}
            }
            // A new line costs its tag too.
            count += usize::from(is_new) * if is_down { 1 } else { 4 };
            if count > most {
                return None;
            }
            (from, is_down) = (to, is_new);
        }
    }
    Some(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: f64, y: f64, turn: i32) -> Point {
        Point { at: [x, y], turns: [0, turn] }
    }

    #[test]
    fn a_long_series_keeps_its_extremes() {
        let mut points: Vec<_> = (0..100_000).map(|x| point(x.into(), (x % 7).into(), 0)).collect();
        (points[31_415].at[1], points[31_416].at[1]) = (50.0, -50.0);
        let [line] = series(&points, 1000.0).try_into().unwrap();
        assert!(line.len() <= 400);
        assert!(line.contains(&[31_415.0, 50.0]) && line.contains(&[31_416.0, -50.0]));
    }

    #[test]
    fn chatter_about_a_wrap_draws_nothing_across() {
        let chatter = |x: i32| point(x.into(), if x % 2 == 0 { 99.0 } else { 1.0 }, x % 2);
        let points: Vec<_> = (0..1000).map(chatter).collect();
        for line in series(&points, 25.0).iter().chain(&curve(&points, 500)) {
            assert!(line.iter().all(|at| at[1] == line[0][1]), "{line:?}");
        }
    }

    #[test]
    fn a_long_curve_is_cut_down_and_keeps_its_reach() {
        let on_spiral = |k: i32| {
            let (radius, (sin, cos)) = (f64::from(k) / 500.0, (f64::from(k) / 10.0).sin_cos());
            point(radius * cos, radius * sin, 0)
        };
        let kept = curve(&(0..100_000).map(on_spiral).collect::<Vec<_>>(), 2000).concat();
        assert!(kept.len() <= 2000 && kept.iter().any(|[x, y]| x.hypot(*y) > 190.0));
    }
}
