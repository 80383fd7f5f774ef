// Stands in for an instrument, in these examples.
#pragma once

#include <cmath>
#include <random>
#include <vector>

inline std::vector<double> even_steps(double first, double last, int count) {
  std::vector<double> x;
  for (int i = 0; i < count; ++i) x.push_back(first + (last - first) * i / (count - 1));
  return x;
}

inline std::vector<double> log_steps(double first, double last, int count) {
  std::vector<double> x = even_steps(std::log(first), std::log(last), count);
  for (double& point : x) point = std::exp(point);
  return x;
}

// About normal, with a standard deviation of 1, and the same on every platform.
inline double noise() {
  static std::mt19937 engine;
  double sum = -6;
  for (int i = 0; i < 12; ++i) sum += engine() * 0x1p-32;
  return sum;
}

template <class Function>
std::vector<double> measured(const std::vector<double>& x, double sigma, Function exact) {
  std::vector<double> y;
  for (double point : x) y.push_back(exact(point) + sigma * noise());
  return y;
}
