//! The paper's diagrams, in OxiDD: one BDD for each output bit and one for the region, sharing nodes.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::error::OutOfMemory;
use oxidd::{BooleanFunction, Function, HasLevel, Manager, ManagerRef};
use oxidd_dump::dddmp::ExportSettings;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Edge, Target};
use super::{CodegenError, ControlLaw};

const MAX_CAPACITY: usize = 1 << 26;

pub(super) struct Bdds {
    /// The bits of the law's leaves, the lowest first, and then the region; each with its name.
    roots: Vec<(BDDFunction, String)>,
    manager: BDDManagerRef,
}

impl Bdds {
    pub fn new(law: &ControlLaw) -> Result<Self, CodegenError> {
        // No BDD has more nodes than the diagram that it is a projection of. The margin keeps the
        // manager from collecting garbage in the background, which would vary the node numbers.
        let nodes = law.nodes();
        let most = nodes.law * law.outputs.bits() as usize + nodes.region + law.order.0.len();
        Self::with_capacity(law, (most + most / 8 + 128).min(MAX_CAPACITY))
    }

    pub fn with_capacity(law: &ControlLaw, capacity: usize) -> Result<Self, CodegenError> {
        // Nodes are made from the bottom up, so there is no use for a cache or for threads.
        let manager = oxidd::bdd::new_manager(capacity, 16, 1);
        let names = law.order.0.iter().map(|bit| format!("x{}_{}", bit.state, bit.place));
        manager
            .with_manager_exclusive(|manager| manager.add_named_vars(names))
            .expect("each bit is ordered once");
        let outputs = law.outputs.0.iter().enumerate().rev().flat_map(|(input, field)| {
            (0..field.bits).map(move |bit| (law.law, field.shift + bit, format!("u{input}_{bit}")))
        });
        let roots = outputs
            .chain([(law.region, 0, "region".to_owned())])
            .map(|(root, bit, name)| Ok((project(&manager, &law.diagram, root, bit)?, name)))
            .collect::<Result<_, OutOfMemory>>()
            .map_err(|_| CodegenError::OutOfNodes { capacity })?;
        Ok(Self { roots, manager })
    }

    /// The nodes, and the roots: the bits of the law's leaves, the lowest first, and then the region.
    pub fn nodes(&self) -> (Diagram, Vec<Edge>) {
        let (mut diagram, mut known) = (Diagram::default(), FxHashMap::default());
        let roots =
            self.roots.iter().map(|(root, _)| read(root, &mut diagram, &mut known)).collect();
        (diagram, roots)
    }

    fn named_roots(&self) -> impl Iterator<Item = (&BDDFunction, &String)> {
        self.roots.iter().map(|(root, name)| (root, name))
    }
}

/// The BDD of one bit of the leaves under `root`.
fn project(
    manager: &BDDManagerRef,
    diagram: &Diagram,
    root: Edge,
    bit: u32,
) -> Result<BDDFunction, OutOfMemory> {
    manager.with_manager_shared(|manager| {
        let constants = [BDDFunction::f(manager), BDDFunction::t(manager)];
        let find = |built: &[BDDFunction], edge: Edge| match edge.target() {
            Target::Leaf(value) => constants[(value >> bit & 1) as usize].clone(),
            Target::Node(index) => built[index].clone(),
        };
        let mut built = Vec::with_capacity(diagram.nodes().len());
        for (node, used) in diagram.nodes().iter().zip(diagram.reachable(root)) {
            built.push(if used {
                let [low, high] = node.children.map(|child| find(&built, child));
                BDDFunction::var(manager, node.level() as u32)?.ite(&high, &low)?
            } else {
                constants[0].clone()
            });
        }
        Ok(find(&built, root))
    })
}

#[expect(clippy::mutable_key_type, reason = "a BDD is hashed by its node's number, which is fixed")]
fn read(
    bdd: &BDDFunction,
    diagram: &mut Diagram,
    known: &mut FxHashMap<BDDFunction, Edge>,
) -> Edge {
    if let Some(&edge) = known.get(bdd) {
        return edge;
    }
    let Some((high, low)) = bdd.cofactors() else {
        return Edge::leaf(bdd.valid().into());
    };
    let level =
        bdd.with_manager_shared(|manager, edge| manager.get_node(edge).unwrap_inner().level());
    let children = [low, high].map(|child| read(&child, diagram, known));
    let edge = diagram.branch(level as usize, children);
    known.insert(bdd.clone(), edge);
    edge
}

impl ControlLaw<'_> {
    /// The BDDs in DDDMP's text format. Variable `x1_7` is bit 7 of the code of state 1, and the
    /// root `u0_1` is bit 1 of the index of input 0. The root `region` holds for codes in range.
    pub fn to_dddmp(&self) -> Result<String, CodegenError> {
        let bdds = Bdds::new(self)?;
        Ok(written(|text| {
            bdds.manager.with_manager_shared(|manager| {
                ExportSettings::default().ascii().export_with_names(
                    text,
                    manager,
                    bdds.named_roots(),
                )
            })
        }))
    }

    /// The BDDs of [`to_dddmp`](Self::to_dddmp) for Graphviz.
    pub fn to_dot(&self) -> Result<String, CodegenError> {
        let bdds = Bdds::new(self)?;
        Ok(written(|text| {
            bdds.manager.with_manager_shared(|manager| {
                // Otherwise the drawing would show the unused nodes of single variables too.
                manager.gc();
                oxidd_dump::dot::dump_all(text, manager, bdds.named_roots())
            })
        }))
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut text).expect("the names are plain, and memory takes every write");
    String::from_utf8_lossy(&text).into_owned()
}
