#include "harmonic/scheme.hpp"

#include <complex>

#define POCKETFFT_NO_MULTITHREADING  // its pool would be global state
#if __has_include(<pocketfft.hpp>)
#include <pocketfft.hpp>
#else
#include <pocketfft_hdronly.h>
#endif

namespace unlaplace::detail {
namespace {

// `count` lines that start `spacing` apart, each of `length` values `stride` apart.
struct Lines {
  double* data;
  Index count, spacing, length, stride;
};

void transform(const Lines& lines, Direction direction) {
  const Index bytes = sizeof(double);
  const pocketfft::stride_t strides{lines.spacing * bytes, lines.stride * bytes};
  pocketfft::dct({std::size_t(lines.count), std::size_t(lines.length)}, strides, strides, {1},
                 direction == Direction::forward ? 2 : 3, lines.data, lines.data,
                 1 / std::sqrt(2.0 * lines.length), true);
}

bool has_large_factor(Index length) {
  for (Index factor = 2; factor < 100; ++factor) {
    while (length % factor == 0) length /= factor;
  }
  return length > 1;
}

// At a length with a large prime factor, pocketfft spends a complex FFT on each real line. This
// inverse gives each one two lines instead, as its real and imaginary parts (Makhoul's method).
void invert_in_pairs(const Lines& lines) {
  using Complex = std::complex<double>;
  const Index n = lines.length, pairs = (lines.count + 1) / 2, bytes = sizeof(Complex);
  std::vector<Complex> turns(n), packed(pairs * n);
  for (Index k = 0; k < n; ++k) turns[k] = std::polar(std::sqrt(0.5 / n), pi * k / (2 * n));
  turns[0] = Complex(1, 1) * (0.5 / std::sqrt(n));
  // A few pairs at a time, so that the cache serves both layouts. An odd line pairs with itself.
  const auto for_each = [&](auto visit) {
    for (Index first = 0; first < pairs; first += 8) {
      for (Index k = 0; k < n; ++k) {
        for (Index pair = first; pair < std::min(first + 8, pairs); ++pair) {
          visit(k, lines.data + 2 * pair * lines.spacing,
                lines.data + std::min(2 * pair + 1, lines.count - 1) * lines.spacing,
                &packed[pair * n]);
        }
      }
    }
  };
  for_each([&](Index k, const double* a, const double* b, Complex* z) {
    const Index here = k * lines.stride, mirror = (k ? n - k : 0) * lines.stride;
    z[k] = turns[k] * Complex(a[here] + b[mirror], b[here] - a[mirror]);
  });
  const pocketfft::stride_t strides{n * bytes, bytes};
  pocketfft::c2c({std::size_t(pairs), std::size_t(n)}, strides, strides, {1}, pocketfft::BACKWARD,
                 packed.data(), packed.data(), 1.0);
  for_each([&](Index j, double* a, double* b, const Complex* z) {
    const Complex value = z[j % 2 ? n - 1 - j / 2 : j / 2];
    a[j * lines.stride] = value.real();
    b[j * lines.stride] = value.imag();
  });
}

void transform_all(const Lines& all, Direction direction, Executor& executor) {
  if (all.length == 1) return;
  // Each task plans anew, so tasks are few: enough to share out, and to notice an interruption.
  const Index tasks = std::max<Index>(executor.workers(), all.count * all.length >> 20);
  const Index chunk = (all.count + 8 * tasks - 1) / (8 * tasks) * 8;
  const bool in_pairs = direction == Direction::inverse && has_large_factor(all.length);
  executor.run((all.count + chunk - 1) / chunk, double(all.count * all.length), [&](Index task) {
    Lines part = all;
    part.data += task * chunk * all.spacing;
    part.count = std::min(chunk, all.count - task * chunk);
    in_pairs ? invert_in_pairs(part) : transform(part, direction);
  });
}

// The step, if the angles are so even that no term's phase is off by more than 1e-9.
std::optional<double> even_step(const Values& angles, Index terms) {
  const double step = (angles.back() - angles[0]) / double(angles.size() - 1);
  for (std::size_t k = 0; k < angles.size(); ++k) {
    if (double(terms) * std::abs(angles[0] + double(k) * step - angles[k]) > 1e-9) return {};
  }
  return step;
}

// By Bluestein's method: jk = (j^2 + k^2 - (k - j)^2) / 2 makes the sums a convolution with a
// chirp. They come in runs of a few times as many as there are terms, which keeps the phases small.
Values even_cosine_sums(const Values& terms, double first, double step, Index count) {
  using Complex = std::complex<double>;
  const Index m = Index(terms.size());
  Index size = 1;
  while (size < m + std::min(count, 2 * m)) size *= 2;
  const Index run = size - m;
  const auto fft = [&](std::vector<Complex>& z, bool forward) {
    const pocketfft::stride_t strides{sizeof(Complex)};
    pocketfft::c2c({z.size()}, strides, strides, {0}, forward, z.data(), z.data(),
                   forward ? 1 : 1 / double(size));
  };
  std::vector<Complex> chirp(size), filter(size), z(size);
  for (Index k = 0; k < std::max(run, m); ++k)
    chirp[k] = std::polar(1.0, step * square(double(k)) / 2);
  for (Index k = 1 - m; k < run; ++k) filter[(k + size) % size] = std::conj(chirp[std::abs(k)]);
  fft(filter, true);
  Values sums(count);
  for (Index start = 0; start < count; start += run) {
    const double angle = first + double(start) * step;
    for (Index j = 0; j < m; ++j) z[j] = terms[j] * chirp[j] * std::polar(1.0, double(j) * angle);
    std::fill(z.begin() + m, z.end(), 0);
    fft(z, true);
    for (Index k = 0; k < size; ++k) z[k] *= filter[k];
    fft(z, false);
    for (Index k = 0; k < std::min(run, count - start); ++k)
      sums[start + k] = (z[k] * chirp[k]).real();
  }
  return sums;
}

}  // namespace

Values cosine_sums(const Values& terms, const Values& angles) {
  constexpr Index worth_the_fft = 16;
  const Index count = Index(angles.size());
  if (const auto step =
          count > worth_the_fft ? even_step(angles, Index(terms.size())) : std::nullopt)
    return even_cosine_sums(terms, angles[0], *step, count);
  Values sums(count);
  for (Index k = 0; k < count; ++k) {
    for (std::size_t j = 0; j < terms.size(); ++j)
      sums[k] += terms[j] * std::cos(double(j) * angles[k]);
  }
  return sums;
}

void cosine_transform(double* data, Index rows, Index cols, Direction direction,
                      Executor& executor) {
  transform_all({data, rows, cols, cols, 1}, direction, executor);
  transform_all({data, cols, 1, rows, cols}, direction, executor);
}

}  // namespace unlaplace::detail
