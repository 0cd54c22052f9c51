#pragma once

#include <locale>
#include <new>
#include <sstream>
#include <stdexcept>
#include <string>

#include "pretilt/pretilt.h"

namespace pretilt {

class Error : public std::runtime_error {
 public:
  Error(pretilt_status status, const std::string& message)
      : std::runtime_error(message), status_(status) {}
  pretilt_status status() const { return status_; }

 private:
  pretilt_status status_;
};

// Joins the parts into text, whatever locale the host has set.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(pretilt_status status, const Parts&... parts) {
  throw Error(status, concat(parts...));
}

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) fail(PRETILT_ERROR_ARGUMENT, name, " is NULL");
  return *pointer;
}

// Runs `work`, and hands whatever it throws to `report` as a status and a message.
template <class Work, class Report>
pretilt_status catch_errors(Work&& work, Report&& report) {
  const auto failed = [&](pretilt_status status, const char* message) {
    report(status, message);
    return status;
  };
  try {
    work();
    return PRETILT_OK;
  } catch (const Error& error) {
    return failed(error.status(), error.what());
  } catch (const std::bad_alloc&) {
    return failed(PRETILT_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failed(PRETILT_ERROR_INTERNAL, error.what());
  } catch (...) {
    return failed(PRETILT_ERROR_INTERNAL, "unknown exception");
  }
}

}  // namespace pretilt
