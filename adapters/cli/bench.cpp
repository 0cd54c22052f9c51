// Times the whole heating call or time step as MURaM makes it: doubles, ghost cells, the vertical
// fastest, and the density inside a struct of eight.
#include <unistd.h>

#include <chrono>
#include <fstream>

#include "commands.hpp"

namespace pretilt::cli {
namespace {

// Untimed steps, in which the memory of stiff cells fills.
constexpr int kSettlingSteps = 8;
// Exactly unchanged gas would count as a rejected step. So T rises and falls by this factor.
constexpr double kTemperatureChange = 1 + 1e-6;

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

double resident_bytes() {
  double total = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> total >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE));
}

class MuramArrays {
 public:
  pretilt_array make(int field, const Box& block) {
    constexpr Index kGhosts = 2;
    const Index doubles = field == PRETILT_DENSITY ? 8 : 1;
    const Box padded{block.x.widened(kGhosts), block.y.widened(kGhosts), block.z.widened(kGhosts)};
    const Index along_x = doubles * padded.z.size();
    const Index along_y = along_x * padded.x.size();
    double* const data = arrays_[field].emplace_back(doubles * padded.cells()).data();
    constexpr Index kBytes = sizeof(double);
    return {sizeof(pretilt_array),
            data + kGhosts * (doubles + along_x + along_y),
            PRETILT_FLOAT64,
            kBytes * along_x,
            kBytes * along_y,
            kBytes * doubles,
            1};
  }

  // The cube covers `read`, and is repeated in x and y to fill the block.
  pretilt_array filled(const Cube& cube, const Box& read, const Box& block) {
    const pretilt_array array = make(cube.field, block);
    for (Index j = 0; j < block.y.size(); ++j) {
      for (Index i = 0; i < block.x.size(); ++i) {
        char* const column =
            static_cast<char*>(array.data) + i * array.stride_x + j * array.stride_y;
        const Index x = (block.x.begin + i - read.x.begin) % read.x.size();
        const Index y = (block.y.begin + j - read.y.begin) % read.y.size();
        for (Index k = 0; k < block.z.size(); ++k) {
          *reinterpret_cast<double*>(column + k * array.stride_z) = cube.at(x, y, k);
        }
      }
    }
    return array;
  }

  void scale(int field, double factor) {
    for (std::vector<double>& array : arrays_[field]) {
      for (double& value : array) value *= factor;
    }
  }

 private:
  std::map<int, std::vector<std::vector<double>>> arrays_;
};

}  // namespace

void bench(const Flags& flags, const Ranks& ranks) {
  Job job(flags, ranks);
  const io::SolverRef& solver = job.solver();
  const Snapshot& snapshot = job.open(flags.input);
  const std::vector<Index> size =
      flags.cells.empty() ? std::vector{snapshot.nz - flags.first_layer, snapshot.nx, snapshot.ny}
                          : flags.cells;
  if (size[0] < 1 || size[0] > snapshot.nz - flags.first_layer) {
    fail(PRETILT_ERROR_ARGUMENT, "--first-layer and --cells ask for more than the snapshot's ",
         snapshot.nz, " layers");
  }
  job.set_grid(size[1], size[2], size[0], flags.first_layer, /*periodic=*/true);
  MuramArrays arrays;
  std::vector<Cube> cubes;  // kept, so that the solver cannot hide in their freed memory
  solver.together([&] {
    const auto source = [](Range mine, Index cells) {
      return mine.end <= cells ? mine : Range{0, cells};
    };
    const auto cubes_of = [&](const Box& box) {
      std::vector<Cube> read = snapshot.read(box);
      if (flags.time_step && snapshot.has("heat_capacity"))
        read.push_back(snapshot.read("heat_capacity", PRETILT_HEAT_CAPACITY, 0, box));
      return read;
    };
    std::map<std::pair<int, int>, std::vector<pretilt_array>> fields{{{PRETILT_HEATING, 0}, {}}};
    for (const Cube& cube : cubes_of({{0, 1}, {0, 1}, {0, 1}})) fields[{cube.field, cube.band}];
    for (const Box& block : job.blocks()) {
      const Box read{source(block.x, snapshot.nx), source(block.y, snapshot.ny),
                     block.moved_up(flags.first_layer).z};
      cubes = cubes_of(read);
      for (const Cube& cube : cubes)
        fields[{cube.field, cube.band}].push_back(arrays.filled(cube, read, block));
      fields[{PRETILT_HEATING, 0}].push_back(arrays.make(PRETILT_HEATING, block));
    }
    for (const auto& [key, of_blocks] : fields) job.bind(key.first, key.second, of_blocks);
  });

  const auto seconds_of = [&](auto function, auto... arguments) {
    const auto start = std::chrono::steady_clock::now();
    solver.call(function, arguments...);
    return ranks.max(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  };
  int steps = 0;
  const auto take_step = [&] {
    arrays.scale(PRETILT_TEMPERATURE,
                 steps++ % 2 == 0 ? kTemperatureChange : 1 / kTemperatureChange);
    return seconds_of(pretilt_advance, flags.time_step.value_or(0));
  };
  const double bytes_before = resident_bytes();
  solver.call(pretilt_compute_heating);  // the first call allocates
  while (flags.time_step && steps < kSettlingSteps) take_step();
  // Heatings and steps alternate, so that other load on the machine slows both alike.
  std::vector<double> heatings;
  std::vector<double> seconds;
  for (int i = 0; i < flags.repeat; ++i) {
    heatings.push_back(seconds_of(pretilt_compute_heating));
    seconds.push_back(flags.time_step ? take_step() : heatings.back());
  }
  const auto cells = static_cast<double>(size[0] * size[1] * size[2]);
  const auto whole = [&](const char* name) {
    return static_cast<Index>(ranks.max(solver.number(name)));
  };
  nlohmann::ordered_json report{
      {"ns_per_cell", 1e9 * median(seconds) / cells},
      {"fastest_ns_per_cell", 1e9 * std::ranges::min(seconds) / cells},
      {"seconds", median(seconds)},
      {"working_bytes_per_cell", ranks.sum(resident_bytes() - bytes_before) / cells},
      {"cells", size},
      {"bands", whole("bands")},
      {"directions", whole("directions")},
      {"threads", whole("threads")},
      {"ranks", ranks.size()},
      {"simd", solver.text("simd")},
      {"on_device", solver.number("on_device") != 0},
      {"device_bytes_per_cell", ranks.sum(solver.number("device_memory")) / cells},
      {"repeat", flags.repeat},
      {"flux_top", solver.number("flux_top")},
      {"messages_sent", whole("messages_sent")},
      {"bytes_sent", whole("bytes_sent")},
      {"reductions", whole("reductions")}};
  if (flags.time_step) {
    report["time_step"] = *flags.time_step;
    report["stable_step"] = solver.number("stable_step");
    report["inner_steps"] = whole("inner_steps");
    report["held_energy"] = solver.number("held_energy");
    report["heating_ns_per_cell"] = 1e9 * median(heatings) / cells;
    report["fastest_heating_ns_per_cell"] = 1e9 * std::ranges::min(heatings) / cells;
    report["step_over_heating"] = median(seconds) / median(heatings);
  }
  report["format_version"] = 1;
  job.warn_of_findings();  // last, so that it leaves the measured memory alone
  if (ranks.rank() == 0) print_report(report, flags.json);
}

}  // namespace pretilt::cli
