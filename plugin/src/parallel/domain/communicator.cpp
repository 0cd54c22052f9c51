#include "parallel/domain/communicator.hpp"

#include <array>
#include <utility>

namespace pretilt {
namespace {

void check(std::int32_t code, const char* action) {
  if (code != 0) fail(PRETILT_ERROR_COMMUNICATION, action, " failed with transport error ", code);
}

}  // namespace

void Communicator::join(const pretilt_transport& transport) {
  if (transport.rank < 0 || transport.rank >= transport.ranks || transport.send == nullptr ||
      transport.receive == nullptr || transport.wait == nullptr || transport.reduce == nullptr) {
    fail(PRETILT_ERROR_ARGUMENT, "the transport needs a valid rank and all of its functions");
  }
  // Nothing may be allocated before the ranks first agree in a call.
  constexpr Index kFirstAgreement = 32;
  packed_.reserve(kFirstAgreement);
  release();
  transport_ = transport;
}

void Communicator::release() {
  if (transport_.release != nullptr) transport_.release(transport_.context);
  transport_.release = nullptr;
}

void Communicator::send(Index peer, Channel channel, const float* data, Index count,
                        Pending& pending) {
  check(transport_.send(transport_.context, peer, static_cast<std::int32_t>(channel), data, count,
                        &pending.emplace_back()),
        "a send");
  ++traffic_.messages;
  traffic_.bytes += count * Index{sizeof(float)};
}

void Communicator::receive(Index peer, Channel channel, float* data, Index count,
                           Pending& pending) {
  check(transport_.receive(transport_.context, peer, static_cast<std::int32_t>(channel), data,
                           count, &pending.emplace_back()),
        "a receive");
}

void Communicator::wait(Pending& pending) {
  for (const std::int64_t request : std::exchange(pending, {})) {
    check(transport_.wait(transport_.context, request), "a message");
  }
}

void Communicator::reduce(std::int32_t operation, std::span<double> values) {
  if (size() == 1) return;
  check(transport_.reduce(transport_.context, operation, values.data(), std::ssize(values)),
        "a reduction");
  ++traffic_.reductions;
}

void Communicator::require_same(const char* what, std::span<const double> values) {
  std::array<double, 2 * kMaxCompared> extremes{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    extremes[2 * i] = values[i];
    extremes[2 * i + 1] = -values[i];
  }
  max(extremes);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (extremes[2 * i] == -extremes[2 * i + 1]) continue;
    fail(PRETILT_ERROR_COMMUNICATION, "the ranks were given different ", what, ": from ",
         -extremes[2 * i + 1], " to ", extremes[2 * i]);
  }
}

// No page is touched, so the probe takes next to no time.
bool Communicator::has_free_memory() const {
  constexpr Index kFixedBytes = Index{4} << 20;  // for lists that do not grow with the box
  constexpr Index kBytesPerRank = 1024;
  void* const probe =
      ::operator new(kFixedBytes + kBytesPerRank * size() + reserve_bytes_, std::nothrow);
  ::operator delete(probe);
  return probe != nullptr;
}

void Communicator::agree(pretilt_status status, const char* message) {
  if (size() > 1) return reduce_with_status(PRETILT_REDUCE_MAX, {}, status, message);
  if (status != PRETILT_OK) throw Error(status, message);
}

void Communicator::make_room_for(Arrays arrays) {
  std::size_t count = 1;
  for (const std::span<double> array : arrays) count += array.size();
  packed_.reserve(count);
}

// The first value tells whether any rank has failed.
void Communicator::reduce_with_status(std::int32_t operation, Arrays arrays, pretilt_status status,
                                      const char* message) {
  if (status == PRETILT_OK && !has_free_memory()) {
    status = PRETILT_ERROR_MEMORY;
    message = "out of memory";
  }
  packed_.assign(1, status == PRETILT_OK ? 0 : 1);
  for (const std::span<double> array : arrays)
    packed_.insert(packed_.end(), array.begin(), array.end());
  reduce(operation, packed_);
  if (packed_.front() != 0) throw_first_error(status, message);
  for (const double* next = packed_.data() + 1; const std::span<double> array : arrays) {
    std::copy_n(next, array.size(), array.begin());
    next += array.size();
  }
}

void Communicator::throw_first_error(pretilt_status status, const char* message) {
  double priority = status == PRETILT_OK ? 0 : static_cast<double>(size() - rank());
  max({&priority, 1});

  // The failed rank adds its status and text to everyone else's zeros. Nothing is allocated
  // before that, as the error may be that memory ran out.
  const Index failed_rank = size() - static_cast<Index>(priority);
  std::array<double, 1024> packet{};
  if (failed_rank == rank()) {
    packet[0] = status;
    const std::string_view text = std::string_view(message).substr(0, packet.size() - 2);
    std::copy(text.begin(), text.end(), packet.begin() + 1);
  }
  sum(packet);
  std::string text;
  for (std::size_t i = 1; packet[i] != 0; ++i) text += static_cast<char>(packet[i]);
  const bool names_rank = text.starts_with("rank ");
  throw Error(static_cast<pretilt_status>(packet[0]),
              names_rank ? text : concat("rank ", failed_rank, ": ", text));
}

}  // namespace pretilt
