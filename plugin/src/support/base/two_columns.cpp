#include "support/base/two_columns.hpp"

#include <algorithm>

#include "support/base/error.hpp"
#include "support/base/limits.hpp"
#include "support/base/numbers.hpp"
#include "support/base/text.hpp"

namespace pretilt {

TwoColumns read_two_columns(const std::string& path, std::string_view what,
                            std::string_view place) {
  std::istringstream rows(decode_text(read_file(path, what, limits::kTextBytes), path));
  TwoColumns columns;
  Index number = 0;
  for (std::string row; std::getline(rows, row);) {
    const auto refuse = [&](const auto&... cause) {
      fail(PRETILT_ERROR_FILE, path, ", line ", number, ": ", cause..., ": \"", excerpt(row), "\"");
    };
    ++number;
    std::string_view rest = std::string_view(row).substr(0, row.find('#'));
    const auto is_used_up = [&] {
      return rest.find_first_not_of(" \t,") == std::string_view::npos;
    };
    if (is_used_up()) continue;
    const double at = take_number(rest).value_or(NAN);
    const double response = take_number(rest).value_or(NAN);
    if (!is_used_up() || !std::isfinite(at + response) || response < 0) {
      refuse("expected ", place, " and a response that is not negative");
    }
    if (!columns.places.empty() && at <= columns.places.back())
      refuse("the first column must rise");
    columns.places.push_back(at);
    columns.responses.push_back(response);
  }
  if (columns.places.size() < 2 || !std::isnormal(*std::ranges::max_element(columns.responses))) {
    fail(PRETILT_ERROR_FILE, path, " needs two rows or more, and a response above zero");
  }
  return columns;
}

}  // namespace pretilt
