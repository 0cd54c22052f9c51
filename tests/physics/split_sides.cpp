// Mirrors and vacuum at the sides of a box that several ranks share.
#include "mpi/split.hpp"
#include "physics/light_field.hpp"
#include "physics/sides.hpp"
#include "spectrum/observed.hpp"

namespace pretilt::test {
namespace {

// The box is so long that each rank holds only a part of it, and of its mirror image.
void check_split_sides(const Split& split, const pretilt_grid& grid, const Json& sides,
                       int threads) {
  if (!split.active()) return;
  const std::string options = Json{{"sides", sides},
                                   {"accuracy", "fast"},
                                   {"threads", threads},
                                   {"beam", {{"mu", 0.5}, {"phi", 130}, {"flux", 5e10}}}}
                                  .dump();
  BOOST_TEST_INFO_SCOPE(options);
  Rig whole(grid, options);
  Rig part = split.rig(grid, options);
  for (Rig* rig : {&whole, &part}) {
    bind_active_sun(rig->set(kSolarLaw));
    rig->bind(PRETILT_FLUX_MAP, rig->blank(true));
    compute_light_field(*rig);
  }
  // The horizontal components are small differences, and so have more rounding.
  for (const auto& [field, tolerance] : {std::pair{PRETILT_HEATING, 1e-5},
                                         {PRETILT_FLUX_MAP, 1e-5},
                                         {PRETILT_FLUX_X, 1e-4},
                                         {PRETILT_FORCE_Y, 1e-4},
                                         {PRETILT_EDDINGTON_XZ, 1e-4}})
    BOOST_TEST(split.error(part.bound(field), whole.bound(field)) < tolerance, "field " << field);
  BOOST_TEST(part.number("flux_sides") == whole.number("flux_sides"),
             boost::test_tools::tolerance(1e-5));
  for (const pretilt_view& view : {view_of(0.3, 40), view_of(0.3, 250, 0, 500)})
    BOOST_TEST(split.error(part.image(view), whole.image(view)) < 1e-5);
  const Observing observing{.picometres = {6}, .mu = 0.4, .phi = 130};
  BOOST_TEST(split.error(observing.of(part).i, observing.of(whole).i) < 1e-5);
}

}  // namespace

BOOST_AUTO_TEST_CASE(split_boxes_have_the_sides_of_the_whole) {
  check_split_sides({{0, 70, 130, 200}, {0, 2}, {0, 7, 12}}, grid_of(200, 2, 12, 1e7, 1e7, 1e7),
                    {{"x", "mirror"}, {"y", "vacuum"}}, 1);
  check_split_sides({{0, 3}, {0, 20, 45, 64, 90}, {0, 12}}, grid_of(3, 90, 12, 1e7, 1e7, 1e7),
                    "mirror", 2);
  check_split_sides({{0, 70, 130, 200}, {0, 2}, {0, 7, 12}}, grid_of(200, 2, 12, 1e7, 1e7, 1e7),
                    "vacuum-x", 2);
  check_split_sides({{0, 4, 9}, {0, 1, 6}, {0, 12}}, grid_of(9, 6, 12, 1e7, 1e7, 1e7),
                    {{"x", "vacuum"}, {"y", "mirror"}}, 1);
}

BOOST_AUTO_TEST_CASE(split_boxes_scatter_at_their_sides_as_the_whole_does) {
  const Split split({0, 4, 9}, {0, 2, 6}, {0, 12});
  if (!split.active()) return;
  const pretilt_grid grid = grid_of(9, 6, 12, 1e7, 1e7, 1e7);
  const std::string options =
      R"({"sides": {"x": "mirror", "y": "vacuum"}, "accuracy": "fast", "scattering": 0.9, "scattering_tolerance": 1e-5})";
  Rig whole(grid, options);
  Rig part = split.rig(grid, options);
  for (Rig* rig : {&whole, &part}) rig->set(kSolarLaw).bind_sun();
  BOOST_TEST(split.error(part.compute(), whole.compute()) < 1e-4);
  BOOST_TEST(part.number("sweeps") <= whole.number("sweeps") + 2);
}

}  // namespace pretilt::test
