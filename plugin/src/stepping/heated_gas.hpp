#pragma once

#include <functional>

#include "medium/gas.hpp"
#include "medium/host_medium.hpp"
#include "opacity/gas_law.hpp"

namespace pretilt {

struct HostEquationOfState {
  pretilt_equation_of_state function = nullptr;
  void* user = nullptr;
};

// How the gas answers a gain of energy at fixed density. The first of these that is given counts.
struct Thermodynamics {
  const HostArray* heat_capacity = nullptr;  // it stays, and the pressure follows the temperature
  HostEquationOfState host;
  const GasLaw* built_in = nullptr;

  const HostArray* energy = nullptr;  // for the host's
  GasArrays gas{};                    // with a heat capacity, the temperature is enough
};

// The block's gas while it gains and loses energy. The host's arrays stay as they are.
// A cell is its place in a plane of any field on the block.
class HeatedGas {
 public:
  using Gain = std::function<void(Index layer, std::span<double> by_cell)>;  // erg/cm^3

  explicit HeatedGas(const Domain& domain) : domain_(domain) {}

  // Starts from the host's state. Like the others it throws on invalid values, on this rank alone.
  void begin(const Thermodynamics& thermodynamics);
  // Sets the state to the host's plus the gain.
  void heat(const Gain& gain);
  // The same arrays, with the present state in place of the host's.
  GasArrays present(const GasArrays& given) const;
  const Planes& temperature() const { return temperature_; }

  // A lower bound on heat capacity times temperature, erg/cm^3, which costs nothing.
  float least_content(Index layer, Index cell) const {
    return laws_.heat_capacity != nullptr
               ? capacity_.plane(layer)[cell] * temperature_.plane(layer)[cell]
               : kLeastContent * pressure_.plane(layer)[cell];
  }
  // Its true value in some cells. The result lasts until the next call.
  std::span<const double> contents(Index layer, std::span<const Index> cells);

 private:
  // Per pressure. A monatomic gas has three times as much.
  static constexpr float kLeastContent = 0.5F;

  double value_of(const HostArray& field, Index layer, Index cell) const;
  void evaluate_law(Index layer, std::span<const Index> cells);
  void find_scales();

  const Domain& domain_;
  Thermodynamics laws_;
  Planes temperature_, pressure_, capacity_;
  std::optional<HostArray> temperature_array_, pressure_array_;
  // The gain so far, and the host's values over the law's at no gain. With a heat capacity the law
  // is a factor that starts at 1.
  Planes gain_, temperature_scale_, pressure_scale_;
  bool is_heated_ = false;
  // A batch of cells for the law.
  std::vector<Index> cells_;
  std::vector<double> gains_, densities_, energies_, temperatures_, pressures_, contents_;
};

// Calls visit(cell) for the block's cells in one plane.
template <class Visit>
void for_block_cells(const Planes& planes, const Visit& visit) {
  const Index width = planes.box().x.size();
  for (Index row = 0; row < planes.box().y.size(); ++row) {
    for (Index cell = row * planes.pitch(), end = cell + width; cell < end; ++cell) visit(cell);
  }
}

// For messages.
std::string place_of(const Planes& planes, Index layer, Index cell);

}  // namespace pretilt
