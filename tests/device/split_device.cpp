// The device's back end on several ranks, against the CPU's on one.
#include "mpi/split.hpp"
#include "physics/light_field.hpp"
#include "physics/sides.hpp"
#include "stepping/ideal_host.hpp"
#include "support/base/json.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(split_device)

const char* const kEmulated = R"({"device": "emulated"})";

void check_light_field(const Split& split, const pretilt_grid& grid, const Json& options) {
  if (!split.active()) return;
  BOOST_TEST_INFO_SCOPE(options.dump());
  Rig whole(grid, R"({"device": "cpu"})");
  Rig part = split.rig(grid, kEmulated);
  for (Rig* rig : {&whole, &part}) {
    rig->set(kSolarLaw).set(options.dump()).bind_sun();
    for (const int field : {PRETILT_MEAN_INTENSITY, PRETILT_OPTICAL_DEPTH, PRETILT_FLUX_MAP})
      rig->bind(field, rig->blank(field == PRETILT_FLUX_MAP));
    if (options.contains("beam"))
      rig->bind(
          PRETILT_TOP_INTENSITY,
          rig->sample([](double x, double y, double) { return 10 * (x + 2 * y); }).layers({0, 1}));
    compute_light_field(*rig);
  }
  BOOST_TEST(part.number("on_device") == 1);
  for (const int field :
       {PRETILT_HEATING, PRETILT_MEAN_INTENSITY, PRETILT_OPTICAL_DEPTH, PRETILT_FLUX_MAP,
        PRETILT_FLUX_X, PRETILT_FORCE_Z, PRETILT_EDDINGTON_YY}) {
    const double error = split.error(part.bound(field), whole.bound(field));
    BOOST_TEST(error < 1e-4, "field " << field << " is off by " << error);
  }
  for (const char* name : {"flux_top", "flux_bottom", "flux_sides"})
    BOOST_TEST(std::abs(part.number(name) - whole.number(name)) <
                   1e-5 * (whole.number("flux_sides") + std::abs(whole.number("flux_top"))),
               name);
}

BOOST_AUTO_TEST_CASE(any_split_gives_the_light_field_of_the_whole) {
  const pretilt_grid grid = grid_of(24, 6, 14, 9e6, 9e6, 9e6);
  const Json beam{{"mu", 0.3}, {"phi", 130}, {"flux", 5e10}};
  check_light_field({{0, 7, 15, 24}, {0, 2, 6}, {0, 14}}, grid,
                    {{"accuracy", "fast"}, {"device_messages", "direct"}});
  check_light_field({{0, 24}, {0, 6}, {0, 1, 6, 7, 14}}, grid,
                    {{"accuracy", "fast"}, {"diffusion_shortcut", false}, {"beam", beam}});
  check_light_field(
      {{0, 11, 12, 24}, {0, 6}, {0, 8, 14}}, grid,
      {{"accuracy", "fast"}, {"sides", {{"x", "mirror"}, {"y", "vacuum"}}}, {"beam", beam}});
  check_light_field({{0, 13, 24}, {0, 4, 6}, {0, 14}}, grid,
                    {{"accuracy", "fast"},
                     {"sides", {{"x", "vacuum"}, {"y", "mirror"}}},
                     {"bottom", {{"flux", 6e10}}}});
  check_light_field({{0, 4, 7}, {0, 3, 5}, {0, 12}}, grid_of(7, 5, 12, 2e7, 2e7, 1e7),
                    {{"sides", "mirror"}, {"quadrature", "radau-2x4"}});
}

BOOST_AUTO_TEST_CASE(split_steps_are_those_of_the_whole) {
  const Split split({0, 3, 8}, {0, 3}, {0, 9, 20});
  if (!split.active()) return;
  const pretilt_grid grid = grid_of(8, 3, 20, 6e6, 6e6, 6e6);
  const auto host_in = [](Rig rig) {
    return patchy_sun(std::move(rig.set(kSolarLaw).set(R"({"accuracy": "fast"})")));
  };
  IdealHost whole = host_in(Rig(grid, R"({"device": "cpu"})"));
  IdealHost mine = host_in(split.rig(grid, kEmulated));
  const double limit = whole.stable_step();
  for (const double limits : {6, 40, 6}) {
    BOOST_TEST(split.error(mine.advance(limits * limit), whole.advance(limits * limit)) < 1e-4);
    BOOST_TEST(mine.rig.number("inner_steps") == whole.rig.number("inner_steps"));
  }
}

BOOST_AUTO_TEST_CASE(one_ranks_wrong_pointer_is_an_error_on_all) {
  const Split split({0, 3, 8}, {0, 3}, {0, 20});
  if (!split.active()) return;
  Rig rig = split.rig(grid_of(8, 3, 20, 6e6, 6e6, 6e6), kEmulated);
  rig.set(kSolarLaw).bind_sun();
  pretilt_array array = rig.bound(PRETILT_DENSITY).array();
  array.type += PRETILT_DEVICE;
  if (split.rank == 1)
    array.data = reinterpret_cast<void*>(4096);  // NOLINT(performance-no-int-to-ptr)
  rig.solver().call(pretilt_bind, PRETILT_DENSITY, 0, &array);
  check_refusal([&] { rig.compute(); }, PRETILT_ERROR_ARGUMENT,
                {"rank 1", "density", "GPU's memory"});
  BOOST_TEST(std::isnan(rig.bound(PRETILT_HEATING)(0, 0, 0)));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
