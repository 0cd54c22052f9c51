// The formats. docs/reference/files.md describes each.
#pragma once

#include "files/reader/stored.hpp"

namespace pretilt::reader {

// Tells the format from the names in a folder, or from a file's name and first bytes.
Series find_series(const std::string& given, const ReadOptions& options);

// A format of several files. `chosen` is the name of one of them in the folder, or else empty.
// Nothing if these are not that format's.
using FolderFormat = std::optional<Series>(const std::string& folder, const std::string& chosen,
                                           const ReadOptions& options);
FolderFormat muram_series;
FolderFormat bifrost_series;
FolderFormat fits_cube_series;

Series hdf5_series(const std::string& path, const ReadOptions& options);
// A table of columns, or MARCS.
Stored parse_text_model(std::string_view bytes, const std::string& name,
                        const ReadOptions& options);

}  // namespace pretilt::reader
