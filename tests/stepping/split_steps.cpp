// pretilt_advance on several ranks, against the whole box on one.
#include "mpi/split.hpp"
#include "stepping/ideal_host.hpp"
#include "support/base/bytes.hpp"
#include "support/files.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(split_steps)

const pretilt_grid kStepGrid = grid_of(16, 12, 30, 6e6, 6e6, 4e6);

// Rank 0's.
std::string common_path(const Split& split, const std::string& own) {
  std::array<char, 128> path{};
  own.copy(path.data(), path.size() - 1);
  MPI_Bcast(path.data(), path.size(), MPI_CHAR, 0, split.communicator);
  return path.data();
}

BOOST_AUTO_TEST_CASE(ranks_agree_and_another_split_goes_on_from_their_memory) {
  const Split first({0, 7, 16}, {0, 5, 12}, {0, 9, 20, 30});
  const Split second({0, 5, 10, 16}, {0, 12}, {0, 8, 14, 22, 30});
  const Scratch folder;
  const std::string path = common_path(first, folder.path("memory"));

  IdealHost whole = patchy_sun(Rig(kStepGrid));
  const double limit = whole.stable_step();
  const auto compare = [&](const Split& split, IdealHost& mine, double limits) {
    BOOST_TEST(split.error(mine.advance(limits * limit), whole.advance(limits * limit)) < 1e-4);
    BOOST_TEST(mine.rig.number("inner_steps") == whole.rig.number("inner_steps"));
    BOOST_TEST((mine.rig.number("inner_steps") > 1) == (limits > 8));
    const double radiated = limits * limit * whole.rig.number("flux_top");
    for (const char* name : {"held_energy", "forgiven_energy"}) {
      BOOST_TEST(std::abs(mine.rig.number(name) - whole.rig.number(name)) < 1e-5 * radiated);
    }
  };
  IdealHost mine = patchy_sun(first.rig(kStepGrid));
  for (const double limits : {8, 8, 40, 8}) compare(first, mine, limits);
  mine.rig.solver().call(pretilt_save_memory, path.c_str());

  IdealHost later = patchy_sun(second.rig(kStepGrid));
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE}) {
    later.rig.bind(field, whole.rig.bound(field).part(second.block));
  }
  later.rig.solver().call(pretilt_restore_memory, path.c_str());
  for (const double limits : {8, 40}) compare(second, later, limits);
}

// The layout is worked out here as docs/reference/files.md describes it, so that a change of format
// fails. A plane along y is solved turned, which the file must not show.
BOOST_AUTO_TEST_CASE(each_rank_writes_its_block_where_the_manual_says) {
  const Split split({0, 1}, {0, 5, 12}, {0, 9, 30});
  if (!split.active()) return;
  const pretilt_grid grid = grid_of(1, 12, 30, 6e6, 6e6, 4e6);
  const Scratch folder;
  const std::string path = common_path(split, folder.path("memory"));
  IdealHost mine = patchy_sun(split.rig(grid));
  mine.tell_other_heating();
  mine.advance(8 * mine.stable_step());
  mine.rig.solver().call(pretilt_save_memory, path.c_str());

  const std::string file = bytes_in(path);
  BOOST_TEST(decode_number<Index>(&file[16]) == 4);
  Index byte = 120 + 8 * 30;
  for (const Index end : {1, 5, 12, 9, 30}) {
    BOOST_TEST(decode_number<Index>(&file[byte]) == end);
    byte += 8;
  }
  byte += 8;
  const auto [x, y, z] = split.block;
  const Index number = (z.begin > 0 ? 2 : 0) + (y.begin > 0 ? 1 : 0);
  byte += 4 * 2 * (12 * z.begin + y.begin * z.size());
  if (number > 0) byte = round_up(byte, 4096) + 4096 * (number - 1);
  for (Index k = 0; k < z.size(); ++k) {
    for (Index j = 0; j < y.size(); ++j, byte += 4)
      BOOST_TEST(decode_number<float>(&file[byte]) == static_cast<float>(mine.other(0, j, k)));
  }

  Rig whole(grid);
  whole.solver().call(pretilt_restore_memory, path.c_str());
  BOOST_TEST(whole.number("held_energy") == mine.rig.number("held_energy"),
             boost::test_tools::tolerance(1e-9));

  // A rank that cannot see rank 0's folder must not leave a file with a hole.
  const std::string apart = folder.path("memory");
  check_refusal([&] { mine.rig.solver().call(pretilt_save_memory, apart.c_str()); },
                PRETILT_ERROR_FILE, {"a file system that they share"});
  BOOST_TEST((bytes_in(path) == file));
  MPI_Barrier(split.communicator);
  BOOST_TEST(folder.names().size() == (split.rank == 0 ? 1U : 0U));
}

BOOST_AUTO_TEST_CASE(the_reductions_of_a_step_do_not_grow_with_its_bands) {
  const Split split({0, 7, 16}, {0, 12}, {0, 14, 30});
  if (!split.active()) return;
  const Scratch folder;
  for (const bool has_table : {true, false}) {
    for (const auto& [bands, device] : {std::pair{1, "cpu"}, {5, "cpu"}, {2, "emulated"}}) {
      BOOST_TEST_INFO_SCOPE(bands << " bands on " << device);
      const auto make_host = [&, bands = bands](Rig rig) {
        if (has_table) rig.set(table_option(folder.write("table", TableFile{bands}.bytes())));
        IdealHost host = sun_in(std::move(rig));
        for (int band = 0; band < bands && !has_table; ++band) {
          host.rig.bind_medium(
              [=](double x, double, double z) { return std::exp(band - 11 + x / 1e8 - z / 1e7); },
              [=](double, double y, double z) { return std::exp(24 - band + (y - z) / 1e8); },
              band);
        }
        return host;
      };
      IdealHost whole = make_host(Rig(kStepGrid));
      IdealHost mine = make_host(split.rig(kStepGrid, concat(R"({"device": ")", device, "\"}")));
      const double seconds = 1.5 * whole.stable_step();
      for (int step = 0; step < 2; ++step) {
        BOOST_TEST(split.error(mine.rig.advance(seconds), whole.rig.advance(seconds)) < 1e-4);
        for (IdealHost* host : {&mine, &whole})
          host->rig.solver().call(pretilt_set_step_taken, seconds);
      }
      BOOST_TEST(mine.rig.number("reductions") ==
                 (has_table ? 4 : 5) + mine.rig.number("on_device"));
      for (const char* name : {"stable_step", "longest_step", "flux_top"})
        BOOST_TEST(mine.rig.number(name) == whole.rig.number(name),
                   boost::test_tools::tolerance(1e-4));
    }
  }
}

BOOST_AUTO_TEST_CASE(ranks_that_took_different_steps_are_told_so) {
  const Split split({0, 7, 16}, {0, 12}, {0, 30});
  if (!split.active()) return;
  IdealHost mine = patchy_sun(split.rig(kStepGrid));
  mine.advance(0.01);
  if (split.rank == 1) mine.rig.solver().call(pretilt_set_step_taken, 0.005);
  check_refusal([&] { mine.advance(0.01); }, PRETILT_ERROR_COMMUNICATION, {"different"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
