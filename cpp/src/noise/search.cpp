#include "noise/search.hpp"

namespace unlaplace::detail {
namespace {

// The first outlier is a surprise, and each one makes the next less so. A higher log prior finds
// smaller spikes, and drops more good samples.
TUNED(first_outlier_log_prior, -3);

// Of a smooth error in the model. A higher one finds fainter ones, and warns more often of none.
TUNED(model_error_log_prior, -7);

double outlier_log_prior(std::size_t found, double count) {
  return std::log((found + 1.0) / count) + first_outlier_log_prior / (found ? 2 : 1);
}

Index rank_of(const NoiseTerm* kind) {
  const auto kinds = noise_terms();
  return std::find(kinds.begin(), kinds.end(), kind) - kinds.begin();
}

}  // namespace

NoiseContext::NoiseContext(const Layout& layout, const Places& places)
    : place(view(Values(places.begin(), places.end()))),
      log_x(layout.log_x.size() ? take(layout.log_x, places) : Array()),
      data_set(layout.data_set.size() ? take(layout.data_set, places) : Array()) {}

Array NoiseContext::forgetting(const Array& position, double length) const {
  Array correlations = autoregression(position, length);
  for (Index i = 1; i < data_set.size(); ++i) correlations[i] *= data_set[i] == data_set[i - 1];
  return correlations;
}

std::vector<const NoiseTerm*> noise_terms() {
  return {&counting_noise(), &relative_noise(), &correlated_noise(),
          &wandering_gain(), &joined_curves(),  &unsteady_echoes()};
}

bool NoiseModel::has(const NoiseTerm& kind) const {
  return std::any_of(terms.begin(), terms.end(),
                     [&](const Term& term) { return term.kind == &kind; });
}

Covariance NoiseModel::covariance(const NoiseContext& context, const Array& variance,
                                  Values& sizes) const {
  Covariance result{variance};
  for (const Term& term : terms) sizes.push_back(term.kind->add(term.parameters, context, result));
  const Array total = outliers.empty() ? Array() : result.total();
  for (const auto& [place, score] : outliers) {
    const Index i = std::lower_bound(context.place.begin(), context.place.end(), double(place)) -
                    context.place.begin();
    result.variance[i] += square(score) * total[i];
  }
  return result;
}

Places NoiseModel::outlier_places() const {
  Places places;
  for (const Outlier& outlier : outliers) places.push_back(outlier.place);
  std::sort(places.begin(), places.end());
  return places;
}

bool is_outlier(double z, std::size_t found, double count) {
  return z >= 4 && 0.5 * (z * z - 1) - std::log(z) + outlier_log_prior(found, count) > 0;
}

NoiseSearch::NoiseSearch(const SignalPrior& prior, const Vector& values, const Array& variance,
                         const NoiseLevel& level, const NoiseSetting& setting, Executor& executor)
    : prior_(prior),
      likelihood_(prior, values, level),
      variance_(take(variance, prior.places)),
      context_(prior.layout, prior.places),
      setting_(setting),
      executor_(executor) {}

void NoiseSearch::enter(const NoiseModel& model) {
  likelihood_.centre_on(model.fit);
  const Array shape = product(prior_.directions, model.shape);
  height_ = std::max(shape.abs().maxCoeff(), 1e-100);
  context_.signal = shape / height_;
}

void NoiseSearch::score(NoiseModel& model, bool with_scores) {
  executor_.check();
  Values sizes;
  model.fit = likelihood_.fit(Whitener(model.covariance(context_, variance_, sizes)), with_scores);
  model.log_prior = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    auto& [kind, parameters, is_error] = model.terms[i];
    const double share = sizes[i] * model.fit.level / height_;
    const double as_noise = kind->usual_log_prior + kind->log_prior(parameters, context_, share);
    is_error = kind->is_smooth() && (!kind->applies(setting_) || as_noise < model_error_log_prior);
    model.log_prior += is_error ? model_error_log_prior : as_noise;
  }
  for (std::size_t i = 0; i < model.outliers.size(); ++i)
    model.log_prior += outlier_log_prior(i, double(variance_.size()));
}

NoiseModel NoiseSearch::start(NoiseModel model) {
  for (int pass = 0; pass < 2; ++pass) {
    score(model, pass == 1);
    likelihood_.centre_on(model.fit);
  }
  model.shape = model.fit.signal;
  return model;
}

NoiseModel NoiseSearch::rescored(NoiseModel model) {
  for (int pass = 0; pass < 2; ++pass) {
    enter(model);
    score(model);
  }
  return model;
}

