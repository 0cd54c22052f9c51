#include "rt.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <sstream>
#include <string>

#include "comm_split.H"
#include "eos.H"
#include "exchange.H"
#include "pretilt/pretilt_io.h"
#include "pretilt/pretilt_mpi.h"

#ifdef _OPENACC
#include "ACCH.h"
#define PRETILT_ACC(directive) _Pragma(#directive)
#else
#define PRETILT_ACC(directive)
#endif

extern double eos_gamma, eos_mu;  // in cons_to_prim.C

namespace {

const char* const kOptionsFile = "pretilt.json";
const char* const kMemoryFile = "pretilt_memory";

// In MURaM's OpenACC build each array has two copies, and only the GPU's is current.
#ifdef _OPENACC
const bool kHasGpuCopies = true;
void* gpu_copy_of(void* array) { return ACCH::GetDevicePtr(array); }
template <class Value>
void update_cpu(const GridData& grid, Value* array) {
  ACCH::UpdateCPU(array, grid.bufsize * sizeof(Value));
}
void update_gpu(const GridData& grid, double* array) {
  ACCH::UpdateGPU(array, grid.bufsize * sizeof(double));
}
#else
const bool kHasGpuCopies = false;
void* gpu_copy_of(void* array) { return array; }
void update_cpu(const GridData& /*grid*/, void* /*array*/) {}
void update_gpu(const GridData& /*grid*/, double* /*array*/) {}
#endif

// Whether a heating of a few cells runs on this rank's GPU. Returns why not, or "".
std::string why_no_gpu() {
  float values[3][4] = {{1, 1, 1, 1}, {1, 1, 1, 1}};
  const int fields[] = {PRETILT_EXTINCTION, PRETILT_SOURCE, PRETILT_HEATING};
  pretilt_grid column = pretilt_grid();
  column.struct_size = sizeof column;
  column.nx = column.ny = 1;
  column.nz = 4;
  column.dx = column.dy = column.dz = 1;
  pretilt_solver* solver = nullptr;
  pretilt_create(&solver);
  pretilt_set_grid(solver, &column);
  for (int i = 0; i < 3; ++i) {
    const pretilt_array array = {sizeof array, values[i], PRETILT_FLOAT32, 4, 4, 4, 1};
    pretilt_bind(solver, fields[i], 0, &array);
  }
  if (pretilt_set_options(solver, "{\"device\": \"cuda\"}") == PRETILT_OK)
    pretilt_compute_heating(solver);
  std::string reason = pretilt_message(solver);
  pretilt_destroy(solver);
  return reason;
}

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

// Beside MURaM's own files of that iteration.
std::string cube_file(const RunData& run, const char* name, int iteration) {
  std::ostringstream path;
  path << run.path_3D << name << '.' << std::setfill('0') << std::setw(6) << iteration;
  return path.str();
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

// Below its table's densities MURaM's gas is ideal, and it turns so over the last fifth of the
// table's energies. Far outside, the table's own values overflow.
void blend_in_ideal_gas(double density, double energy, double& temperature, double& pressure) {
  const double kGasConstant = 8.314e7;  // erg/mol/K
  const double per_mass = energy / density + eps_off;
  const double share =
      density < std::exp(xlr[0]) ? 0 : std::min(5 - 5 * per_mass / std::exp(xeps[N_eps - 1]), 1.0);
  const auto blend = [share](double table, double ideal) {
    return share > 0 && table > 0 && table < 1e38 ? ideal + share * (table - ideal) : ideal;
  };
  pressure = blend(pressure, (eos_gamma - 1) * energy);
  temperature = blend(temperature, (eos_gamma - 1) * eos_mu / kGasConstant * per_mass);
}

// What ConsToPrim gives, with one look-up for both. Inner steps ask for every cell, so all else has
// loops of its own, which compilers vectorise.
int32_t equation_of_state(int64_t count, const double* density, const double* energy,
                          double* temperature, double* pressure, void* /*user*/) {
  const int kBatch = 256;
  const double offset = eps_off;
  const double cell_area = 1 / (inv_del_eps * inv_del_lr);           // the tables are divided by it
  const double last_node = N_eps - 1 + std::log(0.8) * inv_del_eps;  // of the table alone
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
    for (int n = 0; n < size; ++n) {
      if (i[n] + x[n] < last_node && x[n] >= 0 && y[n] >= 0 && y[n] <= 1) continue;
      const int64_t at = first + n;
      blend_in_ideal_gas(density[at], energy[at], temperature[at], pressure[at]);
    }
  }
  return 0;
}

// A GPU cannot call that function, so it gets its values, for any gas that MURaM may hold.
pretilt_status set_gas_table(pretilt_solver* solver) {
  const int kDensities = 241;
  const int kEnergies = 2201;
  std::vector<double> temperature(std::size_t{kDensities} * kEnergies);
  std::vector<double> pressure(temperature.size());
  const pretilt_gas_table table = {sizeof table,       kDensities,      kEnergies,
                                   {-24, 0},           {9, 20},         0,
                                   temperature.data(), pressure.data(), nullptr};
  std::vector<double> per_mass(kEnergies);
  for (int i = 0; i < kEnergies; ++i) per_mass[i] = std::pow(10.0, 9 + i / 200.0);
  const int inside =
      std::lower_bound(per_mass.begin(), per_mass.end() - 1, std::exp(xeps[0]) - eps_off) -
      per_mass.begin();
  for (int row = 0; row < kDensities; ++row) {
    const std::vector<double> density(kEnergies, std::pow(10.0, row / 10.0 - 24));
    std::vector<double> energy = per_mass;
    for (double& value : energy) value *= density[0];
    double* const rows[] = {&temperature[row * energy.size()], &pressure[row * energy.size()]};
    equation_of_state(kEnergies, density.data(), energy.data(), rows[0], rows[1], nullptr);
    // A table must rise with the energy, which MURaM's need not do where it is extrapolated.
    for (double* const values : rows) {
      for (int i = 0; i < kEnergies; ++i) values[i] = std::min(values[i], 1e30);
      for (int i = inside + 1; i < kEnergies; ++i)
        values[i] = std::max(values[i], values[i - 1] * (1 + 1e-9));
      for (int i = inside - 1; i >= 0; --i)
        values[i] = std::min(values[i], values[i + 1] * (1 - 1e-9));
    }
  }
  return pretilt_set_gas_table(solver, &table);
}

// The block without its ghosts, as numbers that a loop on the GPU can take. A column is contiguous.
struct Columns {
  explicit Columns(const GridData& grid)
      : first(grid.node(grid.lbeg[0], grid.lbeg[1], grid.lbeg[2])),
        height(grid.lsize[0]),
        width(grid.lsize[1]),
        count(grid.lsize[1] * grid.lsize[2]),
        stride_j(grid.stride[1]),
        stride_k(grid.stride[2]) {}

