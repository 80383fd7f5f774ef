#include "infer/mixture.hpp"

#include <deque>
#include <map>

#include "support/dense.hpp"
#include "support/strips.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// More find a better start for each new atom, and take longer.
TUNED(starts_per_parameter, 16);

// Grows mixtures an atom at a time. New atoms start from a bank of draws from the prior.
class Search {
 public:
  Search(const Dictionary& dictionary, const Vector& y, Executor& executor)
      : dictionary_(dictionary), y_(y), executor_(executor) {
    Random random;
    Index columns = 0;
    for (int kind = 0; kind < int(dictionary.kinds.size()); ++kind) {
      const int count = std::max(int(starts_per_parameter) * dictionary.kinds[kind].parameters, 1);
      for (int i = 0; i < count; ++i) {
        const Vector z = random.normal(2);
        if (!dictionary.kinds[kind].searched || !std::isfinite(dictionary.kinds[kind].log_prior))
          continue;
        const double place = count == 1 ? 0 : 4.0 * (i + 0.5) / count - 2;
        bank_.push_back({kind, {place, z[0], z[1]}});
        columns += dictionary.kinds[kind].columns;
      }
    }
    Matrix responses(y.size(), columns);
    columns = 0;
    for (const Atom& atom : bank_) {
      dictionary.respond(atom, responses.middleCols(columns, dictionary.kinds[atom.kind].columns));
      columns += dictionary.kinds[atom.kind].columns;
    }
    responses_ = responses;
  }

  const Mixture& attempt(const std::vector<Atom>& atoms) {
    for (const auto& [start, mixture] : tried_) {
      if (start == atoms) return mixture;
    }
    executor_.check();
    const Mixture& mixture = tried_.emplace_back(atoms, fit_mixture(dictionary_, y_, atoms)).second;
    std::vector<int> kinds;
    for (const Atom& atom : atoms) kinds.push_back(atom.kind);
    std::sort(kinds.begin(), kinds.end());
    if (std::isfinite(mixture.log_evidence)) {
      const auto [known, is_new] = found_.try_emplace(kinds, &mixture);
      // The margin keeps rounding from choosing between two fits of the same mixture.
      if (!is_new && mixture.log_evidence > known->second->log_evidence + 0.05)
        known->second = &mixture;
    }
    return mixture;
  }

  // Fits `parent` with one more atom, for the `fits` most promising kinds, or for one kind.
  void grow(const Mixture& parent, int fits, int only_kind = -1) {
    for (const Atom& atom : promising(parent)) {
      if (only_kind >= 0 && atom.kind != only_kind) continue;
      if (fits-- == 0) break;
      std::vector<Atom> atoms = parent.atoms;
      atoms.push_back(atom);
      attempt(atoms);
    }
  }

  // Fits `parent` with each atom in turn split in two.
  void split(const Mixture& parent) {
    for (std::size_t i = 0; i < parent.atoms.size(); ++i) {
      if (dictionary_.kinds[parent.atoms[i].kind].parameters == 0) continue;
      std::vector<Atom> atoms = parent.atoms;
      atoms.push_back(atoms[i]);
      atoms[i].z[0] -= 0.1;
      atoms.back().z[0] += 0.1;
      attempt(atoms);
    }
  }

  // Fits `parent` with each atom in turn replaced by others.
  void swap(const Mixture& parent, int fits) {
    for (std::size_t i = 0; i < parent.atoms.size(); ++i) {
      std::vector<Atom> atoms = parent.atoms;
      atoms.erase(atoms.begin() + i);
      if (!dictionary_.nonneg) {
        grow(attempt(atoms), fits);
        continue;
      }
      for (int kind = 0; kind < int(dictionary_.kinds.size()); ++kind) {
        if (kind == parent.atoms[i].kind || !std::isfinite(dictionary_.kinds[kind].log_prior))
          continue;
        atoms = parent.atoms;  // peaks of all kinds share the meaning of their place and width
        atoms[i] = {kind, {atoms[i].z[0], atoms[i].kind == 0 ? -1 : atoms[i].z[1], 0}};
        attempt(atoms);
      }
    }
  }

  // The mixtures of one size, best first; or only those of one kind.
  std::vector<const Mixture*> ranked(std::size_t size, int only_kind = -1) const {
    std::vector<const Mixture*> mixtures;
    for (const auto& [kinds, mixture] : found_) {
      const bool pure = std::size_t(std::count(kinds.begin(), kinds.end(), only_kind)) == size;
      if (kinds.size() == size && (only_kind < 0 || pure)) mixtures.push_back(mixture);
    }
    std::stable_sort(mixtures.begin(), mixtures.end(), [](const Mixture* a, const Mixture* b) {
      return a->log_evidence > b->log_evidence;
    });
    return mixtures;
  }

