// pretilt's radiation for Athena++. A problem generator includes this file, and calls it from five
// hooks; see docs/how_to/athena.md. It keeps to C++11, as Athena++ does.
// SPDX-License-Identifier: Apache-2.0 OR BSD-3-Clause
#ifndef PRETILT_ATHENA_HPP
#define PRETILT_ATHENA_HPP

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <fstream>
#include <functional>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "../athena.hpp"
#include "../coordinates/coordinates.hpp"
#include "../eos/eos.hpp"
#include "../field/field.hpp"
#include "../globals.hpp"
#include "../hydro/hydro.hpp"
#include "../mesh/mesh.hpp"
#include "../parameter_input.hpp"
#include "pretilt/pretilt_io.h"
#ifdef MPI_PARALLEL
#include "pretilt/pretilt_mpi.h"
#endif

namespace pretilt_athena {

// Athena++ starts in one folder, and changes to that of its flag -d once the mesh is ready. It does
// not tell a problem generator of that flag, so it is read from the command line, as Linux gives
// it.
struct Folders {
  Folders() {
    std::ifstream line("/proc/self/cmdline");
    for (std::string flag, word; std::getline(line, word, '\0'); flag = word) {
      if (flag == "-d" && !word.empty()) run = word + '/';
      if (flag == "-r") restart = word.substr(0, word.rfind('/') + 1);
    }
  }
  static std::string current() {
    std::array<char, 4096> path{};
    return getcwd(path.data(), path.size()) != nullptr ? path.data() : "";
  }

  // Calls work() in the folder of the start, where relative paths of inputs have their meaning.
  template <class Work>
  void at_start(const Work& work) const {
    const std::string home = run.empty() ? "" : current();
    const bool has_left = !home.empty() && chdir(start.c_str()) == 0;
    work();
    if (has_left && chdir(home.c_str()) != 0)
      throw std::runtime_error("pretilt: cannot return to " + home);
  }

  std::string start = current();
  std::string run, restart;  // as seen from the start; empty, or ending in a slash
};

class Radiation {
 public:
  // In K, for a density and an internal energy per volume in Athena++'s units.
  using Temperature = std::function<Real(Real density, Real energy)>;

  // In Mesh::InitUserMeshData. `temperature` is for a general equation of state that is not
  // pretilt's gas.
  Radiation(Mesh* mesh, ParameterInput* pin, Temperature temperature = nullptr)
      : mesh_(*mesh),
        own_temperature_(std::move(temperature)),
        length_(pin->GetReal("pretilt", "length_unit")),
        density_(pin->GetReal("pretilt", "density_unit")),
        velocity_(pin->GetReal("pretilt", "velocity_unit")) {
    choose_axes(pin->GetOrAddInteger("pretilt", "vertical", mesh_.ndim));
    refuse_what_cannot_be_honoured(pin);
    check(pretilt_create(&solver_));
#ifdef MPI_PARALLEL
    check(pretilt_mpi_attach(solver_, MPI_COMM_WORLD));
#endif
    agree(pretilt_set_options(solver_, options_of_host(pin).c_str()));
    if (own_temperature_) check(pretilt_set_equation_of_state(solver_, own_gas, this));
    const std::string file = pin->GetOrAddString("pretilt", "options", "pretilt.json");
    agree(pretilt_set_options_file(solver_, file.c_str()));
    if (number("has_output") != 0) create_output();
    if (Globals::my_rank == 0) std::cerr << pretilt_output_notes(output_);
  }
  ~Radiation() {
    pretilt_output_destroy(output_);
    pretilt_destroy(solver_);
  }
  Radiation(const Radiation&) = delete;
  Radiation& operator=(const Radiation&) = delete;

  // In the explicit source function.
  void add_heating(const MeshBlock* block, Real dt, AthenaArray<Real>& cons) {
    is_between_steps_ = false;
    for (int k = block->ks; k <= block->ke; ++k) {
      for (int j = block->js; j <= block->je; ++j) {
        for (int i = block->is; i <= block->ie; ++i)
          cons(IEN, k, j, i) += dt * heating(block, k, j, i);
      }
    }
  }

