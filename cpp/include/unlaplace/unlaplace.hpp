// The whole library. Its headers use only standard types.
//
// Units are the caller's: tau has that of the time, and amplitudes that of the signal, unless a
// declaration says otherwise. Matrices are stored row by row.
//
// Each declaration says when it throws std::invalid_argument. Beyond that, any call may throw
// std::bad_alloc, or std::length_error for a problem over the limits in docs/performance.md. One
// that solves may throw std::runtime_error if it cannot converge, and `Cancelled` if it has a
// `Progress`.
//
// Any call may run on several threads at once. It works under the default floating-point settings,
// and leaves the caller's traps, flags and rounding as they were. It needs 64 kB of stack.
#pragma once

#include <unlaplace/version.h>

#include <unlaplace/bounds.hpp>
#include <unlaplace/distribution.hpp>
#include <unlaplace/distribution2d.hpp>
#include <unlaplace/harmonic.hpp>
#include <unlaplace/invert.hpp>
#include <unlaplace/joint.hpp>
#include <unlaplace/optics.hpp>
#include <unlaplace/quantity.hpp>
#include <unlaplace/rules.hpp>
