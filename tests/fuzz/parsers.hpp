#pragma once

#include <string_view>

namespace pretilt::test {

// Gives the bytes after the first to the parser that the first names: 'o'ptions, 't'able,
// 'h'eader, 'l'ayout or 'e'quation of state. True if they were accepted, and false if they were
// refused in the proper way. Anything else is a fault.
bool parse_anything(std::string_view bytes);

}  // namespace pretilt::test
