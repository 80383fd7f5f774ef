// Reads a problem as lines of numbers, and prints each field of the result on a line.
#include <iostream>
#include <iterator>
#include <sstream>
#include <unlaplace/unlaplace.hpp>

using Values = std::vector<double>;

Values read_line() {
  std::string line;
  std::getline(std::cin, line);
  std::istringstream stream(line);
  return {std::istream_iterator<double>(stream), {}};
}

template <class Range>
auto print(const char* name, const Range& range) -> decltype(range[0], void()) {
  std::cout << name << '\t';
  for (const auto& value : range)
    std::cout << value << (std::is_same_v<Range, std::string> ? "" : "\t");
  std::cout << '\n';
}
void print(const char* name, double value) { print(name, Values{value}); }

#define PRINT(object, field) print(#field, object.field)

template <class Result>
void print_common(const Result& r) {
  PRINT(r, lower), PRINT(r, upper), PRINT(r, fit), PRINT(r, sigma), PRINT(r, beta);
  PRINT(r, method), PRINT(r, status), PRINT(r, warnings), PRINT(r, noise_model);
}

int main() {
  std::cout.precision(17);
  const Values choices = read_line(), x = read_line(), y = read_line(), grid = read_line();
  const auto method = unlaplace::Method(choices[0]);
  const unlaplace::Noise noise = read_line();
  if (choices.size() == 2) {
    const auto r = unlaplace::invert(x, y, grid, {method, noise, choices[1] != 0});
    print_common(r), PRINT(r, t), PRINT(r, f), PRINT(r, s), PRINT(r, g);
    return 0;
  }
  unlaplace::DistributionOptions options{method, unlaplace::Kernel(choices[1]), choices[2] != 0,
                                         noise};
  options.response = read_line();
  const auto r = unlaplace::Plan(x, grid, options).solve_batch({y, y}, 2)[1];
  print_common(r), PRINT(r, tau), PRINT(r, amplitude), PRINT(r, total), PRINT(r, total_interval);
  PRINT(r, log_mean), PRINT(r, log_mean_interval), PRINT(r, offset), PRINT(r, inversion_factor);
  PRINT(r, time), PRINT(r, signal), PRINT(r, skipped), PRINT(r, kernel);
  PRINT(r, offset_interval), PRINT(r, inversion_factor_interval), PRINT(r, shift_interval);
  PRINT(r, intensity_mean), PRINT(r, polydispersity);
  const unlaplace::Peak& last = r.peaks.back();
  PRINT(last, position), PRINT(last, share), PRINT(last, width), PRINT(last, position_interval);
  PRINT(last, share_interval), PRINT(last, width_interval), PRINT(last, top),
      PRINT(last, probability);
}
