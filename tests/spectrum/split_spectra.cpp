#include "mpi/split.hpp"
#include "spectrum/observed.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_CASE(split_boxes_have_the_spectra_of_the_whole) {
  const pretilt_grid grid = grid_of(21, 7, 24, 5e6, 5e6, 5e6);
  const std::vector<std::array<Split::Cuts, 3>> splits{{{{0, 1, 21}, {0, 2, 7}, {0, 3, 14, 24}}},
                                                       {{{0, 9, 17, 21}, {0, 7}, {0, 24}}}};
  for (const auto& [x, y, z] : splits) {
    const Split split(x, y, z);
    if (!split.active()) continue;
    Rig whole(grid);
    Rig part = split.rig(grid);
    bind_active_sun(whole);
    bind_active_sun(part);
    for (const double mu : {1.0, 0.3}) {
      Observing observing{.picometres = evenly(-12, 12, 9), .mu = mu, .phi = 130};
      const Observed all = observing.of(whole);
      const auto mine = [&](const Field& cube) {
        return cube.part({split.block.x, split.block.y, {0, cube.nz}});
      };
      const Observed found = observing.of(part);
      BOOST_TEST(found.from({mine(all.i), mine(all.q), mine(all.u), mine(all.v), {}}) == 0);
      BOOST_TEST((found.continuum - mine(all.continuum)).largest() == 0);
      for (const double nm : {617.0, 1.25e6}) {
        const pretilt_view view = view_of(mu, 130, 0, nm);
        BOOST_TEST((part.image(view) - mine(whole.image(view))).largest() == 0);
      }

      observing.change = [&](pretilt_spectrum& it) {
        it.flags = PRETILT_VIEW_GATHER;
        if (split.rank != 0) it.stokes_i = it.stokes_v = nullptr;
      };
      const Observed gathered = observing.onto(part, whole.blank(true));
      if (split.rank == 0) BOOST_TEST(gathered.from(all) == 0);
    }
    if (split.rank == 1) part.bound(PRETILT_MAGNETIC_Z).values[0] = NAN;
    check_refusal([&] { Observing().of(part); }, PRETILT_ERROR_DATA,
                  {"rank 1", "magnetic field in z"});
  }
}

}  // namespace pretilt::test
