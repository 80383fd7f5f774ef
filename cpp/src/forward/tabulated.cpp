#include "forward/tabulated.hpp"

namespace unlaplace::detail {
namespace {

// The largest of each column. Stacked data sets are the parts of one signal, and count together.
Array magnitudes(const KernelTable& table) {
  const Array& sets = table.layout.data_set;
  const double largest = table.values.cwiseAbs().maxCoeff() + 1e-300;
  const Index length = sets.size() ? (sets == 0).count() : table.values.rows();
  Matrix squares = Matrix::Zero(length, table.values.cols());
  for (Index first = 0; first < table.values.rows(); first += length)
    squares += (table.values.middleRows(first, length) / largest).cwiseAbs2();
  return largest * squares.colwise().maxCoeff().transpose().array().sqrt();
}

}  // namespace

KernelTable stacked(Matrix values, Array times, Index sets, bool offset) {
  const Index rows = values.rows(), length = rows / sets;
  KernelTable table{std::move(values), std::move(times), Matrix::Zero(rows, offset)};
  table.columns.topRows(length).setOnes();
  if (sets > 1) table.layout.data_set = ((counting(rows) + 0.5) / double(length)).floor();
  return table;
}

Tabulated::Tabulated(const char* name, KernelTable table, bool offset)
    : Model(name, offset), table_(std::move(table)), heights_(magnitudes(table_)) {
  is_exponential = false;
  duration = INFINITY;
  require(heights_.maxCoeff() > 0, "the kernel is zero everywhere");
  heights_ = heights_.max(1e-150 * heights_.maxCoeff());
  // Two columns that differ are enough, and the largest is one of them.
  Index largest;
  heights_.maxCoeff(&largest);
  const Vector along = (table_.values.col(largest) / heights_[largest]).normalized();
  bool differ = false;
  for (Index j = 0; j < heights_.size() && !differ; ++j) {
    const Vector column = table_.values.col(j) / heights_[j];
    differ = (column - along.dot(column) * along).norm() > 1e-9 * std::max(column.norm(), 1.0);
  }
  require(differ, "the kernel cannot tell the bins apart: it has the same shape for every tau");
}

Matrix Tabulated::components(const Array& x, const Array& times) const {
  return product(pick(table_.values, rows(x)), interpolation(table_.times, times));
}

Matrix Tabulated::coordinates(const Matrix& map, const Array& x, const Array& times) const {
  if (x.size() == table_.values.rows())
    return product(map, table_.values, interpolation(table_.times, times));
  return product(map, pick(table_.values, rows(x)), interpolation(table_.times, times));
}

Matrix Tabulated::span(const Array& nodes, const Array&) const {
  const Matrix all = scale_columns(pick(table_.values, rows(nodes)), heights_.inverse());
  return table_.limit.size() ? beside(all, limit(nodes) / table_.limit.maxCoeff()) : all;
}

Vector Tabulated::limit(const Array& x) const {
  return table_.limit.size() ? Vector(take(table_.limit, rows(x))) : Vector();
}

Layout Tabulated::layout(const Array& x) const {
  Layout some = table_.layout;
  for (Array* each : {&some.log_x, &some.data_set}) {
    if (each->size()) *each = take(*each, rows(x));
  }
  return some;
}

Array Tabulated::heights(const Array& times) const {
  return product(interpolation(table_.times, times, 2).transpose(), heights_);
}

// A kernel may grow with any power of tau. Where its height falls faster than that, the samples
// see only a tail. For a decay this is the rule of Model::visibility.
Array Tabulated::visibility(double, const Array& times) const {
  const Index size = heights_.size();
  const Array logs = heights_.log(), log_times = table_.times.log();
  Array slopes(size);
  for (Index j = 0; j < size; ++j) {
    const Index before = std::max<Index>(j - 1, 0), after = std::min(j + 1, size - 1);
    slopes[j] = std::abs(logs[after] - logs[before]) / (log_times[after] - log_times[before]);
  }
  slopes = (heights_ > 1e-100 * heights_.maxCoeff()).select(slopes, 1e3);
  Array seen = (0.5 + slopes.minCoeff() - slopes).min(0.0).max(-50.0).exp();
  for (Index j = 0; offset && j < size; ++j) {  // what looks like the offset is not seen either
    const auto column = table_.values.col(j), flat = table_.columns.col(0);
    const Vector change = column - flat.dot(column) / flat.squaredNorm() * flat;
    seen[j] = std::min(seen[j], 4 * (change.maxCoeff() - change.minCoeff()) / heights_[j]);
  }
  return product(interpolation(table_.times, times, 2).transpose(), seen);
}

Places Tabulated::rows(const Array& x) const {
  Places found;
  for (double point : x) found.push_back(std::lround(point * double(table_.values.rows())) - 1);
  return found;
}

Matrix interpolation(const Array& known, const Array& times, Index order) {
  const Array u = known.log();
  order = std::min(order, u.size());
  Matrix weights = Matrix::Zero(u.size(), times.size());
  for (Index j = 0; j < times.size(); ++j) {
    const double place = std::log(times[j]);
    const Index above = std::upper_bound(u.begin(), u.end(), place) - u.begin();
    const Index first = std::clamp<Index>(above - order / 2, 0, u.size() - order);
    for (Index i = first; i < first + order; ++i) {
      weights(i, j) = 1;
      for (Index k = first; k < first + order; ++k)
        weights(i, j) *= k == i ? 1 : (place - u[k]) / (u[i] - u[k]);
    }
  }
  return weights;
}

std::shared_ptr<const Model> linearise(const Forward& forward, double theta, const Array& times,
                                       const Array& amplitudes) {
  const Model& model = *forward.model;
  const Parameter& parameter = *model.parameter;
  const double step = difference_step * parameter.scale;
  const double below = std::max(theta - step, parameter.lowest);
  const double above = std::min(theta + step, parameter.highest);
  const Matrix change = model.components_at(above, times) - model.components_at(below, times);
  // The least of amplitudes leaves a column, where there is no signal.
  const Vector slope = product(change, Array(amplitudes + 1e-12)) / (above - below);
  const Array x = view(forward.axis.x), bins = forward.times();
  KernelTable table{model.components_at(theta, bins), bins, beside(model.columns(x), slope),
                    model.layout(x)};
  if (model.limit(x).size()) table.limit = model.components_at(theta, Array::Zero(1));
  const auto linear = std::make_shared<Tabulated>(model.name, std::move(table), model.offset);
  linear->duration = model.duration;
  linear->theta_scale = parameter.scale;
  return linear;
}

}  // namespace unlaplace::detail
