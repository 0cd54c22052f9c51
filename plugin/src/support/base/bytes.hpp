#pragma once

#include <algorithm>
#include <array>
#include <cstring>

namespace pretilt {

// A number stored at any alignment, with its bytes reversed if `swapped`.
template <class T>
T decode_number(const char* bytes, bool swapped = false) {
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (swapped) std::reverse(copy.begin(), copy.end());
  T value;
  std::memcpy(&value, copy.data(), sizeof(T));
  return value;
}

}  // namespace pretilt
