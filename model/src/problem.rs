//! A checked scenario.

use crate::number::{Number, to_f64};
use crate::{Formula, Grid, Interval};

/// A scenario that has been parsed and checked. Nothing downstream validates it again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The scenario's name, as the user wrote it: escape it for wherever it goes.
    pub name: String,
    /// The sampling period in seconds; positive.
    pub period: Number,
    /// The named constants, overrides applied, in the order of the file.
    pub constants: Vec<(String, Number)>,
    /// The state variables; at least one.
    pub states: Vec<StateVar>,
    /// The inputs; at least one.
    pub inputs: Vec<InputVar>,
    /// The auxiliary variables.
    pub aux: Vec<RangedVar>,
    /// The disturbances, all real.
    pub disturbances: Vec<RangedVar>,
    /// The quantisation of the state.
    pub grid: Grid,
    /// What a controller is judged against: `[plant]`, or else `[model]`.
    pub truth: System,
    /// What synthesis uses in place of the truth: `[model]`, where there is a `[plant]` too.
    pub model: Option<System>,
    /// The requirement.
    pub spec: Spec,
    /// The `[simulation]` table.
    pub simulation: SimulationSettings,
    /// The `[limits]` table.
    pub limits: Limits,
}

/// The values that a variable takes within its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// All real numbers.
    Real,
    /// Whole numbers.
    Int,
    /// 0 and 1.
    Bool,
}

/// A closed range with exact ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    /// The least value.
    pub lo: Number,
    /// The greatest value.
    pub hi: Number,
}

impl Range {
    /// The ends as the nearest doubles.
    pub fn nearest(&self) -> Interval {
        Interval::new(to_f64(&self.lo), to_f64(&self.hi))
    }

    /// The tightest interval of doubles around the range.
    pub fn enclosure(&self) -> Interval {
        crate::number::enclose(&self.lo).hull(crate::number::enclose(&self.hi))
    }
}

/// A state variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateVar {
    /// An identifier.
    pub name: String,
    /// The unit, as the user wrote it.
    pub unit: Option<String>,
    /// Real or discrete. A discrete variable has one cell for each value, and neither wrap nor noise.
    pub domain: Domain,
    /// Leaving it at a sample is a safety violation. For a real variable, `lo < hi`.
    pub range: Range,
    /// The number of ADC codes, from 1 to 65,536.
    pub cells: u32,
    /// Where an angle is brought back to at each sample; within `range`.
    pub wrap: Option<Range>,
    /// The largest sensor error; zero by default. It is added after wrapping, and the ADC saturates.
    pub noise: Number,
}

/// An input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InputVar {
    /// An identifier.
    pub name: String,
    /// The unit, as the user wrote it.
    pub unit: Option<String>,
    /// Its distinct values in order of preference; at least one.
    pub values: Vec<Number>,
}

/// An auxiliary variable or a disturbance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RangedVar {
    /// An identifier.
    pub name: String,
    /// Real or discrete.
    pub domain: Domain,
    /// Its range; `lo <= hi`.
    pub range: Range,
}

/// Whether [`Var::Update`](crate::Var::Update) is a derivative or a next state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    /// Differential equations. A discrete state variable has no `der`, and keeps its value.
    Continuous,
    /// Difference equations.
    Discrete,
}

/// A set of equations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct System {
    /// Continuous or discrete time.
    pub time: Time,
    /// All of them hold.
    pub equations: Vec<Equation>,
    /// The line of the scenario, from 1, at which the equations are introduced.
    pub line: usize,
}

/// One line of equations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equation {
    /// What it states.
    pub formula: Formula,
    /// Its line in the scenario, from 1.
    pub line: usize,
}

/// The kind of requirement. All of them also ask that the state stay safe and within its ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum SpecKind {
    /// Reach the goal, and from there reach it again, for ever.
    Reach,
    /// Reach the goal; nothing is asked afterwards.
    ReachOnce,
    /// Reach the goal and, from some sample on, stay in it.
    ReachStay,
    /// Stay safe for ever.
    Safety,
}

/// Which cells count as the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalCells {
    /// Those that lie wholly within it.
    Inside,
    /// Those that meet it: the goal grows to their union.
    Touching,
}

/// The `[spec]` table. The predicates mention state variables only.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The kind of requirement.
    pub kind: SpecKind,
    /// Where runs start.
    pub initial: Formula,
    /// Where they must get to; always true for [`SpecKind::Safety`].
    pub goal: Formula,
    /// Where they must stay; always true by default.
    pub safe: Formula,
    /// Which cells count as the goal.
    pub goal_cells: GoalCells,
    /// The line of `initial`, from 1.
    pub initial_line: usize,
    /// The line of `goal`, or of the table if there is none.
    pub goal_line: usize,
}

/// The `[simulation]` table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulationSettings {
    /// The seconds that a run has to reach the goal.
    pub horizon: Option<f64>,
    /// The number of runs.
    pub runs: Option<usize>,
    /// The seed of the start points, disturbances and noise.
    pub seed: Option<u64>,
}

/// The `[limits]` table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The controller's code and constants.
    pub flash_bytes: Option<u64>,
    /// The controller's data and stack.
    pub ram_bytes: Option<u64>,
    /// The longest set-up time, in seconds.
    pub setup_time: Option<f64>,
    /// The longest time that one call of both functions may take on the target, in seconds.
    pub execution_time: Option<f64>,
    /// The largest ripple, by the index of the state variable.
    pub ripple: Vec<(usize, f64)>,
}

/// One value for each input. Actions are numbered in order of preference: the first input varies
/// slowest, and each runs through its values in the order of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Action(pub u32);

impl Action {
    /// Its number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Problem {
    /// The sampling period in seconds.
    pub fn period_seconds(&self) -> f64 {
        to_f64(&self.period)
    }

    /// The equations that synthesis uses.
    pub fn design(&self) -> &System {
        self.model.as_ref().unwrap_or(&self.truth)
    }

    /// The number of actions.
    pub fn action_count(&self) -> usize {
        self.inputs.iter().map(|input| input.values.len()).product()
    }

    /// All actions, the most preferred first.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = Action> + use<> {
        (0..self.action_count() as u32).map(Action)
    }

    /// The action that `ctrlLaw` means by `u`, unless an index is out of range.
    pub fn action(&self, u: &[u16]) -> Option<Action> {
        let number = self.inputs.iter().zip(u).try_fold(0, |number, (input, &index)| {
            let count = input.values.len() as u32;
            (u32::from(index) < count).then(|| number * count + u32::from(index))
        });
        number.map(Action)
    }

    /// What `ctrlLaw` writes to `u` for this action.
    pub fn input_indices(&self, action: Action) -> Vec<u16> {
        let mut rest = action.index();
        let mut indices = vec![0; self.inputs.len()];
        for (index, input) in indices.iter_mut().zip(&self.inputs).rev() {
            *index = (rest % input.values.len()) as u16;
            rest /= input.values.len();
        }
        indices
    }

    /// The value of each input under this action.
    pub fn input_values(&self, action: Action) -> Vec<&Number> {
        let pairs = self.inputs.iter().zip(self.input_indices(action));
        pairs.map(|(input, index)| &input.values[usize::from(index)]).collect()
    }
}
