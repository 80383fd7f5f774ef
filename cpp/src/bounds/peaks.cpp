// A peak is proven if every distribution within the bounds, once mollified, is higher there than at
// a point on either side. Each of those differences is linear, so its least value decides.
//
// A Gaussian never adds a peak, so what is proven at one width holds at every smaller one, and for
// the distribution itself.
#include "bounds/distribution.hpp"

namespace unlaplace::detail {

// The closest fit is within the bounds, so it has every peak that can be proven, and shows where to
// look.
class PeakProof {
 public:
  PeakProof(const BoundedDistribution& bounded, double width)
      : width(width),
        bounded_(bounded),
        x_(coarse_grid(bounded.tau_)),
        curve_(Array::Zero(x_.size())),
        climber_(bounded.set_, 1e-2) {
    const Array sizes = bounded.set_.closest(), decades = x_.log10();
    for (Index j = 0; j < bounded.decades_.size(); ++j) {
      if (sizes[j] > 0) curve_ += sizes[j] * mollifier(decades - bounded.decades_[j], width);
    }
    for (Index j = 0; j < x_.size(); ++j) {
      const double before = j ? curve_[j - 1] : 0, after = j + 1 < x_.size() ? curve_[j + 1] : 0;
      if (curve_[j] > before && curve_[j] >= after) candidates_.push_back(j);
    }
  }

  // From the fast end on, each candidate is either parted from the last peak by a proven valley, or
  // else is one with it. It returns the number of peaks, unless there cannot be more than `known`.
  std::size_t count(std::size_t known) {
    if (candidates_.size() <= known) return 0;
    tops_ = {candidates_[0]};
    for (std::size_t k = 1; k < candidates_.size(); ++k) {
      const Index last = tops_.back(), next = candidates_[k];
      Index valley;
      curve_.segment(last, next - last).minCoeff(&valley);
      valley += last;
      const auto [low, high] =
          curve_[last] < curve_[next] ? std::pair(last, next) : std::pair(next, last);
      if (exceeds(low, valley) && exceeds(high, valley)) {
        valleys_.push_back(valley);
        tops_.push_back(next);
      } else {
        tops_.back() = high;
      }
    }
    return tops_.size();
  }

  std::vector<Interval> ranges() {
    std::vector<Interval> all;
    for (std::size_t k = 0; k < tops_.size(); ++k) {
      all.push_back({flank(tops_[k], k ? valleys_[k - 1] : 0),
                     flank(tops_[k], k < valleys_.size() ? valleys_[k] : x_.size() - 1)});
    }
    return all;
  }

  const double width;

 private:
  bool exceeds(Index top, Index other) {
    const Array rise = bounded_.gaussian(x_[top], width) - bounded_.gaussian(x_[other], width);
    return climber_.least(bounded_.smooth(rise).lower) > 0;
  }

  // The nearest point to a top that is proven lower, on the way to a valley or to an end.
  double flank(Index near, Index far) {
    const Index top = near;
    while (std::abs(far - near) > 1) {
      const Index middle = (near + far) / 2;
      (exceeds(top, middle) ? far : near) = middle;
    }
    return x_[far];
  }

  const BoundedDistribution& bounded_;
  Array x_, curve_;
  Climber climber_;
  Places candidates_, tops_, valleys_;
};

// The first of these widths that proves the most.
ProvenPeaks BoundedDistribution::peaks() const {
  constexpr double widths[] = {0.2, 0.14, 0.28, 0.1, 0.4, 0.07, 0.05};
  if (!(scaled({Climber(set_).least(ones_.lower), 0})[0] > 0)) return {{}, widths[0]};
  std::optional<PeakProof> best;
  std::size_t most = 0;
  for (double width : widths) {
    PeakProof proof(*this, width);
    const std::size_t count = proof.count(most);
    if (count > most) best.emplace(std::move(proof));
    most = std::max(most, count);
  }
  return best ? ProvenPeaks{best->ranges(), best->width} : ProvenPeaks{{}, widths[0]};
}

}  // namespace unlaplace::detail
