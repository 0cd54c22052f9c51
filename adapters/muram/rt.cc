#include "rt.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>

#include "comm_split.H"
#include "eos.H"
#include "exchange.H"
#include "pretilt/pretilt_io.h"
#include "pretilt/pretilt_mpi.h"

#ifdef _OPENACC
#error "pretilt runs on CPUs only: build MURaM without OpenACC"
#endif

namespace {

const char* const kOptionsFile = "pretilt.json";

// MURaM's optical depth starts from this, so that its logarithm exists.
const double kDepthAtTop = 1e-12;

std::string json_string(const char* text) {
  std::string quoted = "\"";
  for (; *text != '\0'; ++text) {
    if (*text == '"' || *text == '\\') quoted += '\\';
    quoted += *text;
  }
  return quoted + '"';
}

// Whether MURaM writes its 3D cubes at this step.
bool writes_cubes(const RunData& run) {
  return run.outcad > 0 ? run.dt_rem() == 0 : run.NeedsOutput() != 0;
}

// On an even axis. Each value becomes its place within its cell, from 0 to 1 inside the table.
void find_table_cells(double start, double per_step, int nodes, int count, double* values,
                      int* cells) {
  for (int n = 0; n < count; ++n) {
    const double place = (values[n] - start) * per_step;
    cells[n] = static_cast<int>(std::min(std::max(0.0, place), nodes - 2.0));
    values[n] = place - cells[n];
  }
}

template <class Real>
double bilinear(const Real* row, const Real* next_row, double across, double along) {
  const double left = row[0] + across * (next_row[0] - row[0]);
  const double right = row[1] + across * (next_row[1] - row[1]);
  return left + along * (right - left);
}

// What T_interp and p_interp give, with one look-up for both. Every inner step asks for every cell,
// so all else has loops of its own, which compilers vectorise.
int32_t equation_of_state(int64_t count, const double* density, const double* energy,
                          double* temperature, double* pressure, void* /*user*/) {
  const int kBatch = 256;
  const double offset = eps_off;
  const double cell_area = 1 / (inv_del_eps * inv_del_lr);  // the tables are divided by it
  for (int64_t first = 0; first < count; first += kBatch) {
    const int size = static_cast<int>(std::min<int64_t>(kBatch, count - first));
    double x[kBatch], y[kBatch], log_t[kBatch], log_p[kBatch];
    int i[kBatch], j[kBatch];
    for (int n = 0; n < size; ++n) x[n] = std::log(energy[first + n] / density[first + n] + offset);
    for (int n = 0; n < size; ++n) y[n] = std::log(density[first + n]);
    find_table_cells(xeps[0], inv_del_eps, N_eps, size, x, i);
    find_table_cells(xlr[0], inv_del_lr, N_lr, size, y, j);
    for (int n = 0; n < size; ++n) {
      log_t[n] = bilinear(T_eostab[i[n]] + j[n], T_eostab[i[n] + 1] + j[n], x[n], y[n]);
      log_p[n] = bilinear(p_eostab[i[n]] + j[n], p_eostab[i[n] + 1] + j[n], x[n], y[n]);
    }
    for (int n = 0; n < size; ++n) temperature[first + n] = std::exp(cell_area * log_t[n]);
    for (int n = 0; n < size; ++n) pressure[first + n] = std::exp(cell_area * log_p[n]);
  }
  return 0;
}

// Calls visit(first node, end node). A column is contiguous.
template <class Visit>
void for_columns(const GridData& grid, const Visit& visit) {
  for (int k = grid.lbeg[2]; k <= grid.lend[2]; ++k) {
    for (int j = grid.lbeg[1]; j <= grid.lend[1]; ++j) {
      const int first = grid.node(grid.lbeg[0], j, k);
      visit(first, first + grid.lsize[0]);
    }
  }
}

template <class Visit>
void for_nodes(const GridData& grid, const Visit& visit) {
  for_columns(grid, [&](int first, int end) {
    for (int node = first; node < end; ++node) visit(node);
  });
}

}  // namespace

