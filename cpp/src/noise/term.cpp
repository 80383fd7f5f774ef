#include "noise/term.hpp"

namespace unlaplace::detail {

NoiseContext::NoiseContext(const Array& positions, const std::vector<Index>& places)
    : place(Eigen::Map<const Eigen::Array<Index, -1, 1>>(places.data(), Index(places.size()))
                .cast<double>()),
      log_x(positions.size() ? Array(positions(places)) : Array()) {}

Array carry(const Array& position, double length) {
  const Index gaps = position.size() - 1;
  Array steps = Array::Zero(position.size());
  steps.tail(gaps) = position.tail(gaps) - position.head(gaps);
  return (-steps / length).max(-100.0).exp();
}

std::vector<const NoiseTerm*> noise_terms() {
  return {&counting_noise(), &relative_noise(), &correlated_noise(),
          &wandering_gain(), &joined_curves(),  &unsteady_echoes()};
}

}  // namespace unlaplace::detail
