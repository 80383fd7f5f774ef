// Maps that are sums of a few humps. Places and widths are in bins of the mean width.
#pragma once

#include "priors/map.hpp"

namespace unlaplace::detail {

struct Ellipse {
  double volume;
  Pair centre, widths;  // the latter along and across the angle
  double angle;
};

class Blobs : public Surface {
 public:
  struct Kind {
    // A plain blob is a Gaussian. A supple one may be bent and skewed, and each of its profiles
    // may be anything from heavy-tailed to flat-topped.
    bool supple;
    double angle;  // the centre of its prior, which is wide
  };
  static constexpr Index plain_size = 6, supple_size = 12;

  Blobs(const Sides& sides, std::vector<Kind> kinds);

  const std::vector<Kind>& kinds() const { return kinds_; }
  Index start(std::size_t blob) const { return starts_[blob]; }
  // The first parameters of a blob that is this Gaussian, and whose kind has its angle.
  Vector parameters_of(const Ellipse& ellipse) const;
  Ellipse ellipse(const Vector& z, std::size_t blob) const;

  Index size() const override { return starts_.back(); }
  Matrix amplitudes(const Vector& z) const override;
  Matrix shown(const Vector& z) const override;
  Matrix derivatives(const Vector& z, const MapSpace& space, const Responses&) const override;
  double log_prior(const Vector& z) const override;

 private:
  // A blob's amplitudes and, if asked for, the derivatives of their logarithm up to a constant.
  Array hump(const Vector& z, std::size_t blob, Eigen::ArrayXXd* slopes) const;

  std::vector<Kind> kinds_;
  std::vector<Index> starts_{0};
  Index rows_, cols_;
  Array first_, second_, areas_;  // by bin
  Pair reach_;                    // the standard deviation of a centre's prior
  double usual_width_;
};

// The places of a side's bins.
inline Array bin_places(const Side& side) {
  return (side.log_tau - (side.log_tau[0] + side.log_tau[side.bins() - 1]) / 2) / side.step;
}

// Sums of one blob, of two, and so on while that pays. They start from the look of a smooth fit.
std::vector<MapFit> search_blobs(const MapData& data, const MapFit& pilot, bool supple,
                                 Executor& executor);

}  // namespace unlaplace::detail
