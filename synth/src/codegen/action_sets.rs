//! Sets of actions, each stored once.

use std::sync::Arc;

use quantloop_model::Action;
use rustc_hash::FxHashMap;

/// Names a set of actions within one [`Controller`](super::Controller).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetId(pub(super) u32);

impl SetId {
    /// No action is enabled: the cell is outside the domain, and the law may do anything there.
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Debug)]
pub(super) struct ActionSets {
    members: Vec<Arc<[Action]>>,
    ids: FxHashMap<Arc<[Action]>, SetId>,
}

impl ActionSets {
    pub fn new() -> Self {
        let mut sets = Self { members: Vec::new(), ids: FxHashMap::default() };
        sets.intern(&[]);
        sets
    }

    pub fn intern(&mut self, actions: &[Action]) -> SetId {
        if !actions.is_sorted_by(|a, b| a < b) {
            let mut sorted = actions.to_vec();
            sorted.sort_unstable();
            sorted.dedup();
            return self.intern(&sorted);
        }
        if let Some(&id) = self.ids.get(actions) {
            return id;
        }
        let id = SetId(self.members.len() as u32);
        let members = Arc::<[Action]>::from(actions);
        self.members.push(members.clone());
        self.ids.insert(members, id);
        id
    }

    /// The members, the most preferred first.
    #[inline]
    pub fn get(&self, id: SetId) -> &[Action] {
        &self.members[id.0 as usize]
    }

    /// The greatest action in any set.
    pub fn last_action(&self) -> Option<Action> {
        self.members.iter().filter_map(|members| members.last().copied()).max()
    }

    /// The actions in both sets, unless there are none.
    pub fn intersection(&mut self, a: SetId, b: SetId) -> Option<SetId> {
        let (a, b) = (self.get(a), self.get(b));
        let (few, many) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let both: smallvec::SmallVec<[Action; 16]> =
            few.iter().copied().filter(|action| many.binary_search(action).is_ok()).collect();
        (!both.is_empty()).then(|| self.intern(&both))
    }
}
