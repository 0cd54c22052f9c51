#include "cluster/timing.hpp"

namespace pretilt::cluster {
namespace {

template <class ValueIn>
double median_over(int rounds, const ValueIn& value_in) {
  std::vector<double> values(rounds);
  for (int round = 0; round < rounds; ++round) values[round] = value_in(round);
  std::ranges::sort(values);
  return (values[(rounds - 1) / 2] + values[rounds / 2]) / 2;
}

}  // namespace

Timing time_work(const Member& alone, const std::vector<Member*>& firsts, int rounds) {
  std::vector<double> seconds_alone;
  std::vector<std::vector<Trace>> rehearsals(firsts.size());
  for (int round = 0; round < rounds; ++round) {
    const double start = cpu_seconds();
    alone.step();
    seconds_alone.push_back(cpu_seconds() - start);
    for (std::size_t group = 0; Member* const member : firsts)
      rehearsals[group++].push_back(member->relay.rehearse([&] { member->step(); }));
  }

  Timing timing{median_over(rounds, [&](int round) { return seconds_alone[round]; }), {}};
  for (const std::vector<Trace>& group : rehearsals) {
    Trace& trace = timing.by_z_group.emplace_back(group.front());
    for (std::size_t i = 0; i < trace.size(); ++i)
      trace[i].work = median_over(rounds, [&](int round) { return group[round].at(i).work; });
  }
  // The medians of the parts miss hitches that the time alone includes. One factor restores them
  // in all z groups, since a hitch in one would pass for an uneven load.
  const auto work_of_all = [&](const auto& trace_of) {
    double seconds = 0;
    for (std::size_t group = 0; group < firsts.size(); ++group) seconds += work_in(trace_of(group));
    return seconds;
  };
  const double ratio = median_over(rounds, [&](int round) {
    return work_of_all([&](std::size_t group) { return rehearsals[group][round]; }) /
           seconds_alone[round];
  });
  const double scale = ratio * timing.seconds_alone /
                       work_of_all([&](std::size_t group) { return timing.by_z_group[group]; });
  for (Trace& trace : timing.by_z_group) {
    for (TraceEvent& event : trace) event.work *= scale;
  }
  return timing;
}

}  // namespace pretilt::cluster
