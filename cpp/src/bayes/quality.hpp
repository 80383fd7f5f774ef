#pragma once

namespace unlaplace::detail {

// How well a candidate fits, or the candidates on average.
struct FitQuality {
  double squared_residual = 0;
  double parameters = 0;  // effectively fitted

  double log_evidence = 0;  // of all candidates together

  void add(double weight, const FitQuality& other) {
    squared_residual += weight * other.squared_residual, parameters += weight * other.parameters;
  }
};

}  // namespace unlaplace::detail
