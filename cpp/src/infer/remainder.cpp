#include "infer/weights.hpp"
#include "support/dense.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {

Matrix draw_remainders(const Matrix& response, double fitted, double largest, Index count) {
  const auto [vectors, values] = left_singular(response, 0.1 / largest);
  const Index spare = Index(std::ceil(fitted));
  const double size = spare < values.size() ? std::min(largest, 2 / values[spare]) : largest;
  Matrix z(response.rows(), count);
  Antithetic numbers;
  for (Index i = 0; i < count; ++i) z.col(i) = size * numbers.next(z.rows());
  const Array seen = 1 - (1 + (size * values).square()).inverse();
  return z - product(scale_columns(vectors, seen), vectors.transpose(), z);
}

}  // namespace unlaplace::detail
