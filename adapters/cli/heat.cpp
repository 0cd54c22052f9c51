#include <iostream>

#include "commands.hpp"
#include "files/common/hdf5.hpp"

namespace pretilt::cli {
namespace {

struct Result {
  std::string name;
  int field;
  const char* unit;
  Index components = 1;  // their fields follow the first one's
  std::vector<std::vector<float>> values{};
  std::vector<std::vector<pretilt_array>> arrays{};  // of those, by component and block
  Index offset = 0;                                  // of its dataset in the file, bytes

  bool is_map() const { return field == PRETILT_FLUX_MAP; }
};

std::vector<Result> requested_results(const std::vector<std::string>& also) {
  std::vector<Result> results{{"heating", PRETILT_HEATING, "erg s-1 cm-3"},
                              {"mean_intensity", PRETILT_MEAN_INTENSITY, "erg s-1 cm-2 sr-1"},
                              {"optical_depth", PRETILT_OPTICAL_DEPTH, "1"},
                              {"relaxation_rate", PRETILT_RELAXATION_RATE, "s-1"},
                              {"flux_map", PRETILT_FLUX_MAP, "erg s-1 cm-2"},
                              {"flux_vector", PRETILT_FLUX_X, "erg s-1 cm-2", 3},
                              {"force", PRETILT_FORCE_X, "dyn cm-3", 3},
                              {"eddington_tensor", PRETILT_EDDINGTON_XX, "1", 6}};
  std::erase_if(results, [&](const Result& result) {
    return result.field != PRETILT_HEATING &&
           std::count(also.begin(), also.end(), result.name) == 0;
  });
  return results;
}

// Writes the file's structure, and allocates the datasets without filling them.
void write_skeleton(const Path& path, const io::SolverRef& solver, const Snapshot& snapshot,
                    std::optional<double> time_step, std::vector<Result>& results) {
  const io::QuietHdf5 quiet;
  const io::Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT),
                        "create " + path.string());
  io::describe_file(file, "heating", solver.text("options"), snapshot.iteration, snapshot.time);
  const pretilt_grid grid = solver.grid();
  const io::Handle z = io::write_axis(file, "z", {grid.z, grid.z + grid.nz}, "cm");
  const io::Handle y = io::write_cell_axis(file, "y", grid.ny, grid.dy);
  const io::Handle x = io::write_cell_axis(file, "x", grid.nx, grid.dx);
  const auto add_fluxes = [&](hid_t object) {
    io::set_attribute(object, "flux_top", solver.number("flux_top"));
    io::set_attribute(object, "flux_bottom", solver.number("flux_bottom"));
    io::set_attribute(object, "flux_sides", solver.number("flux_sides"));
    io::set_attribute(object, "flux_units", "erg s-1 cm-2");
  };
  add_fluxes(file);
  io::set_attribute(file, "findings", solver.text("findings"));
  if (time_step) {
    io::set_attribute(file, "time_step", *time_step);
    io::set_attribute(file, "stable_step", solver.number("stable_step"));
  }
  for (const char* count : {"clamped_cells", "rough_layers", "bands", "inner_steps"}) {
    io::set_attribute(file, count, static_cast<Index>(solver.number(count)));
  }
  for (Result& result : results) {
    io::Axes axes = result.is_map() ? io::Axes{&y, &x} : io::Axes{&z, &y, &x};
    std::optional<io::Handle> component;
    if (result.components > 1) {
      component.emplace(
          io::write_index_axis(file, (result.name + "_component").c_str(), result.components, "1"));
      io::set_attribute(*component, "names",
                        result.components == 3 ? "x y z" : "xx yy zz xy xz yz");
      axes.insert(axes.begin(), &*component);
    }
    const io::Handle dataset =
        io::write_dataset(file, result.name.c_str(), axes, H5T_NATIVE_FLOAT, nullptr, result.unit);
    if (result.field == PRETILT_HEATING) add_fluxes(dataset);
    result.offset = static_cast<Index>(H5Dget_offset(dataset));
  }
  io::check_hdf5(H5Fflush(file, H5F_SCOPE_GLOBAL),
                 "write " + path.string() + "; is the disk full?");
}

// Rank 0 lays the file out and writes it, which is safe on any file system and needs no parallel
// HDF5.
void write_results(const Job& job, const Ranks& ranks, const Flags& flags, const Snapshot& snapshot,
                   std::vector<Result>& results) {
  const Path path = flags.output;
  std::optional<Draft> draft;
  std::optional<Descriptor> file;
  job.solver().on_first_rank([&] {
    write_skeleton(draft.emplace(path).path(), job.solver(), snapshot, flags.time_step, results);
    file.emplace(draft->path(), path, /*create=*/false);
  });
  std::vector<std::vector<Box>> blocks;
  job.solver().together([&] {
    for (int rank = 0; rank < ranks.size(); ++rank) blocks.push_back(job.blocks_of(rank));
  });
  for (const Result& result : results) {
    // Blocks above one another hold the same map, so only those of the lowest layer are gathered.
    const Box whole{{0, snapshot.nx}, {0, snapshot.ny}, {0, result.is_map() ? 1 : snapshot.nz}};
    Index offset = result.offset;
    for (const std::vector<pretilt_array>& component : result.arrays) {
      gather_in_pieces(job.solver(), ranks, whole, blocks, component, [&](std::string_view piece) {
        file->write_at(offset, piece);
        offset += std::ssize(piece);
      });
    }
  }
  job.solver().on_first_rank([&] {
    file->flush();
    draft->publish();
  });
}

}  // namespace

void heat(const Flags& flags, const Ranks& ranks) {
  if (const Path ending = Path(flags.output).extension(); ending != ".h5" && ending != ".hdf5") {
    fail(PRETILT_ERROR_ARGUMENT, "heating is written as HDF5, so ", flags.output,
         " must end in .h5");
  }
  Job job(flags, ranks);
  job.check_output();
  job.also_bind({{"heat_capacity", PRETILT_HEAT_CAPACITY}});
  const Snapshot& snapshot = job.load(flags.input.iteration);
  std::vector<Result> results = requested_results(flags.also);
  job.solver().together([&] {
    for (Result& result : results) {
      for (int i = 0; i < result.components; ++i) {
        std::vector<pretilt_array>& arrays = result.arrays.emplace_back();
        for (const Box& block : job.blocks()) {
          const Index cells = block.cells() / (result.is_map() ? block.z.size() : 1);
          arrays.push_back(io::packed_array(result.values.emplace_back(cells).data(),
                                            block.x.size(), block.y.size()));
        }
        job.bind(result.field + i, 0, arrays);
      }
    }
  });
  flags.time_step ? job.solver().call(pretilt_compute_mean_heating, *flags.time_step)
                  : job.solver().call(pretilt_compute_heating);
  job.warn_of_clamped_cells();
  if (job.takes_built_in_opacity()) {
    job.say("opacity",
            concat("note: the opacity is ", kBuiltInOpacity, "; --opacity takes a table"));
  }
  write_results(job, ranks, flags, snapshot, results);
  if (ranks.rank() != 0) return;
  std::cout << flags.output << ": flux " << job.solver().number("flux_top")
            << " through the top and " << job.solver().number("flux_bottom")
            << " through the bottom, erg/s/cm^2\n";
  if (const double lost = job.solver().number("flux_sides"); lost != 0)
    std::cout << "through the sides: " << lost << " erg/s for each cm^2 of the top\n";
  if (!flags.time_step) return;
  std::cout << "inner steps: " << job.solver().number("inner_steps") << "; one is enough up to "
            << job.solver().number("stable_step") << " s\n";
}

}  // namespace pretilt::cli