RTS* rt_new(GridData& grid, RunData& run, PhysicsData& physics) {
  if (physics.rt[i_rt_type] == 0) return new RTS(grid, run, physics);
  if (run.rank == 0) std::fprintf(stderr, "pretilt: rt_type must be 0; there is no scattering\n");
  return nullptr;
}

RTS::RTS(GridData& grid, RunData& run, PhysicsData& physics)
    : is_first_rank_(run.rank == 0),
      first_j_(grid.lbeg[1]),
      first_k_(grid.lbeg[2]),
      image_width_(grid.lsize[1]),
      image_(static_cast<std::size_t>(grid.lsize[1]) * grid.lsize[2]),
      density_(grid.node(grid.lend[0], grid.lend[1], grid.lend[2]) + 1),
      energy_(density_.size()),
      other_heating_(density_.size()),
      energy_per_mass_(density_.size()) {
  check(pretilt_create(&solver_));
  check(pretilt_mpi_attach(solver_, cart_comm));
  set_grid(grid);
  set_options(run, physics);
  check(pretilt_set_equation_of_state(solver_, equation_of_state, nullptr));

  const char* options = "";
  check(pretilt_get_text(solver_, "options", &options));
  if (is_first_rank_) std::printf("pretilt %s: %s\n", pretilt_version(), options);
  if (is_first_rank_ && run.RT_HAVG != 0) {
    std::fprintf(stderr, "pretilt: warning: RT_HAVG is set, but its averages are not written\n");
  }
  if (number("has_output") == 0) return;
#ifdef PRETILT_WITHOUT_IO
  check(pretilt_agree(solver_, PRETILT_ERROR_UNSUPPORTED, "\"output\" needs libpretilt_io"));
#else
  check(pretilt_output_create(solver_, &output_));
#endif
}

RTS::~RTS() {
#ifndef PRETILT_WITHOUT_IO
  pretilt_output_destroy(output_);
#endif
  pretilt_destroy(solver_);
}

// MURaM cannot go on without radiation. Every rank has the message, and one prints it.
void RTS::check(int status) const {
  if (status == PRETILT_OK) return;
  if (is_first_rank_) std::fprintf(stderr, "pretilt: %s\n", pretilt_message(solver_));
  std::fflush(nullptr);
  MPI_Barrier(cart_comm);
  MPI_Abort(MPI_COMM_WORLD, status);
}

double RTS::number(const char* name) const {
  double value = 0;
  pretilt_get_number(solver_, name, &value);
  return value;
}

// MURaM's axis 0 is our z, and its axes 1 and 2 are our x and y.
void RTS::set_grid(const GridData& grid) {
  pretilt_grid box = pretilt_grid();
  box.struct_size = sizeof box;
  box.nx = grid.gsize[1];
  box.ny = grid.gsize[2];
  box.nz = grid.gsize[0];
  box.dz = grid.dx[0];
  box.dx = grid.NDIM > 1 ? grid.dx[1] : box.dz;
  box.dy = grid.NDIM > 2 ? grid.dx[2] : box.dx;
  box.open_x = box.nx > 1 && grid.periods[1] == 0 ? 1 : 0;
  box.open_y = box.ny > 1 && grid.periods[2] == 0 ? 1 : 0;
  std::vector<double> faces(box.nz + 1);
  for (int i = 0; i <= grid.gsize[0]; ++i) faces[i] = grid.gxmin[0] + i * box.dz;
  box.z_faces = faces.data();
  for (int ours = 0; ours < 3; ++ours) {
    const int theirs = (ours + 1) % 3;
    box.block_start[ours] = grid.beg[theirs] - grid.gbeg[theirs];
    box.block_size[ours] = grid.lsize[theirs];
  }
  const pretilt_status status = pretilt_set_grid(solver_, &box);
  check(pretilt_agree(solver_, status, pretilt_message(solver_)));
}