NoiseModel NoiseSearch::with(const NoiseModel& model, const NoiseTerm& kind,
                             std::optional<double> strength) {
  enter(model);
  std::optional<NoiseModel> best;
  for (NoiseTerm::Parameters start : kind.range(context_).starts) {
    start[0] = strength.value_or(start[0]);
    NoiseModel trial = model;
    const auto later = [&](const NoiseModel::Term& term) {
      return rank_of(term.kind) > rank_of(&kind);
    };
    trial.terms.insert(std::find_if(trial.terms.begin(), trial.terms.end(), later), {&kind, start});
    score(trial);
    if (!best || trial.score() > best->score()) best = std::move(trial);
  }
  return *best;
}

NoiseModel NoiseSearch::without(NoiseModel model, std::size_t term) {
  enter(model);
  model.terms.erase(model.terms.begin() + Index(term));
  score(model);
  return model;
}

NoiseModel NoiseSearch::with_outliers(NoiseModel model) {
  constexpr double suspect = 3;  // standard deviations
  enter(model);
  if (!model.outliers.empty() || model.fit.scores.size() == 0) {
    model.outliers.clear();
    score(model, true);
  }
  const Index count = variance_.size();
  NoiseModel best = model;
  // One that does not pay may be hidden by another, so look a little further.
  for (int failures = 0; failures < 3 && Index(model.outliers.size()) <= count / 10;) {
    // Outliers inflate the level, which the median does not feel.
    const Array scores =
        model.fit.scores.abs() / std::min(1.0, 1.6 * median(model.fit.scores.abs()) + 1e-3);
    const double worst = scores.maxCoeff();
    if (!(worst > suspect)) break;
    // A wild sample also pulls its neighbours' residuals, so take only the largest nearby.
    const double least = std::max(0.7 * worst, model.outliers.size() > 4 ? suspect : 5.0);
    for (Index i = 0; i < count; ++i) {
      const Index first = std::max<Index>(i - 2, 0);
      if (scores[i] < std::min(least, worst) ||
          scores[i] < scores.segment(first, std::min(i + 3, count) - first).maxCoeff())
        continue;
      const auto known = std::find_if(model.outliers.begin(), model.outliers.end(),
                                      [&](const auto& o) { return o.place == prior_.places[i]; });
      if (known == model.outliers.end()) {
        model.outliers.push_back({prior_.places[i], 1.5 * scores[i]});
      } else {
        known->score *= scores[i];
      }
    }
    score(model, true);
    likelihood_.centre_on(model.fit);
    if (model.score() > best.score()) {
      best = model;
      failures = 0;
    } else {
      failures += worst > 4 ? 1 : 3;
    }
  }
  return best;
}

// Walks uphill in steps that double, and ends on the top of the last three points' parabola.
void NoiseSearch::climb(NoiseModel& model, std::size_t term, int parameter) {
  const NoiseTerm::Range range = model.terms[term].kind->range(context_);
  const auto place = [&](const NoiseModel& m) { return m.terms[term].parameters[parameter]; };
  const auto moved = [&](double to) {
    NoiseModel trial = model;
    trial.terms[term].parameters[parameter] =
        std::clamp(to, range.lowest[parameter], range.highest[parameter]);
    if (place(trial) != place(model)) score(trial);
    return trial;
  };
  NoiseModel ahead = moved(place(model) + 0.6), behind = model;
  if (ahead.score() <= model.score()) behind = std::exchange(ahead, moved(place(model) - 0.6));
  while (ahead.score() > model.score() + 0.02) {
    behind = std::exchange(model, ahead);
    likelihood_.centre_on(model.fit);
    ahead = moved(place(model) + 1.6 * (place(model) - place(behind)));
  }
  const double a = place(behind) - place(model), b = place(ahead) - place(model);
  const double fall_a = model.score() - behind.score(), fall_b = model.score() - ahead.score();
  const double top = 0.5 * (fall_a * b * b - fall_b * a * a) / (fall_a * b - fall_b * a);
  if (a * b < 0 && std::abs(top) > 0.03 && std::abs(top) < std::abs(a - b)) {
    NoiseModel trial = moved(place(model) + top);
    if (trial.score() > model.score()) model = std::move(trial);
  }
}

NoiseModel NoiseSearch::refined(NoiseModel model) {
  for (int round = 0; round < 10 && !model.terms.empty(); ++round) {
    const double before = model.score();
    model.shape = model.fit.signal;
    enter(model);
    score(model);
    for (std::size_t term = 0; term < model.terms.size(); ++term) {
      for (int i = 0; i < model.terms[term].kind->range(context_).count; ++i) climb(model, term, i);
    }
    if (!(model.score() > before + 0.5)) break;
  }
  return model;
}

}  // namespace unlaplace::detail
