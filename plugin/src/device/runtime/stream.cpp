#include "device/runtime/stream.hpp"

#include <algorithm>
#include <cstring>

namespace pretilt::device {
namespace {

// The threads of the second stage of a reduction, in each layer or in all, and of the third in all.
constexpr int kLanesInLayer = 256;
constexpr int kLanesInAll = 4096;
constexpr int kLastLanes = 16;

// Fewer threads serve few tallies, so that the third stage is short too.
int lanes_for(Index tallies, int most) {
  return static_cast<int>(std::min<Index>(divide_up(tallies, 16), most));
}

}  // namespace

Memory::~Memory() {
  if (data_ == nullptr) return;
  pool_->device->release(data_);
  pool_->bytes -= bytes_;
}

void Memory::swap(Memory& other) noexcept {
  std::swap(pool_, other.pool_);
  std::swap(data_, other.data_);
  std::swap(bytes_, other.bytes_);
}

bool Memory::reserve(Stream& stream, Index bytes, bool is_for_messages) {
  if (bytes <= bytes_) return false;
  *this = {};
  data_ = stream.device().allocate(bytes, is_for_messages);
  pool_ = stream.pool_;
  pool_->bytes += bytes_ = bytes;
  return true;
}

void Uploaded::reserve(Stream& stream, Index bytes) {
  if (bytes > std::ssize(sent_)) sent_.reserve(bytes);
  // Until it has its memory again, nothing counts as sent.
  std::vector<std::byte> sent = std::move(sent_);
  sent_.clear();
  if (memory_.reserve(stream, bytes)) sent.clear();
  sent_ = std::move(sent);
}

void Uploaded::update(Stream& stream, std::span<const std::byte> bytes) {
  reserve(stream, std::ssize(bytes));
  if (sent_.size() >= bytes.size() && std::memcmp(bytes.data(), sent_.data(), bytes.size()) == 0)
    return;
  const Index first = std::ranges::mismatch(bytes, sent_).in1 - bytes.begin();
  Index end = std::ssize(bytes);
  while (end > first && end <= std::ssize(sent_) && bytes[end - 1] == sent_[end - 1]) --end;
  stream.upload(memory_.as<std::byte>() + first, bytes.data() + first, end - first);
  sent_.resize(std::max(sent_.size(), bytes.size()));
  std::ranges::copy(bytes, sent_.begin());
}

Stream::Stream(std::unique_ptr<Device> device) : pool_(std::make_shared<Memory::Pool>()) {
  pool_->device = std::move(device);
}

// A call that has failed may have left a fault.
void Stream::begin(void* hosts_stream) {
  usage_ = {};
  device().begin(hosts_stream);
  const std::array none{Fault::kNone, Fault::kNone};
  fault_.reserve(*this, sizeof none);
  upload(fault().first, none.data(), sizeof none);
}

void Stream::upload(void* to, const void* from, Index bytes) {
  usage_.bytes_copied += bytes;
  device().upload(to, from, bytes);
}

void Stream::download(void* to, const void* from, Index bytes) {
  usage_.bytes_copied += bytes;
  device().download(to, from, bytes);
}

void Stream::reserve_tallies(Extent cells) {
  const Index in_layer = cells.x * divide_up(cells.y, kRowsInTally);
  tallies_.reserve(*this, Index{sizeof(Tally)} * std::max<Index>(in_layer * cells.z, kLastLanes));
  joined_.reserve(*this, Index{sizeof(Tally)} *
                             std::max<Index>(Index{lanes_for(in_layer, kLanesInLayer)} * cells.z,
                                             lanes_for(in_layer * cells.z, kLanesInAll)));
}

std::vector<Tally> Stream::join(Index count, int groups, int lanes, int last_lanes) {
  std::vector<Tally> results(static_cast<std::size_t>(groups) * last_lanes);
  if (count * groups == 0) return results;
  launch({lanes, 1, groups}, JoinTallies{tallies_.as<Tally>(), joined_.as<Tally>(), count, lanes});
  launch({last_lanes, 1, groups},
         JoinTallies{joined_.as<Tally>(), tallies_.as<Tally>(), lanes, last_lanes});
  download(results.data(), tallies_.as<Tally>(), std::ssize(results) * Index{sizeof(Tally)});
  return results;
}

Tally Stream::join_all(Index count) {
  Tally all;
  for (const Tally& part : join(count, 1, lanes_for(count, kLanesInAll), kLastLanes))
    all.join(part);
  return all;
}

std::vector<Tally> Stream::join_layers(Extent tallies) {
  const Index count = Index{tallies.x} * tallies.y;
  return join(count, tallies.z, lanes_for(count, kLanesInLayer), 1);
}

std::uint64_t Stream::take(Fault fault) {
  auto place = Fault::kNone;
  download(&place, fault.first, sizeof place);
  if (place != Fault::kNone) upload(fault.first, &Fault::kNone, sizeof place);
  return place;
}

std::optional<std::array<Index, 3>> Stream::take_fault() {
  const std::uint64_t place = take(fault());
  if (place == Fault::kNone) return std::nullopt;
  const auto index = [place](int axis) {
    return static_cast<Index>(place >> axis * Fault::kBits) % (Index{1} << Fault::kBits);
  };
  return std::array{index(0), index(1), index(2)};
}

}  // namespace pretilt::device
