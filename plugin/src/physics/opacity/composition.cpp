#include "physics/opacity/composition.hpp"

#include "physics/lines/atom.hpp"

namespace pretilt {

std::vector<Element> known_elements() {
  std::vector<Element> elements = solar_elements();
  for (const Atom& atom : known_atoms()) {
    if (std::ranges::count(elements, atom.symbol, &Element::symbol) > 0) continue;
    elements.push_back({atom.symbol, atom.solar_abundance, atom.mass, atom.ionisation[0],
                        atom.partition(2, 5000) / atom.partition(1, 5000)});
  }
  return elements;
}

std::vector<Element> read_elements(const Setting& options) {
  const std::vector<Element> known = known_elements();
  std::vector<std::string_view> symbols(known.size());
  std::ranges::transform(known, symbols.begin(), &Element::symbol);
  for (const char* option : {"mixture", "abundances"}) {
    if (const auto all = options.find(option)) all->allow_keys(symbols);
  }
  const auto given_in = [&](const char* option, std::string_view symbol) -> std::optional<double> {
    const auto all = options.find(option);
    const auto one = all ? all->find(symbol) : std::nullopt;
    return one ? std::optional(one->number(-20, 13)) : std::nullopt;
  };
  const auto metallicity = options.find("metallicity");
  const std::size_t in_any_gas = solar_elements().size();
  std::vector<Element> elements;
  for (std::size_t i = 0; i < known.size(); ++i) {
    Element element = known[i];
    const auto base = given_in("mixture", element.symbol);
    const auto own = given_in("abundances", element.symbol);
    const double shift = metallicity && element.symbol != "He" ? metallicity->number(-10, 2) : 0;
    element.abundance = own.value_or(base.value_or(element.abundance) + shift);
    if (i < in_any_gas || base || own) elements.push_back(element);
  }
  return elements;
}

}  // namespace pretilt
