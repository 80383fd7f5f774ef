#include "noise/choose.hpp"

#include "noise/search.hpp"
#include "priors/smooth.hpp"

namespace unlaplace::detail {
namespace {

// A wider window or a longer list would average over more models, at one fit of the signal each.
TUNED(noise_window, 3);
TUNED(noise_models, 3);

bool same_parts(const NoiseModel& a, const NoiseModel& b) {
  return a.terms.size() == b.terms.size() && a.outliers.empty() == b.outliers.empty() &&
         std::all_of(a.terms.begin(), a.terms.end(),
                     [&](const auto& term) { return b.has(*term.kind); });
}

// Adds whichever part helps most until none does, and then tries each term's removal.
std::vector<NoiseModel> explore(NoiseSearch& search, const std::vector<const NoiseTerm*>& kinds,
                                bool outliers) {
  std::vector<NoiseModel> found{search.start()};
  const auto by_score = [](const NoiseModel& a, const NoiseModel& b) {
    return a.score() > b.score();
  };
  const auto keep = [&](NoiseModel model) {
    const auto known = std::find_if(found.begin(), found.end(),
                                    [&](const auto& other) { return same_parts(model, other); });
    if (known == found.end()) {
      found.push_back(std::move(model));
    } else if (by_score(model, *known)) {
      *known = std::move(model);
    }
  };
  for (int round = 0; round < 5; ++round) {
    const NoiseModel best = found[0];
    // The best may lead only because it takes a spike for noise.
    if (outliers && found.size() > 1) keep(search.with_outliers(found[1]));
    if (outliers) keep(search.with_outliers(best));
    for (const NoiseTerm* kind : kinds) {
      if (best.has(*kind)) continue;
      NoiseModel trial = search.with(best, *kind);
      keep(trial.fit.log_likelihood > best.fit.log_likelihood + 0.3
               ? search.refined(std::move(trial))
               : std::move(trial));
    }
    for (std::size_t i = 0; best.terms.size() + !best.outliers.empty() > 1 && i < best.terms.size();
         ++i) {
      keep(search.refined(search.without(best, i)));
    }
    std::stable_sort(found.begin(), found.end(), by_score);
    if (!(found[0].score() > best.score() + 0.5)) break;
    if (!found[0].outliers.empty()) keep(search.refined(found[0]));
  }
  // Where noise alone explains the samples better, an error of the model would be no more than a
  // cheap way for a simple shape to pass them by.
  const auto has_error = [](const NoiseModel& model) {
    return std::any_of(model.terms.begin(), model.terms.end(),
                       [](auto& term) { return term.is_error; });
  };
  if (!has_error(found[0]))
    found.erase(std::remove_if(found.begin(), found.end(), has_error), found.end());
  const double least = found[0].score() - noise_window;
  while (found.size() > 1 &&
         (double(found.size()) > noise_models || !(found.back().score() >= least)))
    found.pop_back();
  return found;
}

// The search saw only some of very many samples. Those fit so well that the rest need no refit.
void add_unseen_outliers(NoiseModel& model, const SignalPrior& prior, const Array& scores) {
  for (Index i = 0; i < scores.size(); ++i) {
    const double z = std::abs(scores[i]);
    if (is_outlier(z, model.outliers.size(), double(scores.size())) &&
        !std::binary_search(prior.places.begin(), prior.places.end(), i))
      model.outliers.push_back({i, 1.5 * z});
  }
}

NoiseChoice at_all_samples(const NoiseQuestion& question, const SignalPrior& prior,
                           NoiseModel model) {
  const Index count = question.values.size();
  const bool partial = Index(prior.places.size()) < count;
  NoiseChoice choice{{}, model.fit.level, model.log_prior};
  if (model.terms.empty() && model.outliers.empty() && !partial) return choice;

  const Array shape = question.space.expand(product(prior.coordinates, model.shape));
  const double height = std::max(shape.abs().maxCoeff(), 1e-100);
  NoiseContext context(prior.layout, places_between(0, count));
  context.signal = shape / height;
  Values sizes;
  if (partial) {
    const Vector smooth = question.space.expand(product(prior.coordinates, model.fit.signal));
    const Array sigma = model.covariance(context, question.variance, sizes).total().sqrt();
    // That fit may stray between the runs that it saw, so a sample must also miss the fit to all.
    const Vector residual = question.values - smooth;
    const Vector rest =
        residual - question.space.expand(question.space.project(residual).coordinates);
    add_unseen_outliers(model, prior,
                        residual.array().abs().min(rest.array().abs()) / (model.fit.level * sigma));
    if (model.terms.empty() && model.outliers.empty()) return choice;
    sizes.clear();
  }
  Covariance covariance = model.covariance(context, question.variance, sizes);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const auto& [kind, parameters, is_error] = model.terms[i];
    choice.finest = std::max(choice.finest, kind->mimics(parameters));
    if (is_error) continue;
    if (choice.terms.empty()) choice.first_term = kind;
    choice.terms += choice.terms.empty() ? "" : "; ";
    choice.terms += kind->describe(parameters, sizes[i] * model.fit.level / height);
  }
  choice.outliers = model.outlier_places();

  // The level is to be that of a typical sample, whatever the share of the white part.
  const double scale =
      question.stated ? 1 : to_bits(std::sqrt(median(covariance.variance)), coarse_bits);
  covariance.variance = to_bits(covariance.variance / square(scale), coarse_bits);
  for (auto& process : covariance.processes) process.gain /= scale;

