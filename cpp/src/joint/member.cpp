#include "joint/member.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {

Member::Member(const JointInput& given, const Values& tau, Executor& executor) : input(&given) {
  const BinSetup& setup = given.plan->setup();
  RecentProblems<BinProblem> recent(setup, given.plan->plain());
  alone = estimate_signal(setup, given.signal, recent, executor);
  if (alone.result.status != "ok") throw std::invalid_argument(alone.result.warnings.at(0));
  scale = setup.model->unread(alone.result).first;
  const BinProblem& problem = *alone.problem;
  const Index rank = problem.reduction.rank();
  y = problem.reduction.project(alone.values).coordinates.tail(rank) / alone.level;
  // The later coordinates hold only noise.
  const Array reach =
      respond(view(tau)).cwiseAbs().rowwise().maxCoeff().array() * alone.result.total;
  Index kept = rank;
  while (kept > 2 && reach[kept - 1] < 1e-3) --kept;
  y.conservativeResize(kept), kernel = respond(view(tau));
  limit = problem.response.bottomRightCorner(rank, 1).topRows(kept) / (alone.level * alone.unit);
  if (!(alone.limit * alone.unit * limit.norm() > 1)) limit.resize(kept, 0);
}

Matrix Member::respond(const Array& tau) const {
  const BinSpace& space = *alone.problem->space;
  const Reduction& reduction = alone.problem->reduction;
  const Array times = space.setup.model->convert(input->tau_ratio * tau) / space.setup.axis.unit;
  const Matrix all = reduction.respond(
      space.model->coordinates(space.subspace.from_nodes(), space.subspace.nodes(), times));
  return all.middleRows(space.subspace.constants(), y.size()) / (alone.level * alone.unit * scale);
}

double Member::closest_gain(const Vector& amplitudes) const {
  const BinSpace& space = *alone.problem->space;
  if (!space.setup.model->is_squared()) return 1;
  const Array& x = space.subspace.x();
  const Array fit = space.model->signal(x, space.setup.times, amplitudes / alone.unit);
  const Array weighted = fit / alone.problem->reduction.whitener().sigma(x.size()).square();
  return (weighted * alone.values.array()).sum() / (weighted * fit).sum();
}

Part Member::part(const Vector& amplitudes, double size) const {
  const BinProblem& problem = *alone.problem;
  const BinSpace& space = *problem.space;
  const BinSetup& setup = space.setup;
  const Array x = view(setup.axis.x);
  const Vector sizes = amplitudes / (scale * alone.unit);
  Array fit = space.model->signal(x, setup.times, sizes);
  if (size != 0) fit += size / alone.unit * space.model->limit(x).array();
  const Vector coefficients =
      product(problem.column_inverse,
              Vector(problem.reduction.project(alone.values.array() - take(fit, space.used))
                         .coordinates.head(space.subspace.constants())));
  const Distribution& own = alone.result;
  Part found{own.fit, own.sigma, not_available, own.offset, own.noise, own.noise_model};
  if (coefficients.size()) fit += product(space.model->columns(x), coefficients).array();
  if (own.offset != 0 && coefficients.size())
    found.offset = alone.unit * setup.model->read(sizes.sum(), coefficients[0]).offset;
  // Any baseline or floor stays as it was alone.
  const Array change = setup.model->is_squared()
                           ? Array(square(alone.unit) * (fit.square() - alone.fitted.fit.array()))
                           : Array(alone.unit * (fit - alone.fitted.fit.array()));
  for (Index i = 0; i < change.size(); ++i) found.fit[setup.axis.order[i]] += change[i];
  return found;
}

// By Gauss and Newton's method in the gains.
SharedFit::SharedFit(const Members& members) : gains(members.size()) {
  constexpr int most_rounds = 12;
  const Index count = gains.size();
  Places starts{0};
  Index limits = 0;
  for (Index k = 0; k < count; ++k) {
    gains[k] = members[k]->alone.result.total / members[0]->alone.result.total;
    starts.push_back(starts.back() + members[k]->y.size()), limits += members[k]->limit.cols();
  }
  y.resize(starts.back()), kernel.resize(y.size(), members[0]->kernel.cols());
  columns.setZero(y.size(), limits + count - 1);
  for (int round = 0; round < most_rounds; ++round) {
    for (Index k = 0, limit = 0; k < count; ++k) {
      const Member& member = *members[k];
      const Index rows = member.y.size();
      y.segment(starts[k], rows) = member.y,
                           kernel.middleRows(starts[k], rows) = gains[k] * member.kernel;
      if (member.limit.cols()) columns.block(starts[k], limit++, rows, 1) = member.limit;
      if (k)
        columns.block(starts[k], limits + k - 1, rows, 1) =
            round ? Vector(gains[k] * product(member.kernel, amplitudes) + 1e-6 * member.y)
                  : member.y;
    }
    const ClosestFit fit = closest_fit(kernel, columns, y, Array::Ones(y.size()));
    amplitudes = fit.amplitudes, squares = fit.residual.squaredNorm();
    // The first round scales the samples in place of the fit, which is not yet known.
    const Array change = fit.coefficients.tail(count - 1);
    if (count == 1 || (round && change.abs().maxCoeff() < 1e-4)) break;
    gains.tail(count - 1) *=
        (round ? Array(1 + change) : Array((1 - change).max(1e-3).inverse())).max(0.3).min(3.0);
  }
}

namespace {

// Of the differences between two measurements, as their fits have it.
double directions(const Member& member) { return std::max(member.alone.fitted.parameters, 2.0); }

}  // namespace

// Each pair's distance is what sharing a distribution costs it in chi-squared. The median over the
// partners is not misled by several dissenters.
std::vector<bool> dissenters(const Members& members, Executor& executor) {
  constexpr Index most_partners = 11;
  constexpr double beyond_usual = 8;  // times the usual distance, which real repeats have too
  const Index count = Index(members.size()), partners = std::min(count - 1, most_partners);
  std::vector<bool> found(count);
  if (count < 3) return found;
  Array own(count), distances(count);
  executor.run(count, INFINITY, [&](Index i) { own[i] = SharedFit({members[i]}).squares; });
  executor.run(count, INFINITY, [&](Index i) {
    executor.check();
    Array some(partners);
    for (Index k = 0; k < partners; ++k) {
      const Index j = (i + 1 + k * (count - 1) / partners) % count;
      some[k] =
          (SharedFit({members[i], members[j]}).squares - own[i] - own[j]) / directions(*members[i]);
    }
    distances[i] = -median(-some);  // between two, the lower
  });
  const double usual = -median(-distances);
  for (Index i = 0; i < count; ++i)
    found[i] = distances[i] > beyond_usual * usual &&
               exceeds_chance(distances[i], directions(*members[i]), 30, 1e-4 / double(count));
  return found;
}

double disagreement(const Members& members, const SharedFit& shared) {
  double excess = shared.squares, dof = 0;
  for (const Member* member : members)
    excess -= SharedFit({member}).squares, dof += directions(*member);
  dof *= 1 - 1 / double(members.size());
  return dof > 0 && exceeds_chance(excess / dof, dof, 1e3, 0.01) ? excess / dof : 1;
}

}  // namespace unlaplace::detail
