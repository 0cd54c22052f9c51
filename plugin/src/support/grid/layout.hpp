#pragma once

#include <string_view>

#include "pretilt/pretilt.h"
#include "support/base/index.hpp"

namespace pretilt {

// The strides, first cell and unit of a field as a named host stores it.
pretilt_array describe_array(std::string_view layout, int field, void* data, int type,
                             const Index* ghosts, const Box& block);

}  // namespace pretilt
