#include "bounds/curve.hpp"

namespace unlaplace::detail {
namespace {

constexpr double narrow = 0.25;  // a band's greatest width, over the curve's top
// The widths that are tried are `usual_width` times powers of `rung`: from 0.025 to 2 decades. A
// grid's steps are too long for a narrower one.
constexpr double usual_width = 0.2, rung = 1.02, least_width = 0.025;
constexpr int lowest_rung = -105, highest_rung = 116;

double width_at(int k) { return usual_width * std::pow(rung, k); }

// Where a band is widest, and where the curve has its top.
struct Breadth {
  explicit Breadth(const Mollified& band) {
    const double widest = (view(band.upper) - view(band.lower)).maxCoeff(&at_widest);
    const double top = view(band.value).cwiseAbs().maxCoeff(&at_top);
    excess = top > 0 ? widest / (narrow * top) : INFINITY;
  }

  Index at_widest, at_top;
  double excess;  // over a band that is just narrow
};

// The least rung at which the band at these points is narrow, or one above the highest. A wide
// mollifier may reach what is unbounded, so if none from the `guess` up will do, the others are
// tried.
int least_rung(const BoundedCurve& curve, const Values& x, int guess) {
  constexpr int stride = 10;
  const auto is_narrow = [&](int k) { return Breadth(curve.band(width_at(k), x)).excess < 1; };
  const auto first_narrow = [&](int k, int end) {
    while (k < end && !is_narrow(k)) k += stride;
    return k;
  };
  int fine = first_narrow(guess, highest_rung + 1);
  if (fine > highest_rung && (fine = first_narrow(lowest_rung, guess)) >= guess)
    return highest_rung + 1;
  while (fine <= guess && fine - stride >= lowest_rung && is_narrow(fine - stride)) fine -= stride;
  int wide = std::max(fine - stride, lowest_rung - 1);
  while (fine - wide > 1) {
    const int middle = wide + (fine - wide) / 2;
    (is_narrow(middle) ? fine : wide) = middle;
  }
  return fine;
}

}  // namespace

Array mollifier(const Array& distances, double width) {
  const Array squares = (distances / width).square();
  const double last = square(mollifier_reach);
  const Array bell = (-0.5 * squares.min(last)).exp() / (width * std::sqrt(2 * pi));
  return (squares < last).select(bell, 0);
}

// A whole band is dear. So the width is searched at the few points that have decided so far, and
// the whole band then bears it out or adds its own.
std::optional<Mollified> BoundedCurve::sharpest() const {
  Values deciding, sparse;
  for (double x : judged) {
    if (sparse.empty() || std::abs(std::log10(x / sparse.back())) > usual_width / 2)
      sparse.push_back(x);
  }
  Mollified found = band(usual_width, sparse);
  for (int k = 0, round = 0;; ++round) {
    const Breadth breadth(found);
    const std::size_t before = deciding.size();
    for (Index place : {breadth.at_widest, breadth.at_top}) {
      if (std::find(deciding.begin(), deciding.end(), found.x[place]) == deciding.end())
        deciding.push_back(found.x[place]);
    }
    const int last = k;
    // With nothing new to go by, only the solver's tolerance can stand between the two.
    k = deciding.size() > before ? least_rung(*this, deciding, k) : k + (breadth.excess >= 1);
    if (round > 0 && k >= last && breadth.excess < 1) return found;
    if (k > highest_rung) return {};
    found = band(width_at(k), judged);
  }
}

Mollified BoundedCurve::mollified(std::optional<double> width, const Values& x) const {
  for (double point : x) {
    if (!(point > 0 && std::isfinite(point)))
      throw std::invalid_argument(format("x must be positive and finite, but holds %g", point));
  }
  const Values& wanted = x.empty() ? points : x;
  if (width) {
    if (*width >= least_width && *width <= 10) return band(*width, wanted);
    throw std::invalid_argument(
        format("width must be from 0.025 to 10 decades, but is %g", *width));
  }
  std::optional<Mollified> found = sharpest();
  if (!found) return band(usual_width, wanted);
  if (found->x != wanted) found = band(found->width, wanted);
  found->is_resolved = true;
  return *found;
}

}  // namespace unlaplace::detail
