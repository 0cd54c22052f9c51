// The flux, the force, the tensor, a beam and a given flux, on several ranks.
#include "mpi/split.hpp"
#include "physics/light_field.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_CASE(split_boxes_have_the_light_field_of_the_whole) {
  const pretilt_grid grid = grid_of(20, 12, 24, 5e6, 5e6, 5e6);
  const std::string options =
      R"({"beam": {"mu": 0.3, "phi": 130, "flux": 5e10}, "bottom": {"flux": 1e9}})";
  const Split split({0, 9, 20}, {0, 12}, {0, 13, 18, 24});
  if (!split.active()) return;
  Rig whole(grid, options);
  whole.bind_sun();
  compute_light_field(whole);
  for (const char* threads : {R"({"threads": 1})", R"({"threads": 2})"}) {
    Rig part = split.rig(grid, options);
    part.set(threads).bind_sun();
    compute_light_field(part);
    BOOST_TEST(split.error(part.bound(PRETILT_HEATING), whole.bound(PRETILT_HEATING)) < 1e-4);
    for (int field = PRETILT_FLUX_X; field <= PRETILT_EDDINGTON_YZ; ++field) {
      BOOST_TEST(split.error(part.bound(field), whole.bound(field)) < 1e-4, "field " << field);
    }
    BOOST_TEST(part.number("flux_bottom") == 1e9, boost::test_tools::tolerance(1e-3));
  }
}

}  // namespace pretilt::test
