#include "device/transfer/ray_sweep.hpp"

namespace pretilt::device {
namespace {

int arrays_per_plane(bool with_moments) {
  return with_moments ? SectionView::kForce + 1 : SectionView::kU;
}

// The states on the way up and down have two sets of arrays each, since rays move from one to the
// other. The states at the starts of runs follow them.
constexpr int kStateArrays = 2 * (RayTask::kArraysUp + RayTask::kArraysDown);

}  // namespace

class RaySweep::OfPath {
 public:
  OfPath(RaySweep& sweep, const Band& band, Path& path)
      : of_(sweep),
        band_(band),
        path_(path),
        with_moments_(band.totals.mean_intensity != nullptr || band.totals.moment_count > 0),
        plan_(sweep.paths_.plan(path, band.plan, arrays_per_plane(with_moments_))),
        slots_(extent_of({{0, sweep.window_.x.slots(path.images.x)},
                          {0, sweep.window_.y.slots(path.images.y)},
                          {0, 1}})),
        planes_(path.planes_on_device.of(sweep.stream_, plan_.planes)),
        up_{state(0), state(RayTask::kArraysUp)},
        down_{state(2 * RayTask::kArraysUp), state(2 * RayTask::kArraysUp + RayTask::kArraysDown)} {
  }

  void solve() {
    std::vector<Range> runs;  // of this z group's sections
    for (Index n = 0; n < std::ssize(plan_.sections); ++n) {
      const PathPlan::Section& section = plan_.sections[n];
      if (section.frame.z_group != of_.window_.domain.split.z.mine) continue;
      if (section.first_kept == section.planes.begin) runs.push_back({n, n});
      ++runs.back().end;
    }
    if (runs.empty()) return;
    for (Index run = 0; run < std::ssize(runs); ++run) {
      move_up_to(runs[run].begin);
      if (run + 1 < std::ssize(runs) && runs[run].begin > 0) copy_state(up_[0], start_of(run));
      go_up(runs[run]);
    }
    move_up_to(runs.back().end);
    for (Index run = std::ssize(runs) - 1; run >= 0; --run) {
      if (run + 1 < std::ssize(runs)) {
        if (runs[run].begin > 0) copy_state(start_of(run), up_[0]);
        go_up(runs[run]);
      }
      for (Index n = runs[run].end - 1; n >= runs[run].begin; --n) {
        move_down_to(n);
        if (!is_last(n)) launch(n, /*goes_up=*/false, /*goes_down=*/true);
        gather(n);
      }
    }
    move_down_to(runs.front().begin - 1);
  }

 private:
  using States = std::array<FieldView, 2>;  // the present one comes first

  FieldView state(Index first_array) const {
    return packed_view(of_.states_.as<float>(), of_.slots()).from(0, 0, first_array);
  }
  FieldView start_of(Index run) const { return state(kStateArrays + run * RayTask::kArraysUp); }
  bool is_last(Index section) const { return section + 1 == std::ssize(plan_.sections); }

  void copy_state(FieldView from, FieldView to) const {
    of_.stream_.launch({slots_.x, slots_.y, RayTask::kArraysUp}, CopyFields{1, {from}, {to}});
  }

  void move(Index from, Index to, States& states, int arrays) const {
    const Range all{0, std::ssize(plan_.sections)};
    if (!all.contains(from) || !all.contains(to) ||
        plan_.sections[from].frame == plan_.sections[to].frame)
      return;
    of_.messenger_.move_rays(plan_.sections[from].frame, plan_.sections[to].frame, path_.images,
                             arrays, states[0], states[1]);
    std::swap(states[0], states[1]);
  }
  void move_up_to(Index section) { move(section - 1, section, up_, RayTask::kArraysUp); }
  void move_down_to(Index section) { move(section + 1, section, down_, RayTask::kArraysDown); }

  // The section that reaches the top comes down again at once.
  void go_up(Range sections) {
    for (Index n = sections.begin; n < sections.end; ++n) {
      if (n > sections.begin) move_up_to(n);
      launch(n, /*goes_up=*/true, /*goes_down=*/is_last(n));
    }
  }

  SectionView view_of(Index number) const {
    const auto& [planes, frame, first_kept] = plan_.sections[number];
    const auto narrow = [](Index value) { return static_cast<int>(value); };
    return {of_.window_.view(),
            band_.plans,
            path_.first_on_device,
            planes_,
            narrow(planes.begin),
            narrow(planes.end),
            narrow(frame.centre_x),
            narrow(frame.centre_y),
            slots_.x,
            slots_.y,
            path_.ray.is_beam,
            of_.kept_.as<float>(),
            narrow(first_kept),
            arrays_per_plane(with_moments_)};
  }

  void launch(Index section, bool goes_up, bool goes_down) const {
    const RayTask task{
        view_of(section),
        band_.medium,
        plan_.on_bottom,
        plan_.on_top,
        static_cast<float>(path_.ray.mu),
        static_cast<float>(4 * kPi * band_.totals.source_unit * path_.ray.weight * path_.ray.mu),
        goes_up,
        goes_down,
        up_[0],
        down_[0],
        of_.bottom_flux(),
        of_.side_flux()};
    with_moments_ ? of_.stream_.launch(slots_, SolveRays<true>{task})
                  : of_.stream_.launch(slots_, SolveRays<false>{task});
  }

  void gather(Index section) const {
    const Range planes = plan_.sections[section].planes;
    const auto layer_of = [&](Index plane) {
      return std::min<Index>(path_.crossings[plan_.planes[plane].crossing].layer,
                             band_.plan.ray_layers().end - 1);
    };
    const Range layers{layer_of(planes.begin),
                       layer_of(planes.end - 1) + (is_last(section) ? 2 : 1)};
    GatherRays kernel{view_of(section),
                      band_.totals,
                      band_.rules,
                      band_.top_flux,
                      static_cast<int>(layers.begin),
                      static_cast<int>(band_.plan.ray_layers().end - 1),
                      static_cast<float>(path_.ray.weight * path_.ray.mu),
                      {}};
    for (int m = 0; m < band_.totals.moment_count; ++m)
      kernel.factors[m] =
          static_cast<float>(band_.totals.moments[m].moment.factor(path_.ray.direction()));
    of_.stream_.launch(of_.window_.columns(layers.size()), kernel);
  }

  RaySweep& of_;
  const Band& band_;
  const Path& path_;
  const bool with_moments_;
  const PathPlan plan_;
  const Extent slots_;
  const PathPlane* planes_;  // on the device
  States up_, down_;
};

// Inner steps find no moments, even if the step does.
void RaySweep::prepare(const TransferSettings& settings, bool with_moments) {
  paths_.set_geometry(settings);
  const Range layers = window_.domain.grid.subdomain.z;
  const Index array_bytes = slots().count() * kFloatBytes;
  const Index planes = paths_.max_planes(layers);
  for (const int arrays : {arrays_per_plane(with_moments), arrays_per_plane(false)}) {
    const Index most = Paths::max_kept_planes(layers.size(), arrays);
    kept_.reserve(stream_, array_bytes * arrays * std::min(most, planes));
    states_.reserve(stream_, array_bytes * (kStateArrays + planes / most * RayTask::kArraysUp));
  }
  fluxes_.reserve(stream_, 2 * array_bytes);
}

void RaySweep::sweep(const Band& band, const Progress& progress) {
  const std::span<Path> paths = paths_.all();
  for (double done = 0; Path & path : paths) {
    if (!path.ray.is_beam || band.medium.beam > 0) OfPath(*this, band, path).solve();
    progress(++done / static_cast<double>(paths.size()));
  }
}

}  // namespace pretilt::device
