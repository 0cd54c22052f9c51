// A solver behind the C ABI, with arrays of its own. Failures throw. PRETILT_TEST_DEVICE may name
// the device on which all of them start.
#pragma once

#include <boost/test/unit_test.hpp>
#include <functional>
#include <map>
#include <memory>

#include "files/common/solver_ref.hpp"
#include "support/base/angles.hpp"
#include "support/field.hpp"

namespace pretilt::test {

pretilt_grid grid_of(Index nx, Index ny, Index nz, double dx, double dy, double dz);
pretilt_view view_of(double mu, double phi = 0, int band = 0, double wavelength = 0);

class Rig {
 public:
  using Profile = std::function<double(double x, double y, double z)>;

  explicit Rig(const pretilt_grid& grid, const std::string& options = "{}");
  // Cubic cells.
  Rig(Index nx, Index ny, Index nz, double spacing = 1, const std::string& options = "{}")
      : Rig(grid_of(nx, ny, nz, spacing, spacing, spacing), options) {}

  pretilt_solver* get() const { return handle_.get(); }
  const io::SolverRef& solver() const { return solver_; }
  Rig& set(const std::string& options);
  double number(const char* name) const { return solver_.number(name); }

  // The profile at the centres of this rank's cells.
  Field sample(const Profile& profile) const;
  Field blank(bool map = false) const;
  // The rig keeps the values, and the result refers to them.
  Field& bind(int field, Field values, int band = 0);
  Field& bound(int field, int band = 0) { return fields_.at({field, band}); }
  void bind_medium(const Profile& extinction, const Profile& source, int band = 0);
  // A rough, Sun-like atmosphere of 1200 km, as temperature, pressure and density.
  void bind_sun();

  // Each output is filled with NaN first.
  Field compute(int field = PRETILT_HEATING);
  Field mean_heating(double seconds);
  Field advance(double seconds);
  // Of the bound gas, were it monatomic.
  Field ideal_heat_capacity();
  Field image(pretilt_view view, Field* surface_height = nullptr);
  // The depth integral of -heating, averaged over the columns.
  double cooling(const Field& heating) const;

 private:
  std::unique_ptr<pretilt_solver, void (*)(pretilt_solver*)> handle_;
  io::SolverRef solver_;
  std::map<std::pair<int, int>, Field> fields_;
};

// Checks that the work throws this status, with all of these words in its message.
void check_refusal(const std::function<void()>& work, pretilt_status status,
                   std::initializer_list<std::string> words);

// The option for one direction and its opposite.
std::string single_ray(double mu, double phi);

}  // namespace pretilt::test
