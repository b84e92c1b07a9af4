//! Cells, actions and transitions as assignments to BDD variables.
//!
//! From the top come the bits of the action, and then those of the codes, interleaved from the most
//! significant; each is followed by its next-state twin. An assignment is a `u128`, with the top
//! variable as its highest bit.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, Function, HasLevel, Manager, ManagerRef, Subst, VarNo};
use quantloop_model::{Action, Cell, CellSet, Grid};

pub(super) type Assignment = u128;

struct StateBit {
    axis: usize,
    place: u32,
    var: VarNo,
}

pub(super) struct Encoding<'a> {
    grid: &'a Grid,
    state_bits: Vec<StateBit>,
    /// For each axis and code, the present-state variables that are set.
    of_code: Vec<Vec<Assignment>>,
    vars: Vec<BDDFunction>,
    pub never: BDDFunction,
    pub always: BDDFunction,
    /// All the variables of each kind.
    pub action_mask: Assignment,
    pub state_mask: Assignment,
    pub next_mask: Assignment,
}

impl<'a> Encoding<'a> {
    pub fn new(manager: &BDDManagerRef, grid: &'a Grid, actions: usize) -> AllocResult<Self> {
        let axes = grid.axes();
        let action_bits = actions.next_power_of_two().trailing_zeros();
        let mut bits: Vec<_> = (0..axes.len())
            .flat_map(|axis| (0..axes[axis].bits()).map(move |place| (axis, place)))
            .collect();
        bits.sort_by_key(|&(axis, place)| axes[axis].bits() - place);
        let state_bits: Vec<_> = (bits.into_iter().zip((action_bits..).step_by(2)))
            .map(|((axis, place), var)| StateBit { axis, place, var })
            .collect();
        let count = action_bits + 2 * state_bits.len() as u32;
        let weight = |bit: &StateBit| -> Assignment { 1 << (count - 1 - bit.var) };
        let of_code = (0..axes.len()).map(|axis| {
            let spread = |code: u32| {
                let set = |bit: &&StateBit| bit.axis == axis && code >> bit.place & 1 == 1;
                state_bits.iter().filter(set).map(weight).sum()
            };
            (0..axes[axis].cells()).map(spread).collect()
        });
        let state_mask = state_bits.iter().map(weight).sum();
        manager
            .with_manager_exclusive(|manager| {
                let vars = manager.add_vars(count).map(|var| BDDFunction::var(manager, var));
                Ok(Self {
                    grid,
                    of_code: of_code.collect(),
                    vars: vars.collect::<AllocResult<_>>()?,
                    never: BDDFunction::f(manager),
                    always: BDDFunction::t(manager),
                    action_mask: ((1 << action_bits) - 1) << (count - action_bits),
                    state_mask,
                    next_mask: state_mask >> 1,
                    state_bits: Vec::new(),
                })
            })
            .map(|encoding| Self { state_bits, ..encoding })
    }

    pub fn state(&self, cell: Cell) -> Assignment {
        let codes = self.grid.codes(cell);
        codes.iter().zip(&self.of_code).map(|(&code, table)| table[usize::from(code)]).sum()
    }

    pub fn next(&self, cell: Cell) -> Assignment {
        self.state(cell) >> 1
    }

    pub fn action(&self, action: Action) -> Assignment {
        Assignment::from(action.0) << (2 * self.state_bits.len())
    }

    /// The function of the variables in `mask` that holds for just these different assignments.
    pub fn any_of(&self, sorted: &[Assignment], mask: Assignment) -> AllocResult<BDDFunction> {
        if sorted.is_empty() {
            return Ok(self.never.clone());
        }
        if sorted.len() as u128 == 1 << mask.count_ones() {
            return Ok(self.always.clone());
        }
        let top = mask.ilog2();
        let (low, high) = sorted.split_at(sorted.partition_point(|one| one >> top & 1 == 0));
        let (var, rest) = (&self.vars[self.vars.len() - 1 - top as usize], mask ^ 1 << top);
        var.ite(&self.any_of(high, rest)?, &self.any_of(low, rest)?)
    }

    /// The conjunction of the variables in `mask`, which is how quantifiers take them.
    pub fn variables(&self, mask: Assignment) -> AllocResult<BDDFunction> {
        self.any_of(&[mask], mask)
    }

    /// The substitution that turns D(s) into D(s').
    pub fn priming(&self) -> Subst<BDDFunction> {
        let twins = self.state_bits.iter().map(|bit| self.vars[bit.var as usize + 1].clone());
        Subst::new(self.state_bits.iter().map(|bit| bit.var).collect(), twins.collect())
    }

    /// s and s' have the same code on `axis`.
    pub fn same_code(&self, axis: usize) -> AllocResult<BDDFunction> {
        let mut bits = self.state_bits.iter().filter(|bit| bit.axis == axis);
        bits.try_fold(self.always.clone(), |same, bit| {
            same.and(&self.vars[bit.var as usize].equiv(&self.vars[bit.var as usize + 1])?)
        })
    }

    pub fn encode(&self, cells: &CellSet) -> AllocResult<BDDFunction> {
        let mut assignments: Vec<_> = cells.iter().map(|cell| self.state(cell)).collect();
        assignments.sort_unstable();
        self.any_of(&assignments, self.state_mask)
    }

    /// `set` is a function of the present state that holds only for codes in range.
    pub fn decode(&self, set: &BDDFunction) -> CellSet {
        let mut cells = CellSet::new(self.grid.cell_count());
        self.collect(set, &self.state_bits, 0, &mut cells);
        cells
    }

    fn collect(&self, set: &BDDFunction, bits: &[StateBit], number: u32, cells: &mut CellSet) {
        if *set == self.never {
            return;
        }
        let Some((bit, rest)) = bits.split_first() else {
            cells.insert(Cell(number));
            return;
        };
        let tests_bit = set.with_manager_shared(|manager, edge| {
            *set != self.always && manager.get_node(edge).unwrap_inner().level() == bit.var
        });
        let cofactors = tests_bit.then(|| set.cofactors()).flatten();
        let (high, low) = cofactors.as_ref().map_or((set, set), |(high, low)| (high, low));
        self.collect(low, rest, number, cells);
        self.collect(
            high,
            rest,
            number + (self.grid.axes()[bit.axis].stride() << bit.place),
            cells,
        );
    }
}
