#include "parsers.hpp"

#include "base/error.hpp"
#include "input/eos_table.hpp"
#include "input/muram_header.hpp"
#include "io/output_options.hpp"
#include "opacity/table.hpp"
#include "options/options.hpp"

namespace pretilt::test {

bool parse_anything(std::string_view bytes) {
  if (bytes.empty()) return false;
  const std::string_view rest = bytes.substr(1);
  try {
    switch (bytes[0]) {
      case 'o':
        io::read_output_options(updated_options("{}", rest, "input").json);
        return true;
      case 't':
        parse_muram_table(rest, "input");
        return true;
      case 'h':
        cli::parse_muram_header(rest, "input");
        return true;
      case 'l':
        cli::parse_layout_order(rest, "input");
        return true;
      case 'e':
        cli::EosTable(rest, "input").at(1e-7, 1e5);
        return true;
      default:
        return false;
    }
  } catch (const Error&) {
    return false;
  }
}

}  // namespace pretilt::test

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  pretilt::test::parse_anything({data, size});
  return 0;
}
