// Solutions meet the Karush-Kuhn-Tucker conditions, from a cold or a warm start.
#include "check.hpp"
#include "support/nnls.hpp"

using namespace unlaplace::detail;

int main() {
  for (Index size : {1, 2, 7, 30}) {
    Nnls nnls(size);
    for (unsigned seed = 0; seed < 40; ++seed) {
      const Index rows = 1 + seed;  // with fewer rows than unknowns, the Gram matrix is singular
      const auto entries = random_values(rows * size, seed), data = random_values(rows, 99 + seed);
      const Matrix a = view(Table{entries.data(), rows, size});
      const Matrix gram = a.transpose().lazyProduct(a);
      const Vector b = a.transpose() * view(data), x = nnls.solve(gram, b), slope = gram * x - b;
      const double tolerance = 1e-8 * b.norm() * (1 + x.norm());
      CHECK(x.minCoeff() >= 0);
      CHECK(slope.minCoeff() > -tolerance);
      CHECK(std::abs(slope.dot(x)) < tolerance);
    }
  }
}