void RTS::set_options(const RunData& run, const PhysicsData& physics) {
  std::ostringstream json;
  json.precision(17);
  json << "{\"opacity_table\": " << json_string(run.kap_name)
       << ", \"transition_region\": {\"temperature\": " << physics.rt[i_rt_tr_tem]
       << ", \"pressure\": "
       << physics.rt[i_rt_tr_pre]
       // MURaM would only clip the heating of its stiff transition region.
       << "}, \"damp_thin_gas\": true"
       // MURaM runs a rank on every core.
       << (std::getenv("OMP_NUM_THREADS") == nullptr ? ", \"threads\": 1}" : "}");
  pretilt_status status = pretilt_set_options(solver_, json.str().c_str());
  if (status == PRETILT_OK && std::ifstream(kOptionsFile)) {
    status = pretilt_set_options_file(solver_, kOptionsFile);
  }
  check(pretilt_agree(solver_, status, pretilt_message(solver_)));
}

// Null values unbind the field.
template <class Real>
void RTS::bind(int field, const GridData& grid, Real* values, int values_per_cell, double unit) {
  const int64_t bytes = values_per_cell * static_cast<int64_t>(sizeof(Real));
  const int64_t first = grid.node(grid.lbeg[0], grid.lbeg[1], grid.lbeg[2]);
  const pretilt_array array = {sizeof array,
                               values == nullptr ? nullptr : values + values_per_cell * first,
                               sizeof(Real) == 4 ? PRETILT_FLOAT32 : PRETILT_FLOAT64,
                               bytes * grid.stride[1],
                               bytes * grid.stride[2],
                               bytes * grid.stride[0],
                               unit};
  // If this fails, the next computation says on every rank that the field is not bound.
  pretilt_bind(solver_, field, 0, values == nullptr ? nullptr : &array);
}

// MURaM has just turned its momentum M into the velocity. Its vectors' x, y, z are our z, x, y.
void RTS::bind_flow(const GridData& grid, bool wanted) {
  const double gauss_per_unit = std::sqrt(4 * std::acos(-1.0));
  const int doubles_per_cell = sizeof grid.U[0] / sizeof(double);
  cState& gas = grid.U[0];
  double* const velocity[] = {&gas.M.y, &gas.M.z, &gas.M.x};
  double* const field[] = {&gas.B.y, &gas.B.z, &gas.B.x};
  for (int axis = 0; axis < 3; ++axis) {
    bind(PRETILT_VELOCITY_X + axis, grid, wanted ? velocity[axis] : nullptr, doubles_per_cell);
    bind(PRETILT_MAGNETIC_X + axis, grid, wanted ? field[axis] : nullptr, doubles_per_cell,
         gauss_per_unit);
  }
}

// How long MURaM will keep this heating, in s. It has yet to choose its step, and cuts one short
// before each output, so the longer of the last two stands in. At the start there is none.
double RTS::holding_time(int update_interval, const RunData& run) {
  last_steps_[1] = last_steps_[0];
  last_steps_[0] = run.dt;
  const double step = std::max(last_steps_[0], last_steps_[1]);
  const double seconds = step * (update_interval - run.iteration % update_interval);
  return update_interval == 1 && run.dt_rem() > 0 ? std::min(seconds, run.dt_rem()) : seconds;
}

// The flow is taken to go on heating each cell as it did while the last heating held. Its pattern
// moves on by a part of a cell in each step, so less of it persists over many steps. A shock has
// passed by then, so it may not add or take more than half the cell's energy.
void RTS::infer_other_heating(const GridData& grid, double time, double seconds, int steps) {
  const double elapsed = has_heating_ ? time - heated_at_ : 0;
  const bool is_known = elapsed > 0 && seconds > 0;
  const double persistence = is_known ? 1 / (1 + 0.15 * (steps - 1)) : 0;
  const double per_elapsed = is_known ? 1 / elapsed : 0;
  const double most_per_energy = is_known ? 0.5 / seconds : 0;
  for_nodes(grid, [&](int node) {
    const cState& gas = grid.U[node];
    const double most = most_per_energy * std::abs(gas.e);
    const double other =
        is_known ? (gas.e - gas.d * energy_per_mass_[node]) * per_elapsed - grid.Qtot[node] : 0;
    other_heating_[node] = static_cast<float>(std::min(std::max(persistence * other, -most), most));
    energy_per_mass_[node] = gas.e / gas.d;
    copy_state(gas, node);
  });
  heated_at_ = time;
}

