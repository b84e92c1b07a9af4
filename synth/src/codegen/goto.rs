//! The `goto` form, which is the paper's: an `if` and a `goto` for each node of the BDDs.
//!
//! A compiler's time grows faster than the length of a function, so a large diagram is cut into
//! parts, one function each. A part calls only earlier parts, and only as its last act.

use super::bdd::Bdds;
use super::c_files::{Body, Bytes};
use super::c_text::{Prefix, fill};
use super::diagram::{Diagram, Edge, Target};
use super::{CodegenError, ControlLaw};

/// Calls between parts cost bytes, so up to this many nodes stay in one function.
const MAX_UNCUT_NODES: usize = 4096;
const PART_NODES: usize = 1024;
/// More than this takes over 64 KB on AVR, several times as much as the table form.
const AVR_MAX_NODES: usize = 8_000;

pub(super) struct Gotos<'a> {
    law: &'a ControlLaw<'a>,
    diagram: Diagram,
    /// The bits of the law's leaves, the lowest first, and then the region.
    roots: Vec<Edge>,
    part_nodes: usize,
    /// For each part, the nodes at which it is entered, in order.
    entries: Vec<Vec<usize>>,
    /// The number of calls to parts.
    calls: usize,
}

impl<'a> Gotos<'a> {
    pub fn new(law: &'a ControlLaw<'a>) -> Result<Self, CodegenError> {
        let (diagram, roots) = Bdds::new(law)?.nodes();
        let nodes = diagram.nodes();
        let part_nodes = if nodes.len() <= MAX_UNCUT_NODES { MAX_UNCUT_NODES } else { PART_NODES };
        let inner_edges = nodes
            .iter()
            .enumerate()
            .flat_map(|(index, node)| node.children.map(|child| (Some(index / part_nodes), child)));
        let (mut entries, mut calls) = (vec![Vec::new(); nodes.len().div_ceil(part_nodes)], 0);
        for (from, edge) in inner_edges.chain(roots.iter().map(|&root| (None, root))) {
            if let Target::Node(index) = edge.target()
                && from != Some(index / part_nodes)
            {
                entries[index / part_nodes].push(index);
                calls += 1;
            }
        }
        for nodes in &mut entries {
            nodes.sort_unstable();
            nodes.dedup();
        }
        Ok(Self { law, diagram, roots, part_nodes, entries, calls })
    }

    /// The flash that the nodes and the calls take.
    pub fn bytes(&self) -> Bytes {
        Bytes::new(10, 7, 9) * self.diagram.nodes().len() + Bytes::new(8, 4, 10) * self.calls
    }

    pub fn body(&self, prefix: &Prefix) -> Body {
        let region = self.roots.len() - 1;
        let bits = self.roots[..region].iter().enumerate().map(|(place, &root)| match place {
            0 => self.value(root, prefix),
            _ => format!("({prefix}ctrlWord){} << {place}", self.value(root, prefix)),
        });
        let too_large = self.diagram.nodes().len() > AVR_MAX_NODES;
        let refusal = if too_large { include_str!("templates/avr_goto_limit.c") } else { "" };
        let parts = (0..self.entries.len()).map(|part| self.part(part, prefix));
        Body {
            word: if region > 16 { "uint32_t" } else { "unsigned" },
            definitions: parts.fold(refusal.to_owned(), |text, part| text + &part),
            region: self.value(self.roots[region], prefix),
            law: bits.reduce(|all, bit| all + "\n        | " + &bit).unwrap_or("0u".to_owned()),
        }
    }

    /// An expression for the leaf to which `x` leads from `edge`.
    fn value(&self, edge: Edge, prefix: &Prefix) -> String {
        match edge.target() {
            Target::Leaf(value) => format!("{value}u"),
            Target::Node(index) => {
                let part = index / self.part_nodes;
                let entry = self.entries[part].partition_point(|&node| node < index);
                format!("{prefix}ctrlPart{part}(x, {entry}u)")
            }
        }
    }

    fn part(&self, part: usize, prefix: &Prefix) -> String {
        let jump = |edge: Edge| match edge.target() {
            Target::Node(index) if index / self.part_nodes == part => format!("goto n{index};"),
            _ => format!("return {};", self.value(edge, prefix)),
        };
        let cases = self.entries[part].iter().enumerate().map(|(entry, node)| match entry {
            0 => format!("    default: goto n{node};"),
            _ => format!("    case {entry}u: goto n{node};"),
        });
        let nodes = self.diagram.nodes().iter().enumerate();
        let tests =
            nodes.skip(part * self.part_nodes).take(self.part_nodes).rev().map(|(index, node)| {
                let (bit, [low, high]) = (self.law.order.0[node.level()], node.children.map(jump));
                format!(
                    "n{index}: if (x[{}] & 0x{:x}u) {high} else {low}",
                    bit.state,
                    1 << bit.place
                )
            });
        fill(
            include_str!("templates/goto.c"),
            &[
                ("P", prefix.as_str()),
                ("PART", &part.to_string()),
                ("CASES", &cases.collect::<Vec<_>>().join("\n")),
                ("NODES", &tests.collect::<Vec<_>>().join("\n")),
            ],
        )
    }
}
