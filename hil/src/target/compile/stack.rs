//! The deepest stack, from the compiler's frame sizes and the calls in its assembly.
//!
//! A function counts as calling every function that its code mentions, so a tail call is
//! overestimated. A function that a table points to counts as running on top of everything else.
//! Recursion through such a table is not seen.

use std::collections::{BTreeSet, HashMap};

/// An amount of stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Depth {
    pub bytes: u64,
    pub bounded: bool,
}

impl Depth {
    const NONE: Self = Self { bytes: 0, bounded: true };

    fn plus(self, other: Self) -> Self {
        Self { bytes: self.bytes + other.bytes, bounded: self.bounded && other.bounded }
    }

    fn deeper(self, other: Self) -> Self {
        Self { bytes: self.bytes.max(other.bytes), bounded: self.bounded && other.bounded }
    }
}

/// The most stack that a call of one of `entries` takes. `usage` is the output of `-fstack-usage`.
pub(super) fn depth(usage: &str, assembly: &str, entries: &[String]) -> Depth {
    let graph = CallGraph::new(usage, assembly);
    let mut known = HashMap::new();
    let labels = graph.calls.keys().filter(|label| entries.iter().any(|name| name == plain(label)));
    let direct =
        labels.map(|label| graph.depth(label, &mut known)).fold(Depth::NONE, Depth::deeper);
    graph.pointed_to.iter().map(|label| graph.depth(label, &mut known)).fold(direct, Depth::plus)
}

#[derive(Default)]
struct CallGraph<'a> {
    /// By the functions' plain names.
    frames: HashMap<&'a str, Depth>,
    /// By their labels.
    calls: HashMap<&'a str, BTreeSet<&'a str>>,
    pointed_to: BTreeSet<&'a str>,
}

impl<'a> CallGraph<'a> {
    fn new(usage: &'a str, assembly: &'a str) -> Self {
        let mut graph = Self::default();
        for (name, frame) in usage.lines().filter_map(frame) {
            let known = graph.frames.entry(plain(name)).or_insert(frame);
            *known = known.deeper(frame);
        }
        let mut current = None;
        for line in assembly.lines() {
            let mut words = line
                .split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'))
                .filter(|word| !word.is_empty());
            let Some(first) = words.next() else { continue };
            let is_function = |word: &&str| graph.frames.contains_key(plain(word));
            if line.strip_prefix(first).is_some_and(|rest| rest.starts_with(':')) {
                if is_function(&first) {
                    current = Some(first);
                    graph.calls.entry(first).or_default();
                }
            } else if [".quad", ".xword", ".long", ".word"].contains(&first) {
                graph.pointed_to.extend(words.filter(is_function));
            } else if let Some(caller) = current.filter(|_| is_instruction(line)) {
                graph.calls.entry(caller).or_default().extend(words.filter(is_function));
            }
        }
        graph
    }

    fn depth(&self, label: &'a str, known: &mut HashMap<&'a str, Depth>) -> Depth {
        if let Some(&depth) = known.get(label) {
            return depth;
        }
        // What a recursive call finds.
        known.insert(label, Depth { bytes: 0, bounded: false });
        let callees = self.calls.get(label).into_iter().flatten();
        let below =
            callees.map(|callee| self.depth(callee, known)).fold(Depth::NONE, Depth::deeper);
        let depth = self.frames[plain(label)].plus(below);
        known.insert(label, depth);
        depth
    }
}

fn is_instruction(line: &str) -> bool {
    line.starts_with(['\t', ' ']) && line.trim_start().starts_with(char::is_alphabetic)
}

/// Reads a line such as `controller.c:7:6:ctrlLaw<tab>16<tab>static`.
fn frame(line: &str) -> Option<(&str, Depth)> {
    let mut fields = line.rsplitn(3, '\t');
    let bounded = fields.next()? != "dynamic";
    let bytes = fields.next()?.parse().ok()?;
    Some((fields.next()?.rsplit(':').next()?, Depth { bytes, bounded }))
}

/// A function's name without the numbers of a clone, as in `walk.constprop.0`, which the assembly
/// has and some compilers' frame sizes lack.
fn plain(label: &str) -> &str {
    let label = if cfg!(target_os = "macos") { label.trim_start_matches('_') } else { label };
    label.split('.').next().unwrap_or(label)
}
