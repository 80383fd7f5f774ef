// Runs each call on a stack of 64 kB, with floating-point traps on and rounding upward, under
// glibc. The sanitizers would need a larger stack, so this is built against the installed library.
#include <pthread.h>

#include <cfenv>

#include "../../../cpp/tests/calls.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW;

bool is_the_callers() { return fegetexcept() == traps && std::fegetround() == FE_UPWARD; }

void large_problems() {
  const Grid grid{0, 7, 4, 256, 1024};
  const Solution solution = solve(Values(257, 1), grid, 1e-5);
  mollify(solution.u, grid, 0.1);
  Values x, signal = random_values(40 * 400, 1), delays;
  for (int i = 1; i <= 400; ++i) x.push_back(i);
  for (int i = 0; i < 40; ++i) delays.push_back(std::pow(1.2, i));
  for (int i = 0; i < 40 * 400; ++i)
    signal[i] += 300 * (1 - 2 * std::exp(-delays[i / 400] / 90)) * std::exp(-x[i % 400] / 60);
  distribution2d(delays, x, signal);
  distribution(x, Values(signal.end() - 400, signal.end()));
  CHECK(throws<std::invalid_argument>([&] { distribution(x, Values(400, NAN)); }));
  CHECK(throws<std::invalid_argument>([&] { rules::power(NAN); }));
}

void* run(void*) {
  const Calls calls;
  for (const Calls::Call& call : calls.all()) {
    const Values usual = call({});
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(traps);
    std::fesetround(FE_UPWARD);
    const Values found = call([](double) { return is_the_callers(); });
    CHECK(is_the_callers() && !std::fetestexcept(traps));
    std::fesetenv(FE_DFL_ENV);
    CHECK(found == usual);
  }
  feenableexcept(traps);
  large_problems();
  return nullptr;
}

}  // namespace

int main() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 64 << 10);
  pthread_t thread;
  CHECK(pthread_create(&thread, &attributes, run, nullptr) == 0);
  pthread_join(thread, nullptr);
  std::puts("a good guest");
}
