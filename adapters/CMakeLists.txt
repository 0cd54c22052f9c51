if(PRETILT_COMMAND)
  add_subdirectory(cli)
endif()
if(PRETILT_FORTRAN)
  add_subdirectory(fortran)
endif()
# MURaM's own build compiles these.
install(FILES muram/rt.h muram/rt.cc DESTINATION ${CMAKE_INSTALL_DATADIR}/pretilt/muram)
# And Pencil's this.
install(FILES pencil/radiation_pretilt.f90 DESTINATION ${CMAKE_INSTALL_DATADIR}/pretilt/pencil)
