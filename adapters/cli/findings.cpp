#include "findings.hpp"

#include <cmath>

namespace pretilt::cli {
namespace {

std::string other_axes(const Snapshot& snapshot, char vertical) {
  std::string axes = snapshot.description.at("stored_axes");
  std::swap(axes[axes.find(vertical)], axes[axes.find('z')]);
  return concat("Give the stored order from the slowest, perhaps --axes ", axes,
                snapshot.description.at("format") == "MURaM" ? ", or put it in layout.order" : "");
}

std::string other_length_unit(const Snapshot& snapshot, const io::SolverRef& solver) {
  constexpr double kSolarGravity = 2.74e4;  // cm/s^2
  const double unit =
      snapshot.description.at("length_unit").get<double>() *
      std::pow(10, std::round(std::log10(solver.number("gravity") / kSolarGravity)));
  return concat("Give the stored unit in cm",
                unit > 0 ? concat("; for the Sun that would be --unit length=", unit)
                         : " with --unit length=CM");
}

std::string remedy_for(const Finding& finding, const Snapshot& snapshot,
                       const io::SolverRef& solver) {
  const std::string& kind = finding.kind;
  if (kind == "upside-down") return "--turn-over corrects that, and so does --z-down";
  if (kind.starts_with("vertical-is-")) return other_axes(snapshot, kind.back());
  if (kind == "lengths") return other_length_unit(snapshot, solver);
  if (kind == "widths") return "Give the spacings in cm with --dx and --dy";
  if (kind == "cold") return "See --log temperature=log10 and --unit temperature=KELVIN";
  if (kind == "gas-law") {
    return "Give the stored units in cgs, as --unit pressure=10 density=1e-3 does for SI; see also "
           "--log";
  }
  if (kind == "speeds" || kind == "field")
    return "For the input, see --unit velocity=1e5 and --unit magnetic=1e4";
  if (kind == "optical-depth") return "See --unit";
  if (kind == "corona") return "--transition-region sets it";
  if (kind.starts_with("ghosts-in-")) return "--ghosts NX NY NZ trims that many from each end";
  if (finding.is_seam())
    return "With --sides open, images mark those pixels as NaN; --sides mirror suits most hosts' "
           "walls";
  if (finding.cause == "negative") {
    return "For a stored logarithm, give --log NAME=ln or NAME=log10";
  }
  return "";
}

}  // namespace

std::vector<Finding> inspect(const io::SolverRef& solver) {
  solver.call(pretilt_inspect);
  std::vector<Finding> findings;
  for (const Json& found : Json::parse(solver.text("report"))) {
    findings.push_back({found["kind"], found["text"], found["cause"], found["grave"],
                        found.value("repair", Json()), found.value("wavelength", 0.0)});
  }
  return findings;
}

std::string with_remedy(const Finding& finding, const Snapshot& snapshot,
                        const io::SolverRef& solver) {
  const std::string remedy = remedy_for(finding, snapshot, solver);
  if (remedy.empty()) return finding.text;
  return concat(finding.text, finding.text.ends_with('?') ? " " : ". ", remedy);
}

}  // namespace pretilt::cli