// In MURaM's structs each value costs a cache line, so they are walked only once a step.
void RTS::copy_state(const cState& gas, int node) {
  density_[node] = static_cast<float>(gas.d);
  energy_[node] = static_cast<float>(gas.e);
}

double RTS::wrapper(int update_interval, GridData& grid, RunData& run, const PhysicsData& physics) {
  const int interval = std::max(update_interval, 1);
  const bool fresh = !has_heating_ || run.iteration % interval == 0;
  const double seconds = holding_time(interval, run);
  if (fresh) {
    infer_other_heating(grid, run.time, seconds, interval);
  } else {
    for_nodes(grid, [&](int node) { copy_state(grid.U[node], node); });
  }
  const bool cubes = writes_cubes(run);
  bind(PRETILT_TEMPERATURE, grid, grid.temp);
  bind(PRETILT_PRESSURE, grid, grid.pres);
  bind(PRETILT_DENSITY, grid, density_.data());
  bind(PRETILT_ENERGY, grid, energy_.data());
  bind(PRETILT_OTHER_HEATING, grid, other_heating_.data());
  bind(PRETILT_OPTICAL_DEPTH, grid, grid.Tau);
  bind(PRETILT_HEATING, grid, fresh ? grid.Qtot : nullptr);
  bind(PRETILT_MEAN_INTENSITY, grid, cubes ? grid.Jtot : nullptr);
  bind(PRETILT_TOTAL_SOURCE, grid, cubes ? grid.Stot : nullptr);
  if (!has_heating_) print_findings();
  check(fresh ? pretilt_compute_mean_heating(solver_, seconds) : pretilt_compute_heating(solver_));
  has_heating_ = true;
  if (fresh) flux_top_ = number("flux_top");
  if (fresh && number("inner_steps") != inner_steps_) {
    inner_steps_ = number("inner_steps");
    if (is_first_rank_) {
      std::printf("pretilt: inner steps: %.0f from iteration %d, for %.3g s\n", inner_steps_,
                  run.globiter, seconds);
    }
  }

  const double radiative_step =
      physics.rt[i_rt_cfl] / std::max(finish_cells(grid, physics, fresh), 1e-30);
  warn_of_clipping(run, physics, radiative_step, std::min(run.dt, seconds));
  exchange_single_acc(grid, grid.Tau);
  report(run);
  if (cubes || run.NeedsSlice() != 0) make_image(physics);
  write_frames(grid, run);
  return radiative_step;
}

// Fades the heating out above rt_tau_min, and sums the flux. Returns the largest |Q| / e.
double RTS::finish_cells(const GridData& grid, const PhysicsData& physics, bool fresh_heating) {
  const double faint = physics.rt[i_rt_tau_min] * physics.rt[i_rt_tau_min];
  double fastest_rate = 0;
  double cooling = 0;
  for_columns(grid, [&, faint, fresh_heating](int first, int end) {
    double rate = 0;  // these two stay in registers
    double sum = 0;
    for (int node = first; node < end; ++node) {
      const double depth = grid.Tau[node] += kDepthAtTop;
      double& heating = grid.Qtot[node];
      if (fresh_heating) heating *= depth * depth / (depth * depth + faint);
      rate = std::max(rate, std::abs(heating) / energy_[node]);
      sum += heating;
    }
    fastest_rate = std::max(fastest_rate, rate);
    cooling -= sum;
  });
  MPI_Allreduce(MPI_IN_PLACE, &cooling, 1, MPI_DOUBLE, MPI_SUM, cart_comm);
  flux_ = cooling * grid.dx[0] / grid.gsize[1] / grid.gsize[2];
  return fastest_rate;
}

