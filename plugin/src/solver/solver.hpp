#pragma once

#include <optional>

#include "inspect/inspection.hpp"
#include "solver/workspace.hpp"

namespace pretilt {

// Everything behind one handle of the C ABI.
class Solver {
 public:
  Solver();

  void set_grid(const pretilt_grid& given);
  void set_options(std::string_view json, std::string_view name);
  void set_transport(const pretilt_transport& transport);
  void set_progress(pretilt_progress report, void* user);
  void bind(int field, int band, const pretilt_array* array);

  // Collective. The host's arrays are written last, when nothing can fail any more.
  void compute_heating();
  void compute_images(const pretilt_view* views, Index count);
  void inspect();

  const Grid& grid() const;
  int threads() const;
  Team& team() { return team_; }
  double number(std::string_view name) const;
  const std::string& text(std::string_view name);

 private:
  // What the last computation found. Counts are for the whole box.
  struct Findings {
    std::optional<double> flux_top, flux_bottom;
    double clamped_cells = 0;
    double rough_layers = 0;
  };

  enum class Sides { kMustBePeriodic, kMayBeOpen };
  using RequestCheck = std::function<void(Fingerprint&)>;

  int agree_on_request(const RequestCheck& check_request);
  Workspace& begin(const RequestCheck& check_request, Sides sides = Sides::kMustBePeriodic);
  void report_share(Index part, Index parts);
  void solve_bands(const std::vector<BandSource>& bands, Method& method);
  Findings sum_heating_findings(bool with_fluxes);

  Team team_;
  Options options_;
  std::optional<Grid> grid_;
  Bindings bindings_;
  Opacities opacities_;
  std::unique_ptr<Workspace> workspace_;
  pretilt_progress progress_ = nullptr;
  void* progress_user_ = nullptr;
  Findings findings_;
  std::optional<inspect::Inspection> inspection_;
  std::string text_;
};

}  // namespace pretilt
