// The file that carries pretilt_advance's memory over a restart.
#include <bit>
#include <cstring>

#include "stepping/ideal_host.hpp"
#include "support/files.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

struct SavedSun {
  SavedSun() : seconds(8 * host.stable_step()) {
    host.disturb(0.01);
    for (int step = 0; step < 4; ++step) host.advance(seconds);
    host.rig.solver().call(pretilt_save_memory, path.c_str());
  }
  std::string bytes() const { return bytes_in(path); }

  const Scratch folder;
  const std::string path = folder.path("memory");
  IdealHost host = patchy_sun();
  double seconds;
};

BOOST_FIXTURE_TEST_SUITE(saved_memory, SavedSun)

BOOST_AUTO_TEST_CASE(a_restart_goes_on_with_the_bits_of_the_unbroken_run) {
  IdealHost restarted = patchy_sun();
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE}) {
    restarted.rig.bind(field, host.rig.bound(field));
  }
  const Field without = restarted.rig.advance(seconds);
  restarted.rig.solver().call(pretilt_restore_memory, path.c_str());
  BOOST_TEST(restarted.rig.number("usual_step") == seconds);
  BOOST_TEST(restarted.rig.number("held_energy") == host.rig.number("held_energy"),
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(relative_error(without, host.rig.advance(seconds)) > 0.05);
  for (int step = 0; step < 3; ++step) {
    BOOST_TEST(restarted.advance(seconds).values == host.advance(seconds).values);
  }
  BOOST_TEST(folder.names() == std::set<std::string>{"memory"});
}

template <class T>
void put(std::string& file, T value, int count = 1) {
  for (int i = 0; i < count; ++i) file.append(reinterpret_cast<const char*>(&value), sizeof value);
}
constexpr int kCells = 8 * 6 * 30;

// These are built here as docs/reference/files.md describes them, so that a change of format fails.
std::string start_of_file(std::int64_t version) {
  std::string file("pretilt memory\n\0", 16);
  put(file, version);
  for (const std::int64_t cells : {8, 6, 30}) put(file, cells);
  for (const double size : {4.8e7, 3.6e7, 1.2e8}) put(file, size);
  return file;
}

std::string file_of_version_3(const std::vector<float>& fields) {
  std::string file = start_of_file(3);
  for (const double time : {1.0, 0.5, 3.0}) put(file, time);
  put(file, std::int64_t{0});
  put(file, std::ssize(fields) - 2);
  std::uint64_t checksum = 0;
  for (std::uint64_t i = 0; i < fields.size() * kCells; ++i) {
    checksum += std::bit_cast<std::uint32_t>(fields[i / kCells]) * (2 * i + 1);
  }
  put(file, checksum);
  put(file, 4e6, 30);
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : file) hash = (hash ^ byte) * 0x100000001B3;
  put(file, static_cast<double>(hash >> 12));
  for (const float value : fields) put(file, value, kCells);
  return file;
}

BOOST_AUTO_TEST_CASE(files_of_every_format_version_open) {
  for (const std::int64_t version : {1, 2, 3}) {
    std::vector<float> fields{-0.5F, 0.25F};
    if (version > 1) fields.push_back(7);
    const std::string present = file_of_version_3(fields);

    std::string old = start_of_file(version);
    for (const double time : {2.0, 1.0, 0.5, 3.0}) put(old, time);
    put(old, std::int64_t{0});
    for (const float value : {5000.0F, 1.0F, 0.25F}) put(old, value, kCells);
    if (version == 2) {
      put(old, 7.0F, kCells);
      put(old, std::int64_t{1});
    }
    const std::string stored = folder.write("stored", version < 3 ? old : present);
    host.rig.solver().call(pretilt_restore_memory, stored.c_str());
    BOOST_TEST(host.rig.number("usual_step") == 3);
    BOOST_TEST(host.rig.number("held_energy") == 0.25 * 1.2e8);
    host.rig.solver().call(pretilt_save_memory, path.c_str());
    BOOST_TEST((bytes() == present), "version " << version);
  }
}

BOOST_AUTO_TEST_CASE(any_changed_bit_is_reported) {
  const std::string good = bytes();
  // The whole header, and then a sample of the values.
  for (std::size_t bit = 0; bit < 8 * good.size(); bit += bit < 8 * 368 ? 7 : 499) {
    std::string changed = good;
    changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ (1 << bit % 8));
    const std::string bad = folder.write("bad", changed);
    check_refusal([&] { host.rig.solver().call(pretilt_restore_memory, bad.c_str()); },
                  PRETILT_ERROR_FILE, {bad});
  }
}

BOOST_AUTO_TEST_CASE(a_file_of_other_layers_in_the_same_box_is_reported) {
  std::vector<double> faces(31);
  for (int k = 0; k <= 30; ++k) faces[k] = 4e6 * (k + (k == 20 ? 0.1 : 0));
  pretilt_grid grid = grid_of(8, 6, 30, 6e6, 6e6, 0);
  grid.z_faces = faces.data();
  check_refusal([&] { Rig(grid).solver().call(pretilt_restore_memory, path.c_str()); },
                PRETILT_ERROR_FILE, {path, "its layer 19 is 4e+06 cm thick"});
}

BOOST_AUTO_TEST_CASE(a_file_of_a_table_with_other_bands_is_reported) {
  host.rig.set(table_option(folder.write("two", TableFile{.bands = 2}.bytes())));
  host.rig.solver().call(pretilt_save_memory, path.c_str());
  host.rig.solver().call(pretilt_restore_memory, path.c_str());
  host.rig.set(table_option(folder.write("three", TableFile{.bands = 3}.bytes())));
  check_refusal([&] { host.rig.solver().call(pretilt_restore_memory, path.c_str()); },
                PRETILT_ERROR_FILE, {path, "had 2 bands", "has 3"});
}

BOOST_AUTO_TEST_CASE(a_bad_file_is_named_and_changes_nothing) {
  const std::string good = bytes();
  const auto with = [&](std::size_t offset, auto value) {
    std::string changed = good;
    std::memcpy(&changed[offset], &value, sizeof value);
    return changed;
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "did not write it"},
      {with(0, 'P'), "did not write it"},
      {with(16, 5), "format version is 5"},
      {with(24, 9), "9 x 6 x 30 cells"},
      {with(64, 1e8), "its box is"},
      {with(72, -1.0), "its header is damaged"},
      {with(4000, 1.0F), "its values are damaged"},
      {good.substr(0, 1000), "1000 bytes"},
      {with(good.size() - 4, NAN), "(7, 5, 29)"}};
  for (const auto& [contents, words] : cases) {
    const std::string bad = folder.write("bad", contents);
    check_refusal([&] { host.rig.solver().call(pretilt_restore_memory, bad.c_str()); },
                  PRETILT_ERROR_FILE, {bad, words});
  }
  const std::string nowhere = folder.path("no/memory");
  for (const auto call : {pretilt_restore_memory, pretilt_save_memory}) {
    check_refusal([&] { host.rig.solver().call(call, nowhere.c_str()); }, PRETILT_ERROR_FILE,
                  {nowhere, "No such"});
  }
  check_refusal([&] { host.rig.solver().call(pretilt_save_memory, nullptr); },
                PRETILT_ERROR_ARGUMENT, {"path is NULL"});
  host.rig.solver().call(pretilt_save_memory, path.c_str());
  BOOST_TEST((bytes() == good));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
