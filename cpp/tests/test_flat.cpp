// Batches in the caller's memory, quantities by name, and the plan of `invert`.
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

constexpr std::size_t samples = 20, count = 40;

const Values x = [] {
  Values all;
  for (std::size_t j = 1; j <= samples; ++j) all.push_back(std::pow(1.3, j));
  return all;
}();

std::vector<Values> frame(unsigned seed, double share = 0.3, double noise = 2e-3) {
  std::vector<Values> rows;
  for (unsigned i = 0; i < count; ++i) {
    Values& row = rows.emplace_back(random_values(samples, seed + i));
    for (std::size_t j = 0; j < samples; ++j)
      row[j] = noise * row[j] + share * std::exp(-x[j] / 4) + (1 - share) * std::exp(-x[j] / 30);
  }
  return rows;
}

// One image for each echo.
Values by_sample(const std::vector<Values>& rows) {
  Values all;
  for (std::size_t j = 0; j < samples; ++j) {
    for (const Values& row : rows) all.push_back(row[j]);
  }
  return all;
}

void a_pooled_plan_serves_a_later_frame() {
  const Values first = by_sample(frame(0));
  const Plan plan = Plan(x).pooled({first.data(), count, 1, count});
  std::vector<Values> later = frame(100);
  later[5][2] = later[9][0] = NAN;
  later[3].assign(samples, 0);
  const Values flat = by_sample(later);
  const std::size_t bins = plan.size_of("amplitude");
  Values numbers(4 * count, -7), amplitudes(bins * count);
  const auto warnings = plan.solve_into({flat.data(), count, 1, count},
                                        {{"fraction_below_11_interval", &numbers[0], 4},
                                         {"status", &numbers[2], 4},
                                         {"amplitude", amplitudes.data()}},
                                        {3});
  const auto whole = plan.solve_batch(later, 1);
  for (std::size_t i : {0, 17, 39}) {
    const Interval ends = fraction_interval(whole[i], 11);
    CHECK(whole[i].pooled && std::abs(fraction(whole[i], 11) - 0.3) < 0.02);
    CHECK(std::abs(numbers[4 * i] - ends[0]) + std::abs(numbers[4 * i + 1] - ends[1]) < 1e-9);
    CHECK(norm(minus(whole[i].amplitude, {&amplitudes[i * bins], &amplitudes[i * bins] + bins})) <
          1e-9);
    CHECK(numbers[4 * i + 2] == 0 && numbers[4 * i + 3] == -7);
  }
  CHECK(numbers[4 * 5 + 2] == double(RowStatus::nan) && std::isnan(amplitudes[5 * bins]));
  CHECK(numbers[4 * 3 + 2] == double(RowStatus::zero) &&
        quantity(whole[5], "warning_nan") == Values{1});
  CHECK(warnings.size() == 2 && warnings[0].code == "zero");
  CHECK(warnings[1].count == 2 && warnings[1].first == 5 &&
        warnings[1].words == whole[5].warnings[0]);
}

void a_frame_that_has_changed_teaches_its_own_prior() {
  const Values first = by_sample(frame(0, 0.3, 0.02)), later = by_sample(frame(100, 0.45, 0.02));
  const Plan plan = Plan(x).pooled({first.data(), count, 1, count});
  Values found(count), anew(count);
  const SignalRows rows{later.data(), count, 1, count};
  const auto warnings = plan.solve_into(rows, {{"log_mean", found.data()}});
  CHECK(!warnings.empty() && warnings.back().code == "prior_outdated");
  Plan(x).pooled(rows).solve_into(rows, {{"log_mean", anew.data()}});
  CHECK(found == anew);
  CHECK(std::abs(plan.solve_batch(frame(100, 0.45, 0.02))[3].log_mean / anew[3] - 1) < 1e-9);
  CHECK(!plan.solve(frame(0)[0]).pooled);
}

void bad_layouts_and_names_are_refused() {
  const Plan plan(x);
  Values flat(count * samples), out(2 * count);
  const auto refused = [&](SignalRows rows, OutputBuffer buffer) {
    return throws<std::invalid_argument>([&] { plan.solve_into(rows, {buffer}); });
  };
  CHECK(!refused({flat.data(), count}, {"total", out.data()}) && !refused({}, {"total"}));
  CHECK(refused({nullptr, count}, {"total", out.data()}) &&
        refused({flat.data(), count}, {"total"}));
  CHECK(refused({flat.data(), count, samples - 1}, {"total", out.data()}));
  CHECK(refused({flat.data(), count}, {"total_interval", out.data(), 1}));
  for (const char* name : {"totl", "warning_missfit", "peak_top", "tau", "fraction_below_1,5",
                           "fraction_below_-1", "fraction_below_2_x"})
    CHECK(refused({flat.data(), count}, {name, out.data()}));
}

void a_rule_chooses_each_beta() {
  const std::vector<Values> rows{frame(0)[0], frame(0)[1]};
  InvertOptions options;
  options.noise = 2e-3;
  options.rule = [](double delta, double order) { return rules::power(delta, order); };
  const InversionPlan plan(x, {0.05, 0.2}, options);
  const Inversion found = plan.solve_batch(rows, 2)[1];
  CHECK(found.method == "logtime" && found.f == invert(x, rows[1], plan.t(), options).f);
  const double delta = 2e-3 * std::sqrt(samples) / norm(rows[1]);
  CHECK(found.beta > std::sqrt(delta / 3) && found.beta < std::sqrt(3 * delta));
  Values f(2);
  plan.solve_into({rows[1].data(), 1}, {{"f", f.data()}});
  CHECK(f == found.f);
  options.rule = [](double, double) -> double { throw 7; };
  const Values flat = by_sample(frame(0));
  CHECK(throws<int>([&] {
    InversionPlan(x, {0.1}, options).solve_into({flat.data(), count, 1, count}, {}, {3});
  }));
}

void even_times_recover_what_others_do() {
  const Grid grid{0, 7, 4, 28, 160};
  Values g, t;
  for (int i = 0; i <= grid.nx; ++i) g.push_back(std::pow(1 + i / 4.0, -2));
  const Solution solution = solve(g, grid, 1e-4);
  for (int i = 0; i < 3000; ++i) t.push_back(40 - 0.013 * i);
  const Values even = recover(solution, t);
  for (std::size_t i = 0; i < t.size(); i += 37)
    CHECK(std::abs(even[i] - recover(solution, {t[i]})[0]) < 1e-12);
}

}  // namespace

int main() {
  a_pooled_plan_serves_a_later_frame();
  a_frame_that_has_changed_teaches_its_own_prior();
  bad_layouts_and_names_are_refused();
  a_rule_chooses_each_beta();
  even_times_recover_what_others_do();
}
