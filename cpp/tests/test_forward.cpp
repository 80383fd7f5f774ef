// Kernels and shapes against closed forms and quadrature.
#include "check.hpp"
#include "fields/lifetimes/counts.hpp"
#include "priors/shapes.hpp"
#include "support/dense.hpp"

using namespace unlaplace::detail;

namespace {

void a_gaussian_response_is_convolved_exactly() {
  const double width = 2.5;
  const Array channels = counting(200), lifetimes = view(Values{0.2, 1, 7, 300});
  const Array pulse =
      (-0.5 * ((channels - 80) / width).square().min(1e3)).exp() / (width * std::sqrt(2 * pi));
  CHECK((without_background(pulse) - pulse).abs().maxCoeff() < 1e-9);
  for (double shift : {0.0, 0.4, -3.7, 11.2}) {
    const Matrix found = convolve(pulse, lifetimes, shift);
    for (Index j = 0; j < lifetimes.size(); ++j) {
      const double ratio = width / lifetimes[j], top = found.col(j).maxCoeff();
      for (Index i = 60; i < channels.size(); ++i) {
        const double z = (channels[i] - 80 - shift) / width;
        const double exact =
            std::exp(ratio * (ratio / 2 - z)) * std::erfc((ratio - z) / std::sqrt(2.0)) / 2;
        CHECK(std::abs(found(i, j) - exact) < 5e-4 * top);
      }
    }
  }
}

// By the trapezoid rule in ln t, whose step limits it at a jump.
void each_shape_has_its_transform() {
  const Array s = view(Values{0.01, 0.1, 0.4, 1});
  const RowMatrix basis = RowMatrix::Identity(4, 4);
  const TimeGrid grid(0.002, 40 / s[0], 0.1, s, basis);
  const Shapes shapes(s, basis, grid, 4, 5, 2);
  const double step = 5e-4;
  const Array t = log_grid(1e-5, 3e3, step);
  for (int kind = 0; kind < int(shapes.kinds.size()); ++kind) {
    for (unsigned seed : {1, 2, 3}) {
      const Values z = random_values(3, 10 * kind + seed);
      const Index columns = shapes.kinds[kind].columns;
      const Mixture mixture{{{kind, {z[0] / 2, z[1] / 2, z[2] / 2}}}, 1 + counting(columns)};
      const Array terms = step * t * shapes.values(mixture, t);
      Matrix response(4, columns);
      shapes.respond(mixture.atoms[0], response);
      const Vector curve = shapes.curve(mixture);
      CHECK((product(response, mixture.amplitudes) - curve).norm() < 1e-9 * curve.norm());
      for (Index i = 0; i < s.size(); ++i) {
        const Array damped = terms * (-s[i] * t).exp();
        CHECK(std::abs(curve[i] - damped.sum()) < 2e-3 * damped.abs().sum());
      }
    }
  }
}

}  // namespace

int main() {
  a_gaussian_response_is_convolved_exactly();
  each_shape_has_its_transform();
}
