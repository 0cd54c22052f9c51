// The part of Job that reads a snapshot, and then repairs it, refuses it, or warns.
#include <cmath>
#include <iostream>

#include "job.hpp"

namespace pretilt::cli {

void Job::say(const std::string& topic, const std::string& text) {
  if (said_.insert(topic).second && ranks_.rank() == 0) std::cerr << "pretilt: " << text << '\n';
}

void Job::say_notes() {
  for (const auto& note : snapshot_->description.at("notes")) {
    say(note, "note: " + note.get<std::string>());
  }
}

void Job::warn_of_findings(bool only_of_views) {
  say_notes();
  for (const Finding& finding : inspect(solver_)) {
    if (finding.is_seam() || (only_of_views && finding.wavelength == 0)) continue;
    say(finding.topic(), "warning: " + with_remedy(finding, *snapshot_, solver_));
  }
}

void Job::bind_cubes() {
  for (std::size_t i = 0; i < bound_.size(); ++i) {
    std::vector<pretilt_array> arrays;
    for (std::size_t at = i; at < cubes_.size(); at += bound_.size())
      arrays.push_back(cubes_[at].array());
    bind(bound_[i].first, bound_[i].second, arrays);
  }
}

void Job::read(const InputFlags& input) {
  open(input);
  set_grid(snapshot_->nx, snapshot_->ny, snapshot_->nz);
  const auto cubes_of = [&](const Box& block) {
    std::vector<Cube> cubes = snapshot_->read(block);
    for (const auto& [name, field] : further_fields_) {
      if (snapshot_->has(name)) cubes.push_back(snapshot_->read(name, field, 0, block));
    }
    return cubes;
  };
  solver_.together([&] {
    for (const auto& [field, band] : bound_) solver_.call(pretilt_bind, field, band, nullptr);
    bound_.clear();
    cubes_.clear();
    // A rank without blocks must know the fields too.
    for (const Box& block : blocks_.empty() ? std::vector{Box{{0, 1}, {0, 1}, {0, 1}}} : blocks_) {
      bound_.clear();
      for (Cube& cube : cubes_of(block)) {
        bound_.emplace_back(cube.field, cube.band);
        if (!blocks_.empty()) cubes_.push_back(std::move(cube));
      }
    }
    bind_cubes();
  });
}

std::string Job::repair(const Finding& finding, InputFlags& input, Purpose purpose) {
  if (flags_.as_is || solver_.number("looks_like_star") == 0) return "";
  if (!finding.repair.is_null()) {
    if (finding.repair["turn_over"]) {
      if (input.turn_over != flags_.input.turn_over) return "";
      input.turn_over = !input.turn_over;
      read(input);
    }
    set_options(finding.repair["options"]);
    return concat(finding.repair["text"].get<std::string>(),
                  finding.kind == "corona" ? "; --no-transition-region keeps it" : "");
  }
  if (!finding.is_seam() || purpose != Purpose::kSlantedImages || !input.sides.empty()) return "";
  (finding.kind.back() == 'x' ? snapshot_->open_x : snapshot_->open_y) = true;
  set_grid(snapshot_->nx, snapshot_->ny, snapshot_->nz);
  solver_.together([&] { bind_cubes(); });
  const bool is_aimed = flags_.views.optics.contains("reference_height") ||
                        std::isnan(solver_.number("surface_height"));
  return concat(
      "the box is not periodic in ", finding.kind.back(),
      ", so pixels whose rays would come from outside are NaN",
      is_aimed ? ""
               : concat("; --reference-height ",
                        std::lround(solver_.number("surface_height") / 1e5), " keeps the most"),
      "; --sides periodic wraps the rays round instead");
}

// A spacing that the file does not give matters only if the box varies along that axis.
void Job::check_sides(Purpose purpose) const {
  const Json sides = Json::parse(solver_.text("sides"));
  if (purpose == Purpose::kHeating && (sides["x"] == "open" || sides["y"] == "open")) {
    fail(PRETILT_ERROR_UNSUPPORTED, "the box is not periodic in ", sides["x"] == "open" ? "x" : "y",
         ", so it can only be imaged; --sides periodic treats it as if it were, and --sides mirror "
         "or vacuum says what lies beyond it");
  }
  if (flags_.as_is || purpose == Purpose::kVerticalImages || purpose == Purpose::kReport) return;
  for (const char axis : snapshot_->description.at("unknown_spacings").get<std::string>()) {
    bool varies = false;
    for (const Cube& cube : cubes_) {
      const Index stride = axis == 'x' ? 1 : cube.nx;
      const Index cells = axis == 'x' ? cube.nx : cube.ny;
      for (Index i = 0; i < std::ssize(cube.values) && !varies; ++i) {
        varies = i / stride % cells > 0 && cube.values[i] != cube.values[i - stride];
      }
    }
    if (ranks_.max(varies ? 1 : 0) == 0) continue;
    fail(PRETILT_ERROR_DATA, flags_.input.path, " varies along ", axis,
         ", but its spacing there is missing or a placeholder. Give it in cm with --d", axis,
         "; a very large one makes the columns independent");
  }
}

const Snapshot& Job::load(std::optional<Index> iteration, Purpose purpose) {
  InputFlags input = flags_.input;
  input.iteration = iteration;
  read(input);
  // A repair may uncover further findings, or do away with them.
  for (bool repaired = true; repaired;) {
    findings_ = inspect(solver_);
    repaired = std::any_of(findings_.begin(), findings_.end(), [&](const Finding& finding) {
      const std::string done = repair(finding, input, purpose);
      if (!done.empty()) repairs_.emplace(finding.kind, done);
      return !done.empty();
    });
  }
  if (purpose == Purpose::kReport) return *snapshot_;

  say_notes();
  for (const auto& [kind, done] : repairs_) say(kind, "note: " + done);
  check_sides(purpose);
  for (const Finding& finding : findings_) {
    const std::string text = with_remedy(finding, *snapshot_, solver_);
    if (finding.kind == "invalid") fail(PRETILT_ERROR_DATA, text);
    if (finding.is_grave && !flags_.as_is) {
      fail(PRETILT_ERROR_DATA, input.path, ": ", text, ". If the box is meant so, add --as-is");
    }
    if (finding.kind == "gas-law" && flags_.as_is) set_options({{"check_units", false}});
    // The images and spectra that will be made are not known yet.
    if (finding.wavelength != 0) continue;
    if (finding.kind == "chromosphere" && purpose != Purpose::kHeating) said_.insert(finding.kind);
    if (finding.kind == "composition" && purpose == Purpose::kTable) continue;
    if (finding.is_seam() && (purpose == Purpose::kVerticalImages || purpose == Purpose::kTable ||
                              input.sides == "periodic")) {
      continue;
    }
    say(finding.kind, "warning: " + text);
  }
  return *snapshot_;
}

}  // namespace pretilt::cli
