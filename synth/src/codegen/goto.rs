//! The `goto` form, which is the paper's: an `if` and a `goto` for each node of the BDDs.

use super::bdd::Bdds;
use super::c_files::{Body, Bytes};
use super::c_text::{Prefix, fill};
use super::diagram::{Diagram, Edge, Target};
use super::{CodegenError, ControlLaw};

/// More than this takes over 64 KB on AVR, where the table form takes a quarter of that.
const AVR_MAX_NODES: usize = 8_000;

pub(super) struct Gotos<'a> {
    law: &'a ControlLaw<'a>,
    diagram: Diagram,
    /// The bits of the law's leaves, the lowest first, and then the region.
    roots: Vec<Edge>,
}

impl<'a> Gotos<'a> {
    pub fn new(law: &'a ControlLaw<'a>) -> Result<Self, CodegenError> {
        let (diagram, roots) = Bdds::new(law)?.nodes();
        Ok(Self { law, diagram, roots })
    }

    /// The roots that are not constant, with their places among all roots.
    fn entries(&self) -> impl Iterator<Item = (usize, Edge)> {
        self.roots
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, root)| matches!(root.target(), Target::Node(_)))
    }

    /// The flash that the nodes and the calls take.
    pub fn bytes(&self) -> Bytes {
        Bytes::new(10, 7, 9) * self.diagram.nodes().len()
            + Bytes::new(8, 4, 14) * self.entries().count()
    }

    pub fn body(&self, prefix: &Prefix) -> Body {
        let value = |output: usize| match self.roots[output].target() {
            Target::Leaf(value) => format!("({prefix}ctrlWord){value}u"),
            Target::Node(_) => format!("{prefix}ctrlBit(x, {output}u)"),
        };
        let region = self.roots.len() - 1;
        let bits: Vec<_> = (0..region)
            .map(|bit| if bit == 0 { value(bit) } else { format!("{} << {bit}", value(bit)) })
            .collect();
        Body {
            word: if region > 16 { "uint32_t" } else { "unsigned" },
            definitions: if self.diagram.nodes().is_empty() {
                String::new()
            } else {
                self.definitions(prefix)
            },
            region: value(region),
            law: if bits.is_empty() { "0u".to_owned() } else { bits.join("\n        | ") },
        }
    }

    fn definitions(&self, prefix: &Prefix) -> String {
        let nodes = self.diagram.nodes();
        let jump = |edge: Edge| match edge.target() {
            Target::Leaf(value) => format!("return {value}u;"),
            Target::Node(index) => format!("goto n{};", nodes.len() - 1 - index),
        };
        let mut cases: Vec<_> =
            self.entries().map(|(output, root)| (format!("case {output}u"), root)).collect();
        if let Some((label, _)) = cases.last_mut() {
            *label = "default".to_owned();
        }
        let cases: Vec<_> =
            cases.iter().map(|(label, root)| format!("    {label}: {}", jump(*root))).collect();
        let tests = nodes.iter().rev().enumerate().map(|(label, node)| {
            let (bit, [low, high]) = (self.law.order.0[node.level()], node.children.map(jump));
            format!("n{label}: if (x[{}] & 0x{:x}u) {high} else {low}", bit.state, 1 << bit.place)
        });
        let refusal = include_str!("templates/avr_goto_limit.c");
        fill(
            include_str!("templates/goto.c"),
            &[
                ("P", prefix.as_str()),
                ("AVR_LIMIT", if nodes.len() > AVR_MAX_NODES { refusal } else { "" }),
                ("CASES", &cases.join("\n")),
                ("NODES", &tests.collect::<Vec<_>>().join("\n")),
            ],
        )
    }
}
