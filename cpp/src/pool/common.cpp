// The prior takes up a fault that many rows have, so that no pooled row would show it.
#include <map>

#include "pool/groups.hpp"

namespace unlaplace::detail {

std::vector<Solved> solve_alone(const DistributionPlan& plan, const std::vector<Signal>& rows,
                                Executor& executor) {
  std::vector<std::optional<Solved>> found(rows.size());
  executor.run(Index(rows.size()), INFINITY, [&](Index i) {
    try {
      found[i].emplace(plan, rows[i], executor);
    } catch (const std::invalid_argument&) {  // it is refused again in its turn
    }
  });
  std::vector<Solved> solved;
  for (auto& own : found) {
    if (own && own->result.status == "ok") solved.push_back(std::move(*own));
  }
  return solved;
}

// A fault shows more in a brighter row. So it is said of the rows that are as bright as the
// faintest one here that has it, if half of those have it; and of all, if that is the faintest one
// here.
std::vector<CommonFinding> find_common(const std::vector<Solved>& solved) {
  struct Tally {
    Finding first;
    std::size_t place, count;
  };
  std::map<std::string, Tally> tallies;
  for (std::size_t i = 0; i < solved.size(); ++i) {
    const auto& [estimate, result] = solved[i];
    if (result.skipped > estimate.problem->space->setup.skip.value_or(0))
      continue;  // no pooled row is
    for (const Finding& finding : estimate.report.findings) {
      const Subject subject = finding.code->subject;
      if (subject != Subject::residual && subject != Subject::places) continue;
      // Outliers are a common fault only if they stand at the same places.
      const std::string key = subject == Subject::places ? finding.words() : finding.code->name;
      ++tallies.try_emplace(key, Tally{finding, i, 0}).first->second.count;
    }
  }
  std::vector<CommonFinding> common;
  for (auto& [key, tally] : tallies) {
    if (tally.count < std::max<std::size_t>((solved.size() - tally.place) / 2, 2)) continue;
    tally.first.whose = "rows like this one, when solved alone";
    const double least = tally.place ? view(solved[tally.place].result.fit).norm() : 0;
    common.push_back({tally.first.code->name, tally.first.words(), least});
  }
  return common;
}

}  // namespace unlaplace::detail
