// Each long call reports its progress, and can be stopped at any moment. `make test-threads` runs
// this under the thread sanitizer.
#include <algorithm>
#include <chrono>
#include <thread>

#include "calls.hpp"

using namespace unlaplace;
using Clock = std::chrono::steady_clock;

int main() {
  const Calls calls;
  std::mt19937 engine;
  for (const Calls::Call& call : calls.all()) {
    const auto caller = std::this_thread::get_id();
    const auto start = Clock::now();
    std::vector<double> shares;
    const auto usual = call([&](double done) {
      CHECK(std::this_thread::get_id() == caller);
      CHECK(done <= 1 && (shares.empty() || done >= shares.back() || shares.back() == 1));
      shares.push_back(done);
      return true;
    });
    const auto whole = Clock::now() - start;
    CHECK(shares.front() == 0 && shares.back() == 1);
    CHECK(throws<Cancelled>([&] { call([](double) { return false; }); }));

    // An error of this kind from the solver itself would only fail a row.
    for (bool by_throwing : {false, true, false}) {
      const auto moment = Clock::now() + whole * (engine() % 100) / 130;
      bool asked = false, stopped = false;
      try {
        call([&](double done) {
          CHECK(!asked);
          asked = done < 1 && Clock::now() > moment;
          if (asked && by_throwing) throw std::invalid_argument("the caller's own");
          return !asked;
        });
      } catch (const Cancelled&) {
        stopped = !by_throwing;
      } catch (const std::invalid_argument&) {
        stopped = by_throwing;
      }
      CHECK(stopped == asked);
    }
    CHECK(norm(minus(call({}), usual)) <= 1e-9 * norm(usual));
  }
}
