// A picture of the vertical plane at the least x3.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef SURFACE_SLICE_HPP
#define SURFACE_SLICE_HPP

#include "surface_star.hpp"

namespace surface {

// Even pixels along one axis, two for each root cell.
struct Pixels {
  double size() const { return (end - start) / count; }
  int first_beyond(double face) const {
    return static_cast<int>(std::ceil((face - start) / size() - 0.5));
  }

  double start, end;
  int count;
};

// All ranks call it. `frame` is the path of an image, such as images/frame_000000200.h5.
inline void write_slice(const Mesh& mesh, const Star& star,
                        const pretilt_athena::Radiation& radiation, const std::string& frame,
                        int step, double time) {
  const RegionSize& box = mesh.mesh_size;
  const Pixels rows{box.x1min, box.x1max, 2 * box.nx1};
  const Pixels columns{box.x2min, box.x2max, 2 * box.nx2};
  const int area = rows.count * columns.count;
  const int count = MAGNETIC_FIELDS_ENABLED ? 3 : 2;
  const double km_per_s = star.velocity_unit / 1e5;
  std::vector<float> values(count * area);
  for (int n = 0; n < mesh.nblocal; ++n) {
    const MeshBlock* block = mesh.my_blocks(n);
    if (block->loc.lx3 != 0) continue;
    const Coordinates& faces = *block->pcoord;
    const int k = block->ks;
    for (int j = block->js; j <= block->je; ++j) {
      for (int i = block->is; i <= block->ie; ++i) {
        const std::array<double, 3> cell{
            {radiation.temperature(block, k, j, i) / 1000,
             block->phydro->w(IVX, k, j, i) * km_per_s,
             MAGNETIC_FIELDS_ENABLED ? block->pfield->bcc(0, k, j, i) * star.gauss_unit() : 0}};
        for (int row = rows.first_beyond(faces.x1f(i)); row < rows.first_beyond(faces.x1f(i + 1));
             ++row) {
          for (int column = columns.first_beyond(faces.x2f(j));
               column < columns.first_beyond(faces.x2f(j + 1)); ++column) {
            for (int panel = 0; panel < count; ++panel)
              values[panel * area + row * columns.count + column] = static_cast<float>(cell[panel]);
          }
        }
      }
    }
  }
#ifdef MPI_PARALLEL
  MPI_Allreduce(MPI_IN_PLACE, values.data(), count * area, MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
#endif
  if (Globals::my_rank != 0) return;

  // The colours depend only on the star, so they hold for a movie.
  std::array<pretilt_map, 3> maps{};
  for (int panel = 0; panel < count; ++panel) {
    maps[panel] = {sizeof(pretilt_map),
                   columns.count,
                   rows.count,
                   columns.size() * star.length_unit,
                   rows.size() * star.length_unit,
                   0,
                   0,
                   &values[panel * area]};
  }
  const double speed = star.flux_speed(1) * km_per_s;
  const std::array<pretilt_panel, 3> panels{
      {{sizeof(pretilt_panel), &maps[0], "Temperature", "1000 K", 0.6 * star.teff / 1000,
        1.1 * star.at_height(box.x1min).temperature / 1000},
       {sizeof(pretilt_panel), &maps[1], "Upward velocity", "km/s", -speed, speed},
       {sizeof(pretilt_panel), &maps[2], "Upward field", "G", -star.gauss_unit(),
        star.gauss_unit()}}};
  const std::string path = frame.substr(0, frame.rfind('.')) + ".slice.png";
  if (pretilt_draw_maps(star.solver(), path.c_str(), panels.data(), count, step, time) !=
      PRETILT_OK)
    std::cerr << "pretilt: warning: " << pretilt_message(star.solver()) << "; going on without\n";
}

}  // namespace surface

#endif
