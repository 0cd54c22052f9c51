// libpretilt_io and libpretilt_reader in a host that uses HDF5 and threads itself.
#define BOOST_TEST_MODULE file_libraries
#include <dlfcn.h>
#include <fitsio.h>
#include <hdf5.h>

#include <atomic>
#include <thread>

#include "pretilt/pretilt_io.h"
#include "pretilt/pretilt_reader.h"
#include "support/files.hpp"
#include "support/rig.hpp"

namespace {

std::atomic<int> calls = 0;
std::atomic<int> threads_inside = 0;
std::atomic<int> meetings = 0;

// Calls a library's own function. It lingers, so that any thread that may come in as well does.
template <class Function, class... Arguments>
auto watch(Function*, const char* name, Arguments... arguments) {
  ++calls;
  if (++threads_inside > 1) ++meetings;
  std::this_thread::sleep_for(std::chrono::milliseconds(10));
  const auto result = reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name))(arguments...);
  --threads_inside;
  return result;
}

}  // namespace

// These take the place of the libraries' functions, whether or not those are thread-safe.
#pragma GCC visibility push(default)
hid_t H5Fopen(const char* filename, unsigned flags, hid_t fapl_id) {
  return watch(H5Fopen, "H5Fopen", filename, flags, fapl_id);
}
hid_t H5Fcreate(const char* filename, unsigned flags, hid_t fcpl_id, hid_t fapl_id) {
  return watch(H5Fcreate, "H5Fcreate", filename, flags, fcpl_id, fapl_id);
}
int fits_write_chksum(fitsfile* fptr, int* status) {
  return watch(fits_write_chksum, "ffpcks", fptr, status);
}
#pragma GCC visibility pop

namespace pretilt::test {

class Files {
 public:
  // Several threads may call these two, so they leave the checks to their caller.
  static pretilt_status write(const Rig& rig, const std::string& path) {
    pretilt_output* output = nullptr;
    pretilt_status status = pretilt_output_create(rig.get(), &output);
    if (status == PRETILT_OK) status = pretilt_output_write(output, path.c_str(), 0, 0);
    pretilt_output_destroy(output);
    return status;
  }
  pretilt_status read_rubbish() const {
    pretilt_reader* reader = nullptr;
    pretilt_reader_create(&reader);
    const pretilt_status status = pretilt_reader_open(reader, rubbish.c_str(), nullptr);
    pretilt_reader_destroy(reader);
    return status;
  }

  static Rig small_box() {
    Rig rig(4, 4, 4, 1, R"({"output": {"views": [{"mu": 1, "band": 0}]}})");
    rig.bind_medium([](auto...) { return 1; }, [](auto...) { return 1; });
    return rig;
  }

  // The host's handler counts in `errors`. It must miss ours, and then hear of the host's own.
  void check_handler() {
    BOOST_TEST(write(small_box(), folder.path("image.h5")) == PRETILT_OK);
    BOOST_TEST(read_rubbish() == PRETILT_ERROR_FILE);
    BOOST_TEST(errors == 0);
    BOOST_TEST(H5Fopen(rubbish.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT) < 0);
    BOOST_TEST(errors == 1);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }

  const Scratch folder;
  const std::string rubbish = folder.write("rubbish.h5", "not HDF5");
  int errors = 0;
};

BOOST_FIXTURE_TEST_CASE(the_hosts_error_handler_survives, Files) {
  H5Eset_auto2(
      H5E_DEFAULT, [](hid_t, void* count) { return ++*static_cast<int*>(count); }, &errors);
  check_handler();
}

#ifndef H5_NO_DEPRECATED_SYMBOLS
BOOST_FIXTURE_TEST_CASE(so_does_one_of_the_older_kind, Files) {
  H5Eset_auto1([](void* count) { return ++*static_cast<int*>(count); }, &errors);
  check_handler();
}
#endif

BOOST_FIXTURE_TEST_CASE(writers_and_readers_on_several_threads_take_turns, Files) {
  constexpr int kRounds = 8;
  const std::array names{"a.h5", "b.h5", "a.fits", "b.fits"};
  const std::array rigs{small_box(), small_box(), small_box(), small_box()};
  std::atomic<int> as_expected = 0;
  calls = 0;
  {
    std::array<std::jthread, 6> threads;
    for (int i = 0; i < 6; ++i) {
      threads[i] = std::jthread([&, i] {
        for (int round = 0; round < kRounds; ++round) {
          if (i < 4 ? write(rigs[i], folder.path(names[i])) == PRETILT_OK
                    : read_rubbish() == PRETILT_ERROR_FILE) {
            ++as_expected;
          }
        }
      });
    }
  }
  BOOST_TEST(as_expected == 6 * kRounds);
  BOOST_TEST(calls >= 6 * kRounds);
  BOOST_TEST(meetings == 0);
}

}  // namespace pretilt::test
