// One atmosphere, stored as each host stores it, with NaN in every ghost cell.
#include "support/rig.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(layouts)

constexpr Index kNx = 11;
constexpr Index kNy = 6;
constexpr Index kNz = 14;

struct HostStorage {
  const char* layout;
  Index values;                               // in an array
  Index (*index)(Index x, Index y, Index z);  // of an interior cell, written out by hand
  std::array<double, 4> units{1, 1, 1, 1};    // temperature, pressure, density, heating
};

const std::array<HostStorage, 7> kHosts{{
    {"fortran", kNx* kNy* kNz, [](Index x, Index y, Index z) { return x + kNx * (y + kNy * z); }},
    {"muram", 15 * 10 * 18,
     [](Index x, Index y, Index z) { return z + 2 + 18 * (x + 2 + 15 * (y + 2)); }},
    {"muram-state", 8 * 15 * 10 * 18,
     [](Index x, Index y, Index z) { return 8 * (z + 2 + 18 * (x + 2 + 15 * (y + 2))); }},
    {"bifrost",
     kNx* kNy* kNz,
     [](Index x, Index y, Index z) { return x + kNx * (y + kNy * (13 - z)); },
     {1, 1e5, 1e-7, 1e3}},
    {"stagger", kNx* kNy * 24,
     [](Index x, Index y, Index z) { return x + kNx * (18 - z + 24 * y); }},
    {"pencil", 17 * 12 * 20,
     [](Index x, Index y, Index z) { return x + 3 + 17 * (y + 3 + 12 * (z + 3)); }},
    {"athena++", 15 * 10 * 18,
     [](Index x, Index y, Index z) { return x + 2 + 15 * (y + 2 + 10 * (z + 2)); }},
}};

template <class Real>
static void check_host(const HostStorage& storage, Rig& plain, const Field& expected) {
  Rig rig(kNx, kNy, kNz, 8e6);
  std::array<std::vector<Real>, 4> arrays;
  const std::array fields{PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY, PRETILT_HEATING};
  for (int i = 0; i < 4; ++i) {
    arrays[i].assign(storage.values, NAN);
    rig.blank().fill([&](auto... cell) {
      return i == 3 ? 0
                    : arrays[i][storage.index(cell...)] =
                          plain.bound(fields[i])(cell...) / storage.units[i];
    });
    pretilt_array array = Field().array();
    rig.host().call(pretilt_describe_array, storage.layout, fields[i], arrays[i].data(),
                    sizeof(Real) == 4 ? PRETILT_FLOAT32 : PRETILT_FLOAT64, nullptr, &array);
    rig.host().call(pretilt_bind, fields[i], 0, &array);
  }
  rig.host().call(pretilt_compute_heating);
  const Field found = rig.blank().fill(
      [&](auto... cell) { return storage.units[3] * arrays[3][storage.index(cell...)]; });
  BOOST_TEST(relative_error(found, expected) < 1e-4, storage.layout);
  BOOST_TEST(std::count_if(arrays[3].begin(), arrays[3].end(),
                           [](Real value) { return !std::isnan(value); }) == kNx * kNy * kNz);
}

BOOST_AUTO_TEST_CASE(every_preset_gives_the_same_answer_and_touches_no_ghost) {
  Rig plain(kNx, kNy, kNz, 8e6);
  plain.bind_sun();
  const Field expected = plain.compute();
  for (const HostStorage& storage : kHosts) {
    check_host<float>(storage, plain, expected);
    check_host<double>(storage, plain, expected);
  }
}

BOOST_AUTO_TEST_CASE(ghosts_can_be_given_and_a_misspelt_layout_is_named) {
  Rig rig(kNx, kNy, kNz);
  std::vector<float> data(21 * 16 * 24);
  const std::array<Index, 3> ghosts{5, 5, 5};
  pretilt_array array = Field().array();
  const auto describe = [&](const char* layout) {
    rig.host().call(pretilt_describe_array, layout, PRETILT_TEMPERATURE, data.data(),
                    PRETILT_FLOAT32, ghosts.data(), &array);
  };
  describe("bifrost");
  BOOST_TEST(array.data == &data[5 + 21 * (5 + 16 * 18)]);
  BOOST_TEST(array.stride_z == -4 * 21 * 16);
  check_refusal([&] { describe("bifrot"); }, PRETILT_ERROR_ARGUMENT, {"did you mean \"bifrost\""});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
