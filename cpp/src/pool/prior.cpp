#include "pool/prior.hpp"

#include "forward/tabulated.hpp"

namespace unlaplace::detail {
namespace {

// Each item is a list of its own, which starts with its number of rows.
struct Writer {
  template <class Dense>
  void array(const Dense& item) {
    Values& own = lists.emplace_back(1, double(item.rows()));
    own.insert(own.end(), item.data(), item.data() + item.size());
  }
  template <class Number>
  void number(const Number& item) {
    lists.push_back({double(item)});
  }
  template <class List>
  void count(const List& items) {
    number(items.size());
  }

  std::vector<Values> lists;
};

struct Reader {
  template <class Dense>
  void array(Dense& item) {
    const Values& own = lists.at(next++);
    const Index rows = Index(own.at(0));
    item.resize(
        rows, Dense::ColsAtCompileTime == 1 ? 1 : Index(own.size() - 1) / std::max<Index>(rows, 1));
    std::copy_n(own.begin() + 1, std::min(item.size(), Index(own.size()) - 1), item.data());
  }
  template <class Number>
  void number(Number& item) {
    item = Number(lists.at(next++).at(0));
  }
  template <class List>
  void count(List& items) {
    items.resize(std::size_t(lists.at(next++).at(0)));
  }

  const std::vector<Values>& lists;
  std::size_t next = 0;
};

template <class Prior, class Archive>
void visit(Prior& prior, Archive& archive) {
  auto& noise = prior.noise;
  for (auto* item : {&noise.power, &noise.floor, &noise.level.value, &noise.level.dof, &prior.stray,
                     &prior.brightest, &prior.slowest})
    archive.number(*item);
  for (auto* item : {&noise.counted, &noise.magnitudes, &noise.learnt}) archive.number(*item);
  for (auto* item : {&prior.typical, &prior.gains, &prior.nodes, &prior.node_weights,
                     &noise.weights, &noise.shape.variance})
    archive.array(*item);
  archive.array(noise.shape.full);
  archive.count(prior.used);
  archive.count(noise.shape.processes);
  archive.count(prior.components);
  for (auto& place : prior.used) archive.number(place);
  archive.count(prior.common);
  for (auto& [code, words, least] : prior.common) {
    archive.number(least);
    for (auto* text : {&code, &words}) {
      archive.count(*text);
      for (auto& letter : *text) archive.number(letter);
    }
  }
  for (auto& process : noise.shape.processes) {
    for (auto* item : {&process.gain, &process.correlation, &process.source, &process.feed})
      archive.array(*item);
  }
  for (auto& component : prior.components) {
    archive.number(component.weight);
    archive.array(component.mean);
    archive.array(component.spread);
    archive.array(component.ripple);
  }
}

}  // namespace

PoolPrior::PoolPrior(const std::vector<Values>& plain) {
  Reader reader{plain};
  visit(*this, reader);
}

std::vector<Values> PoolPrior::plain() const {
  Writer writer;
  visit(*this, writer);
  return writer.lists;
}

Matrix pool_design(const BinSetup& setup, double theta) {
  const Model& model = *setup.model;
  const Array x = view(setup.axis.x);
  Vector limit = model.limit(x);
  if (limit.size() == 0) {
    limit = 0 * x;
  } else if (model.parameter) {
    limit = model.components_at(theta, Array::Zero(1));
  }
  const Matrix kernel =
      model.parameter ? model.components_at(theta, setup.times) : model.components(x, setup.times);
  // The constant of a squared signal lies outside the square.
  return beside(beside(kernel, limit), model.is_squared ? Matrix(1 + 0 * x) : model.columns(x));
}

PoolModel::PoolModel(const BinSetup& setup, const Array& nodes, const Array& gains)
    : setup(setup),
      model(setup.model),
      bins(setup.times.size()),
      step((setup.log_tau[bins - 1] - setup.log_tau[0]) / double(bins - 1)) {
  const auto design = [&](double theta) {
    return gains.size() ? scale_rows(pool_design(setup, theta), gains) : pool_design(setup, theta);
  };
  for (double theta : nodes) {
    designs.push_back(design(theta));
    if (const auto& parameter = model->parameter) {
      const double change =
          0.1 * difference_step * parameter->scale * (theta < parameter->highest ? 1 : -1);
      by_theta.push_back((design(theta + change) - designs.back()) / change);
    }
  }
}

Vector PoolModel::signal(Index node, const Vector& state) const {
  if (!model->is_squared) return product(designs[node], state);
  return product(designs[node].leftCols(bins), state.head(bins)).array().square() + state[bins + 1];
}

Matrix PoolModel::slopes(Index node, const Vector& state, const Matrix& changes) const {
  const Matrix& design = designs[node];
  const Vector last =
      by_theta.empty() ? Vector(Vector::Zero(design.rows())) : product(by_theta[node], state);
  if (!model->is_squared) return beside(product(design, changes), last);
  const Array field = product(design.leftCols(bins), state.head(bins));
  return beside(
      scale_rows(product(design.leftCols(bins), changes.topRows(bins)), 2 * field).rowwise() +
          changes.row(bins + 1),
      last);
}

}  // namespace unlaplace::detail
