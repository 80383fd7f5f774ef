#include "reduce/subspace.hpp"

namespace unlaplace::detail {

Subspace::Subspace(const Array& x, const Model& model)
    : x_(x), condensed_(x, model.is_exponential), layout_(model.layout(x)) {
  constexpr double smallest_singular_value = 1e-13;  // the accuracy of condensing
  const Matrix span = condensed_.from_nodes(model.span(nodes(), x));
  Matrix constant = condensed_.from_nodes(model.columns(nodes()));
  constants_ = constant.cols();
  orthogonalise(constant, constants_);
  const auto [vectors, values] = left_singular(span - product(constant, constant.transpose(), span),
                                               smallest_singular_value * span.norm());
  require(values.size() > 0,
          model.is_exponential
              ? "the samples lie too close together to tell any decay from a constant"
              : "the kernel cannot be told from the offset");

  vectors_.resize(span.rows(), constants_ + values.size());
  vectors_.leftCols(constants_) = constant;
  vectors_.rightCols(values.size()) = vectors - product(constant, constant.transpose(), vectors);
  orthogonalise(vectors_, size());
  strength_ = values / values[0];
  from_nodes_ = condensed_.to_nodes(vectors_).transpose();
}

Projection Subspace::project(const Vector& samples) const {
  double leftover = 0;
  Vector rest = condensed_.project(samples, leftover);
  Vector coordinates = project_out(vectors_, rest);
  return {std::move(coordinates), leftover + rest.squaredNorm()};
}

Vector Subspace::expand(const Vector& coordinates) const {
  return condensed_.expand(product(vectors_, coordinates), 0, x_.size());
}

}  // namespace unlaplace::detail