  int start(int column) const {
    return first + column % width * stride_j + column / width * stride_k;
  }

  int first, height, width, count, stride_j, stride_k;
};

// These two take the arrays where they lie.
double fastest_signal(Columns columns, const cState* gas, const double* pressure, bool is_on_gpu) {
  static_cast<void>(is_on_gpu);
  double speed = 0;
  PRETILT_ACC(acc parallel loop gang vector collapse(2) deviceptr(gas, pressure)
                  firstprivate(columns) reduction(max
                                                  : speed) if (is_on_gpu))
  for (int column = 0; column < columns.count; ++column) {
    for (int i = 0; i < columns.height; ++i) {
      const int node = columns.start(column) + i;
      const Vector& v = gas[node].M;
      speed = std::max(speed, std::sqrt(v.x * v.x + v.y * v.y + v.z * v.z) +
                                  std::sqrt(5.0 / 3 * pressure[node] / gas[node].d));
    }
  }
  return speed;
}

struct Totals {
  double fastest_rate;  // the largest |Q| / e
  double cooling;       // the sum of -Q
};

// Fades a fresh heating out at optical depths whose square is below `faint`. MURaM's optical depth
// starts from a small value, so that its logarithm exists.
template <int kStride, class Real>
Totals fade_and_sum(Columns columns, double* depths, double* heatings, const Real* energy,
                    double faint, bool is_fresh, bool is_on_gpu) {
  static_cast<void>(is_on_gpu);
  double fastest_rate = 0;
  double cooling = 0;
  PRETILT_ACC(acc parallel loop gang deviceptr(depths, heatings, energy) firstprivate(columns) reduction(max : fastest_rate) reduction(+ : cooling) if (is_on_gpu))
  for (int column = 0; column < columns.count; ++column) {
    const int first = columns.start(column);
    const int end = first + columns.height;
    double rate = 0;  // these two stay in registers
    double sum = 0;
    PRETILT_ACC(acc loop vector reduction(max : rate) reduction(+ : sum))
    for (int node = first; node < end; ++node) {
      const double depth = depths[node] += 1e-12;
      if (is_fresh) heatings[node] *= depth * depth / (depth * depth + faint);
      rate = std::max(rate, std::abs(heatings[node]) / energy[std::ptrdiff_t{kStride} * node]);
      sum += heatings[node];
    }
    fastest_rate = std::max(fastest_rate, rate);
    cooling -= sum;
  }
  return {fastest_rate, cooling};
}

const int kDoublesPerState = sizeof(cState) / sizeof(double);

}  // namespace

