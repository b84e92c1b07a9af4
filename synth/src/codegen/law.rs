//! The control law and the region, as one decision diagram.

use quantloop_model::{Action, Cell, CellSet, Problem};

use super::diagram::{Diagram, Edge};
use super::merge::merge;
use super::order::{self, BitOrder, Effort};
use super::outputs::Outputs;
use super::requirements::Requirements;
use super::scan::scan;
use super::{CodegenError, Controller};

/// With the leaves, node numbers then fit the 25 bits that the C reads at once.
const MAX_NODES: usize = 1 << 24;

/// Leeway for `ctrlRegion`. The caller vouches that every set between the two will do.
#[derive(Clone, Copy, Debug)]
pub struct RegionBounds<'a> {
    /// The cells that have to be in the region. The controller must control them.
    pub must: &'a CellSet,
    /// The further cells that may be in it, as far as the controller controls them.
    pub may: &'a CellSet,
}

/// How a [`ControlLaw`] is made.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LawOptions<'a> {
    /// How many orders of the bits are tried.
    pub effort: Effort,
    /// The order to try first, such as that of a similar law on the same grid.
    pub order: Option<&'a BitOrder>,
    /// By default the region is exactly the controller's domain.
    pub region: Option<RegionBounds<'a>>,
}

/// The inner nodes of a decision diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct NodeCounts {
    /// Those that the law uses.
    pub law: usize,
    /// Those that the region uses.
    pub region: usize,
    /// All of them; shared ones count once.
    pub total: usize,
}

/// One action for each cell and a region, exactly as `ctrlLaw` and `ctrlRegion` compute them.
#[derive(Clone, Debug)]
pub struct ControlLaw<'p> {
    pub(super) problem: &'p Problem,
    pub(super) order: BitOrder,
    pub(super) outputs: Outputs,
    pub(super) diagram: Diagram,
    pub(super) law: Edge,
    /// Leads to 1 inside the region and to 0 outside, for codes in range.
    pub(super) region: Edge,
}

impl<'p> ControlLaw<'p> {
    /// Chooses an enabled action in each cell of the controller's domain, and any action elsewhere,
    /// so that the diagram is small. The result does not depend on the number of threads.
    pub fn new(
        problem: &'p Problem,
        controller: &Controller,
        options: &LawOptions,
    ) -> Result<Self, CodegenError> {
        check_fit(problem, controller, options)?;
        let (grid, outputs) = (&problem.grid, Outputs::new(problem));
        let mut sets = controller.sets.clone();
        let (outside, inside) = (sets.intern(&[Action(0)]), sets.intern(&[Action(1)]));
        // Not "anything": a node shared with the law could then bring in the law's other leaves.
        let either = sets.intern(&[Action(0), Action(1)]);
        let membership = |cell| match options.region {
            _ if !controller.controls(cell) => outside,
            Some(RegionBounds { must, may }) if !must.contains(cell) => {
                if may.contains(cell) {
                    either
                } else {
                    outside
                }
            }
            _ => inside,
        };
        // A problem with one action has no leaf 1, but its region needs one.
        let leaf = |action: Action| if action.0 < 2 { action.0 } else { outputs.leaf(action) };
        let attempt = |BitOrder(bits): &BitOrder| {
            let mut requirements = Requirements::new(sets.clone());
            let law = scan(&mut requirements, grid, bits, |cell| controller.set_of[cell.index()]);
            let region = scan(&mut requirements, grid, bits, membership);
            let (diagram, roots) = merge(requirements, bits.len(), [law, region], leaf);
            (diagram.nodes().len(), (diagram, roots))
        };
        let (order, (diagram, [law, region])) =
            order::search(grid, options.order, options.effort, attempt);
        if diagram.nodes().len() > MAX_NODES {
            return Err(CodegenError::OutOfNodes { capacity: MAX_NODES });
        }
        Ok(Self { problem, order, outputs, diagram, law, region })
    }

    /// What `ctrlLaw` chooses in `cell`.
    pub fn action(&self, cell: Cell) -> Action {
        self.outputs.action(self.evaluate(self.law, cell))
    }

    /// What `ctrlRegion` says of `cell`.
    pub fn in_region(&self, cell: Cell) -> bool {
        self.evaluate(self.region, cell) == 1
    }

    fn evaluate(&self, root: Edge, cell: Cell) -> u32 {
        let codes = self.problem.grid.codes(cell);
        self.diagram.evaluate(root, |level| self.order.0[level].is_set(&codes))
    }

    /// The size of the diagram, which has whole actions at its leaves.
    pub fn nodes(&self) -> NodeCounts {
        let count = |root| self.diagram.reachable(root).into_iter().filter(|&used| used).count();
        NodeCounts {
            law: count(self.law),
            region: count(self.region),
            total: self.diagram.nodes().len(),
        }
    }

    /// The order of the bits that was chosen.
    pub fn order(&self) -> &BitOrder {
        &self.order
    }
}

fn check_fit(
    problem: &Problem,
    controller: &Controller,
    options: &LawOptions,
) -> Result<(), CodegenError> {
    let uncontrolled =
        |cell: Cell| cell.index() >= controller.cell_count() || !controller.controls(cell);
    let fault = if controller.cell_count() != problem.grid.cell_count() {
        "it has another number of cells"
    } else if controller
        .sets
        .last_action()
        .is_some_and(|last| last.index() >= problem.action_count())
    {
        "it enables an action that does not exist"
    } else if options.order.is_some_and(|order| !order.fits(&problem.grid)) {
        "the order of the bits belongs to another grid"
    } else if options.region.is_some_and(|region| region.must.iter().any(uncontrolled)) {
        "a cell that must be in the region has no action"
    } else {
        return Ok(());
    };
    Err(CodegenError::Mismatch(fault))
}
