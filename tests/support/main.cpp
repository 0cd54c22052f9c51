#define BOOST_TEST_MODULE pretilt
#include <boost/test/unit_test.hpp>
