// Dynamic moduli: G' + iG'' is a sum of Maxwell modes, i omega tau / (1 + i omega tau). The storage
// and the loss modulus are two data sets, stacked.
#include "fields/rheology/rheology.hpp"
#include "forward/tabulated.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code missing_plateau{
    "misfit_offset", MISFIT "It looks like an equilibrium modulus: fit one with `offset=True`"};
constexpr Code moduli_disagree{
    "misfit_moduli",
    "misfit: no spectrum fits both moduli, and this one misses the storage modulus by %.1f%% and "
    "the loss modulus by %.1f%%, which widens the intervals. Check for inertia at high "
    "frequencies, and for a sample that changed during the sweep"};

KernelTable maxwell_modes(const Array& omega, const Array& tau, bool offset) {
  const Index count = omega.size();
  Matrix modes(2 * count, tau.size());
  for (Index j = 0; j < tau.size(); ++j) {
    const Array x = (omega * tau[j]).max(1e-100).min(1e100), loss = x / (1 + x * x);
    modes.col(j).head(count) = x * loss;
    modes.col(j).tail(count) = loss;
  }
  KernelTable table = stacked(std::move(modes), tau, 2, offset);
  table.layout.recording = Recording::sweep;
  table.layout.log_x = omega.log().replicate(2, 1);
  table.limit = table.layout.data_set * omega.replicate(2, 1);  // a dashpot
  return table;
}

struct Sweeps : Rheology {
  explicit Sweeps(Array omega) : omega(std::move(omega)) {}

  BinEstimate estimate(const Task& task) const override {
    BinEstimate found = Field::estimate(task);
    const Fitted& fitted = found.fitted;
    Findings& findings = found.report.findings;
    const bool misfits = fitted.misfit || fitted.cause;
    if (!found.report.found_signal() ||
        (findings.empty() && fitted.noise.covariance.processes.empty()))
      return found;
    const auto better = diagnose(task.screened, found.unit * fitted.fit);
    if (!better) return found;
    if (misfits) findings.erase(findings.begin());  // the plainer words for it
    findings.insert(findings.begin(), *better);
    return found;
  }

  std::vector<Suspect> suspects(const Forward& forward, const Array& x,
                                const Array&) const override {
    if (forward.model->has_constant) return {};
    return {{1 - forward.model->layout(x).data_set, &missing_plateau, nullptr}};
  }

  Quantities quantities(const Forward& forward, Method method) const override {
    Quantities all = Rheology::quantities(forward, method);
    const WeightedSum dashpot{Array(), 1};
    if (method == Method::automatic)
      all.push_back(linear_quantity(REPORTED(dashpot), {dashpot}, {0, INFINITY}, false));
    return all;
  }

  double limit_of(const Forward&, const Distribution& result, const Array&) const override {
    return result.dashpot;
  }

  // That gives G'' / omega at the lowest frequency.
  Array seen(const Array& elapsed) const override { return 1 - (1 + elapsed.square()).inverse(); }
  Shown shown(const Conclusion& conclusion) const override {
    const Array viscosities = conclusion.measured.samples.tail(omega.size()) / omega;
    if (!viscosities.isFinite().any()) return {};
    return {viscosities.isFinite().select(viscosities, 0).maxCoeff()};
  }
  const char* remedy() const override { return "at lower frequencies"; }

  // Each modulus may have a spectrum, and yet the two have none in common.
  std::optional<Finding> diagnose(const Array& given, const Array& shown) const {
    const Index count = omega.size();
    const Array used = given.isFinite().cast<double>(), y = given.isFinite().select(given, 0);
    const Array sizes = (y.head(count).square() + y.tail(count).square()).sqrt().replicate(2, 1);
    const Array relative = used / (y.abs() + 1e-3 * sizes + 1e-9 * sizes.maxCoeff());
    const KernelTable table =
        maxwell_modes(omega, log_grid(0.01 / omega[count - 1], 100 / omega[0], 0.5), true);
    const auto fit = [&](const Array& part) {
      return closest_fit(beside(table.values, table.columns), {}, y, part * relative);
    };
    const Array& is_loss = table.layout.data_set;
    const ClosestFit storage = fit(1 - is_loss), loss = fit(is_loss), both = fit(used);
    const double some = double((storage.amplitudes > 0).count()),
                 more = double((loss.amplitudes > 0).count());
    const double together = both.residual.squaredNorm(), samples = used.sum();
    const double apart = (storage.residual + loss.residual).squaredNorm() + 1e-12;
    const double gained = std::max({some, more, 1.0}), dof = std::max(samples - some - more, 1.0);
    if (together < std::max(2 * apart, 1e-5 * samples) ||
        !exceeds_chance((together - apart) / gained / (apart / dof), gained, dof))
      return {};
    const Array misses = 100 * relative * (y - shown);
    const auto typical = [&](const Array& part) {
      return std::sqrt((part * misses.square()).sum() / (part * used).sum());
    };
    return Finding(moduli_disagree, typical(1 - is_loss), typical(is_loss));
  }

  Array omega;
};

}  // namespace

Forward moduli_forward(const Request& request) {
  const Index count = Index(request.x.size());
  require_finite(request.x, request.x_name);
  require(count > 1 && view(request.x).minCoeff() > 0,
          "moduli need at least two frequencies, which must be positive");
  const Axis axis = request.table_axis(2);
  const Array omega = take(view(request.x), {axis.order.begin(), axis.order.begin() + count});
  const auto [first, end] = request.window();
  // A sweep that ends while the loss modulus still rises sees far faster modes, as a viscosity.
  const Values tau = request.bins(0.03 / omega[end - 1], 30 / omega[first]);
  const bool offset = request.options.offset;
  Forward forward{
      axis,
      tau,
      std::make_shared<Tabulated>("moduli", maxwell_modes(omega, view(tau), offset), offset),
      std::make_shared<Sweeps>(omega),
      {0, count}};
  Presumptions& presumed = forward.presumed;
  presumed.moment = Moment::viscosity;
  presumed.window = 1 / omega[first];
  presumed.limit_time_power = 1;
  presumed.advice = {
      "Such modes act as a viscosity, and only higher frequencies can size them",
      offset ? "Only lower frequencies can size it"
             : "Measure at lower frequencies, or for a solid fit an offset with `offset=True`"};
  return forward;
}

}  // namespace unlaplace::detail
