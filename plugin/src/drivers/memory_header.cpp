#include "drivers/memory_header.hpp"

#include <cmath>

#include "support/base/fingerprint.hpp"

namespace pretilt {
namespace {

using Magic = std::array<char, 16>;
constexpr Magic kMagic{"pretilt memory\n"};
constexpr Index kMemoryVersion = 4;
// No two blocks share a page, since the nodes that write it could undo each other's part.
constexpr Index kPageBytes = 4096;

// Every version starts with it.
struct Preamble {
  Magic magic;
  Index format_version;
  std::array<Index, 3> cells;
  std::array<double, 3> box_size;  // cm
};
static_assert(sizeof(Preamble) == 72);

// The layers' thicknesses follow it, in version 4 the blocks' ends, and then the header's own
// checksum.
struct Version3 {
  StepState::Times times;
  Index table_bands, ambient_bands;
  std::uint64_t checksum;
};
static_assert(sizeof(Version3) == 48);

// A field that is no longer used follows it. Version 2 has the count of bands at the file's end.
struct Version1 {
  double window;
  StepState::Times times;
  Index unused;
};
static_assert(sizeof(Version1) == 40);

// A turned plane's cells keep their order.
Preamble preamble_for(const Grid& solved) {
  const Grid grid = as_given(solved);
  return {kMagic,
          kMemoryVersion,
          {grid.nx, grid.ny, grid.nz},
          {grid.dx * static_cast<double>(grid.nx), grid.dy * static_cast<double>(grid.ny),
           grid.faces.back() - grid.faces.front()}};
}

// The solved axes that are the host's x, y and z.
std::array<int, 3> given_axes(const Grid& solved) {
  return solved.is_turned ? std::array{1, 0, 2} : std::array{0, 1, 2};
}

template <class T>
void append(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class T>
std::string by_axis(const std::array<T, 3>& values) {
  return concat(values[0], " x ", values[1], " x ", values[2]);
}

class HeaderReader {
 public:
  HeaderReader(std::istream& file, const Grid& grid, const std::string& path)
      : file_(file), grid_(grid), path_(path), size_(file.seekg(0, std::ios::end).tellg()) {
    file.seekg(0);
  }

  MemoryHeader read() {
    const Index version = read_preamble();
    MemoryHeader header = version < 3 ? read_version_1_or_2(version) : read_version_3_or_4(version);
    const auto [inner_step, last_step, step_before] = header.times;
    for (const double time : {header.window.value_or(0), inner_step, last_step, step_before}) {
      if (!(time >= 0) || std::isinf(time)) refuse("it holds a time of ", time, " s");
    }
    if (header.ambient_bands < 0 || header.ambient_bands > size_ / field_bytes()) refuse_as_cut();
    const Index whole = header.byte_of(header.blocks.last(), header.fields()) +
                        (version == 2 ? Index{sizeof(Index)} : 0);
    if (size_ != whole) refuse("it has ", size_, " bytes, and should have ", whole);
    return header;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    refuse_memory(path_, parts...);
  }
  [[noreturn]] void refuse_as_cut() const {
    refuse("it has ", size_, " bytes, and its end is missing");
  }
  Index field_bytes() const { return Index{sizeof(float)} * grid_.nx * grid_.ny * grid_.nz; }

  template <class T>
  T next() {
    T value{};
    if (!file_.read(reinterpret_cast<char*>(&value), sizeof value)) refuse_as_cut();
    append(bytes_, value);
    return value;
  }

  Index read_preamble() {
    const Preamble found = size_ < Index{sizeof(Preamble)} ? Preamble{} : next<Preamble>();
    if (found.magic != kMagic) refuse("pretilt_save_memory did not write it");
    if (found.format_version < 1 || found.format_version > kMemoryVersion) {
      refuse("its format version is ", found.format_version, ", and this release reads up to ",
             kMemoryVersion, "; a later release or another byte order wrote it");
    }
    const Preamble wanted = preamble_for(grid_);
    if (found.cells != wanted.cells) {
      refuse("it has ", by_axis(found.cells), " cells, and the grid ", by_axis(wanted.cells));
    }
    // A host may have stored its spacings in single precision.
    const auto is_close = [](double a, double b) { return std::abs(a / b - 1) < 1e-5; };
    if (!std::ranges::equal(found.box_size, wanted.box_size, is_close)) {
      refuse("its box is ", by_axis(found.box_size), " cm, and the grid's ",
             by_axis(wanted.box_size));
    }
    return found.format_version;
  }

  MemoryHeader read_version_1_or_2(Index version) {
    const auto found = next<Version1>();
    MemoryHeader header;
    header.times = found.times;
    header.window = found.window;
    header.blocks = MemoryBlocks::one(grid_);
    header.first_byte = std::ssize(bytes_) + field_bytes();
    if (version == 1) return header;
    file_.seekg(size_ - Index{sizeof(Index)});
    header.ambient_bands = next<Index>();
    return header;
  }

  MemoryBlocks read_blocks() {
    MemoryBlocks blocks = MemoryBlocks::one(grid_);
    for (const int axis : given_axes(grid_)) {
      std::vector<Range>& parts = blocks.axes[axis].parts;
      for (const Index cells = parts.back().end;;) {
        const auto end = next<Index>();
        if (end <= parts.back().begin || end > cells)
          refuse("its header is damaged, as the blocks show");
        parts.back().end = end;
        if (end == cells) break;
        parts.push_back({end, cells});
      }
    }
    return blocks;
  }

  MemoryHeader read_version_3_or_4(Index version) {
    const auto found = next<Version3>();
    std::vector<double> thicknesses(grid_.nz);
    for (double& thickness : thicknesses) thickness = next<double>();
    MemoryBlocks blocks = version == 3 ? MemoryBlocks::one(grid_) : read_blocks();
    if (const double checksum = Fingerprint().add(bytes_).value(); next<double>() != checksum) {
      refuse("its header is damaged, as the checksum shows");
    }
    for (Index k = 0; k < grid_.nz; ++k) {
      // Faces that were stored in single precision make a thickness far less exact than that.
      if (std::abs(thicknesses[k] / grid_.thickness(k) - 1) < 1e-2) continue;
      refuse("its layer ", k, " is ", thicknesses[k], " cm thick, and the grid's ",
             grid_.thickness(k));
    }
    return {found.times,  found.table_bands, found.ambient_bands, found.checksum,
            std::nullopt, std::move(blocks), std::ssize(bytes_)};
  }

  std::istream& file_;
  const Grid& grid_;
  const std::string& path_;
  Index size_;
  std::string bytes_;  // read so far
};

}  // namespace

// Each block is allowed one page for the gap before it, so a rank finds its own place without
// adding up the others'.
Index MemoryHeader::byte_of(RankCoordinates block, Index field) const {
  const auto& [x, y, z] = blocks.axes;
  const Box own = blocks.cells(block);
  const Index cells_before = own.z.begin * y.cells() * x.cells() +
                             own.z.size() * (own.y.begin * x.cells() + own.y.size() * own.x.begin);
  const Index number = (block.z * y.count() + block.y) * x.count() + block.x;
  const Index packed = first_byte + Index{sizeof(float)} * fields() * cells_before;
  return (number == 0 ? packed : round_up(packed, kPageBytes) + (number - 1) * kPageBytes) +
         Index{sizeof(float)} * field * own.cells();
}

std::string bytes_of(const MemoryHeader& header, const Grid& grid) {
  const bool has_blocks = std::ranges::any_of(
      header.blocks.axes, [](const AxisSplit& axis) { return axis.count() > 1; });
  Preamble preamble = preamble_for(grid);
  preamble.format_version = has_blocks ? 4 : 3;
  std::string bytes;
  append(bytes, preamble);
  append(bytes, Version3{header.times, header.table_bands, header.ambient_bands,
                         header.checksum.value_or(0)});
  for (Index k = 0; k < grid.nz; ++k) append(bytes, grid.thickness(k));
  for (const int axis : given_axes(grid)) {
    for (const Range part : header.blocks.axes[axis].parts) {
      if (has_blocks) append(bytes, part.end);
    }
  }
  append(bytes, Fingerprint().add(bytes).value());
  return bytes;
}

MemoryHeader read_memory_header(std::istream& file, const Grid& grid, const std::string& path) {
  return HeaderReader(file, grid, path).read();
}

}  // namespace pretilt
