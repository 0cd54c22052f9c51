// A picture of the host's own maps.
#pragma once

#include "files/writer/frame.hpp"
#include "pretilt/pretilt_io.h"

namespace pretilt::io {

// See pretilt_draw_maps.
void draw_maps(const Path& path, const pretilt_panel* given, Index count,
               const Provenance& provenance);

}  // namespace pretilt::io
