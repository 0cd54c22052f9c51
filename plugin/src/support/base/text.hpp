#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/base/index.hpp"

namespace pretilt {

// The bytes of a file. `what` names its role in messages.
std::string read_file(const std::string& path, std::string_view what, Index most_bytes);

// UTF-8 text from UTF-8 or UTF-16 bytes, without a byte-order mark and with plain line ends.
std::string decode_text(std::string_view bytes, std::string_view name);

std::vector<std::string> words_of(const std::string& text);
std::string lower_case(std::string text);

// "; did you mean ...? The choices are ..." for a word that is not among `known`.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known);

// "; this looks like angstroms ..." for a number that is a usual wavelength in another unit.
std::string wavelength_hint(double nanometres);

// What the wavelength of a view must be, if this one cannot be; or else nothing.
std::string fault_in_view_wavelength(double nanometres, bool has_response);

// Text from outside, cut short and made safe to put in a message.
std::string excerpt(std::string_view text);

}  // namespace pretilt
