//! The control relation.

use quantloop_model::{Action, Cell, CellSet};

use super::action_sets::{ActionSets, SetId};

/// The paper's K(x, u): the actions that are enabled in each cell. It takes four bytes a cell.
#[derive(Clone, Debug)]
pub struct Controller {
    pub(super) set_of: Vec<SetId>,
    pub(super) sets: ActionSets,
}

impl Controller {
    /// The controller that enables nothing.
    pub fn new(cell_count: usize) -> Self {
        Self { set_of: vec![SetId::EMPTY; cell_count], sets: ActionSets::new() }
    }

    /// From at most one action for each cell.
    pub fn from_actions(cell_count: usize, mut action: impl FnMut(Cell) -> Option<Action>) -> Self {
        Self::from_sets(cell_count, |cell, enabled| enabled.extend(action(cell)))
    }

    /// From a function that pushes a cell's actions, in any order, onto an empty list.
    pub fn from_sets(cell_count: usize, mut fill: impl FnMut(Cell, &mut Vec<Action>)) -> Self {
        let mut controller = Self::new(cell_count);
        let (mut enabled, mut previous, mut set) = (Vec::new(), Vec::new(), SetId::EMPTY);
        for cell in (0..cell_count as u32).map(Cell) {
            enabled.clear();
            fill(cell, &mut enabled);
            // Neighbours mostly agree, which saves the look-up.
            if enabled != previous {
                set = controller.intern(&enabled);
                std::mem::swap(&mut enabled, &mut previous);
            }
            controller.assign(cell, set);
        }
        controller
    }

    /// The name of the set of these actions, for [`assign`](Self::assign).
    pub fn intern(&mut self, actions: &[Action]) -> SetId {
        self.sets.intern(actions)
    }

    /// Makes `set` the actions enabled in `cell`.
    #[inline]
    pub fn assign(&mut self, cell: Cell, set: SetId) {
        self.set_of[cell.index()] = set;
    }

    /// The actions enabled in `cell`, the most preferred first.
    #[inline]
    pub fn actions(&self, cell: Cell) -> &[Action] {
        self.sets.get(self.set_of[cell.index()])
    }

    /// Whether some action is enabled in `cell`.
    #[inline]
    pub fn controls(&self, cell: Cell) -> bool {
        self.set_of[cell.index()] != SetId::EMPTY
    }

    /// The paper's dom(K): the cells in which some action is enabled.
    pub fn domain(&self) -> CellSet {
        CellSet::from_fn(self.cell_count(), |cell| self.controls(cell))
    }

    /// The number of cells, in the domain or not.
    pub fn cell_count(&self) -> usize {
        self.set_of.len()
    }
}

impl PartialEq for Controller {
    /// Whether both enable the same actions everywhere.
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.set_of.iter().zip(&other.set_of);
        self.cell_count() == other.cell_count()
            && pairs.all(|(&ours, &theirs)| self.sets.get(ours) == other.sets.get(theirs))
    }
}

impl Eq for Controller {}
