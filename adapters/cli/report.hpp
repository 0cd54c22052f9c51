#pragma once

#include "support/base/json.hpp"

namespace pretilt::cli {

// As JSON, or as lines of names and values.
void print_report(const nlohmann::ordered_json& report, bool as_json);

}  // namespace pretilt::cli
