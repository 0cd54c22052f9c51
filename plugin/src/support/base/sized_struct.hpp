// Public structs start with their size, so hosts built against older or newer headers work.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "support/base/error.hpp"

namespace pretilt {

template <class Struct>
std::size_t declared_size(const Struct* given, const char* name, std::size_t least) {
  constexpr std::size_t kImplausible = 4096;
  if (given == nullptr) fail(PRETILT_ERROR_ARGUMENT, name, " is NULL");
  std::uint64_t size = 0;
  std::memcpy(&size, given, sizeof size);
  if (size < least || size > kImplausible || size % sizeof size != 0) {
    fail(PRETILT_ERROR_ARGUMENT, name, ".struct_size is ", size, "; set it to sizeof(", name, ")");
  }
  return size;
}

// Members that an older host does not have read as zero.
template <class Struct>
Struct read_struct(const Struct* given, const char* name, std::size_t least) {
  const std::size_t size = declared_size(given, name, least);
  const auto* bytes = reinterpret_cast<const unsigned char*>(given);
  const std::size_t known = std::min(size, sizeof(Struct));
  if (std::any_of(bytes + known, bytes + size, [](unsigned char byte) { return byte != 0; })) {
    fail(PRETILT_ERROR_UNSUPPORTED, name, " sets members that this release does not know");
  }
  Struct result{};
  std::memcpy(&result, bytes, known);
  return result;
}

// Writes only the members that the host has.
template <class Struct>
void write_struct(Struct value, Struct* target, const char* name, std::size_t least) {
  value.struct_size = declared_size(target, name, least);
  std::memcpy(target, &value, std::min<std::size_t>(value.struct_size, sizeof(Struct)));
}

}  // namespace pretilt
