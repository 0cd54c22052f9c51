// Each field passes between the file and the back end through a copy in the host's memory.
#include "drivers/memory_file.hpp"

#include <bit>
#include <cerrno>
#include <cmath>
#include <fstream>

#include "drivers/memory_header.hpp"
#include "support/base/atomic_file.hpp"

namespace pretilt {
namespace {

constexpr Index kFloatBytes = sizeof(float);

// Among all values, were they one block.
Index position_of(const Grid& grid, Index field, Index x, Index y, Index z) {
  return ((field * grid.nz + z) * grid.ny + y) * grid.nx + x;
}

// The sum of each value's bits times (2 position + 1), modulo 2^64. The factor is odd, so any one
// changed value changes the sum. Unlike a CRC, the sum adds up over any decomposition.
class Checksum {
 public:
  void add(const Grid& grid, Index field, const PackedCells& values) {
    const auto [columns, rows, layers] = grid.subdomain;
    for (Index z = layers.begin; z < layers.end; ++z) {
      for (Index y = rows.begin; y < rows.end; ++y) {
        for (Index x = columns.begin; x < columns.end; ++x) {
          sum_ += std::bit_cast<std::uint32_t>(
                      values.row(y - rows.begin, z - layers.begin)[x - columns.begin]) *
                  static_cast<std::uint64_t>(2 * position_of(grid, field, x, y, z) + 1);
        }
      }
    }
  }
  // Collective. Doubles add the two halves exactly, on up to 2^21 ranks.
  std::uint64_t of_all_ranks(Communicator& comm) const {
    std::array halves{static_cast<double>(sum_ >> 32), static_cast<double>(sum_ & 0xFFFFFFFF)};
    comm.sum(halves);
    return (static_cast<std::uint64_t>(halves[0]) << 32) + static_cast<std::uint64_t>(halves[1]);
  }

 private:
  std::uint64_t sum_ = 0;
};

// A field's values on the subdomain, in the order of a block.
class PackedField {
 public:
  PackedField(const Box& box, const std::string& name)
      : values_(box.cells()),
        cells_(PackedCells::of(values_.data(), box)),
        array_(host_array_of(cells_, box, name)) {}

  const PackedCells& cells() const { return cells_; }
  const HostArray& array() const { return array_; }
  std::string_view bytes() const {
    return {reinterpret_cast<const char*>(values_.data()), kFloatBytes * values_.size()};
  }

 private:
  static HostArray host_array_of(const PackedCells& cells, const Box& box,
                                 const std::string& name) {
    const pretilt_array array{sizeof array,
                              cells.first,
                              PRETILT_FLOAT32,
                              kFloatBytes,
                              kFloatBytes * cells.row_pitch,
                              kFloatBytes * cells.layer_pitch,
                              1};
    return {&array, box, name, /*is_output=*/false};
  }

