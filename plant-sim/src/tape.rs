//! Short expressions as operations on registers that follow the slots.
//!
//! A period of a small plant is a dozen evaluations of two or three functions, and there a
//! [`Program`](quantloop_model::Program) spends most of its time on loading and copying. Here slots
//! are read in place, and constant factors and offsets ride along with the operands.

use std::collections::HashMap;

use quantloop_model::{Binary, Expr, Unary, Var};

use crate::forms::constant;

/// The room that a tape may use after the slots.
pub(crate) const REGISTERS: usize = 96;

#[derive(Clone, Copy, Debug)]
struct Register(usize);

/// `factor * register + offset`
#[derive(Clone, Copy, Debug)]
struct Value {
    register: Register,
    factor: f64,
    offset: f64,
}

/// Each operation writes the next register.
#[derive(Clone, Copy, Debug)]
enum Operation {
    Copy(Value),
    Sum(Register, f64, Register, f64),
    Product(Register, Register),
    Quotient(Register, Register),
    Call(fn(f64) -> f64, Register),
    CallWithTwo(fn(f64, f64) -> f64, Register, Register),
}

#[derive(Debug)]
pub(crate) struct Tape {
    slots: usize,
    operations: Vec<Operation>,
    results: Vec<Value>,
}

impl Tape {
    /// None if the expressions need more than the [`REGISTERS`].
    pub fn new(exprs: &[Expr], slot_of: &dyn Fn(Var) -> usize, slots: usize) -> Option<Self> {
        let tape = Self { slots, operations: Vec::new(), results: Vec::new() };
        let mut writer = Writer { tape, slot_of, known: HashMap::new() };
        let results = exprs.iter().map(|expr| writer.value(expr)).collect::<Option<_>>()?;
        Some(Self { results, ..writer.tape })
    }

    #[inline(always)]
    pub fn eval(&self, registers: &mut [f64], results: &mut [f64]) {
        for (place, operation) in self.operations.iter().enumerate() {
            let at = |register: Register| registers[register.0];
            registers[self.slots + place] = match *operation {
                Operation::Copy(value) => value.factor * at(value.register) + value.offset,
                Operation::Sum(a, times_a, b, times_b) => times_a * at(a) + times_b * at(b),
                Operation::Product(a, b) => at(a) * at(b),
                Operation::Quotient(a, b) => at(a) / at(b),
                Operation::Call(function, a) => function(at(a)),
                Operation::CallWithTwo(function, a, b) => function(at(a), at(b)),
            };
        }
        for (result, value) in results.iter_mut().zip(&self.results) {
            *result = value.factor * registers[value.register.0] + value.offset;
        }
    }
}

impl Value {
    fn of(register: Register) -> Self {
        Self { register, factor: 1.0, offset: 0.0 }
    }

    fn times(self, factor: f64) -> Self {
        Self { factor: self.factor * factor, offset: self.offset * factor, ..self }
    }
}

struct Writer<'a> {
    tape: Tape,
    slot_of: &'a dyn Fn(Var) -> usize,
    known: HashMap<&'a Expr, Value>,
}

impl<'a> Writer<'a> {
    fn write(&mut self, operation: Operation) -> Option<Register> {
        let place = self.tape.operations.len();
        self.tape.operations.push(operation);
        (place < REGISTERS).then_some(Register(self.tape.slots + place))
    }

    fn register(&mut self, expr: &'a Expr) -> Option<Register> {
        match self.value(expr)? {
            Value { register, factor: 1.0, offset: 0.0 } => Some(register),
            value => self.write(Operation::Copy(value)),
        }
    }

    fn value(&mut self, expr: &'a Expr) -> Option<Value> {
        if let Some(&known) = self.known.get(expr) {
            return Some(known);
        }
        let value = match (expr, constant(expr)) {
            (_, Some(offset)) => Value { register: Register(0), factor: 0.0, offset },
            (Expr::Var(var), _) => Value::of(Register((self.slot_of)(*var))),
            (Expr::Unary(Unary::Neg, a), _) => self.value(a)?.times(-1.0),
            (Expr::Unary(op, a), _) => {
                let a = self.register(a)?;
                Value::of(self.write(Operation::Call(function(*op)?, a))?)
            }
            (Expr::Binary(op, a, b), _) => self.binary(*op, a, b)?,
            _ => return None,
        };
        self.known.insert(expr, value);
        Some(value)
    }

    fn binary(&mut self, op: Binary, a: &'a Expr, b: &'a Expr) -> Option<Value> {
        let operation: fn(Register, Register) -> Operation = match (op, constant(a), constant(b)) {
            (Binary::Add, ..) => return self.sum(a, 1.0, b),
            (Binary::Sub, ..) => return self.sum(a, -1.0, b),
            (Binary::Mul, Some(factor), _) => return Some(self.value(b)?.times(factor)),
            (Binary::Mul, _, Some(factor)) => return Some(self.value(a)?.times(factor)),
            (Binary::Pow, _, Some(n)) if n.fract() == 0.0 && (1.0..=16.0).contains(&n) => {
                let base = self.register(a)?;
                return self.power(base, n as u32).map(Value::of);
            }
            (Binary::Mul, ..) => Operation::Product,
            (Binary::Div, ..) => Operation::Quotient,
            (Binary::Pow, ..) => |a, b| Operation::CallWithTwo(libm::pow, a, b),
            // These two hand on a NaN, unlike `f64::min`.
            (Binary::Min, ..) => |a, b| Operation::CallWithTwo(libm::fminimum, a, b),
            (Binary::Max, ..) => |a, b| Operation::CallWithTwo(libm::fmaximum, a, b),
            _ => return None,
        };
        let (a, b) = (self.register(a)?, self.register(b)?);
        self.write(operation(a, b)).map(Value::of)
    }

    fn sum(&mut self, a: &'a Expr, sign: f64, b: &'a Expr) -> Option<Value> {
        let (a, b) = (self.value(a)?, self.value(b)?.times(sign));
        let varying = match (a.factor, b.factor) {
            (_, 0.0) => a,
            (0.0, _) => b,
            _ => Value::of(self.write(Operation::Sum(a.register, a.factor, b.register, b.factor))?),
        };
        Some(Value { offset: a.offset + b.offset, ..varying })
    }

    fn power(&mut self, base: Register, exponent: u32) -> Option<Register> {
        if exponent == 1 {
            return Some(base);
        }
        let root = self.power(base, exponent / 2)?;
        let square = self.write(Operation::Product(root, root))?;
        if exponent % 2 == 1 { self.write(Operation::Product(square, base)) } else { Some(square) }
    }
}

/// From `libm`, which gives the same bits on every machine.
fn function(op: Unary) -> Option<fn(f64) -> f64> {
    Some(match op {
        Unary::Sin => libm::sin,
        Unary::Cos => libm::cos,
        Unary::Tan => libm::tan,
        Unary::Atan => libm::atan,
        Unary::Exp => libm::exp,
        Unary::Log => libm::log,
        Unary::Sqrt => f64::sqrt,
        Unary::Abs => f64::abs,
        Unary::Tanh => libm::tanh,
        _ => return None,
    })
}
