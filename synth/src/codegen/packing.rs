//! Packs a diagram's nodes into groups of bit fields.
//!
//! A node is nothing but two fields, one for each child. The bit that it tests and the widths of its
//! fields are stated once for its group. A field below `leaves` is a leaf; otherwise, less `leaves`,
//! it counts the nodes between the end of the group and the child. Children mostly lie a level or
//! two ahead, and nodes with a leaf on the same side are grouped together, so fields are narrow.

use super::diagram::{Diagram, Edge, Level, Target};
use super::outputs::bits_for;

/// The walk steps over every group, so this bound keeps its time linear in the bits.
const GROUPS_PER_LEVEL: usize = 6;
/// The usual header, and half a byte of padding.
const GROUP_OVERHEAD_BITS: usize = 28;

/// Nodes that test the same bit.
pub(super) struct Group {
    pub level: Level,
    pub widths: [u32; 2],
    pub fields: Vec<[u32; 2]>,
}

impl Group {
    pub fn bits(&self) -> usize {
        self.fields.len() * (self.widths[0] + self.widths[1]) as usize
    }

    /// The fields, from the least significant bit of the first byte on.
    pub fn bytes(&self) -> Vec<u8> {
        let fields = self.fields.iter().flat_map(|pair| pair.iter().zip(self.widths));
        let bits =
            fields.flat_map(|(field, width)| (0..width).map(move |bit| (field >> bit & 1) as u8));
        let mut bytes = vec![0; self.bits().div_ceil(8)];
        for (place, bit) in bits.enumerate() {
            bytes[place / 8] |= bit << (place % 8);
        }
        bytes
    }
}

pub(super) struct Packing {
    /// In the order of the walk.
    pub groups: Vec<Group>,
    /// One more than the greatest leaf.
    pub leaves: u32,
    /// For each node, the number of nodes that follow it in the table.
    followers: Vec<u32>,
    /// The number of nodes packed so far, from the end of the table.
    packed: u32,
}

/// A node, with the fields that it would have in the last group of its level.
#[derive(Clone, Copy)]
struct Member {
    node: usize,
    fields: [u32; 2],
}

/// What the size of a group depends on.
#[derive(Clone, Copy, Default)]
struct Extent {
    count: u32,
    greatest: [u32; 2],
}

impl Extent {
    fn with(self, member: &Member) -> Self {
        let greatest = [0, 1].map(|side| self.greatest[side].max(member.fields[side]));
        Self { count: self.count + 1, greatest }
    }

    fn of(members: &[Member]) -> Self {
        members.iter().fold(Self::default(), Self::with)
    }
}

impl Packing {
    pub fn new(diagram: &Diagram, levels: usize) -> Self {
        let nodes = diagram.nodes();
        let leaves =
            nodes.iter().flat_map(|node| node.children).map(|child| match child.target() {
                Target::Leaf(value) => value + 1,
                Target::Node(_) => 0,
            });
        let leaves = leaves.max().unwrap_or(0);
        let mut by_level = vec![Vec::new(); levels];
        for (index, node) in nodes.iter().enumerate() {
            by_level[node.level()].push(index);
        }
        let mut packing =
            Self { groups: Vec::new(), leaves, followers: vec![0; nodes.len()], packed: 0 };
        for (level, indices) in by_level.iter().enumerate().rev().filter(|(_, all)| !all.is_empty())
        {
            let member = |&node: &usize| Member {
                node,
                fields: nodes[node].children.map(|child| packing.field(child)),
            };
            let mut groups = vec![indices.iter().map(member).collect()];
            while groups.len() < GROUPS_PER_LEVEL && packing.split(&mut groups) {}
            for members in groups {
                packing.prepend(diagram, level, &members);
            }
        }
        packing.groups.reverse();
        packing
    }

    /// The field that leads to `edge` from just before the nodes packed so far.
    pub fn field(&self, edge: Edge) -> u32 {
        match edge.target() {
            Target::Leaf(value) => value,
            Target::Node(index) => self.leaves + self.packed - 1 - self.followers[index],
        }
    }

    fn prepend(&mut self, diagram: &Diagram, level: Level, members: &[Member]) {
        let fields_of =
            |member: &Member| diagram.nodes()[member.node].children.map(|child| self.field(child));
        let fields: Vec<_> = members.iter().map(fields_of).collect();
        let widths =
            [0, 1].map(|side| bits_for(fields.iter().fold(0, |all, pair| all | pair[side])));
        self.groups.push(Group { level, widths, fields });
        for member in members.iter().rev() {
            self.followers[member.node] = self.packed;
            self.packed += 1;
        }
    }

    /// The bits taken by the groups of one level, given from the last to the first.
    fn size(&self, groups: &[Extent]) -> usize {
        let (mut bits, mut between) = (0, 0);
        for group in groups {
            let width = |field| bits_for(if field < self.leaves { field } else { field + between });
            let record = width(group.greatest[0]) + width(group.greatest[1]);
            bits += GROUP_OVERHEAD_BITS + group.count as usize * record as usize;
            between += group.count;
        }
        bits
    }

    /// Cuts one group in two, at the threshold on one field that saves most; false if none saves.
    fn split(&self, groups: &mut Vec<Vec<Member>>) -> bool {
        let extents: Vec<_> = groups.iter().map(|members| Extent::of(members)).collect();
        let (mut least, mut best) = (self.size(&extents), None);
        for (index, members) in groups.iter().enumerate() {
            let mut trial = extents.clone();
            trial.insert(index, Extent::default());
            for side in 0..2 {
                let sorted = sorted_by_field(members, side);
                for (cut, parts) in cuts(&sorted, side) {
                    for wide_last in [false, true] {
                        trial[index] = parts[usize::from(wide_last)];
                        trial[index + 1] = parts[usize::from(!wide_last)];
                        let size = self.size(&trial);
                        if size < least {
                            (least, best) = (size, Some((index, side, cut, wide_last)));
                        }
                    }
                }
            }
        }
        let Some((index, side, cut, wide_last)) = best else { return false };
        groups[index] = sorted_by_field(&groups[index], side);
        let wide = groups[index].split_off(cut);
        groups.insert(index + usize::from(!wide_last), wide);
        true
    }
}

fn sorted_by_field(members: &[Member], side: usize) -> Vec<Member> {
    let mut sorted = members.to_vec();
    sorted.sort_by_key(|member| member.fields[side]);
    sorted
}

/// The places at which the field on `side` grows, each with the extents before and after it.
fn cuts(sorted: &[Member], side: usize) -> impl Iterator<Item = (usize, [Extent; 2])> {
    let mut after = vec![Extent::default(); sorted.len() + 1];
    for (place, member) in sorted.iter().enumerate().rev() {
        after[place] = after[place + 1].with(member);
    }
    let mut before = Extent::default();
    (1..sorted.len()).filter_map(move |cut| {
        before = before.with(&sorted[cut - 1]);
        (sorted[cut - 1].fields[side] < sorted[cut].fields[side])
            .then(|| (cut, [before, after[cut]]))
    })
}