RTS* rt_new(GridData& grid, RunData& run, PhysicsData& physics) {
  const double type = physics.rt[i_rt_type];
  if (type == 0 || type == 1) return new RTS(grid, run, physics);
  if (run.rank == 0) std::fprintf(stderr, "pretilt: rt_type must be 0, or 1 for scattering\n");
  return nullptr;
}

RTS::RTS(GridData& grid, RunData& run, PhysicsData& physics)
    : run_(run),
      is_first_rank_(run.rank == 0),
      first_j_(grid.lbeg[1]),
      first_k_(grid.lbeg[2]),
      image_width_(grid.lsize[1]),
      image_(static_cast<std::size_t>(grid.lsize[1]) * grid.lsize[2]) {
  check(pretilt_create(&solver_));
  check(pretilt_mpi_attach(solver_, cart_comm));
  set_grid(grid);
  set_options(grid, run, physics);
  choose_device();
  // A run's last backup is followed by nothing but MPI_Finalize, which starts by calling this.
  const auto at_end = [](MPI_Comm, int, void* module, void*) {
    RTS& self = *static_cast<RTS*>(module);
    self.finalize_key_ = MPI_KEYVAL_INVALID;
    self.save_memory_at_backup(self.run_);
    return int{MPI_SUCCESS};
  };
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, at_end, &finalize_key_, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, finalize_key_, this);

  const char* options = "";
  check(pretilt_get_text(solver_, "options", &options));
  if (is_first_rank_) std::printf("pretilt %s: %s\n", pretilt_version(), options);
  const char* sides = "";
  check(pretilt_get_text(solver_, "sides", &sides));
  if (is_first_rank_) std::printf("pretilt: sides: %s\n", sides);
  if (run.RT_HAVG != 0) warn("RT_HAVG is set, but its averages are not written");
  if (number("has_output") == 0) return;
#ifdef PRETILT_WITHOUT_IO
  check(pretilt_agree(solver_, PRETILT_ERROR_UNSUPPORTED, "\"output\" needs libpretilt_io"));
#else
  check(pretilt_output_create(solver_, &output_));
  warn_of_each_line(pretilt_output_notes(output_));
#endif
}