// rt_iout: 0 is the first band, 1 is 500 nm, and 2 is the sum of all bands.
void RTS::make_image(const PhysicsData& physics) {
  const int choice = static_cast<int>(physics.rt[i_rt_iout]);
  const std::size_t count = choice == 2 ? static_cast<std::size_t>(number("bands")) : 1;
  std::vector<double> values(count * image_.size());
  std::vector<pretilt_array> maps(count);
  std::vector<pretilt_view> views(count);
  const int64_t bytes = sizeof(double);
  for (std::size_t band = 0; band < count; ++band) {
    maps[band] = {sizeof maps[band],
                  &values[band * image_.size()],
                  PRETILT_FLOAT64,
                  bytes,
                  bytes * image_width_,
                  0,
                  1};
    views[band].struct_size = sizeof views[band];
    views[band].mu = 1;
    views[band].band = choice == 1 ? PRETILT_BAND_REFERENCE : static_cast<int32_t>(band);
    views[band].intensity = &maps[band];
  }
  check(pretilt_compute_images(solver_, views.data(), static_cast<int64_t>(count)));
  std::fill(image_.begin(), image_.end(), 0);
  for (std::size_t i = 0; i < values.size(); ++i) image_[i % image_.size()] += values[i];
}

// They are advice, so neither they nor a failure to make them stop the run.
void RTS::print_findings() {
  const char* findings = "";
  if (pretilt_inspect(solver_) != PRETILT_OK || !is_first_rank_ ||
      pretilt_get_text(solver_, "findings", &findings) != PRETILT_OK) {
    return;
  }
  std::istringstream lines(findings);
  for (std::string line; std::getline(lines, line);) {
    std::fprintf(stderr, "pretilt: warning: %s\n", line.c_str());
  }
}

void RTS::report(const RunData& run) {
  if (!is_first_rank_) return;
  // Scripts that watch a run look for this line.
  std::printf("RT energy flux: %21.15E %21.15E\n", flux_top_, flux_);
  if (has_warned_of_table_ || number("clamped_cells") == 0) return;
  std::fprintf(stderr,
               "pretilt: warning: at iteration %d, %.0f cells lie outside the opacity table\n",
               run.globiter, number("clamped_cells"));
  has_warned_of_table_ = true;
}

// With rt_tstep > 0, MURaM does not shorten its step to the radiative one.
void RTS::warn_of_clipping(const RunData& run, const PhysicsData& physics, double radiative_step,
                           double step) {
  if (has_warned_of_clipping_ || physics.rt[i_rt_tstep] <= 0) return;
  MPI_Allreduce(MPI_IN_PLACE, &radiative_step, 1, MPI_DOUBLE, MPI_MIN, cart_comm);
  has_warned_of_clipping_ = radiative_step < step;
  if (!has_warned_of_clipping_ || !is_first_rank_) return;
  std::fprintf(stderr,
               "pretilt: warning: at iteration %d, dt_rad is %.3g s and the step %.3g s, so MURaM "
               "will clip the heating; rt_tstep = 0 would shorten the step instead\n",
               run.globiter, radiative_step, step);
}

// A lost frame is no reason to lose the run.
void RTS::write_frames(const GridData& grid, const RunData& run) {
#ifdef PRETILT_WITHOUT_IO
  static_cast<void>(grid);
  static_cast<void>(run);
#else
  if (output_ == nullptr) return;
  int32_t spectra_due = 0;
  pretilt_output_spectra_due(output_, run.globiter, run.time, &spectra_due);
  if (spectra_due != 0) bind_flow(grid, true);
  if (pretilt_output_step(output_, run.globiter, run.time, nullptr) != PRETILT_OK &&
      is_first_rank_) {
    std::fprintf(stderr, "pretilt: warning: no images or spectra at iteration %d: %s\n",
                 run.globiter, pretilt_message(solver_));
  }
  if (spectra_due != 0) bind_flow(grid, false);
#endif
}
