if(PRETILT_READER)
  target_link_libraries(unit_tests PRIVATE pretilt::reader_static)
  add_suites(reader_calls.cpp)
endif()
