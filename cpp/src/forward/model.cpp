#include "forward/model.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Of the first sample's time. The intervals allow for a part this fast; less widens them more.
TUNED(hidden_ratio, 0.35);

// total - change * E: the plateau is the free constant, and the factor is change / total. That is
// linear in the two, so the factor needs no theta.
struct InversionRecovery : Model {
  using Model::Model;
  Matrix components(const Array& x, const Array& times) const override { return -decays(x, times); }
  bool free_constant() const override { return true; }
  bool rises() const override { return true; }
  bool may_lose_signs() const override { return true; }

  Reading read(double change, double constant) const override {
    // An offset and an imperfect inversion cannot be told apart, so an offset presumes a factor
    // of 2.
    const double total = offset ? change / 2 : std::max(constant, 0.0);
    const bool found = total > 0 && change > 0;
    return {found ? total / change : 0, offset ? constant - total : 0,
            found ? change / total : not_available};
  }

  std::pair<double, double> unread(const Distribution& result) const override {
    return {result.total > 0 ? 1 / result.inversion_factor : 1, result.offset + result.total};
  }
};

struct SaturationRecovery : Model {
  using Model::Model;
  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
  bool rises() const override { return true; }
};

// A decay whose bins are rates.
struct Diffusion : Model {
  using Model::Model;
  Array convert(const Array& tau) const override { return tau.inverse(); }
};

// g2 - 1 = g1^2. Its baseline lies outside the square: see correlogram.hpp.
struct LightScattering : Model {
  using Model::Model;
  bool free_constant() const override { return false; }
  bool is_squared() const override { return true; }
};

}  // namespace

std::unique_ptr<Model> exponential_model(Kernel kernel, bool offset) {
  switch (kernel) {
    case Kernel::decay:
      return std::make_unique<Model>("decay", offset);
    case Kernel::inversion:
      return std::make_unique<InversionRecovery>("inversion", offset);
    case Kernel::saturation:
      return std::make_unique<SaturationRecovery>("saturation", offset);
    case Kernel::diffusion:
      return std::make_unique<Diffusion>("diffusion", offset);
    case Kernel::dls:
      return std::make_unique<LightScattering>("dls", offset);
    default:
      throw std::invalid_argument("there is no such kernel");
  }
}

Matrix decays(const Array& x, const Array& times) {
  Matrix columns(x.size(), times.size());
  // The floor keeps denormal numbers, which are slow, out of every later product.
  for (Index j = 0; j < times.size(); ++j) columns.col(j) = (-x / times[j]).max(-200.0).exp();
  return columns;
}

double fastest_resolved(const Array& x) {
  return std::max(x[0] / 2, 0.8 * (*std::upper_bound(x.begin(), x.end(), x[0]) - x[0]));
}

double fastest_bin(const Array& x, bool correlator) {
  const double resolved = fastest_resolved(x),
               usual = std::clamp(1.6 * x[0], resolved / 2, resolved);
  // The first of a correlator's many decades shows its detector.
  return correlator && usual < 1e-4 ? 12 * usual : usual;
}

Matrix Model::components(const Array& x, const Array& times) const { return decays(x, times); }

Array Model::signal(const Array& x, const Array& times, const Vector& sizes) const {
  Array sum(x.size());
  for (Index first = 0; first < x.size(); first += 1024) {
    const Index count = std::min<Index>(1024, x.size() - first);
    sum.segment(first, count) = product(components(x.segment(first, count), times), sizes);
  }
  return sum;
}

std::vector<Suspect> Model::suspects(const Array& x, const Array& fit, bool has_constant) const {
  const char* const constant = "It looks like an offset: fit one with offset=True (--offset)";
  const char* const slope =
      "It looks like a sloping background: subtract that, or cut the tail short";
  const char* const pulses =
      "It looks like light from earlier pulses, or a sloping background: give the laser's period "
      "(--period)";
  const char* const flat =
      "The top is too flat, as if it were clipped or not exponential: lower the gain, or leave the "
      "start out with skip (--skip)";
  std::vector<Suspect> all;
  if (!has_constant) all.push_back({1 + 0 * x, constant, constant});
  all.push_back({x, slope, has_lifetimes() ? pulses : slope});
  if (has_lifetimes()) {
    // What is left of the last pulse falls as the tail does.
    const Index last = x.size() - 1;
    const Array above = fit - 0.9 * fit[last];
    const double rate =
        8 * std::log(std::abs(above[last - last / 4] / above[last - last / 8]) + 1e-9);
    all.push_back({(-std::fmin(std::fmax(rate, 1.0), 30.0) * x).exp(), pulses, nullptr});
  }
  if (is_exponential() && !rises() && fit[x.size() - 1] < 0.5 * fit[0]) {
    for (double power : {3, 8})
      all.push_back({(fit / fit[0]).max(0.0).pow(power), nullptr, flat, 8});
  }
  return all;
}

double Model::hidden_time(double first) const {
  return is_exponential() && !is_squared() ? hidden_ratio * first : 0;
}

RangeAdvice Model::advice() const {
  const Array ends = convert(1 + counting(2));
  return {has_lifetimes() ? "It may also be scattered light, or a response that does not match"
                          : "Sample earlier, or widen the bins if you chose them",
          free_constant() || offset || is_squared()
              ? "Measure for longer, or check for a sloping background"
              : "Measure for longer, or fit an offset (--offset) if it levels off",
          ends[1] < ends[0]};
}

Matrix Model::span(const Array& nodes, const Array& x) const {
  const Array rates = log_grid(0.01 / x[x.size() - 1], 40 / lowest_positive(x), 0.15);
  return beside(Vector::Ones(nodes.size()), decays(nodes - x[0], rates.inverse()));
}

Array Model::visibility(double first, const Array& times) const {
  const Array seen = (0.5 - first / times).min(0.0).exp();
  // A decay that outlasts the samples looks like the constant.
  return free_constant() || rises() ? Array(seen.min(-4 * (-times.inverse()).expm1())) : seen;
}

}  // namespace unlaplace::detail
