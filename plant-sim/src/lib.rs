//! Sample-and-hold simulation of nonlinear and switched plants for quantloop.
