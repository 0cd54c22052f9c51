if(PRETILT_COMMAND)
  add_subdirectory(cli)
endif()