RTS::~RTS() {
  if (finalize_key_ != MPI_KEYVAL_INVALID) MPI_Comm_delete_attr(MPI_COMM_SELF, finalize_key_);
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

void RTS::warn_of_each_line(const char* text) const {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) warn(line);
}

void RTS::warn(const std::string& text) const {
  if (is_first_rank_) std::fprintf(stderr, "pretilt: warning: %s\n", text.c_str());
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

void RTS::set_options(const GridData& grid, const RunData& run, const PhysicsData& physics) {
  std::ostringstream json;
  json.precision(17);
  const auto side = [&](int axis) {
    return grid.gsize[axis] > 1 && grid.periods[axis] == 0 ? "\"mirror\"" : "\"periodic\"";
  };
  json << "{\"opacity_table\": " << json_string(run.kap_name) << ", \"sides\": {\"x\": " << side(1)
       << ", \"y\": " << side(2) << "}"
       << ", \"transition_region\": {\"temperature\": " << physics.rt[i_rt_tr_tem]
       << ", \"pressure\": " << physics.rt[i_rt_tr_pre]
       << "}"
       // MURaM runs a rank on every core.
       << (std::getenv("OMP_NUM_THREADS") == nullptr ? ", \"threads\": 1}" : "}");
  const auto set_under_file = [&](const std::string& defaults) {
    const pretilt_status status = pretilt_set_options(solver_, defaults.c_str());
    if (status != PRETILT_OK || !std::ifstream(kOptionsFile)) return status;
    return pretilt_set_options_file(solver_, kOptionsFile);
  };
  pretilt_status status = set_under_file(json.str());
  if (status == PRETILT_OK && physics.rt[i_rt_type] == 1) {
    json.str("");
    if (physics.rt[i_rt_epsilon] <= 0) {
      json << "{\"scattering\": true}";
    } else {
      json << "{\"scattering\": " << 1 - physics.rt[i_rt_epsilon] << '}';
    }
    status = set_under_file(json.str());
  }
  // A file that turns this off asks for stiff thin gas to be resolved.
  if (status == PRETILT_OK && option("damp_thin_gas") == "false") {
    status = set_under_file("{\"most_lag\": 0.001}");
  }
  check(pretilt_agree(solver_, status, pretilt_message(solver_)));
}

std::string RTS::option(const std::string& name) const {
  const char* json = "";
  pretilt_get_text(solver_, ("options/" + name).c_str(), &json);
  return json;
}

// Unless the options choose, an OpenACC build takes the GPUs if every rank can use its own.
void RTS::choose_device() {
  const std::string device = option("device");
  takes_device_ = device == "\"cuda\"" || device == "\"emulated\"";
  std::string reason = "the option \"device\" asks for that";
  if (kHasGpuCopies && !takes_device_ && device != "\"cpu\"") {
    reason = why_no_gpu();
    const pretilt_status status = reason.empty() ? PRETILT_OK : PRETILT_ERROR_UNSUPPORTED;
    takes_device_ = pretilt_agree(solver_, status, reason.c_str()) == PRETILT_OK;
    reason = pretilt_message(solver_);
  }
  is_on_gpu_ = kHasGpuCopies && takes_device_;
  if (!kHasGpuCopies || !is_first_rank_) return;
  if (is_on_gpu_) {
    std::printf("pretilt: arrays: they stay on the GPU\n");
  } else {
    std::printf("pretilt: arrays: they are copied to the CPU at each step: %s\n", reason.c_str());
  }
}

// MURaM reads its tables only after it has made this module.
void RTS::give_equation_of_state() {
  const pretilt_status status =
      takes_device_ ? set_gas_table(solver_)
                    : pretilt_set_equation_of_state(solver_, equation_of_state, nullptr);
  check(pretilt_agree(solver_, status, pretilt_message(solver_)));
}

// The copy of one of MURaM's arrays that the radiation works on.
template <class Value>
Value* RTS::used(Value* array) const {
  return is_on_gpu_ ? static_cast<Value*>(gpu_copy_of(array)) : array;
}

// Null values unbind the field.
template <class Real>
void RTS::bind(int field, const GridData& grid, Real* values, int values_per_cell, double unit) {
  const int64_t bytes = values_per_cell * static_cast<int64_t>(sizeof(Real));
  const int64_t first = grid.node(grid.lbeg[0], grid.lbeg[1], grid.lbeg[2]);
  const pretilt_array array = {
      sizeof array,
      values == nullptr ? nullptr : values + values_per_cell * first,
      (sizeof(Real) == 4 ? PRETILT_FLOAT32 : PRETILT_FLOAT64) + (is_on_gpu_ ? PRETILT_DEVICE : 0),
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
  cState& gas = *used(grid.U);  // only for its addresses
  double* const velocity[] = {&gas.M.y, &gas.M.z, &gas.M.x};
  double* const field[] = {&gas.B.y, &gas.B.z, &gas.B.x};
  for (int axis = 0; axis < 3; ++axis) {
    bind(PRETILT_VELOCITY_X + axis, grid, wanted ? velocity[axis] : nullptr, kDoublesPerState);
    bind(PRETILT_MAGNETIC_X + axis, grid, wanted ? field[axis] : nullptr, kDoublesPerState,
         gauss_per_unit);
  }
}

void RTS::bind_state(const GridData& grid, bool fresh_heating, bool cubes) {
  if (is_on_gpu_) {
    bind(PRETILT_DENSITY, grid, &used(grid.U)->d, kDoublesPerState);
    bind(PRETILT_ENERGY, grid, &used(grid.U)->e, kDoublesPerState);
  } else {
    // In MURaM's structs each value costs a cache line, so they are walked only once a step.
    density_.resize(grid.node(grid.lend[0], grid.lend[1], grid.lend[2]) + 1);
    energy_.resize(density_.size());
    const Columns columns(grid);
    for (int column = 0; column < columns.count; ++column) {
      for (int node = columns.start(column), end = node + columns.height; node < end; ++node) {
        __builtin_prefetch(grid.U + node + 32);
        density_[node] = static_cast<float>(grid.U[node].d);
        energy_[node] = static_cast<float>(grid.U[node].e);
      }
    }
    bind(PRETILT_DENSITY, grid, density_.data());
    bind(PRETILT_ENERGY, grid, energy_.data());
  }
  bind(PRETILT_TEMPERATURE, grid, used(grid.temp));
  bind(PRETILT_PRESSURE, grid, used(grid.pres));
  bind(PRETILT_OPTICAL_DEPTH, grid, used(grid.Tau));
  bind(PRETILT_HEATING, grid, fresh_heating ? used(grid.Qtot) : nullptr);
  bind(PRETILT_MEAN_INTENSITY, grid, cubes ? used(grid.Jtot) : nullptr);
  bind(PRETILT_TOTAL_SOURCE, grid, cubes ? used(grid.Stot) : nullptr);
}

// In s. MURaM has yet to choose its step, and cuts one short before each output, so the longer of
// the last two stands in. Without any, it is at most what sound and flow allow.
double RTS::expected_step(const GridData& grid, const RunData& run) {
  const double step = std::max(run.dt, last_step_);
  last_step_ = run.dt;
  if (step > 0) return step;
  if (number("usual_step") > 0) return last_step_ = number("usual_step");
  double speed = fastest_signal(Columns(grid), used(grid.U), used(grid.pres), is_on_gpu_);
  MPI_Allreduce(MPI_IN_PLACE, &speed, 1, MPI_DOUBLE, MPI_MAX, cart_comm);
  return run.CFL * *std::min_element(grid.dx, grid.dx + grid.NDIM) / speed;
}

// Steps share a heating only while it takes one sweep: beyond that, a heating for each is as cheap,
// and closer. One more is tried when there is room to spare.
void RTS::advance(int update_interval, double step, const RunData& run) {
  const int steps = std::min(update_interval, most_steps_);
  const double seconds = std::min(steps * step, run.dt_rem() > 0 ? run.dt_rem() : HUGE_VAL);
  check(pretilt_advance(solver_, seconds));
  has_open_step_ = true;
  heated_at_ = run.time;
  steps_left_ = steps;
  flux_top_ = number("flux_top");
  if (number("scattering_residual") > 0 && run.verbose > 1 && is_first_rank_) {
    std::printf("pretilt: scattering: %.2f sweeps a band, residual %.1e\n",
                number("all_sweeps") / number("bands"), number("scattering_residual"));
  }
  const double sweeps = number("inner_steps");
  const bool has_room = number("longest_step") > 1.25 * steps * step;
  most_steps_ = std::max(steps + (sweeps > 1 ? -1 : has_room ? 1 : 0), 1);
  if (sweeps != inner_steps_ && is_first_rank_) {
    std::printf("pretilt: inner steps: %.0f from iteration %d, for %.3g s\n", sweeps, run.globiter,
                seconds);
  }
  inner_steps_ = sweeps;
}

void RTS::close_step(const RunData& run) {
  // MURaM has already taken the step. If that was far longer than expected, it counts as expected.
  if (has_open_step_ && pretilt_set_step_taken(solver_, run.time - heated_at_) != PRETILT_OK) {
    warn(pretilt_message(solver_));
  }
  has_open_step_ = false;
}

// A run can do without: it then differs from an unbroken one in stiff cells, for a few steps.
void RTS::restore_memory(const RunData& run) {
  const std::string path = cube_file(run, kMemoryFile, run.globiter);
  if (run.globiter == 0) return;
  saved_at_ = run.globiter;
  if (pretilt_restore_memory(solver_, path.c_str()) != PRETILT_OK) {
    warn(std::string(pretilt_message(solver_)) + "; going on without");
  }
}

// If MURaM's last step ended in a backup. No call says so, but its file does.
bool RTS::save_memory_at_backup(const RunData& run) {
  if (!has_open_step_) return false;
  int backup = -1;
  if (is_first_rank_) std::ifstream(run.backfile) >> backup;
  MPI_Allreduce(MPI_IN_PLACE, &backup, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  if (backup != run.globiter || run.time <= heated_at_) return false;
  close_step(run);
  if (pretilt_save_memory(solver_, cube_file(run, kMemoryFile, backup).c_str()) != PRETILT_OK) {
    warn(pretilt_message(solver_));
  }
  // MURaM erases a backup that is not also an output.
  if (is_first_rank_ && !std::ifstream(cube_file(run, "Header", saved_at_))) {
    std::remove(cube_file(run, kMemoryFile, saved_at_).c_str());
  }
  saved_at_ = backup;
  return true;
}

double RTS::wrapper(int update_interval, GridData& grid, RunData& run, const PhysicsData& physics) {
  PRETILT_ACC(acc wait)
  if (!is_on_gpu_) {
    update_cpu(grid, grid.U);
    for (double* array : {grid.temp, grid.pres}) update_cpu(grid, array);
  }
  if (!has_begun_) {
    give_equation_of_state();
    restore_memory(run);
  }
  const int interval = std::max(update_interval, 1);
  const double step = expected_step(grid, run);
  const bool cubes = writes_cubes(run);
  // After a backup the heating is renewed, as it is in a run that restarts there.
  const bool after_backup = save_memory_at_backup(run);
  steps_left_ = std::min(steps_left_, interval) - 1;
  const bool fresh = after_backup || steps_left_ <= 0;
  if (!is_on_gpu_ && !fresh) update_cpu(grid, grid.Qtot);
  bind_state(grid, fresh, cubes);
  if (!has_begun_) print_findings();
  has_begun_ = true;
  if (fresh) {
    close_step(run);
    advance(interval, step, run);
  } else {
    check(pretilt_compute_heating(solver_));
  }

  const double radiative_step = finish_cells(grid, run, physics, fresh);
  if (!is_on_gpu_) {
    update_gpu(grid, grid.Tau);
    if (fresh) update_gpu(grid, grid.Qtot);
    if (cubes) update_gpu(grid, grid.Jtot);
    if (cubes) update_gpu(grid, grid.Stot);
  }
  exchange_single_acc(grid, grid.Tau);
  report(run);
  if (cubes || run.NeedsSlice() != 0) make_image(physics);
  write_frames(grid, run);
  return radiative_step;
}

// Fades the heating out above rt_tau_min, and sums the flux. Returns the radiative time step.
double RTS::finish_cells(const GridData& grid, const RunData& run, const PhysicsData& physics,
                         bool fresh_heating) {
  const double faint = physics.rt[i_rt_tau_min] * physics.rt[i_rt_tau_min];
  const Columns columns(grid);
  const Totals totals = is_on_gpu_ ? fade_and_sum<kDoublesPerState>(
                                         columns, used(grid.Tau), used(grid.Qtot), &used(grid.U)->e,
                                         faint, fresh_heating, is_on_gpu_)
                                   : fade_and_sum<1>(columns, grid.Tau, grid.Qtot, energy_.data(),
                                                     faint, fresh_heating, is_on_gpu_);
  const double radiative_step = physics.rt[i_rt_cfl] / std::max(totals.fastest_rate, 1e-30);
  // With rt_tstep > 0, MURaM does not shorten its step to the radiative one.
  const bool clips = physics.rt[i_rt_tstep] > 0 && radiative_step < run.dt;
  double sums[] = {totals.cooling, clips ? 1.0 : 0.0};
  MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, cart_comm);
  flux_ = sums[0] * grid.dx[0] / grid.gsize[1] / grid.gsize[2];
  if (sums[1] > 0 && !has_warned_of_clipping_) warn_of_clipping(run, radiative_step);
  return radiative_step;
}

// rt_iout: 0 is the first band, 1 is 500 nm if the table has that, and 2 is the sum of all bands.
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
    views[band].flags = PRETILT_VIEW_SAME_GAS;
    views[band].band = choice == 1 && number("has_reference_band") != 0
                           ? int32_t{PRETILT_BAND_REFERENCE}
                           : static_cast<int32_t>(band);
    views[band].intensity = &maps[band];
  }
  check(pretilt_compute_images(solver_, views.data(), static_cast<int64_t>(count)));
  std::fill(image_.begin(), image_.end(), 0);
  for (std::size_t i = 0; i < values.size(); ++i) image_[i % image_.size()] += values[i];
}

// They are advice, so neither they nor a failure to make them stop the run.
void RTS::print_findings() {
  const char* findings = "";
  if (pretilt_inspect(solver_) != PRETILT_OK ||
      pretilt_get_text(solver_, "findings", &findings) != PRETILT_OK) {
    return;
  }
  warn_of_each_line(findings);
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

void RTS::warn_of_clipping(const RunData& run, double radiative_step) {
  has_warned_of_clipping_ = true;
  MPI_Allreduce(MPI_IN_PLACE, &radiative_step, 1, MPI_DOUBLE, MPI_MIN, cart_comm);
  if (!is_first_rank_) return;
  std::fprintf(stderr,
               "pretilt: warning: at iteration %d, dt_rad is %.3g s and the step %.3g s, so MURaM "
               "will clip the heating; rt_tstep = 0 would shorten the step instead\n",
               run.globiter, radiative_step, run.dt);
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
  if (pretilt_output_step(output_, run.globiter, run.time, nullptr) != PRETILT_OK) {
    warn("no images or spectra at iteration " + std::to_string(run.globiter) + ": " +
         pretilt_message(solver_));
  }
  warn_of_each_line(pretilt_output_findings(output_));
  if (spectra_due != 0) bind_flow(grid, false);
#endif
}
