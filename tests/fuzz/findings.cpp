// Inputs at the edges of the parsers. Add any that the fuzzer finds.
#include <boost/test/unit_test.hpp>

#include "fuzz/parsers.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(findings)

using namespace std::string_view_literals;  // NOLINT(google-build-using-namespace)

BOOST_AUTO_TEST_CASE(odd_input_is_refused_in_the_proper_way) {
  for (const std::string_view input :
       {"o"sv, "o\xFF\xFE{"sv, "o\xFF\xFE\x00\xD8"sv, "o{\"threads\": 1e999}"sv,
        "o{\"method\": \"\\u0000\"}"sv, "o{\"quadrature\": \"gauss-\"}"sv,
        "o{\"output\": {\"views\": [[]]}}"sv, "t\0\0\0\0"sv, "h1e300 1 1 1 1 1 0"sv,
        "hnan 1 1 1 1 1 0"sv, "h1 1 1 1 1 1 0 0 0 0 1 nan"sv, "l, , ,"sv}) {
    BOOST_TEST(!parse_anything(input));
  }
  BOOST_TEST(parse_anything("h1 1 1 1 1 1 0"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
