// What the host gives as it is: a medium, the entering intensities, and other fields.
#pragma once

#include <cmath>

#include "cpu/medium/medium.hpp"

namespace pretilt {

// Copies a host's field to planes on the subdomain. It must be finite, and unless it is signed, not
// negative.
void read_field(const HostArray& field, const Planes& target, const CpuDomain& domain,
                bool is_signed = false);
// The same for several, of which some may be null. Those that share a struct are fetched once.
struct FieldToRead {
  const HostArray* field;
  const Planes& target;
  bool is_signed = false;
};
void read_fields(std::initializer_list<FieldToRead> fields, const CpuDomain& domain);

// Of the radiation that enters this subdomain, in cgs. Throws if a map is invalid.
float brightest_entering(const BandSource& band, const CpuDomain& domain, const Medium& medium);

// What a band's unit must reach in this subdomain, in cgs. Without a `dimmest`, the source function
// of faint gas may become zero.
struct SourceRange {
  float dimmest = HUGE_VALF, brightest = 0;
};

// Fills the subdomain's own cells, and leaves their source function in cgs.
SourceRange load_host_medium(const BandSource& band, const CpuDomain& domain, const Medium& medium);
// The count of the subdomain's positive values, and the sum of their biased exponents.
std::pair<double, double> sum_exponents(const Planes& values, const CpuDomain& domain);
// The medium's own cells and its extremes come with their source function in cgs. Leaves its logs
// in the unit 2^exponent.
void take_source_logs(int exponent, const CpuDomain& domain, Medium& medium);
// Fills the maps of entering intensity in every z group, once they have been found valid. It
// exchanges their halos.
void load_entering(const BandSource& band, CpuDomain& domain, Medium& medium);

}  // namespace pretilt
