// The stage Reduced: all that a method sees of a distribution's data. It knows nothing of units,
// of the kernel, or of the noise, which here is white and of variance 1.
#pragma once

#include "forward/model.hpp"

namespace unlaplace::detail {

// The bins in ln tau, and a finer, even grid from which a single component is interpolated.
struct BinGrid {
  explicit BinGrid(const Array& times);  // increasing

  // A component at `log_time` is the sum of six neighbours on the fine grid, with these weights.
  struct Stencil {
    Index first;
    Eigen::Matrix<double, 6, 1> weights, slopes;  // the second by log_time
  };
  Stencil locate(double log_time) const;

  Array log_tau, widths, fine;
};

struct Reduced {
  const BinGrid& grid;
  Vector y;
  RowMatrix bins;    // the coordinates of a unit amplitude in each bin
  Matrix lines;      // and at each point of the fine grid, and last of the hidden line or the limit
  Array visibility;  // a bin that the samples hardly see is presumed to hold little
  double height;     // the rough size of the total amplitude
  double finest = 0;  // in ln tau; a finer ripple is presumed to be noise
  bool has_hidden = false;
  double limit = 0;  // its size, if it made as much signal as the amplitudes do; 0 if there is none
  bool narrow_peaks = false;
  Array taper = {};  // by bin, if even the tails of peaks are presumed to end there
};

// The same for a signed f. `basis` takes a transform's values at the nodes to coordinates, and the
// largest sample point is 1.
struct TransformSpace {
  Array nodes;
  RowMatrix basis;
  double lowest;  // the smallest positive sample point
};

}  // namespace unlaplace::detail