  // In the time step function. Between steps Athena++ calls that only for a new mesh, and it is the
  // only hook that all ranks then pass. Its first block comes on the main thread, and its step is
  // the least of any block's.
  Real time_step(const MeshBlock* block) {
    if (!is_between_steps_) return next_offer();
    if (block->lid != 0) return HUGE_NUMBER;
    has_begun_ ? renew_heating() : begin();
    return offer_;
  }

  // In Mesh::UserWorkInLoop. It finds the heating of the next step.
  void finish_step() {
    is_between_steps_ = true;
    agree(pretilt_set_step_taken(solver_, seconds(mesh_.dt)));
    offer_ = next_offer();
    advance();
    write_frames(mesh_.ncycle + 1, mesh_.time + mesh_.dt);
  }

  // In MeshBlock::UserWorkBeforeOutput, as that output may be a restart file.
  void save_memory(const MeshBlock* block) {
    if (block->lid != 0 || mesh_.ncycle == 0) return;
    agree(pretilt_set_step_taken(solver_, 0));
    warn_unless(pretilt_save_memory(solver_, memory_file().c_str()));
    advance();
  }

  // Of the step to come or under way, in Athena++'s units.
  Real heating(const MeshBlock* block, int k, int j, int i) const {
    return heating_[block->lid][index_of(*block, k, j, i)];
  }
  // In K. Only one thread may call it at a time.
  Real temperature(const MeshBlock* block, int k, int j, int i) const {
    const Real density = block->phydro->w(IDN, k, j, i);
    const Real pressure = block->phydro->w(IPR, k, j, i);
    if (own_temperature_) return own_temperature_(density, energy_of(density, pressure));
    return static_cast<Real>(gas_at(density, pressure).temperature);
  }
  // One of pretilt_get_number, in cgs.
  double number(const char* name) const {
    double value = 0;
    check(pretilt_get_number(solver_, name, &value));
    return value;
  }

  // If set, all ranks call it after each frame, with the path of the frame's first file, its step,
  // and its time in seconds.
  std::function<void(const std::string& path, int step, double time)> after_frame;

 private:
  using ByAxis = std::array<int, 3>;

  static ByAxis cells_of(const RegionSize& size) { return {{size.nx1, size.nx2, size.nx3}}; }
  static const AthenaArray<Real>& faces_of(const MeshBlock& block, int axis) {
    return axis == 0 ? block.pcoord->x1f : axis == 1 ? block.pcoord->x2f : block.pcoord->x3f;
  }
  static std::size_t index_of(const MeshBlock& block, int k, int j, int i) {
    return (static_cast<std::size_t>(k) * block.ncells2 + j) * block.ncells1 + i;
  }
  // Calls visit(block, k, j, i) for all cells of this rank.
  template <class Visit>
  void for_cells(const Visit& visit) const {
    for (int n = 0; n < mesh_.nblocal; ++n) {
      const MeshBlock& block = *mesh_.my_blocks(n);
      for (int k = block.ks; k <= block.ke; ++k) {
        for (int j = block.js; j <= block.je; ++j) {
          for (int i = block.is; i <= block.ie; ++i) visit(block, k, j, i);
        }
      }
    }
  }
  double pressure_unit() const { return density_ * velocity_ * velocity_; }
  double seconds(double time) const { return time * length_ / velocity_; }
  std::string memory_file() const { return "pretilt_memory." + std::to_string(mesh_.ncycle); }

  static void refuse_if(bool is_so, const std::string& what) {
    if (is_so) throw std::runtime_error("pretilt: cannot honour " + what);
  }
  // All ranks have the message. It is printed here, as a hook may run where Athena++ cannot catch.
  void check(pretilt_status status) const {
    if (status == PRETILT_OK) return;
    const std::string message = std::string("pretilt: ") + pretilt_message(solver_);
    if (Globals::my_rank == 0) std::cerr << message << std::endl;
    throw std::runtime_error(message);
  }
  void agree(pretilt_status status) const {
    check(pretilt_agree(solver_, status, pretilt_message(solver_)));
  }
  std::string text(const char* name) const {
    const char* value = "";
    check(pretilt_get_text(solver_, name, &value));
    return value;
  }
  void warn_unless(pretilt_status status) const {
    if (status != PRETILT_OK && Globals::my_rank == 0)
      std::cerr << "pretilt: warning: " << pretilt_message(solver_) << "; going on without\n";
  }

