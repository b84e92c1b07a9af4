//! From a problem to a controller in C.

mod codegen;
