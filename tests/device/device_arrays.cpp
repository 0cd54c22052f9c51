// Arrays that a host keeps on the device.
#include <deque>

#include "device/on_device.hpp"
#include "physics/sides.hpp"
#include "support/block_host.hpp"
#include "support/files.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(device_arrays)

// A field on the device as MURaM has it: the vertical is fastest, and ghost cells hold NaN.
class HostsField {
 public:
  explicit HostsField(const Field& field) : shape_(field), values_(with_ghosts(field)) {}

  pretilt_array array(Index type = PRETILT_FLOAT64, double unit = 1) const {
    const Index column = 8 * (shape_.nz + 2);
    return {sizeof(pretilt_array),
            values_.data() + place(shape_, 0, 0, 0),
            type + PRETILT_DEVICE,
            column,
            column * (shape_.nx + 2),
            8,
            unit};
  }
  // It checks that the ghost cells are as they were.
  Field read() const {
    const std::vector<double> values = values_.read();
    Field field = Field(shape_).fill([&](auto... at) { return values[place(shape_, at...)]; });
    const auto is_nan = [](double value) { return std::isnan(value); };
    BOOST_TEST(std::ranges::count_if(values, is_nan) -
                   std::ranges::count_if(field.values, is_nan) ==
               std::ssize(values) - std::ssize(field.values));
    return field;
  }

 private:
  static Index place(const Field& field, Index i, Index j, Index k) {
    return ((j + 1) * (field.nx + 2) + i + 1) * (field.nz + 2) + k + 1;
  }
  static std::vector<double> with_ghosts(const Field& field) {
    std::vector<double> values((field.nx + 2) * (field.ny + 2) * (field.nz + 2), NAN);
    Field(field).fill([&](auto... at) { return values[place(field, at...)] = field(at...); });
    return values;
  }

  Field shape_;
  DeviceValues<double> values_;
};

// A Sun on the CPU, and the same with all its arrays on the device.
struct TwoHosts {
  explicit TwoHosts(const pretilt_grid& grid = grid_of(6, 5, 20, 6e6, 6e6, 6e6),
                    const std::string& options = kSolarLaw)
      : cpu(on_cpu(Rig(grid, options))), rig(on_device(Rig(grid, options))), heating(cpu.blank()) {
    cpu.bind_sun();
    for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY})
      put(field, cpu.bound(field));
    bind(PRETILT_HEATING, heating.array());
  }
  void bind(int field, const pretilt_array& array) const {
    rig.solver().call(pretilt_bind, field, 0, &array);
  }
  HostsField& put(int field, const Field& values) {
    inputs.erase(field);
    HostsField& kept = inputs.emplace(field, values).first->second;
    bind(field, kept.array());
    return kept;
  }
  void compute() const { rig.solver().call(pretilt_compute_heating); }

  Rig cpu, rig;
  std::map<int, HostsField> inputs;
  HostsField heating;
};