  std::vector<Mixture> all() const {
    std::vector<Mixture> mixtures;
    for (const auto& entry : found_) mixtures.push_back(*entry.second);
    return mixtures;
  }

 private:
  // For each kind, the atom of the bank that would help a linearised `parent` most; best first.
  std::vector<Atom> promising(const Mixture& parent) const {
    const Index rank = y_.size(), size = parent.jacobian.cols(), count = responses_.cols();
    Strips factor = zero_strips(size, size + count + 1), rows = zero_strips(rank, size + count + 1);
    rows.leftCols(size) = parent.jacobian;
    rows.middleCols(size, count) = responses_;
    rows.col(size + count) =
        y_ - product(parent.jacobian.leftCols(parent.amplitudes.size()), parent.amplitudes);
    factor.diagonal().setOnes();
    fold_rows(factor, rows, rank);
    Array along = Array::Zero(count), norms = Array::Ones(count);
    for (Index i = 0; i < rank; ++i) {
      const ArrayView row(&rows(i, size), count);
      along += rows(i, size + count) * row;
      norms += row.square();
    }
    if (dictionary_.nonneg) along = along.max(0.0);
    const Array gains = along.square() / norms;

    std::vector<std::pair<double, Atom>> best(dictionary_.kinds.size(), {-INFINITY, {}});
    Index column = 0;
    for (const Atom& atom : bank_) {
      const Kind& kind = dictionary_.kinds[atom.kind];
      double gain = -VectorView(atom.z.data(), kind.parameters).squaredNorm(), most = 0;
      for (int i = 0; i < kind.columns; ++i, ++column) {
        most = std::max(most, gains[column]);
      }
      gain += most;
      if (gain > best[atom.kind].first) best[atom.kind] = {gain, atom};
    }
    std::stable_sort(best.begin(), best.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    std::vector<Atom> atoms;
    for (const auto& [gain, atom] : best) {
      if (std::isfinite(gain)) atoms.push_back(atom);
    }
    return atoms;
  }

  const Dictionary& dictionary_;
  const Vector& y_;
  Executor& executor_;
  std::vector<Atom> bank_;
  RowMatrix responses_;
  std::deque<std::pair<std::vector<Atom>, Mixture>> tried_;  // starts, and where they led
  std::map<std::vector<int>, const Mixture*> found_;
};

}  // namespace

std::vector<Mixture> search_mixtures(const Dictionary& dictionary, const Vector& y,
                                     const SearchLimits& limits, Executor& executor,
                                     const std::vector<std::vector<Atom>>& proposals) {
  Search search(dictionary, y, executor);
  const int kinds = int(dictionary.kinds.size());
  double best = search.attempt({}).log_evidence;
  bool explained = false;  // then further peaks mostly split those that there are
  for (int size = 1; size <= limits.atoms; ++size) {
    const bool thorough = size <= 2 || !explained;
    auto parents = search.ranked(size - 1);
    parents.resize(std::min<std::size_t>(parents.size(), thorough ? limits.parents : 1));
    for (const Mixture* parent : parents) {
      search.grow(*parent, size == 1 ? kinds : limits.fits);
      if (dictionary.nonneg) search.split(*parent);
    }
    // Sums of one simple kind are common, though their first terms alone may fit badly.
    for (int kind : {0, 1}) {
      for (const Mixture* parent : search.ranked(size - 1, kind)) {
        search.grow(*parent, 1, kind);
        if (thorough) search.split(*parent);
        if (thorough && size > 1) search.grow(*parent, 1, 1 - kind);
      }
    }
    auto leaders = search.ranked(size);
    if (leaders.empty()) break;
    if (thorough && (size > 1 || dictionary.nonneg)) search.swap(*leaders[0], limits.fits);
    const Mixture& leader = *search.ranked(size)[0];
    explained = dictionary.nonneg && leader.squared_residual < double(y.size()) + 3;
    if (leader.log_evidence < best + (explained && size >= 3 ? 1 : -1)) break;
    best = std::max(best, leader.log_evidence);
  }
  for (const auto& atoms : proposals) search.attempt(atoms);
  return search.all();
}

}  // namespace unlaplace::detail
