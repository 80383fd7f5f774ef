#include "support/findings.hpp"

#include <cstdlib>
#include <string_view>

namespace unlaplace::detail {

std::string plain_number(const char* conversion, double value) {
  const std::string text = format(conversion, value);
  const std::size_t exponent = text.find('e');
  if (exponent == text.npos) return text;
  const int power = std::stoi(text.substr(exponent + 1));
  if (power >= 0 && power < 6) return format("%g", std::strtod(text.c_str(), nullptr));
  return text.substr(0, exponent + 1) + std::to_string(power);
}

std::string Finding::words() const {
  std::string text = whose.empty() ? "" : whose + ": ";
  std::string_view rest = code->words;
  auto detail = details.begin();
  for (std::size_t start; (start = rest.find('%')) != rest.npos;) {
    const std::size_t end = rest.find_first_of("%fgs", start + 1) + 1;
    const std::string conversion(rest.substr(start, end - start));
    text += rest.substr(0, start);
    text += conversion == "%%"   ? "%"
            : conversion == "%s" ? std::get<std::string>(*detail++)
                                 : plain_number(conversion.c_str(), std::get<double>(*detail++));
    rest.remove_prefix(end);
  }
  return text += rest;
}

}  // namespace unlaplace::detail