  choice.level *= scale;
  // Without these terms; empty if it has none.
  const auto without = [&](auto is_such) {
    NoiseModel rest = model;
    rest.terms.erase(std::remove_if(rest.terms.begin(), rest.terms.end(), is_such),
                     rest.terms.end());
    return rest.terms.size() < model.terms.size()
               ? rest.covariance(context, question.variance, sizes)
               : Covariance();
  };
  choice.own_sigma = without([](const auto& term) { return term.is_error; }).total().sqrt() / scale;
  if (model.has(unsteady_echoes())) {
    const Covariance steady =
        without([](const auto& term) { return term.kind == &unsteady_echoes(); });
    choice.steady_sigma = steady.total().sqrt() / scale;
    const Array added = covariance.variance * square(scale) - steady.variance;
    choice.first_steady =
        std::min((added > (3 * question.variance).max(0.1 * added[0])).count(), count / 4);
  }
  choice.covariance = std::move(covariance);
  return choice;
}

}  // namespace

// Decays get a grid of their own, since the user's bins may be too few or too narrow to fit good
// samples.
SignalPriors priors_for_noise(const Subspace& space, const Model& model, const Array& bins) {
  const Array& x = space.x();
  const bool decays = model.is_exponential;
  const Array times =
      decays ? log_grid(std::min(fastest_resolved(x) / 2, bins.minCoeff()), 100, 0.2) : bins;
  Matrix columns = model.coordinates(space.from_nodes(), space.nodes(), times);
  if (const Array heights = model.heights(times); heights.size())
    columns = scale_columns(columns, heights.inverse());
  Matrix all = columns;
  if (const Vector limit = model.limit(space.nodes()); limit.size())
    all = beside(all, product(space.from_nodes(), limit) / limit.maxCoeff());
  SignalPriors priors{SignalPrior(space, all)};
  if (decays) {
    const Array slow =
        (2 - 2 * x[std::min<Index>(3, x.size() - 1)] / times).min(0.0).max(-30.0).exp();
    priors.slow.emplace(space, scale_columns(columns, slow));
  }
  const Array log_times = times.log();
  const double width = (log_times[times.size() - 1] - log_times[0] - std::log(100.0)) / 16;
  if (width > 1.5 && space.layout().log_x.size())
    priors.broad.emplace(space, product(columns, smooth_features(log_times, {width})));
  return priors;
}

std::vector<NoiseChoice> choose_noise(const NoiseQuestion& question, Executor& executor) {
  const double least = question.stated ? question.level : 1e-13;
  const NoiseSetting setting{
      question.stated, question.counts ? Recording::histogram : question.space.layout().recording,
      question.priors.broad.has_value()};
  const auto search_under = [&](const SignalPrior& prior) {
    return NoiseSearch(prior, question.values, question.variance, {question.level, least}, setting,
                       executor);
  };
  const SignalPrior& wide = question.priors.wide;
  NoiseSearch search = search_under(wide);
  if (question.kind != NoiseKind::automatic) {
    NoiseModel model = search.start();
    if (question.kind != NoiseKind::white) {
      constexpr double dominant = 8;  // the white part starts at a fiftieth of the largest noise
      model = search.refined(search.with(
          model, question.kind == NoiseKind::poisson ? counting_noise() : relative_noise(),
          dominant));
    }
    return {at_all_samples(question, wide, model)};
  }

  std::vector<const NoiseTerm*> kinds;
  for (const NoiseTerm* kind : noise_terms()) {
    // Any model may be wrong, and correlated noise can stand for that.
    if (std::isfinite(kind->usual_log_prior) &&
        (kind->applies(setting) || kind == &correlated_noise()))
      kinds.push_back(kind);
  }
  const std::vector<NoiseModel> models = explore(search, kinds, true);
  std::vector<NoiseChoice> choices;
  for (const NoiseModel& model : models) choices.push_back(at_all_samples(question, wide, model));

  // The wide prior leaves only the part of such errors that no decay can mimic, which tells that
  // they are there but not how large they are.
  const bool joined = models[0].has(joined_curves());
  if (setting.many_decades && (joined || models[0].has(correlated_noise()))) {
    const SignalPrior& broad = *question.priors.broad;
    NoiseSearch smooth = search_under(broad);
    // A good sample may lie far from so smooth a signal, so none is taken for an outlier.
    const NoiseModel model = explore(smooth, kinds, false)[0];
    if (model.has(joined_curves())) {
      if (joined) choices.clear();
      choices.push_back(at_all_samples(question, broad, model));
    }
  }

  // The wide prior may take all of the first echoes' error for a fast decay.
  const auto unsteady = [](const NoiseModel& model) { return model.has(unsteady_echoes()); };
  if (unsteady_echoes().applies(setting) && question.priors.slow &&
      std::none_of(models.begin(), models.end(), unsteady)) {
    const SignalPrior& slow = *question.priors.slow;
    NoiseSearch strict = search_under(slow);
    NoiseModel steady = models[0];
    steady.shape = steady.fit.signal =
        product(slow.coordinates.transpose(), product(wide.coordinates, steady.shape));
    steady = strict.rescored(std::move(steady));
    NoiseModel trial = strict.with(steady, unsteady_echoes());
    if (trial.fit.log_likelihood > steady.fit.log_likelihood + 1)
      trial = strict.refined(std::move(trial));
    if (trial.score() > steady.score()) choices.push_back(at_all_samples(question, slow, trial));
  }
  return choices;
}

}  // namespace unlaplace::detail