BOOST_AUTO_TEST_CASE(they_may_have_any_strides_units_and_logarithms) {
  for (const pretilt_grid& grid :
       {grid_of(6, 5, 20, 6e6, 6e6, 6e6), grid_of(1, 7, 20, 6e6, 6e6, 6e6)}) {
    TwoHosts hosts(grid);
    Field logs = hosts.cpu.bound(PRETILT_DENSITY);
    for (double& value : logs.values) value = std::log10(value / 1e-3);
    hosts.bind(PRETILT_DENSITY,
               hosts.put(PRETILT_DENSITY, logs).array(PRETILT_FLOAT64 + PRETILT_LOG10, 1e-3));
    const HostsField& flux = hosts.put(PRETILT_FLUX_Y, hosts.cpu.blank());
    hosts.compute();
    BOOST_TEST(hosts.rig.number("on_device") == 1);
    BOOST_TEST(relative_error(hosts.heating.read(), hosts.cpu.compute()) < 1e-4);
    BOOST_TEST(relative_error(flux.read(), hosts.cpu.compute(PRETILT_FLUX_Y)) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(images_and_scattering_copy_them_to_the_cpu) {
  TwoHosts hosts;
  BOOST_TEST(hosts.rig.image(view_of(0.5, 30)).values == hosts.cpu.image(view_of(0.5, 30)).values);
  for (Rig* rig : {&hosts.cpu, &hosts.rig}) rig->set(R"({"scattering": 0.5})");
  hosts.compute();
  BOOST_TEST(hosts.rig.number("on_device") == 0);
  BOOST_TEST(hosts.heating.read().values == hosts.cpu.compute().values);
  hosts.rig.solver().call(pretilt_inspect);
  BOOST_TEST(hosts.rig.solver().text("findings").find("the device does not scatter") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(blocks_may_lie_on_the_device) {
  TwoHosts hosts;
  const std::array<Box, 2> cells{{{{0, 6}, {0, 5}, {0, 8}}, {{0, 6}, {0, 5}, {8, 20}}}};
  const std::array blocks{io::block_of(cells[0]), io::block_of(cells[1])};
  hosts.rig.solver().call(pretilt_set_blocks, blocks.data(), 2);
  const Field expected = hosts.cpu.compute();
  std::deque<HostsField> parts;
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_DENSITY, PRETILT_HEATING}) {
    std::vector<pretilt_array> arrays;
    arrays.reserve(cells.size());
    for (const Box& box : cells)
      arrays.push_back(
          parts
              .emplace_back(
                  (field == PRETILT_HEATING ? hosts.cpu.blank() : hosts.cpu.bound(field)).part(box))
              .array());
    hosts.rig.solver().call(pretilt_bind_blocks, field, 0, arrays.data());
  }
  hosts.compute();
  for (std::size_t i = 0; i < 2; ++i)
    BOOST_TEST(relative_error(parts[4 + i].read(), expected.part(cells[i])) < 1e-4);
}

BOOST_AUTO_TEST_CASE(wrong_values_and_pointers_are_named_and_leave_the_heating_alone) {
  TwoHosts hosts;
  const auto refused = [&](pretilt_status status, std::initializer_list<std::string> words) {
    check_refusal([&] { hosts.compute(); }, status, words);
    BOOST_TEST(std::ranges::all_of(hosts.heating.read().values,
                                   [](double value) { return std::isnan(value); }));
  };
  Field faulty = hosts.cpu.bound(PRETILT_DENSITY);
  faulty(4, 1, 17) = -2;
  hosts.put(PRETILT_DENSITY, faulty);
  refused(PRETILT_ERROR_DATA, {"density is negative (-2)", "(4, 1, 17)"});

  const pretilt_array density =
      hosts.put(PRETILT_DENSITY, hosts.cpu.bound(PRETILT_DENSITY)).array();
  const auto with = [&](const std::function<void(pretilt_array&)>& change) {
    pretilt_array array = density;
    change(array);
    hosts.bind(PRETILT_DENSITY, array);
  };
  with([](pretilt_array& array) {
    array.data = reinterpret_cast<void*>(4096);
  });  // NOLINT(performance-no-int-to-ptr)
  refused(PRETILT_ERROR_ARGUMENT, {"density", "does not lie in this GPU's memory"});
  with([](pretilt_array& array) { array.stride_y = Index{1} << 41; });
  refused(PRETILT_ERROR_ARGUMENT, {"density", "check its strides"});
  with([](pretilt_array& array) { array.stride_y += 4; });
  refused(PRETILT_ERROR_ARGUMENT, {"density", "multiples of 8"});
  if (tested_device() == "cuda") {
    with([](pretilt_array& array) { array.type -= PRETILT_DEVICE; });
    refused(PRETILT_ERROR_ARGUMENT, {"density", "without PRETILT_DEVICE"});
  }
  with([](pretilt_array&) {});
  hosts.compute();
  BOOST_TEST(relative_error(hosts.heating.read(), hosts.cpu.compute()) < 1e-4);

  pretilt_view view = view_of(1);
  view.intensity = &density;
  check_refusal([&] { hosts.rig.solver().call(pretilt_compute_images, &view, 1); },
                PRETILT_ERROR_ARGUMENT, {"must be in the host's memory"});
}

// Every cell has the same values, so the host needs no memory for them.
BOOST_AUTO_TEST_CASE(a_box_that_is_too_large_for_the_device_is_refused) {
  Rig rig = on_device(Rig(8000, 8000, 2000));
  const DeviceValues<double> value({1.0});
  const pretilt_array everywhere{
      sizeof(pretilt_array), value.data(), PRETILT_FLOAT64 + PRETILT_DEVICE, 0, 0, 0, 1};
  for (const int field : {PRETILT_DENSITY, PRETILT_PRESSURE})
    rig.solver().call(pretilt_bind, field, 0, &everywhere);
  rig.set(R"({"ideal_gas": {"gamma": 1.4, "molecular_weight": 1}})");
  check_refusal([&] { rig.solver().call(pretilt_advance, 1.0); }, PRETILT_ERROR_MEMORY, {"more"});
}

BOOST_AUTO_TEST_CASE(a_step_takes_few_launches_copies_and_bytes) {
  const Scratch scratch;
  TableFile table;
  table.bands = 1;
  const pretilt_grid grid = grid_of(16, 16, 64, 2e6, 2e6, 1.9e6);
  TwoHosts hosts(grid, table_option(scratch.write("grey.dat", table.bytes())));
  double memory = 0;
  for (int step = 0; step < 3; ++step) {
    hosts.rig.solver().call(pretilt_advance, 0.1);
    if (step == 1) memory = hosts.rig.number("device_memory");
    Field& temperature = hosts.cpu.bound(PRETILT_TEMPERATURE);
    for (double& value : temperature.values) value *= 1.02;
    hosts.put(PRETILT_TEMPERATURE, temperature);
  }
  BOOST_TEST_MESSAGE(hosts.rig.number("device_launches")
                     << " launches, " << hosts.rig.number("device_bytes_copied")
                     << " bytes copied");
  BOOST_TEST(hosts.rig.number("inner_steps") == 1);
  BOOST_TEST(hosts.rig.number("device_launches") <= 100);
  BOOST_TEST(hosts.rig.number("device_bytes_copied") <= 64000);
  BOOST_TEST(hosts.rig.number("device_memory") == memory);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
