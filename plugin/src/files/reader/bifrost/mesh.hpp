// Bifrost's staggered mesh. Its cubes have x fastest.
#pragma once

#include "files/reader/stored.hpp"

namespace pretilt::reader {

// The cell centres along x, y and z in a .mesh file, in its own unit.
std::array<std::vector<double>, 3> parse_bifrost_mesh(std::string_view bytes,
                                                      const std::string& name);

// Moves a component from the cells' first faces along its axis to their centres. If `density` is
// not empty, the component is a momentum, and the result is the velocity.
StoredField::Read at_centres(const StoredField::Read& on_faces, const StoredField::Read& density,
                             char axis, const StoredAxis& stored);

}  // namespace pretilt::reader
