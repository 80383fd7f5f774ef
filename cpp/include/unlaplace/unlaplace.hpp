// The whole library. Its headers use only standard types.
//
// Bad arguments throw std::invalid_argument, a problem too large throws std::length_error or
// std::bad_alloc, and a solve that cannot converge throws std::runtime_error. There is no global
// state: any of these functions may run on several threads at once.
#pragma once

#include <unlaplace/bounds.hpp>
#include <unlaplace/distribution.hpp>
#include <unlaplace/distribution2d.hpp>
#include <unlaplace/harmonic.hpp>
#include <unlaplace/invert.hpp>
#include <unlaplace/joint.hpp>
