#include "fields/nmr/echo_train.hpp"

namespace unlaplace::detail {
namespace {

using Cubic = std::array<double, 4>;

// The Taylor coefficients of the S that solves 2 P Q S' = (P' Q - P Q') S + F, where P(0) and Q(0)
// are 1. Each follows from the six before it. `terms` has those of S(0) + z F on entry.
// If F is 0 and S(0) is 1, then S = sqrt(P / Q).
Array root_series(const Cubic& p, const Cubic& q, Array terms) {
  double left[7] = {}, right[7] = {};  // the latter is times z
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < 4; ++j) {
      left[i + j] += 2 * p[i] * q[j];
      right[i + j] += (i - j) * p[i] * q[j];
    }
  }
  for (Index n = 1; n < terms.size(); ++n) {
    for (Index m = 1; m <= std::min<Index>(n, 6); ++m)
      terms[n] += (right[m] - double(n - m) * left[m]) * terms[n - m];
    terms[n] = terms[n] / double(2 * n) + 1e-100;  // never denormal
  }
  return terms;
}

}  // namespace

// The echoes are the Taylor coefficients of (1 + sqrt(P / Q)) / 2 (Lukzen and Savelov 2007), where
//
//     P = (1 + k2 z) (1 - (k1 + k2) cosine z + k1 k2 z^2),
//     Q = (1 - k2 z) (1 - (k1 - k2) cosine z - k1 k2 z^2).
Array echo_train(Index last, double k1, double k2, double cosine) {
  const double sum = (k1 + k2) * cosine, difference = (k1 - k2) * cosine, both = k1 * k2;
  const Cubic p{1, k2 - sum, both - k2 * sum, k2 * both};
  const Cubic q{1, -k2 - difference, k2 * difference - both, k2 * both};
  Array root = root_series(p, q, Vector::Unit(last + 1, 0));
  root[0] = 2;
  return root / 2;
}

// Summing one spin's echoes as a geometric series in z, and averaging over its phase, shows that
// they are the Taylor coefficients of
//
//     (1 - (1 + c) W) / (1 - k2 z) - L W / (1 - k1 z),
//     L = cos(first) - c + (1 - cos(first - later)) k1 z.
//
// Here c = cos(later), W = (1 + k2 z) V / 2, V = (1 - sqrt(P / Q)) / (1 + c), and
//
//     P = (1 - k2 z) (1 - (k1 + k2) c z + k1 k2 z^2),
//     Q = (1 + k2 z) (1 - (k1 - k2) c z - k1 k2 z^2).
//
// That V is 0 / 0 where the later pulses are perfect. But Q - P = (1 + c) D for
// D = 2 k2 z (1 - k1 z), so V is the series above for F = D' Q - D Q', with no division.
Array lowered_echo_train(Index last, double k1, double k2, double first, double later) {
  const double c = std::cos(later);
  const double sum = (k1 + k2) * c, difference = (k1 - k2) * c, both = k1 * k2;
  const Cubic p{1, -k2 - sum, both + k2 * sum, -k2 * both};
  const Cubic q{1, k2 - difference, -k2 * difference - both, -k2 * both};
  const Cubic d{0, 2 * k2, -2 * both, 0};
  Array forcing = Array::Zero(last + 1);
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < 4 && i + j <= last; ++j) forcing[i + j] += (i - j) * d[i] * q[j];
  }
  const Array v = root_series(p, q, std::move(forcing));
  const double at_once = std::cos(first) - c, delayed = (1 - std::cos(first - later)) * k1;
  Array echoes = Array::Ones(last + 1);
  double over_k2 = 1, over_k1 = 0, w_before = 0;  // the coefficients of the two fractions, and of W
  for (Index n = 1; n <= last; ++n) {
    const double w = (v[n] + k2 * v[n - 1]) / 2;
    over_k2 = k2 * over_k2 - (1 + c) * w + 1e-100;
    over_k1 = k1 * over_k1 + at_once * w + delayed * w_before;
    w_before = w;
    echoes[n] = over_k2 - over_k1;
  }
  return echoes;
}

}  // namespace unlaplace::detail
