//! From a syntax tree to an expression or a predicate: names resolved, constants folded.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic;
use super::error::{Result, ScenarioError, Span, list, quote};
use super::lexer::Comparison;
use super::names::{BUILT_IN_CONSTANTS, Function};
use super::syntax::{Connective, Kind, Node};
use crate::number::integer;
use crate::{Binary, Domain, Expr, Formula, Number, Relation, Time, Unary, Var};

/// A chain of more operands than this becomes a balanced tree, to keep recursion shallow.
const LONGEST_CHAIN: usize = 8;

/// What the scenario's names mean.
#[derive(Default)]
pub(super) struct Scope {
    pub constants: FxHashMap<String, Number>,
    pub variables: FxHashMap<String, Var>,
    booleans: FxHashSet<Var>,
    discrete: FxHashSet<Var>,
    long_operations: Cell<usize>,
}

/// Where a formula stands, which decides the variables that it may mention.
#[derive(Clone, Copy)]
pub(super) enum Context {
    Constant,
    Spec,
    Equations(Time),
}

impl Scope {
    pub fn set_domain(&mut self, var: Var, domain: Domain) {
        self.booleans.extend((domain == Domain::Bool).then_some(var));
        self.discrete.extend((domain != Domain::Real).then_some(var));
    }

    pub fn constant(&self, node: &Node) -> Result<Number> {
        match (Resolver { scope: self, context: Context::Constant }).expr(node)? {
            Expr::Const(number) => Ok(number),
            _ => Err(ScenarioError::at(&node.span, "this must be a constant")),
        }
    }

    pub fn formula(&self, node: &Node, context: Context) -> Result<Formula> {
        Resolver { scope: self, context }.formula(node)
    }
}

struct Resolver<'a> {
    scope: &'a Scope,
    context: Context,
}

/// An operand of a chain, with the operator before it and its place in the file.
type Operand = (Binary, Expr, Span);

