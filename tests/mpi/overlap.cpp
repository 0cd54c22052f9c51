// Bands whose sweeps overlap, and ranks in any order, against one rank.
#include "mpi/split.hpp"
#include "support/files.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(overlap)

// The bound on the rates depends on the order in which the bands' heating is added. An odd and an
// even count of bands end in different halves of the pipeline's memory.
BOOST_AUTO_TEST_CASE(every_output_of_many_bands_agrees) {
  const Split split({0, 7, 16}, {0, 6}, {0, 3, 14, 24});
  if (!split.active()) return;
  const Scratch folder;
  const pretilt_grid grid = grid_of(16, 6, 24, 6e6, 6e6, 5e6);
  const std::array outputs{PRETILT_HEATING,      PRETILT_RELAXATION_RATE, PRETILT_MEAN_INTENSITY,
                           PRETILT_TOTAL_SOURCE, PRETILT_FLUX_X,          PRETILT_OPTICAL_DEPTH};
  Rig whole(grid);
  Rig mine = split.rig(grid);
  for (const auto& [bands, options] : {std::pair{4, R"({"quadrature": "gauss-1x3", "threads": 1})"},
                                       {3, R"({"sides": "vacuum-x", "threads": 2})"}}) {
    for (Rig* rig : {&whole, &mine}) {
      rig->bind_sun();
      rig->set(table_option(folder.write(concat("table", bands), TableFile{bands}.bytes())));
      for (const int field : outputs) rig->bind(field, rig->blank());
      rig->set(options).compute();
    }
    for (const int field : outputs) {
      BOOST_TEST_INFO(bands << " bands, field " << field);
      BOOST_TEST(split.error(mine.bound(field), whole.bound(field)) < 1e-5);
    }
    for (const char* name : {"flux_top", "flux_bottom", "flux_sides"})
      BOOST_TEST(std::abs(mine.number(name) - whole.number(name)) <
                 1e-5 * whole.number("flux_top"));
  }
}

// With two ranks swapped, the edges of the box no longer tell where the others are.
BOOST_AUTO_TEST_CASE(ranks_in_no_order_agree) {
  Split split({0, 5, 10, 16}, {0, 6}, {0, 9, 20});
  if (!split.active()) return;
  MPI_Comm in_order = split.communicator;
  MPI_Comm_split(in_order, 0, split.rank < 2 ? 1 - split.rank : split.rank, &split.communicator);
  MPI_Comm_free(&in_order);
  const pretilt_grid grid = grid_of(16, 6, 20, 6e6, 6e6, 6e6);
  Rig whole(grid);
  Rig mine = split.rig(grid);
  for (Rig* rig : {&whole, &mine}) rig->bind_sun();
  BOOST_TEST(split.error(mine.compute(), whole.compute()) < 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
