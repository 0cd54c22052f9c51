// What pretilt_advance remembers, in one file for the whole box. docs/reference/files.md has the
// format.
#pragma once

#include <string>

#include "coupling/step_memory.hpp"

namespace pretilt {

// Collective. Rank 0 writes it, whole or not at all.
void write_memory(Domain& domain, const Remembered& memory, const std::string& path);
// Collective. Each rank reads its own block.
Remembered read_memory(Domain& domain, const std::string& path);

}  // namespace pretilt