impl Resolver<'_> {
    fn expr(&self, node: &Node) -> Result<Expr> {
        let span = &node.span;
        match &node.kind {
            Kind::Number(number) => Ok(Expr::Const(number.clone())),
            Kind::Name(name) => self.name(name, span),
            Kind::Primed(name) => self.update(name, Time::Discrete, span),
            Kind::Call(name, arguments) => self.call(name, arguments, span),
            Kind::Signed { negative: false, operand } => self.expr(operand),
            Kind::Signed { negative: true, operand } => self.unary(Unary::Neg, operand, span),
            Kind::Arithmetic(first, rest) => {
                let rest = rest.iter().map(|(op, node)| (*op, node));
                self.chain(std::iter::once((Binary::Add, &**first)).chain(rest))
            }
            Kind::Compare(..) | Kind::Not(_) | Kind::Logic(..) => {
                let error = ScenarioError::at(span, "expected a number, but this is a condition");
                Err(match self.context {
                    Context::Equations(_) => error.help(
                        "tie a bool `q` to it with `q -> condition` and `not q -> not condition`",
                    ),
                    _ => error,
                })
            }
        }
    }

    fn unary(&self, op: Unary, operand: &Node, span: &Span) -> Result<Expr> {
        arithmetic::unary(op, self.expr(operand)?).map_err(|fault| fault.at(span))
    }

    fn chain<'n>(&self, nodes: impl Iterator<Item = (Binary, &'n Node)>) -> Result<Expr> {
        let operands = nodes.map(|(op, node)| Ok((op, self.expr(node)?, node.span.clone())));
        combine(&operands.collect::<Result<Vec<_>>>()?, &self.scope.long_operations)
    }

    fn name(&self, name: &str, span: &Span) -> Result<Expr> {
        let constant = match name {
            "pi" => Some(arithmetic::pi()),
            "true" | "false" => Some(integer((name == "true").into())),
            _ => self.scope.constants.get(name).cloned(),
        };
        if let Some(number) = constant {
            return Ok(Expr::Const(number));
        }
        let Some(&var) = self.scope.variables.get(name) else {
            return Err(self.unknown(name, span));
        };
        let complaint = match (self.context, var) {
            (Context::Equations(_), _) | (Context::Spec, Var::State(_)) => {
                return Ok(Expr::Var(var));
            }
            (Context::Spec, _) => "is not a state variable, and `[spec]` speaks only of the state",
            (Context::Constant, _) => "is a variable, but a constant is needed here",
        };
        Err(ScenarioError::at(span, format!("`{name}` {complaint}")))
    }

    fn unknown(&self, name: &str, span: &Span) -> ScenarioError {
        if Function::named(name).is_some() {
            let error = ScenarioError::at(span, format!("`{name}` is a function"));
            return error.help(format!("give it an argument in parentheses, as in `{name}(x)`"));
        }
        let error = ScenarioError::at(span, format!("unknown name {}", quote(name)));
        let declared = self.scope.constants.keys().chain(self.scope.variables.keys());
        let known = declared.map(String::as_str).chain(BUILT_IN_CONSTANTS);
        let is_state = |name: &&str| matches!(self.scope.variables.get(*name), Some(Var::State(_)));
        let stems = [name.strip_prefix('d'), name.strip_suffix("_dot"), name.strip_suffix("dot")];
        if let Some(state) = stems.into_iter().flatten().find(is_state) {
            return error.help(format!("the derivative of `{state}` is written `der({state})`"));
        }
        match (name.to_lowercase().as_str(), self.context) {
            ("nan" | "inf" | "infinity", _) => return arithmetic::Fault::NotFinite.at(span),
            ("e", _) => error.help("for Euler's number, write `exp(1)`"),
            ("t" | "time", Context::Equations(_)) => {
                error.help("equations cannot depend on time; use a state or a disturbance")
            }
            (_, Context::Equations(_)) => error.help(
                "declare it in `[constants]`, `[state]`, `[input]`, `[aux]` or `[disturbance]`",
            ),
            _ => error.help("declare it in `[constants]`"),
        }
        .suggest(name, known)
    }

    /// `der(name)` or `name'`, as `written` says.
    fn update(&self, name: &str, written: Time, span: &Span) -> Result<Expr> {
        let error = |message: &str| ScenarioError::at(span, message);
        let Context::Equations(time) = self.context else {
            return Err(error("derivatives and next values belong in `equations`"));
        };
        let Expr::Var(var @ Var::State(index)) = self.name(name, span)? else {
            return Err(error(&format!("`{name}` is not a state variable"))
                .help("only a variable in `[state]` has a derivative or a next value"));
        };
        match (time, written) {
            (Time::Continuous, Time::Discrete) => Err(error(&format!(
                "`{name}'` is a next value, but `[plant]` is in continuous time"
            ))
            .help(format!("write `der({name})`, or move difference equations to `[model]`"))),
            (Time::Discrete, Time::Continuous) => Err(error(&format!(
                "`der({name})` is a derivative, but `[model]` is in discrete time"
            ))
            .help(format!("write `{name}'`, or move differential equations to `[plant]`"))),
            (Time::Continuous, _) if self.scope.discrete.contains(&var) => {
                Err(error(&format!("`{name}` is discrete, and has no derivative"))
                    .help("it keeps its value under `[plant]`; only `[model]` can change it"))
            }
            _ => Ok(Expr::Var(Var::Update(index))),
        }
    }

    fn call(&self, name: &str, arguments: &[Node], span: &Span) -> Result<Expr> {
        let Some(function) = Function::named(name) else {
            return Err(self.unknown_function(name, span));
        };
        let expected = match (function, arguments) {
            (Function::Unary(op), [argument]) => return self.unary(op, argument, span),
            (Function::Fold(op), [_, _, ..]) => {
                return self.chain(arguments.iter().map(|argument| (op, argument)));
            }
            (Function::Derivative, [Node { kind: Kind::Name(state), .. }]) => {
                return self.update(state, Time::Continuous, span);
            }
            (Function::Unary(_), _) => "one argument",
            (Function::Fold(_), _) => "two arguments or more",
            (Function::Derivative, _) => "the name of one state variable",
        };
        Err(ScenarioError::at(span, format!("`{name}` takes {expected}")))
    }

    fn unknown_function(&self, name: &str, span: &Span) -> ScenarioError {
        let Scope { constants, variables, .. } = self.scope;
        if name == "pi" || constants.contains_key(name) || variables.contains_key(name) {
            let error = ScenarioError::at(span, format!("`{name}` is not a function"));
            return error.help(format!("to multiply, write `{name}*(...)`"));
        }
        let error = ScenarioError::at(span, format!("unknown function {}", quote(name)));
        let functions = format!("the functions are {}", list(Function::names()));
        match name {
            "ln" => error.help("`log` is the natural logarithm"),
            "pow" => error.help("write a power as `x^y`"),
            "log10" | "log2" => error.help("write `log(x)/log(base)`"),
            "sign" | "sgn" => {
                error.help("use guards, as in `x >= 0 -> s = 1` and `x < 0 -> s = -1`")
            }
            // These resemble a built-in function, which is not what they mean.
            "asin" | "acos" | "atan2" | "atanh" | "sinh" | "cosh" => error.help(functions),
            _ => error.help(functions).suggest(name, Function::names()),
        }
    }

    fn formula(&self, node: &Node) -> Result<Formula> {
        match &node.kind {
            Kind::Name(name) if name == "true" => Ok(Formula::TRUE),
            Kind::Name(name) if name == "false" => Ok(Formula::TRUE.negated()),
            Kind::Not(operand) => Ok(self.formula(operand)?.negated()),
            Kind::Compare(first, rest) => self.comparisons(first, rest),
            Kind::Logic(first, rest) => self.logic(first, rest),
            _ => self.boolean(node),
        }
    }

    fn boolean(&self, node: &Node) -> Result<Formula> {
        let expr = self.expr(node)?;
        let (Kind::Name(name) | Kind::Primed(name)) = &node.kind else {
            let error = ScenarioError::at(&node.span, "expected a condition, but this is a number");
            return Err(error.help(match (&node.kind, self.context) {
                (Kind::Signed { .. }, Context::Equations(_)) => {
                    "to continue a line, end it with the operator"
                }
                _ => "compare it with something, using `=`, `<=` or `>=`",
            }));
        };
        if self.scope.variables.get(name).is_some_and(|var| self.scope.booleans.contains(var)) {
            return Ok(Formula::Compare(Expr::Const(integer(1)), Relation::AtMost, expr));
        }
        let message = format!("expected a condition, but `{name}` is a number, not a bool");
        Err(ScenarioError::at(&node.span, message)
            .help(format!("compare it, as in `{name} >= 1`; note that `=>` means \"implies\"")))
    }

    fn comparisons(&self, first: &Node, rest: &[(Comparison, Node)]) -> Result<Formula> {
        let mut left = self.expr(first)?;
        let mut parts = Vec::new();
        for (comparison, node) in rest {
            let right = self.expr(node)?;
            parts.push(compare(left, *comparison, right.clone()));
            left = right;
        }
        Ok(join(Connective::And, parts))
    }

    fn logic(&self, first: &Node, rest: &[(Connective, Node)]) -> Result<Formula> {
        let mut last = self.formula(first)?;
        let mut parts = Vec::new();
        for (connective, node) in rest {
            // `a -> b -> c` is `a -> (b -> c)`, which is `not a or not b or c`.
            parts.push(if *connective == Connective::Implies { last.negated() } else { last });
            last = self.formula(node)?;
        }
        parts.push(last);
        Ok(join(rest[0].0, parts))
    }
}

