// Many signals at once, and what is made of a result, through the public header.
#include <algorithm>
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

const Values times = [] {
  Values all;
  for (int i = 1; i <= 24; ++i) all.push_back(std::pow(1.25, i));
  return all;
}();

// With `share` at 4, and the rest at 30.
Values decay(double gain, double share, unsigned seed) {
  Values signal = random_values(times.size(), seed);
  for (std::size_t i = 0; i < times.size(); ++i)
    signal[i] = 2e-3 * signal[i] +
                gain * (share * std::exp(-times[i] / 4) + (1 - share) * std::exp(-times[i] / 30));
  return signal;
}

void repeats_share_a_distribution() {
  const Joint found = joint({{times, decay(1, 0.4, 1)},
                             {times, decay(2, 0.4, 2)},
                             {times, decay(1, 0.9, 3), {}, "odd"},
                             {times, decay(3, 0.4, 4)}});
  CHECK(std::abs(found.parts[3].gain - 3) < 0.02 && !found.parts[2].included);
  CHECK(found.warnings.at(0).rfind("odd disagrees", 0) == 0);
  CHECK(found.warning_codes.size() == found.warnings.size() &&
        found.warning_codes[0] == "member_dissents");
  const Joint one = joint({{times, decay(1, 0.4, 1), {}, "", 1000}});
  CHECK(std::abs(1000 * one.log_mean / found.log_mean - 1) < 0.05);
  CHECK(std::abs(found.log_mean / (std::pow(4, 0.4) * std::pow(30, 0.6)) - 1) < 0.03);
}

void pooled_rows_keep_their_own_shares() {
  std::vector<Values> rows;
  for (unsigned i = 0; i < 30; ++i) rows.push_back(decay(1, 0.3 + 0.002 * i, i));
  const Plan plan(times);
  const std::vector<Distribution> found = plan.solve_pooled(rows, 2);
  CHECK(found[29].pooled && found[29].peaks.size() == 2);
  CHECK(std::abs(found[29].peaks[0].share - found[0].peaks[0].share - 0.058) < 0.02);
  CHECK(plan.solve_pooled(rows, 1)[7].upper == found[7].upper);
  const Discrete lines = plan.discrete(found[0], 2);
  CHECK(std::abs(lines.tau.at(1) - 30) < 1 && std::abs(lines.amplitude.at(0) - 0.3) < 0.02);
}

void pooled_rows_learn_their_noise_and_a_rare_one_keeps_its_answer() {
  std::vector<Values> rows;
  for (unsigned i = 0; i < 80; ++i) {
    Values& row = rows.emplace_back(decay(1, i == 3 ? 1 : 0.3, i));
    const double ringing = 0.01 * random_values(1, 1000 + i)[0];
    for (std::size_t k = 0; k < row.size(); ++k) row[k] += k % 2 ? ringing : -ringing;
  }
  rows[6][15] += 0.1;
  const std::vector<Distribution> found = Plan(times).solve_pooled(rows, 2);
  CHECK(found[0].pooled && found[0].noise_model == "correlated, as learnt from the batch");
  CHECK(!found[3].pooled && found[3].peaks.size() == 1 && std::abs(found[3].log_mean - 4) < 0.3);
  const auto& codes = found[6].warning_codes;
  CHECK(std::count(codes.begin(), codes.end(), "outliers") == 1);
}

void small_particles_gain_by_volume() {
  Values squared = decay(0.9, 0.5, 5);
  const Values noise = random_values(times.size(), 6);
  for (std::size_t i = 0; i < times.size(); ++i)
    squared[i] = squared[i] * squared[i] + 1e-3 * noise[i];
  DistributionOptions options;
  options.kernel = Kernel::dls;
  const Distribution found = distribution(times, squared, {}, options);
  CHECK(weighted(found, Weighting::volume, 0).log_mean < found.log_mean / 2);
}

}  // namespace

int main() {
  repeats_share_a_distribution();
  pooled_rows_keep_their_own_shares();
  pooled_rows_learn_their_noise_and_a_rare_one_keeps_its_answer();
  small_particles_gain_by_volume();
}
