#include "io/frame_files.hpp"

#include <list>

#include "base/json.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/hdf5.hpp"

namespace pretilt::io {

// Views that differ only in method or telescope share a scale, so that they can be compared.
std::vector<GreyScale> FrameFiles::grey_scales(const Frame& frame, const Path& scale_file) {
  Json stored{{"format_version", kFormatVersion}, {"scales", Json::object()}};
  if (std::error_code ignored; !scale_file.empty() && exists(scale_file, ignored)) {
    try {
      stored = parse_json(read_file(scale_file, "grey scales", limits::kTextBytes), "it");
      Setting(stored).at("format_version").integer(1, kFormatVersion);
      for (const auto& [label, ends] : stored.at("scales").items()) {
        scales_[label] = {ends.at(0).get<double>(), ends.at(1).get<double>()};
      }
    } catch (const std::exception& error) {
      fail(PRETILT_ERROR_FILE, "mend or remove ", scale_file.string(), ": ", error.what());
    }
  }
  const Json before = stored;
  std::vector<GreyScale> result;
  for (const Picture& picture : frame.pictures) {
    const std::string label = picture.view.label();
    result.push_back(scales_.emplace(label, grey_scale_for(picture.intensity)).first->second);
    stored["scales"][label] = {result.back().black, result.back().white};
  }
  if (!scale_file.empty() && stored != before) {
    const Draft draft(scale_file);
    draft.write(stored.dump(2) + "\n");
    draft.publish();
  }
  return result;
}

void FrameFiles::write(const Frame& frame, const std::vector<Path>& paths,
                       const OutputOptions& options, const Path& scale_file) {
  std::list<Draft> drafts;
  for (const Path& path : paths) {
    const Format format = format_of(path);
    if (format == Format::kHdf5) drafts.emplace_back(path).write(encode_hdf5(frame));
    if (format == Format::kPng) {
      drafts.emplace_back(path).write(encode_png(
          frame, options.grey_scale ? std::vector(frame.pictures.size(), *options.grey_scale)
                                    : grey_scales(frame, scale_file)));
    }
    if (format != Format::kFits) continue;
    // In a file of their own, so that sunpy opens a single view as a single map.
    if (options.fits_surface_height) {
      drafts.emplace_back(Path(path).replace_extension(".height.fits"))
          .write(encode_fits(frame, true));
    }
    drafts.emplace_back(path).write(encode_fits(frame, false));
  }
  for (const Draft& draft : drafts) draft.publish();
}

}  // namespace pretilt::io
