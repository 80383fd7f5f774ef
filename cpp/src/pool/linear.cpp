#include "pool/linear.hpp"

namespace unlaplace::detail {

LinearRow::LinearRow(Matrix columns, Array scales, Matrix design, Matrix by_theta, double theta)
    : scales_(std::move(scales)),
      design_(std::move(design)),
      by_theta_(std::move(by_theta)),
      theta_(theta),
      data_(columns.rightCols(1)),
      nnls_(scales_.size()) {
  const Index bound = scales_.size(), free = columns.cols() - bound - 1;
  r_ = orthogonalise(columns, free).leftCols(free + bound);
  free_ = columns.leftCols(free);
  kernel_ = columns.middleCols(free, bound);
  gram_ = product(kernel_.transpose(), kernel_);
}

LinearRow::Point LinearRow::solve(const Matrix& penalty, const Vector& pull, const Vector& noise) {
  const Vector data = data_ + noise;
  const Vector sizes = nnls_.solve(gram_ + penalty, product(kernel_.transpose(), data) + pull);
  Vector residual = data - product(kernel_, sizes);
  const Vector others =
      back_substitute(r_.leftCols(free_.cols()),
                      project_out(free_, residual) - product(r_.rightCols(sizes.size()), sizes));
  const Index columns = design_.cols() - sizes.size();
  Point point{Vector(design_.cols()), theta_ + others[columns], residual.head(data.size() - 1),
              double((sizes.array() > 0).count() + free_.cols() - (by_theta_.size() == 0))};
  point.state << sizes.array() * scales_, others.head(columns);
  return point;
}

Array LinearRow::signal(const Vector& state, double theta) const {
  Array fit = product(design_, state);
  if (by_theta_.size()) fit += (theta - theta_) * product(by_theta_, state).array();
  return fit;
}

double LinearRow::signal_squares(const Point& point) const {
  return (data_.head(point.residual.size()) - point.residual).squaredNorm();
}

}  // namespace unlaplace::detail
