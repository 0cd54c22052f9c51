#include "support/base/text.hpp"

#include <cctype>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>

#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt {
namespace {

void append_utf8(std::string& text, char32_t code) {
  const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const unsigned lead = trailing == 0 ? 0 : 0xFF80U >> trailing;
  text += static_cast<char>(lead | code >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool big_endian, std::string_view name) {
  if (bytes.size() % 2 != 0) fail(PRETILT_ERROR_FILE, name, " is UTF-16 text that is cut short");
  const auto unit = [&](std::size_t at) -> char32_t {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const auto second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >> 10 == 0x36 && at + 2 < bytes.size()) {  // a surrogate pair
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string read_file(const std::string& path, std::string_view what, Index most_bytes) {
  std::error_code error;
  const auto size = static_cast<Index>(std::filesystem::file_size(path, error));
  if (error) fail(PRETILT_ERROR_FILE, "cannot read ", what, " ", path, ": ", error.message());
  if (size > most_bytes) {
    fail(PRETILT_ERROR_FILE, what, " ", path, " has ", size, " bytes; the limit is ", most_bytes);
  }
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), size)) {
    fail(PRETILT_ERROR_FILE, "cannot read ", what, " ", path, "; check its permissions");
  }
  return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view name) {
  if (bytes.starts_with("\x1F\x8B"))
    fail(PRETILT_ERROR_FILE, name, " is compressed; unpack it with gunzip");
  // Our texts start with an ASCII character, so a zero byte there marks UTF-16 too.
  const bool two_bytes = bytes.size() >= 2;
  const bool big_endian = two_bytes && (bytes[0] == 0 || bytes.starts_with("\xFE\xFF"));
  const bool little_endian = two_bytes && (bytes[1] == 0 || bytes.starts_with("\xFF\xFE"));
  const std::string utf8 =
      big_endian || little_endian ? from_utf16(bytes, big_endian, name) : std::string(bytes);
  if (utf8.find('\0') != std::string::npos) {
    fail(PRETILT_ERROR_FILE, name, " holds zero bytes, so it is not UTF-8 or UTF-16 text");
  }
  std::string text;
  for (std::size_t at = utf8.starts_with("\xEF\xBB\xBF") ? 3 : 0; at < utf8.size(); ++at) {
    if (utf8.compare(at, 2, "\r\n") != 0) text += utf8[at] == '\r' ? '\n' : utf8[at];
  }
  return text;
}

std::vector<std::string> words_of(const std::string& text) {
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return text;
}

std::string suggestion(std::string_view word, const std::vector<std::string_view>& known) {
  word = word.substr(0, 64);
  const auto nearest = std::min_element(known.begin(), known.end(), [&](auto a, auto b) {
    return edit_distance(word, a) < edit_distance(word, b);
  });
  std::string text = concat("; did you mean \"", *nearest, "\"? The choices are");
  for (const auto choice : known) text += concat(choice == known.front() ? " " : ", ", choice);
  return text;
}

std::string wavelength_hint(double nanometres) {
  for (const auto& [unit, size] :
       {std::pair("angstroms", 0.1), {"microns", 1e3}, {"cm", 1e7}, {"metres", 1e9}}) {
    const double meant = nanometres * size;
    if (meant < limits::kShortestWavelength || meant > limits::kLongestWavelength ||
        std::isnan(meant))
      continue;
    return concat("; wavelengths are in nm, and in ", unit, " this would be ", meant, " nm");
  }
  return "";
}

std::string fault_in_view_wavelength(double nanometres, bool has_response) {
  using namespace limits;
  const auto is_in = [&](double first, double last) {
    return nanometres >= first && nanometres <= last;
  };
  if (has_response) {
    return is_in(kShortestThinWave, kLymanEdge)
               ? ""
               : concat("from ", kShortestThinWave, " to ", kLymanEdge, " with a response");
  }
  return is_in(kShortestWavelength, kLongestWavelength) ||
                 is_in(kShortestRadioWave, kLongestRadioWave)
             ? ""
             : concat("from ", kShortestWavelength, " to ", kLongestWavelength,
                      " for the built-in continuum, or from ", kShortestRadioWave, " to ",
                      kLongestRadioWave, " for millimetre waves",
                      nanometres < kLymanEdge ? "; thin light needs a response" : "");
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string shown(text.substr(0, kLongest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return text.size() > kLongest ? shown + "..." : shown;
}

}  // namespace pretilt
