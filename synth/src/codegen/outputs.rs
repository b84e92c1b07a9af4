//! How a leaf of the law holds an action.

use quantloop_model::{Action, Problem};

/// The bits of a leaf that hold the index of one input's value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub shift: u32,
    pub bits: u32,
    values: u32,
}

/// One field for each input, so that the C needs no division. The last input takes the lowest bits:
/// that makes the leaves of actions 0 and 1 the numbers 0 and 1, which the region uses too.
#[derive(Clone, Debug)]
pub(super) struct Outputs(pub Vec<Field>);

impl Outputs {
    pub fn new(problem: &Problem) -> Self {
        let fields = problem.inputs.iter().rev().scan(0, |next, input| {
            let values = input.values.len() as u32;
            let field = Field { shift: *next, bits: bits_for(values - 1), values };
            *next += field.bits;
            Some(field)
        });
        let mut fields: Vec<_> = fields.collect();
        fields.reverse();
        Self(fields)
    }

    /// The number of bits in a leaf.
    pub fn bits(&self) -> u32 {
        self.0.iter().map(|field| field.bits).sum()
    }

    pub fn leaf(&self, action: Action) -> u32 {
        let split = |(leaf, rest): (u32, u32), field: &Field| {
            (leaf | (rest % field.values) << field.shift, rest / field.values)
        };
        self.0.iter().rev().fold((0, action.0), split).0
    }

    pub fn action(&self, leaf: u32) -> Action {
        let join =
            |number, field: &Field| number * field.values + (leaf >> field.shift & field.mask());
        Action(self.0.iter().fold(0, join))
    }
}

impl Field {
    pub fn mask(self) -> u32 {
        (1 << self.bits) - 1
    }
}

/// The bits that it takes to write the numbers up to `greatest`.
pub(super) fn bits_for(greatest: u32) -> u32 {
    u32::BITS - greatest.leading_zeros()
}
