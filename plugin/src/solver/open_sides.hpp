#pragma once

#include "solver/workspace.hpp"

namespace pretilt {

// Collective. The image of the present medium was made as if the box were periodic. This turns
// those pixels into NaN whose rays are beyond an open side where their light forms.
void mark_light_from_outside(Workspace& work, Method& tracer, const View& view, Image& image);

}  // namespace pretilt
