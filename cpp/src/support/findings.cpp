#include "support/findings.hpp"

#include <string_view>

namespace unlaplace::detail {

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
                                 : format(conversion.c_str(), std::get<double>(*detail++));
    rest.remove_prefix(end);
  }
  return text += rest;
}

}  // namespace unlaplace::detail
