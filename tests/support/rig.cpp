#include "support/rig.hpp"

#include <iomanip>

namespace pretilt::test {
namespace {

pretilt_solver* create() {
  pretilt_solver* solver = nullptr;
  BOOST_REQUIRE(pretilt_create(&solver) == PRETILT_OK);
  return solver;
}

}  // namespace

pretilt_grid grid_of(Index nx, Index ny, Index nz, double dx, double dy, double dz) {
  return {sizeof(pretilt_grid), nx, ny, nz, dx, dy, dz, nullptr, nullptr, 0, 0, {}, {}};
}

pretilt_view view_of(double mu, double phi, int band, double wavelength) {
  return {
      sizeof(pretilt_view), mu, phi, band, 0, wavelength, nullptr, nullptr, 0, 0, nullptr, nullptr};
}

Rig::Rig(const pretilt_grid& grid, const std::string& options)
    : handle_(create(), pretilt_destroy), solver_(handle_.get()) {
  solver_.call(pretilt_set_grid, &grid);
  if (const char* const device = std::getenv("PRETILT_TEST_DEVICE"))
    set(concat(R"({"device": ")", device, "\"}"));
  set(R"({"threads": 1})").set(options);
}

Rig& Rig::set(const std::string& options) {
  solver_.call(pretilt_set_options, options.c_str());
  return *this;
}

Field Rig::blank(bool map) const {
  const pretilt_grid grid = solver_.grid();
  return {grid.block_size[0], grid.block_size[1], map ? 1 : grid.block_size[2], NAN};
}

Field Rig::sample(const Profile& profile) const {
  const pretilt_grid grid = solver_.grid();
  return blank().fill([&](Index i, Index j, Index k) {
    return profile((grid.block_start[0] + i + 0.5) * grid.dx,
                   (grid.block_start[1] + j + 0.5) * grid.dy, grid.z[grid.block_start[2] + k]);
  });
}

Field& Rig::bind(int field, Field values, int band) {
  Field& kept = fields_[{field, band}] = std::move(values);
  const pretilt_array array = kept.array();
  solver_.call(pretilt_bind, field, band, &array);
  return kept;
}

void Rig::bind_medium(const Profile& extinction, const Profile& source, int band) {
  bind(PRETILT_EXTINCTION, sample(extinction), band);
  bind(PRETILT_SOURCE, sample(source), band);
}

void Rig::bind_sun() {
  const pretilt_grid grid = solver_.grid();
  const auto km = [&](double z) {
    return 1200 * (z - grid.z_faces[0]) / (grid.z_faces[grid.nz] - grid.z_faces[0]) - 550;
  };
  const auto temperature = [&](double x, double y, double z) {
    const double a = 2 * kPi * x / (grid.nx * grid.dx);
    const double b = 2 * kPi * y / (grid.ny * grid.dy);
    const double relief = 50 * std::sin(a + 1) * std::cos(b) + 25 * std::sin(3 * a - 2 * b);
    return 4500 + 5500 / (1 + std::exp((km(z) + relief + 40) / 60)) + std::max(-4 * km(z), 0.0) +
           3 * relief * std::sin(km(z) / 70);
  };
  const auto pressure = [&](double, double, double z) {
    return 1.2e5 * std::exp(-km(z) / (170 - 0.1 * km(z)));
  };
  bind(PRETILT_TEMPERATURE, sample(temperature));
  bind(PRETILT_PRESSURE, sample(pressure));
  bind(PRETILT_DENSITY, sample([&](double x, double y, double z) {
         return pressure(x, y, z) / (6.6e7 * temperature(x, y, z));
       }));
}

Field Rig::compute(int field) {
  const Field& result = bind(field, blank(field == PRETILT_FLUX_MAP));
  solver_.call(pretilt_compute_heating);
  return result;
}

Field Rig::mean_heating(double seconds) {
  const Field& result = bind(PRETILT_HEATING, blank());
  solver_.call(pretilt_compute_mean_heating, seconds);
  return result;
}

Field Rig::advance(double seconds) {
  const Field& result = bind(PRETILT_HEATING, blank());
  solver_.call(pretilt_advance, seconds);
  return result;
}

Field Rig::ideal_heat_capacity() {
  return blank().fill([&](auto... at) {
    return 1.5 * bound(PRETILT_PRESSURE)(at...) / bound(PRETILT_TEMPERATURE)(at...);
  });
}

Field Rig::image(pretilt_view view, Field* surface_height) {
  Field intensity = blank(true);
  Field height = blank(true);
  const pretilt_array intensity_array = intensity.array();
  const pretilt_array height_array = height.array();
  view.intensity = &intensity_array;
  view.surface_height = &height_array;
  solver_.call(pretilt_compute_images, &view, 1);
  if (surface_height != nullptr) *surface_height = height;
  return intensity;
}

double Rig::cooling(const Field& heating) const {
  const pretilt_grid grid = solver_.grid();
  double total = 0;
  for (Index k = 0; k < grid.nz; ++k) {
    total -= heating.layers({k, k + 1}).mean() * (grid.z_faces[k + 1] - grid.z_faces[k]);
  }
  return total;
}

void check_refusal(const std::function<void()>& work, pretilt_status status,
                   std::initializer_list<std::string> words) {
  std::string message = "(no error)";
  const pretilt_status found = catch_errors(work, [&](auto, const char* text) { message = text; });
  BOOST_TEST(found == status, "status " << found << ", not " << status << ": " << message);
  for (const std::string& word : words) {
    BOOST_TEST(message.find(word) != std::string::npos, '"' << word << "\" is not in: " << message);
  }
}

std::string single_ray(double mu, double phi) {
  return concat(std::setprecision(17), R"({"quadrature": [{"mu": )", mu, R"(, "phi": )", phi,
                R"(, "weight": 1}]})");
}

}  // namespace pretilt::test