  std::vector<float> values_;
  PackedCells cells_;
  HostArray array_;
};

// Reads the cells that a block shares with the subdomain.
void read_from_block(std::ifstream& file, const Grid& grid, const Box& block, Index first_byte,
                     const PackedCells& values, const std::string& path) {
  const Box& own = grid.subdomain;
  const Box shared{own.x.within(block.x), own.y.within(block.y), own.z.within(block.z)};
  Index next_byte = -1;
  for (Index z = shared.z.begin; z < shared.z.end; ++z) {
    for (Index y = shared.y.begin; y < shared.y.end; ++y) {
      const Box cells{shared.x, {y, y + 1}, {z, z + 1}};
      float* const row = values.from(own, cells).first;
      const Index byte =
          first_byte + kFloatBytes * (((z - block.z.begin) * block.y.size() + y - block.y.begin) *
                                          block.x.size() +
                                      shared.x.begin - block.x.begin);
      if (byte != next_byte) file.seekg(byte);  // which drops what has been read ahead
      next_byte = byte + kFloatBytes * shared.x.size();
      if (!file.read(reinterpret_cast<char*>(row), next_byte - byte))
        refuse_memory(path, "reading failed in layer ", z);
      for (Index i = 0; i < shared.x.size(); ++i) {
        if (std::isfinite(row[i])) continue;
        refuse_memory(path, "it holds ", row[i], " at ",
                      cell_name(grid.is_turned, shared.x.begin + i, y, z));
      }
    }
  }
}

void read_subdomain(std::ifstream& file, const Grid& grid, const MemoryHeader& header, Index field,
                    const PackedCells& values, const std::string& path) {
  const auto blocks_with = [&](int axis, Range cells) {
    const AxisSplit& split = header.blocks.axes[axis];
    return Range{split.part_with(cells.begin), split.part_with(cells.end - 1) + 1};
  };
  const Box blocks{blocks_with(0, grid.subdomain.x), blocks_with(1, grid.subdomain.y),
                   blocks_with(2, grid.subdomain.z)};
  for (Index z = blocks.z.begin; z < blocks.z.end; ++z) {
    for (Index y = blocks.y.begin; y < blocks.y.end; ++y) {
      for (Index x = blocks.x.begin; x < blocks.x.end; ++x) {
        read_from_block(file, grid, header.blocks.cells({x, y, z}),
                        header.byte_of({x, y, z}, field), values, path);
      }
    }
  }
}

// Ranks that wrote into another file would leave this one with holes.
void require_header(const Path& draft, const std::string& header, const std::string& path) {
  std::string found(header.size(), 0);
  std::ifstream(draft, std::ios::binary).read(found.data(), std::ssize(found));
  if (found == header) return;
  fail(PRETILT_ERROR_FILE, "cannot write ", path,
       ": this rank does not see the file that rank 0 has begun; all ranks need the same path, on "
       "a file system that they share");
}

}  // namespace

void write_memory(const Backend& backend, const StepState& state, Index table_bands,
                  const std::string& path) {
  const Grid& grid = backend.domain.grid;
  const Decomposition& split = backend.domain.split;
  Communicator& comm = backend.domain.comm;
  std::unique_ptr<PackedField> values;
  const auto for_each_field = [&](const auto& use) {
    for (Index number = 0; const Field* field : state.all_fields()) {
      backend.fields.store(*field, values->array());
      use(number++);
    }
  };
  Checksum checksum;
  comm.share_errors([&] {
    values = std::make_unique<PackedField>(grid.subdomain, path);
    for_each_field([&](Index number) { checksum.add(grid, number, values->cells()); });
  });
  MemoryHeader header{state.times,
                      table_bands,
                      std::ssize(state.ambient),
                      checksum.of_all_ranks(comm),
                      std::nullopt,
                      {{split.x, split.y, split.z}}};
  const std::string start = bytes_of(header, grid);
  header.first_byte = std::ssize(start);

  std::optional<Draft> draft;
  comm.share_errors([&] {
    if (comm.rank() == 0) draft.emplace(path).write(start);
  });
  comm.share_errors([&] {
    require_header(Draft::path_for(path), start, path);
    const Descriptor file(Draft::path_for(path), path, /*create=*/false);
    for_each_field([&](Index number) {
      file.write_at(header.byte_of(split.mine(), number), values->bytes());
    });
    file.flush();
  });
  comm.share_errors([&] {
    if (draft) draft->publish();
  });
}

StepState read_memory(const Backend& backend, Index table_bands, const std::string& path) {
  const Grid& grid = backend.domain.grid;
  StepState state;
  MemoryHeader header;
  Checksum checksum;
  backend.domain.comm.share_errors([&] {
    std::ifstream file(path, std::ios::binary);
    if (!file) refuse_memory(path, std::generic_category().message(errno));
    header = read_memory_header(file, grid, path);
    // A host may restore the memory before it names its table.
    if (header.table_bands > 0 && table_bands > 0 && header.table_bands != table_bands) {
      refuse_memory(path, "its opacity table had ", header.table_bands,
                    " bands, and the present one has ", table_bands);
    }
    state.allocate(backend.fields);
    state.set_ambient(backend.fields, header.ambient_bands);
    state.times = header.times;
    const PackedField values(grid.subdomain, "a field of " + path);
    for (Index number = 0; Field * field : state.all_fields()) {
      read_subdomain(file, grid, header, number, values.cells(), path);
      checksum.add(grid, number++, values.cells());
      backend.fields.load(values.array(), *field, /*is_signed=*/true);
    }
  });
  if (header.checksum && header.checksum != checksum.of_all_ranks(backend.domain.comm))
    refuse_memory(path, "its values are damaged, as the checksum shows");
  // The estimate of the other heating tends to the opposite of the heating that was given.
  if (const auto window = header.window) {
    backend.fields.assign(*state.other_heating,
                          {{*window > 0 ? -1 / *window : 0, *state.other_heating}});
  }
  return state;
}

}  // namespace pretilt
