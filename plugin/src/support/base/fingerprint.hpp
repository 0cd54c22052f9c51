#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

namespace pretilt {

// An FNV-1a hash, by which ranks check that they were given the same input.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view bytes) {
    for (const unsigned char byte : bytes) hash_ = (hash_ ^ byte) * 0x100000001B3;
    return *this;
  }
  Fingerprint& add(double value) {
    value += 0.0;  // -0 equals 0
    return add({reinterpret_cast<const char*>(&value), sizeof value});
  }
  Fingerprint& add(const std::vector<double>& values) {
    for (const double value : values) add(value);
    return *this;
  }
  // The top 52 bits, which a double holds exactly.
  double value() const { return static_cast<double>(hash_ >> 12); }

 private:
  std::uint64_t hash_ = 0xCBF29CE484222325;
};

}  // namespace pretilt