  // They stay right-handed. A plane lies along x, so its y may point against Athena++'s axis.
  void choose_axes(int vertical) {
    refuse_if(vertical < 1 || vertical > mesh_.ndim,
              "pretilt/vertical = " + std::to_string(vertical));
    axes_ = {{vertical % 3, (vertical + 1) % 3, vertical - 1}};
    if (cells_of(mesh_.mesh_size)[axes_[0]] > 1) return;
    std::swap(axes_[0], axes_[1]);
    sign_of_y_ = -1;
  }

  void refuse_what_cannot_be_honoured(ParameterInput* pin) const {
    refuse_if(std::string(COORDINATE_SYSTEM) != "cartesian", "other coordinates than cartesian");
    refuse_if(!NON_BAROTROPIC_EOS, "an isothermal equation of state");
    refuse_if(own_temperature_ && !GENERAL_EOS,
              "a temperature without a general equation of state");
    refuse_if(pin->GetOrAddString("time", "integrator", "vl2") == "ssprk5_4",
              "time/integrator = ssprk5_4, which adds only 0.936 of any source");
    refuse_if(RELATIVISTIC_DYNAMICS, "relativity");
    refuse_if(NR_RADIATION_ENABLED || IM_RADIATION_ENABLED, "Athena++'s own radiation as well");
    refuse_if(mesh_.shear_periodic || mesh_.orbital_advection != 0, "shear or orbital advection");
    refuse_if(mesh_.fluid_setup != FluidFormulation::evolve, "a fluid that does not evolve");
    refuse_if(!(length_ > 0 && density_ > 0 && velocity_ > 0), "a unit that is not positive");
  }

  // A mirror is right for a wall, and for any side that continues the cells at the edge.
  const char* sides_along(int ours) const {
    const int axis = axes_[ours];
    const bool is_flat = cells_of(mesh_.mesh_size)[axis] == 1;
    return is_flat || mesh_.mesh_bcs[2 * axis] == BoundaryFlag::periodic ? "periodic" : "mirror";
  }

