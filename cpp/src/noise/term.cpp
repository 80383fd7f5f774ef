#include "noise/term.hpp"

namespace unlaplace::detail {

NoiseContext::NoiseContext(const Layout& layout, const Places& places)
    : place(view(Values(places.begin(), places.end()))),
      log_x(layout.log_x.size() ? take(layout.log_x, places) : Array()),
      data_set(layout.data_set.size() ? take(layout.data_set, places) : Array()) {}

Array NoiseContext::forgetting(const Array& position, double length) const {
  Array correlations = autoregression(position, length);
  for (Index i = 1; i < data_set.size(); ++i) correlations[i] *= data_set[i] == data_set[i - 1];
  return correlations;
}

std::vector<const NoiseTerm*> noise_terms() {
  return {&counting_noise(), &relative_noise(), &correlated_noise(),
          &wandering_gain(), &joined_curves(),  &unsteady_echoes()};
}

}  // namespace unlaplace::detail
