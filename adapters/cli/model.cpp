// pretilt model: a 1D atmosphere and envelope.
#include <iostream>

#include "commands.hpp"

namespace pretilt::cli {

void model(const Flags& flags, const Ranks& ranks) {
  const Job job(flags, ranks);
  job.solver().on_first_rank([&] {
    for (const std::string& table : flags.solver.opacity) {
      if (std::error_code absent; std::filesystem::equivalent(flags.output, table, absent))
        fail(PRETILT_ERROR_ARGUMENT, "the output ", flags.output,
             " would replace the opacity table");
    }
    pretilt_model made = flags.model;
    made.struct_size = sizeof made;
    made.path = flags.output.c_str();
    job.solver().call(pretilt_make_model, &made);
    std::vector<std::string> warnings;
    std::istringstream lines(made.warnings);
    for (std::string line; std::getline(lines, line); warnings.push_back(line))
      std::cerr << "pretilt: warning: " << line << '\n';
    nlohmann::ordered_json report{{"teff", made.teff},
                                  {"log_g", made.log_g},
                                  {"mixing_length", made.mixing_length},
                                  {"depth", made.depth},
                                  {"layers", made.layers},
                                  {"flux", made.flux},
                                  {"base_entropy", made.base_entropy},
                                  {"base_temperature", made.temperature[0]},
                                  {"base_pressure", made.pressure[0]},
                                  {"scale_height", made.scale_height},
                                  {"box_bottom", made.box_bottom},
                                  {"box_top", made.box_top},
                                  {"box_width", made.box_width},
                                  {"dx", made.dx},
                                  {"dz", made.dz}};
    if (flags.json) report["warnings"] = warnings;
    print_report(report, flags.json);
  });
}

}  // namespace pretilt::cli
