// A made-up opacity table in MURaM's format. Its logarithms are linear in those of T and P, so
// bilinear look-up must return the formulas below.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace pretilt::test {

struct TableFile {
  int bands = 2;
  bool reference = true;
  int kind_flag = 0;  // which of the header's entries 4 to 6 to set, if any
  bool swapped = false;
  bool doubles = false;
  bool scatters = false;  // half of each band

  // The reference band is -1.
  static double opacity(double temperature, double pressure, int band) {
    return 0.5 * std::pow(temperature / 6400, 8) * std::sqrt(pressure / 1e5) * std::pow(3, band);
  }
  static double source(double temperature, int band) {
    return 1.8e-5 * std::pow(temperature, 4) / (band + 3);
  }

  std::string bytes() const {
    std::vector<double> log_t;  // unevenly spaced
    std::vector<double> log_p;
    for (int i = 0; i <= 30; ++i) log_t.push_back(3.3 + 0.02 * i + 0.03 * std::max(i - 18, 0));
    for (int i = 0; i <= 12; ++i) log_p.push_back(i - 4);
    std::string result;
    const auto put = [&](auto value) {
      std::string raw(reinterpret_cast<const char*>(&value), sizeof value);
      if (swapped) std::reverse(raw.begin(), raw.end());
      result += raw;
    };
    const auto put_log = [&](double value) {
      doubles ? put(std::log(value)) : put(static_cast<float>(std::log(value)));
    };
    std::array<int, 8> header{reference ? 1 : 0, 31, 13, bands};
    if (kind_flag != 0) header[kind_flag] = 1;
    if (scatters) header[6] = 1;
    for (const int entry : header) put(entry);
    for (const double node : log_t) put(node);
    for (const double node : log_p) put(node);
    const auto put_bands = [&](int first, int end) {
      for (int band = first; band < end; ++band) {
        for (const double t : log_t) {
          for (const double p : log_p) put_log(opacity(std::pow(10, t), std::pow(10, p), band));
        }
      }
      for (int band = first; band < end; ++band) {
        for (const double t : log_t) put_log(source(std::pow(10, t), band));
      }
    };
    if (reference) put_bands(-1, 0);
    put_bands(0, bands);
    if (!scatters) return result;
    for (int i = 0; i < 2 * bands * 31 * 13; ++i) put_log(1);
    put(0.0);  // a profile of one depth
    for (int i = 0; i < 3 * bands; ++i) put_log(1);
    return result;
  }
};

inline std::string table_option(const std::string& path) {
  return R"({"opacity_table": ")" + path + "\"}";
}

}  // namespace pretilt::test