/// The operands, at least one, combined from left to right. The first one's operator counts only
/// if it subtracts or divides, as it may at the start of a second half.
fn combine(operands: &[Operand], long_operations: &Cell<usize>) -> Result<Expr> {
    let (op, first, span) = &operands[0];
    let apply = |op, a, b, end: &Span| {
        arithmetic::binary(op, a, b, long_operations)
            .map_err(|fault| fault.at(&(span.start..end.end)))
    };
    if operands.len() > LONGEST_CHAIN {
        let (left, right) = operands.split_at(operands.len() / 2);
        let op = match right[0].0 {
            Binary::Sub => Binary::Add,
            Binary::Div => Binary::Mul,
            op => op,
        };
        let (a, b) = (combine(left, long_operations)?, combine(right, long_operations)?);
        return apply(op, a, b, &right[right.len() - 1].2);
    }
    let first = match op {
        Binary::Sub => apply(*op, Expr::Const(integer(0)), first.clone(), span)?,
        Binary::Div => apply(*op, Expr::Const(integer(1)), first.clone(), span)?,
        _ => first.clone(),
    };
    operands[1..]
        .iter()
        .try_fold(first, |left, (op, right, end)| apply(*op, left, right.clone(), end))
}

fn compare(a: Expr, comparison: Comparison, b: Expr) -> Formula {
    let (a, relation, b) = match comparison {
        Comparison::Unequal => return compare(a, Comparison::Equal, b).negated(),
        Comparison::Equal => (a, Relation::Equal, b),
        Comparison::AtMost => (a, Relation::AtMost, b),
        Comparison::Below => (a, Relation::Below, b),
        Comparison::AtLeast => (b, Relation::AtMost, a),
        Comparison::Above => (b, Relation::Below, a),
    };
    let (Expr::Const(x), Expr::Const(y)) = (&a, &b) else {
        return Formula::Compare(a, relation, b);
    };
    let holds = match relation {
        Relation::Equal => x == y,
        Relation::AtMost => x <= y,
        Relation::Below => x < y,
    };
    if holds { Formula::TRUE } else { Formula::TRUE.negated() }
}

/// A conjunction for `And`, else a disjunction; with none of its own kind directly within it.
fn join(connective: Connective, parts: Vec<Formula>) -> Formula {
    let all = connective == Connective::And;
    let mut flat = Vec::new();
    for part in parts {
        match part {
            Formula::All(inner) if all => flat.extend(inner),
            Formula::Any(inner) if !all => flat.extend(inner),
            other => flat.push(other),
        }
    }
    match <[Formula; 1]>::try_from(flat) {
        Ok([only]) => only,
        Err(flat) if all => Formula::All(flat),
        Err(flat) => Formula::Any(flat),
    }
}