  // They are set first, so that the user's file overrides them.
  std::string options_of_host(ParameterInput* pin) const {
    std::ostringstream json;
    json.precision(17);
    json << R"({"threads": )" << mesh_.GetNumMeshThreads() << R"(, "sides": {"x": ")"
         << sides_along(0) << R"(", "y": ")" << sides_along(1) << R"("})";
    if (!GENERAL_EOS) {
      json << R"(, "ideal_gas": {"gamma": )" << pin->GetReal("hydro", "gamma")
           << R"(, "molecular_weight": )" << pin->GetReal("pretilt", "molecular_weight") << '}';
    } else if (!own_temperature_) {
      json << R"(, "real_gas": true)";
    }
    return json.str() + '}';
  }

  // Frames are written from the folder of the start, so their directory gets the run's in front.
  void create_output() {
    const std::string given = text("options/output/directory");  // in quotes, or null
    if (!folders_.run.empty() && given[1] != '/') {
      std::string entry = R"("directory":")";
      for (const char letter : folders_.run) {
        if (letter == '"' || letter == '\\') entry += '\\';
        entry += letter;
      }
      std::string output = text("options/output");
      const std::string key = R"("directory":)";
      const std::size_t at = output.find(key + '"');
      at == std::string::npos ? output.insert(1, entry + "\",")
                              : output.replace(at, key.size() + 1, entry);
      agree(pretilt_set_options(solver_, (R"({"output":)" + output + '}').c_str()));
    }
    check(pretilt_output_create(solver_, &output_));
  }

  Real energy_of(Real density, Real pressure) const {
    return mesh_.my_blocks(0)->peos->EgasFromRhoP(density, pressure);
  }

  struct GasState {
    double temperature, energy;  // in K and in Athena++'s unit; both are 0 off the gas's table
  };
  GasState gas_at(double density, double pressure) const {
    density *= density_;
    pressure *= pressure_unit();
    GasState state{0, 0};
    pretilt_gas gas{};
    gas.struct_size = sizeof gas;
    gas.count = 1;
    gas.given = PRETILT_GAS_DENSITY + PRETILT_GAS_PRESSURE;
    gas.density = &density;
    gas.pressure = &pressure;
    gas.temperature = &state.temperature;
    gas.energy = &state.energy;
    pretilt_evaluate_gas(solver_, &gas);
    state.energy /= pressure_unit();
    return state;
  }

  // Athena++'s gas has no temperature, so pretilt's gas gives it from the density and the pressure.
  // That is right only if the two ionise and dissociate alike. The energy that raises the pressure
  // by a tenth shows that, whatever their zeros of energy.
  void compare_gases() const {
    constexpr double kRise = 1.1, kTolerance = 0.1;
    std::array<double, 2> sums{};  // of the differences, and of the cells
    for_cells([&](const MeshBlock& block, int k, int j, int i) {
      const Real density = block.phydro->w(IDN, k, j, i);
      const Real pressure = block.phydro->w(IPR, k, j, i);
      const double ours =
          gas_at(density, kRise * pressure).energy - gas_at(density, pressure).energy;
      const double theirs = energy_of(density, kRise * pressure) - energy_of(density, pressure);
      sums[0] += ours > 0 && theirs > 0 ? std::abs(std::log(ours / theirs)) : 1;
      sums[1] += 1;
    });
#ifdef MPI_PARALLEL
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
#endif
    std::ostringstream message;
    message.precision(2);
    message << "the temperature is that of pretilt's gas, whose de/dP differs from Athena++'s by "
            << sums[0] / sums[1] << " in the mean logarithm";
    if (sums[0] > kTolerance * sums[1]) {
      message << ". Check the units and the composition, or give Radiation your gas's temperature";
      check(pretilt_agree(solver_, PRETILT_ERROR_DATA, message.str().c_str()));
    }
    if (Globals::my_rank == 0) std::cerr << "pretilt: " << message.str() << '\n';
  }

  // A pretilt_equation_of_state.
  static int32_t own_gas(int64_t count, const double* density, const double* energy,
                         double* temperature, double* pressure, void* user) {
    const Radiation& self = *static_cast<const Radiation*>(user);
    for (int64_t n = 0; n < count; ++n) {
      const auto rho = static_cast<Real>(density[n] / self.density_);
      const auto e = static_cast<Real>(energy[n] / self.pressure_unit());
      temperature[n] = self.own_temperature_(rho, e);
      pressure[n] = self.mesh_.my_blocks(0)->peos->PresFromRhoEg(rho, e) * self.pressure_unit();
    }
    return 0;
  }

  // Athena++ counts levels from a single block.
  pretilt_block describe(const MeshBlock& block) const {
    const ByAxis size = cells_of(block.block_size);
    const std::array<int64_t, 3> place{{block.loc.lx1, block.loc.lx2, block.loc.lx3}};
    pretilt_block result = {sizeof result, {}, {}, block.loc.level};
    int root_level = 0;
    for (int ours = 0; ours < 3; ++ours) {
      const int axis = axes_[ours];
      while (size[axis] << root_level < cells_of(mesh_.mesh_size)[axis]) ++root_level;
      result.size[ours] = size[axis];
      result.start[ours] = size[axis] * place[axis];
    }
    result.level -= root_level;
    return result;
  }

  // The root level's, in cm. Each block has some of them.
  std::vector<double> root_faces(int ours) const {
    const int axis = axes_[ours];
    std::vector<double> faces(cells_of(mesh_.mesh_size)[axis] + 1, -HUGE_VAL);
    for (int n = 0; n < mesh_.nblocal; ++n) {
      const MeshBlock& block = *mesh_.my_blocks(n);
      const pretilt_block place = describe(block);
      const int first = ByAxis{{block.is, block.js, block.ks}}[axis];
      const int64_t step = faces.size() > 2 ? int64_t{1} << place.level : 1;
      for (int i = 0; i <= place.size[ours]; ++i) {
        const int64_t face = place.start[ours] + i;
        if (face % step == 0) faces[face / step] = length_ * faces_of(block, axis)(first + i);
      }
    }
#ifdef MPI_PARALLEL
    MPI_Allreduce(MPI_IN_PLACE, faces.data(), static_cast<int>(faces.size()), MPI_DOUBLE, MPI_MAX,
                  MPI_COMM_WORLD);
#endif
    return faces;
  }

  void set_grid() {
    const std::array<std::vector<double>, 3> faces{{root_faces(0), root_faces(1), root_faces(2)}};
    std::array<int64_t, 3> cells{};
    std::array<double, 3> spacing{};
    for (const int ours : {2, 0, 1}) {
      const std::vector<double>& along = faces[ours];
      cells[ours] = static_cast<int64_t>(along.size()) - 1;
      const double mean = (along.back() - along.front()) / static_cast<double>(cells[ours]);
      spacing[ours] = cells[ours] > 1 ? mean : spacing[2];
      for (int64_t i = 0; ours < 2 && i < cells[ours]; ++i) {
        refuse_if(std::abs(along[i + 1] - along[i] - mean) > 1e-3 * mean,
                  "uneven cells along x" + std::to_string(axes_[ours] + 1));
      }
    }
    const pretilt_grid grid = {sizeof grid, cells[0], cells[1], cells[2],        spacing[0],
                               spacing[1],  0,        nullptr,  faces[2].data(), 0,
                               0,           {},       {}};
    agree(pretilt_set_grid(solver_, &grid));
  }

  // first_of(block) is the field's first value in that block, ghosts included.
  template <class FirstOf>
  void bind(int field, double unit, const FirstOf& first_of) {
    std::vector<pretilt_array> arrays;
    for (int n = 0; n < mesh_.nblocal; ++n) {
      MeshBlock& block = *mesh_.my_blocks(n);
      const std::array<int64_t, 3> steps{
          {1, block.ncells1, int64_t{block.ncells1} * block.ncells2}};
      const int64_t bytes = sizeof(Real);
      arrays.push_back({sizeof(pretilt_array),
                        first_of(block) + block.is + block.js * steps[1] + block.ks * steps[2],
                        bytes == 4 ? PRETILT_FLOAT32 : PRETILT_FLOAT64, bytes * steps[axes_[0]],
                        bytes * steps[axes_[1]], bytes * steps[axes_[2]], unit});
    }
    // If this fails, the next computation says on every rank that the field is not bound.
    pretilt_bind_blocks(solver_, field, 0, arrays.data());
  }

  void bind_own_gas() {
    energy_ = temperature_ = heating_;  // for their sizes
    for_cells([&](const MeshBlock& block, int k, int j, int i) {
      const std::size_t at = index_of(block, k, j, i);
      const Real density = block.phydro->w(IDN, k, j, i);
      energy_[block.lid][at] = energy_of(density, block.phydro->w(IPR, k, j, i));
      temperature_[block.lid][at] = own_temperature_(density, energy_[block.lid][at]);
    });
    bind(PRETILT_ENERGY, pressure_unit(), [&](MeshBlock& at) { return energy_[at.lid].data(); });
    bind(PRETILT_TEMPERATURE, 1, [&](MeshBlock& at) { return temperature_[at.lid].data(); });
  }

  void bind_blocks() {
    std::vector<pretilt_block> blocks;
    heating_.resize(mesh_.nblocal);
    for (int n = 0; n < mesh_.nblocal; ++n) {
      const MeshBlock& block = *mesh_.my_blocks(n);
      blocks.push_back(describe(block));
      heating_[n].resize(static_cast<std::size_t>(block.ncells1) * block.ncells2 * block.ncells3);
    }
    agree(pretilt_set_blocks(solver_, blocks.data(), mesh_.nblocal));
    if (own_temperature_) bind_own_gas();
    const double pressure = pressure_unit();
    bind(PRETILT_DENSITY, density_, [](MeshBlock& at) { return &at.phydro->w(IDN, 0, 0, 0); });
    bind(PRETILT_PRESSURE, pressure, [](MeshBlock& at) { return &at.phydro->w(IPR, 0, 0, 0); });
    bind(PRETILT_HEATING, pressure / seconds(1),
         [&](MeshBlock& at) { return heating_[at.lid].data(); });
    for (int ours = 0; ours < 3; ++ours) {
      const int axis = axes_[ours];
      const int sign = ours == 1 ? sign_of_y_ : 1;
      bind(PRETILT_VELOCITY_X + ours, sign * velocity_,
           [&](MeshBlock& at) { return &at.phydro->w(IVX + axis, 0, 0, 0); });
      if (!MAGNETIC_FIELDS_ENABLED) continue;
      bind(PRETILT_MAGNETIC_X + ours, sign * std::sqrt(4 * PI * pressure),
           [&](MeshBlock& at) { return &at.pfield->bcc(axis, 0, 0, 0); });
    }
  }

  // The heating is found before Athena++ chooses its step, which must then be no longer than this.
  // A step that is offered and not taken makes stiff cells lag for nothing, so it grows slowly.
  Real next_offer() const {
    return static_cast<Real>(
        std::min(std::max(1.1 * mesh_.dt, 0.9 * stable_step_), 2.0 * mesh_.dt));
  }

  void advance() {
    bind_blocks();
    check(pretilt_advance(solver_, seconds(offer_)));
    stable_step_ = number("stable_step") / seconds(1);
  }
  void renew_heating() {
    agree(pretilt_set_step_taken(solver_, 0));
    advance();
  }

  // It was written beside the restart file, which may have been moved out of the run's folder.
  void restore_memory() const {
    if (pretilt_restore_memory(solver_, (folders_.restart + memory_file()).c_str()) == PRETILT_OK)
      return;
    warn_unless(pretilt_restore_memory(solver_, (folders_.run + memory_file()).c_str()));
  }

  void begin() {
    has_begun_ = true;
    if (GENERAL_EOS && !own_temperature_) compare_gases();
    set_grid();
    if (Globals::my_rank == 0) {
      std::cerr << "pretilt: the sides are " << text("sides") << ", where x is x" << axes_[0] + 1
                << " and y is x" << axes_[1] + 1 << '\n';
    }
    bind_blocks();
    const char* findings = "";
    if (pretilt_inspect(solver_) == PRETILT_OK) pretilt_get_text(solver_, "findings", &findings);
    std::istringstream lines(Globals::my_rank == 0 ? findings : "");
    for (std::string line; std::getline(lines, line);)
      std::cerr << "pretilt: warning: " << line << '\n';
    if (mesh_.ncycle > 0) restore_memory();
    advance();  // over no time, for the stable step
    offer_ =
        mesh_.ncycle > 0 ? mesh_.dt : static_cast<Real>(std::min<double>(stable_step_, mesh_.tlim));
    renew_heating();
    write_frames(mesh_.ncycle, mesh_.time);
  }

  // A lost frame is no reason to lose the run.
  void write_frames(int step, double time) const {
    if (output_ == nullptr) return;
    folders_.at_start([&] {
      warn_unless(pretilt_output_step(output_, step, seconds(time), nullptr));
      std::cerr << pretilt_output_findings(output_);
      const std::string files = pretilt_output_files(output_);
      if (after_frame && !files.empty())
        after_frame(files.substr(0, files.find('\n')), step, seconds(time));
    });
  }

  Mesh& mesh_;
  const Folders folders_;
  const Temperature own_temperature_;
  double length_, density_, velocity_;  // Athena++'s units, in cgs
  ByAxis axes_{};                       // those of Athena++ that are our x, y and z
  int sign_of_y_ = 1;
  pretilt_solver* solver_ = nullptr;
  pretilt_output* output_ = nullptr;
  std::vector<std::vector<Real>> heating_, energy_, temperature_;  // by block, with ghosts
  Real offer_ = 0;
  double stable_step_ = 0;
  std::atomic<bool> is_between_steps_{true};
  bool has_begun_ = false;
};

}  // namespace pretilt_athena

#endif
