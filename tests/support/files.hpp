#pragma once

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

namespace pretilt::test {

// A file under PRETILT_TEST_DATA.
inline std::string data_path(const std::string& name) {
  const char* folder = std::getenv("PRETILT_TEST_DATA");
  return std::string(folder == nullptr ? "" : folder) + "/" + name;
}

// Skips a test or a suite if that variable is not set.
inline auto needs_data() {
  return boost::unit_test::precondition(+[](boost::unit_test::test_unit_id) {
    boost::test_tools::assertion_result found(std::getenv("PRETILT_TEST_DATA") != nullptr);
    found.message() << "PRETILT_TEST_DATA is not set";
    return found;
  });
}

inline std::string bytes_in(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

class Scratch {
 public:
  Scratch() {
    std::string pattern = std::filesystem::temp_directory_path() / "pretilt-XXXXXX";
    BOOST_REQUIRE(mkdtemp(pattern.data()) != nullptr);
    folder_ = pattern;
  }
  ~Scratch() {
    std::error_code ignored;
    remove_all(folder_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(const std::string& name = "") const { return folder_ / name; }
  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }
  std::set<std::string> names() const {
    std::set<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
      found.insert(entry.path().filename());
    }
    return found;
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace pretilt::test
