#include "logtime/leading.hpp"

#include <algorithm>
#include <cmath>

#include "nnls.hpp"

namespace unlaplace::detail {
namespace {

// Leaving out samples must lower chi-squared by this much: about four standard deviations.
constexpr double first_price = 16, further_price = 7;
// One high first sample can pass for a very fast peak, so it needs less, if it is this far out.
constexpr double spike_price = 5, spike_height = 6;

// The fit without the first `skipped` samples, with the offset projected out.
struct Shortened {
  Shortened(const LeadingModel& model, Index skipped)
      : kernel(view(model.kernel).bottomRows(model.kernel.rows - skipped)),
        direction(Vector::Zero(kernel.rows())) {
    kernel.leftCols(std::clamp<Index>(model.unseen[skipped], 0, kernel.cols())).setZero();
    if (!model.constant.empty()) direction = view(model.constant).tail(kernel.rows()).normalized();
    kernel -= direction * (direction.transpose() * kernel);
    gram = kernel.transpose() * kernel;
  }

  Matrix kernel, gram;
  Vector direction;
};

}  // namespace

std::vector<int> count_wild(const LeadingModel& model, const LeadingRows& rows, Team& team) {
  const Table& kernel = model.kernel;
  const std::vector<double>& constant = model.constant;
  const Index suspects = Index(model.unseen.size()) - 1;
  require(Index(model.fastest.size()) == kernel.cols && rows.data.cols == kernel.rows &&
              suspects < kernel.rows && suspects > 0 &&
              (constant.empty() || Index(constant.size()) == kernel.rows),
          "the data do not fit the kernel");
  std::vector<Shortened> fits;
  for (Index skipped = 0; skipped <= suspects; ++skipped) fits.emplace_back(model, skipped);
  std::vector<int> wild(rows.data.rows);
  team.run(rows.data.rows, double(rows.data.rows * kernel.cols * kernel.cols), [&](Index i) {
    const VectorView row(rows.data.row(i), kernel.rows);
    Nnls nnls(kernel.cols);
    Vector misfit(suspects + 1);
    double variance = 1, first_excess = 0, fastest_part = 0;
    for (Index skipped = suspects; skipped >= 0; --skipped) {
      const Shortened& fit = fits[skipped];
      Vector data = row.tail(kernel.rows - skipped);
      data -= fit.direction.dot(data) * fit.direction;
      const Vector& x = nnls.solve(fit.gram, fit.kernel.transpose() * data);
      misfit[skipped] = (data - fit.kernel * x).squaredNorm();
      if (skipped == suspects) {
        // Judge by the scatter that is there, and allow for how few samples may show it. The
        // grid itself misses a sharp decay by a little, which must not count against a sample.
        const double free = std::max(1.0, rows.samples - skipped - (x.array() > 0).count());
        variance = std::max({1.0, (misfit[skipped] + rows.leftover[i]) / free,
                             1e-7 * row.head(suspects).squaredNorm() / suspects}) *
                   (1 + 12 / free);
      }
      if (skipped == 1) {
        Vector rest = row - view(kernel) * x;
        if (!constant.empty()) {
          const auto later = view(constant).tail(kernel.rows - 1);
          rest -= later.dot(rest.tail(later.size())) / later.squaredNorm() * view(constant);
        }
        first_excess = rest[0];
        fastest_part = view(model.fastest).dot(x);
      }
    }
    // Where the later samples already call for the fastest decays, faster ones are no surprise.
    if (first_excess > 0 && first_excess < 0.5 * fastest_part) misfit[0] = misfit[1];
    double best = 0;
    for (Index skipped = 1; skipped <= suspects; ++skipped) {
      const bool spike = first_excess > spike_height * std::sqrt(variance);
      const double price = (spike ? spike_price : first_price) + further_price * (skipped - 1);
      const double gain = (misfit[0] - misfit[skipped]) / variance - price;
      if (gain > best) best = gain, wild[i] = int(skipped);
    }
  });
  return wild;
}

}  // namespace unlaplace::detail
