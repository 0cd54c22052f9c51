// Convection at the surface of a star, for Athena++ in 2D or 3D, with or without a magnetic field.
// x1 points up. docs/tutorials/first_star.md builds and runs it.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#include <cstdio>

#include "surface_pattern.hpp"
#include "surface_slice.hpp"
#include "surface_steering.hpp"

namespace {

using surface::Cell;
using surface::Steering;

std::unique_ptr<surface::Star> star;
surface::Gas sky;  // the model at the top
std::unique_ptr<Steering> steering;
std::unique_ptr<pretilt_athena::Radiation> radiation;

template <class Visit>
void for_cells(const MeshBlock* block, const Visit& visit) {
  for (int k = block->ks; k <= block->ke; ++k) {
    for (int j = block->js; j <= block->je; ++j) {
      for (int i = block->is; i <= block->ie; ++i) visit(k, j, i);
    }
  }
}

bool is_lowest(const MeshBlock* block, int i) { return i == block->is && block->loc.lx1 == 0; }
bool is_highest(const MeshBlock* block, int i) {
  return block->pcoord->x1v(i) + block->pcoord->dx1f(i) > block->pmy_mesh->mesh_size.x1max;
}

// Gravity works on the mass that crosses the faces, which conserves the sum of all energies.
void add_sources(MeshBlock* block, Real /*time*/, Real dt, const AthenaArray<Real>& prim,
                 const AthenaArray<Real>& /*scalars*/, const AthenaArray<Real>& /*field*/,
                 AthenaArray<Real>& cons, AthenaArray<Real>& /*scalars*/) {
  radiation->add_heating(block, dt, cons);
  const AthenaArray<Real>& flux = block->phydro->flux[X1DIR];
  const Real kick = -dt * star->gravity;
  for_cells(block, [&](int k, int j, int i) {
    cons(IM1, k, j, i) += kick * prim(IDN, k, j, i);
    cons(IEN, k, j, i) += kick * (flux(IDN, k, j, i) + flux(IDN, k, j, i + 1)) / 2;
  });
}

Real time_step(MeshBlock* block) { return radiation->time_step(block); }

// Fills the ghosts beyond the cell `edge`, in the direction `outward`. The field is vertical at the
// boundary, as in Voegler et al. (2005).
template <class Ghost>
void fill_ghosts(AthenaArray<Real>& prim, FaceField& field, int edge, int outward, int js, int je,
                 int ks, int ke, int ghosts, const Ghost& ghost_at) {
  for (int n = 1; n <= ghosts; ++n) {
    const int i = edge + outward * n;
    for (int k = ks; k <= ke; ++k) {
      for (int j = js; j <= je; ++j) {
        const Cell ghost =
            ghost_at({prim(IDN, k, j, edge), prim(IPR, k, j, edge), prim(IVX, k, j, edge),
                      prim(IVY, k, j, edge), prim(IVZ, k, j, edge)},
                     i);
        prim(IDN, k, j, i) = ghost.density;
        prim(IPR, k, j, i) = ghost.pressure;
        prim(IVX, k, j, i) = ghost.up;
        prim(IVY, k, j, i) = ghost.along;
        prim(IVZ, k, j, i) = ghost.across;
      }
    }
    if (!MAGNETIC_FIELDS_ENABLED) continue;
    const int image = edge - outward * (n - 1);
    const int face = outward > 0 ? edge + 1 : edge;
    for (int k = ks; k <= ke + 1; ++k) {
      for (int j = js; j <= je + 1; ++j) {
        if (k <= ke && j <= je)
          field.x1f(k, j, face + outward * n) = field.x1f(k, j, face - outward * n);
        if (k <= ke) field.x2f(k, j, i) = -field.x2f(k, j, image);
        if (j <= je) field.x3f(k, j, i) = -field.x3f(k, j, image);
      }
    }
  }
}

void open_bottom(MeshBlock* /*block*/, Coordinates* grid, AthenaArray<Real>& prim, FaceField& field,
                 Real /*time*/, Real /*dt*/, int is, int /*ie*/, int js, int je, int ks, int ke,
                 int ghosts) {
  const surface::Inflow inflow = steering->inflow();
  const Real bottom = grid->x1f(is);
  fill_ghosts(prim, field, is, -1, js, je, ks, ke, ghosts, [&](const Cell& lowest, int i) {
    return surface::below(inflow, lowest, grid->x1v(is) - bottom, grid->x1v(i) - bottom);
  });
}

void open_top(MeshBlock* /*block*/, Coordinates* grid, AthenaArray<Real>& prim, FaceField& field,
              Real /*time*/, Real /*dt*/, int /*is*/, int ie, int js, int je, int ks, int ke,
              int ghosts) {
  fill_ghosts(prim, field, ie, 1, js, je, ks, ke, ghosts, [&](const Cell& highest, int i) {
    return surface::above(star->gravity, sky.pressure / sky.density, highest,
                          grid->x1v(i) - grid->x1v(ie));
  });
}

// Where the field dominates, the internal energy is a small difference of large ones, and may come
// out negative. Ghost cells get the floor too, so that neighbouring blocks agree.
double least_pressure(double density) { return 0.4 * sky.pressure / sky.density * density; }
void apply_floor(MeshBlock* block) {
  AthenaArray<Real>& prim = block->phydro->w;
  for (int k = 0; k < block->ncells3; ++k) {
    for (int j = 0; j < block->ncells2; ++j) {
      for (int i = 0; i < block->ncells1; ++i) {
        const Real least = least_pressure(prim(IDN, k, j, i));
        if (prim(IPR, k, j, i) >= least) continue;
        prim(IPR, k, j, i) = least;
        block->peos->PrimitiveToConserved(prim, block->pfield->bcc, block->phydro->u, block->pcoord,
                                          i, i, j, j, k, k);
      }
    }
  }
}

// The next step then starts from the ghosts that a restart would make.
void renew_ghosts(const Mesh& mesh) {
  for (int n = 0; n < mesh.nblocal; ++n) {
    MeshBlock* block = mesh.my_blocks(n);
    const auto apply = [&](decltype(open_top) boundary) {
      boundary(block, block->pcoord, block->phydro->w, block->pfield->b, 0, 0, block->is, block->ie,
               0, block->ncells2 - 1, 0, block->ncells3 - 1, NGHOST);
    };
    if (is_lowest(block, block->is)) apply(open_bottom);
    if (is_highest(block, block->ie)) apply(open_top);
  }
}

// Over all columns: the mass per area, the two means of Inflow, the pressure at the top, and the
// share of the volume that needs the floor.
enum { kMass, kExcess, kMassFlux, kTopPressure, kFloored, kMeans };
using Means = std::array<double, kMeans>;

Means average(const Mesh& mesh) {
  Means means{};
  const RegionSize& box = mesh.mesh_size;
  const double area = (box.x2max - box.x2min) * (box.x3max - box.x3min);
  const surface::Inflow inflow = steering->inflow();
  for (int n = 0; n < mesh.nblocal; ++n) {
    const MeshBlock* block = mesh.my_blocks(n);
    const Coordinates& grid = *block->pcoord;
    const AthenaArray<Real>& prim = block->phydro->w;
    for_cells(block, [&](int k, int j, int i) {
      const double share = grid.dx2f(j) * grid.dx3f(k) / area;
      means[kMass] += share * prim(IDN, k, j, i) * grid.dx1f(i);
      if (prim(IPR, k, j, i) < least_pressure(prim(IDN, k, j, i)))
        means[kFloored] += share * grid.dx1f(i) / (box.x1max - box.x1min);
      if (is_highest(block, i)) means[kTopPressure] += share * prim(IPR, k, j, i);
      if (!is_lowest(block, i)) return;
      means[kExcess] += share * prim(IPR, k, j, i) /
                        (inflow.pressure * inflow.relative_pressure(grid.x1v(i) - box.x1min));
      means[kMassFlux] += share * prim(IDN, k, j, i) * prim(IVX, k, j, i);
    });
  }
#ifdef MPI_PARALLEL
  MPI_Allreduce(MPI_IN_PLACE, means.data(), kMeans, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
#endif
  return means;
}

double present_teff() {
  return star->teff * std::pow(radiation->number("flux_top") / star->flux(), 0.25);
}

void log_step(const Mesh& mesh, const Means& means) {
  // The optical depth goes about as the square of the pressure, so it is then 0.01 at the top.
  static bool has_warned = false;
  if (means[kTopPressure] > 0.1 * star->surface_pressure && !has_warned) {
    has_warned = true;
    std::cerr << "surface: warning: the top cuts through the photosphere; raise mesh/x1max\n";
  }
  if (mesh.ncycle_out < 1 || (mesh.ncycle + 1) % mesh.ncycle_out != 0) return;
  std::printf(
      "surface: %.0f s, Teff %.0f K (recently %.0f K), entropy %.5g, mass %.3f, floor %.1f %%\n",
      (mesh.time + mesh.dt) * star->time_unit(), present_teff(), steering->recent_teff(),
      steering->entropy(), means[kMass] / steering->wanted_mass(), 100 * means[kFloored]);
}

// The history adds its columns up over the blocks.
enum { kSeconds, kTeff, kEntropy, kColumns };
Real history(MeshBlock* block, int column) {
  if (block->gid != 0) return 0;
  if (column == kSeconds) return block->pmy_mesh->time * star->time_unit();
  return column == kTeff ? present_teff() : steering->entropy();
}

// Blocks with fast downflows are refined.
int refinement(MeshBlock* block) {
  Real fastest = 0;
  for_cells(block, [&](int k, int j, int i) {
    fastest = std::max(fastest, -block->phydro->w(IVX, k, j, i));
  });
  return fastest > star->flux_speed(1) ? 1 : fastest < star->flux_speed(1) / 2 ? -1 : 0;
}

void describe(const RegionSize& box) {
  const double km = star->length_unit / 1e5;
  std::printf("surface: Teff %.0f K; the units are %.4g km, %.4g s and %.3g g/cm^3\n", star->teff,
              km, star->time_unit(), star->density_unit);
  std::printf("surface: the box is %.4g km wide and %.4g km high, in cells of %.3g by %.3g km\n",
              (box.x2max - box.x2min) * km, (box.x1max - box.x1min) * km,
              (box.x2max - box.x2min) * km / box.nx2, (box.x1max - box.x1min) * km / box.nx1);
  std::printf("surface: for research, the model suggests cells of %.3g by %.3g km\n",
              star->suggested_dx / 1e5, star->suggested_dz / 1e5);
  std::istringstream lines(star->warnings);
  for (std::string line; std::getline(lines, line);)
    std::cerr << "surface: warning: " << line << '\n';
}

}  // namespace

void Mesh::InitUserMeshData(ParameterInput* pin) {
  if (!EOS_TABLE_ENABLED || ndim < 2 || pin->GetOrAddInteger("pretilt", "vertical", 1) != 1)
    throw std::runtime_error(
        "surface: needs --eos=general/eos_table, 2D or 3D, and x1 as the vertical");
  if (!(mesh_size.x1min < 0 && mesh_size.x1max > 0))
    throw std::runtime_error("surface: the surface lies at x1 = 0, which the box must contain");
  if (!MAGNETIC_FIELDS_ENABLED && pin->GetOrAddReal("problem", "gauss", 0) != 0)
    throw std::runtime_error("surface: problem/gauss needs a build with -b");
  star.reset(new surface::Star(mesh_size, pin));
  sky = star->at_height(mesh_size.x1max);
  // The table is in cgs, and Athena++ has read it before the units were known.
  peos_table->rhoUnit = star->density_unit;
  peos_table->eUnit = star->pressure_unit();

  radiation.reset(new pretilt_athena::Radiation(this, pin));
  radiation->after_frame = [this](const std::string& frame, int step, double seconds) {
    surface::write_slice(*this, *star, *radiation, frame, step, seconds);
  };
  AllocateRealUserMeshDataField(1);
  ruser_mesh_data[0].NewAthenaArray(Steering::kStateSize);
  steering.reset(new Steering(*star, mesh_size, ruser_mesh_data[0].data()));
  if (Globals::my_rank == 0) describe(mesh_size);

  EnrollUserExplicitSourceFunction(add_sources);
  EnrollUserTimeStepFunction(time_step);
  EnrollUserBoundaryFunction(BoundaryFace::inner_x1, open_bottom);
  EnrollUserBoundaryFunction(BoundaryFace::outer_x1, open_top);
  if (adaptive) EnrollUserRefinementCondition(refinement);
  AllocateUserHistoryOutput(kColumns);
  EnrollUserHistoryOutput(kSeconds, history, "seconds");
  EnrollUserHistoryOutput(kTeff, history, "Teff");
  EnrollUserHistoryOutput(kEntropy, history, "entropy");
}

void Mesh::UserWorkInLoop() {
  const Means means = average(*this);
  for (int n = 0; n < nblocal; ++n) apply_floor(my_blocks(n));
  steering->update(time + dt, dt, radiation->number("flux_top") / star->flux(), means[kMass],
                   means[kExcess], means[kMassFlux]);
  renew_ghosts(*this);
  if (Globals::my_rank == 0) log_step(*this, means);
  radiation->finish_step();
}

void MeshBlock::InitUserMeshBlockData(ParameterInput* /*pin*/) {
  AllocateUserOutputVariables(1);
  SetUserOutputVariableName(0, "temperature");
}

void MeshBlock::UserWorkBeforeOutput(ParameterInput* /*pin*/) {
  radiation->save_memory(this);
  for_cells(this, [&](int k, int j, int i) {
    user_out_var(0, k, j, i) = radiation->temperature(this, k, j, i);
  });
}

// The model at rest. Below the visible layers its density is disturbed as much as convection would,
// so that flows set in before the surface has cooled off.
void MeshBlock::ProblemGenerator(ParameterInput* pin) {
  const Real field = pin->GetOrAddReal("problem", "gauss", 0) / star->gauss_unit();
  const surface::Pattern pattern(pmy_mesh->mesh_size);
  std::vector<surface::Gas> layers(ie + 1);
#pragma omp critical(surface_star)
  for (int i = is; i <= ie; ++i) layers[i] = star->at_height(pcoord->x1v(i));
  for_cells(this, [&](int k, int j, int i) {
    const surface::Gas& gas = layers[i];
    const double mach = star->flux_speed(gas.density) / gas.sound_speed;
    const double amplitude = pcoord->x1v(i) < -1 ? mach * mach / 4 : 0;
    const Real density =
        gas.density * std::exp(amplitude * pattern(pcoord->x2v(j), pcoord->x3v(k)));
    phydro->u(IDN, k, j, i) = density;
    for (const int axis : {IM1, IM2, IM3}) phydro->u(axis, k, j, i) = 0;
    phydro->u(IEN, k, j, i) = peos->EgasFromRhoP(density, gas.pressure) + field * field / 2;
  });
  if (MAGNETIC_FIELDS_ENABLED) std::fill_n(pfield->b.x1f.data(), pfield->b.x1f.GetSize(), field);
}
