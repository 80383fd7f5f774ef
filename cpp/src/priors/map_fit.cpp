#include "priors/map.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// A smaller tolerance moves each draw further from the optimum, which widens the intervals, and
// takes longer.
const Schedule map_draw{10, tuned("map_draw_tolerance", 2), 3, 3};

double factor_of(const Sides& sides, const Vector& z, int k) {
  return sides[k].factor.usual + sides[k].factor.spread * z[z.size() - map_extras + k];
}

}  // namespace

MapFit::MapFit(const MapData& data, std::shared_ptr<const Surface> surface, const Vector& z,
               double cooling, Executor& executor)
    : data_(&data),
      executor_(&executor),
      level_(data.level),
      surface_(std::move(surface)),
      constant_(data.space.offset / level_ *
                data.space.gather(product(data.space.ones[0], data.space.ones[1].transpose()))) {
  start(data.space.y / level_, {z, {}, {}, {}});
  minimise({60, 0.5, cooling * best.cost, 3});
  score_ = std::fmax(log_evidence() + surface_->log_prior(best.z), -1e300);
}

Responses MapFit::responses(const Vector& z) const {
  const MapSpace& space = data_->space;
  return {space.sides[0].at_factor(space.responses[0], space.ones[0],
                                   factor_of(data_->space.sides, z, 0)),
          space.sides[1].at_factor(space.responses[1], space.ones[1],
                                   factor_of(data_->space.sides, z, 1))};
}

void MapFit::respond(Point& point) {
  executor_->check();
  point.work = surface_->amplitudes(point.z);
  point.signal = data_->space.coordinates(responses(point.z), point.work) / level_ +
                 point.z[point.z.size() - 1] * constant_;
}

Matrix MapFit::differentiate(const Point& point) {
  const Vector& z = point.z;
  const MapSpace& space = data_->space;
  const Index own = surface_->size();
  const Responses usual = responses(z);
  Matrix all = Matrix::Zero(z.size(), space.size());
  all.topRows(own) = surface_->derivatives(z, space, usual);
  for (int k : {0, 1}) {
    const auto [usual_factor, factor_spread] = space.sides[k].factor;
    if (factor_spread == 0) continue;
    Responses changed = usual;
    changed[k] = factor_spread / usual_factor * (space.responses[k].colwise() - space.ones[k]);
    all.row(own + k) = space.coordinates(changed, point.work);
  }
  all /= level_;
  all.bottomRows(1) = constant_.transpose();
  return all;
}

MapDraw MapFit::map() const {
  const Vector& z = best.z;
  return {best.work,
          surface_->shown(z),
          {factor_of(data_->space.sides, z, 0), factor_of(data_->space.sides, z, 1)},
          data_->space.offset * z[z.size() - 1]};
}

MapDraw MapFit::drawn(const Vector& numbers) const {
  MapFit copy = *this;
  copy.draw((data_->errors / level_).max(1.0) * numbers.head(y.size()).array(),
            numbers.tail(best.z.size()), map_draw);
  return copy.map();
}

}  // namespace unlaplace::detail
