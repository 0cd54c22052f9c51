set(sources pretilt_c.f90 pretilt.f90 pretilt_io.f90)
set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
set(installed_modules ${CMAKE_INSTALL_INCLUDEDIR}/pretilt/fortran)

# Hosts link this and then the C libraries, shared or static.
add_library(pretilt_fortran STATIC ${sources})
add_library(pretilt::fortran ALIAS pretilt_fortran)
set_target_properties(pretilt_fortran PROPERTIES EXPORT_NAME fortran
                      Fortran_MODULE_DIRECTORY ${modules})
target_include_directories(pretilt_fortran INTERFACE
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${installed_modules}>)
install(TARGETS pretilt_fortran EXPORT pretilt-targets)
# Compiled modules suit one compiler only, so the sources go along.
install(DIRECTORY ${modules}/ DESTINATION ${installed_modules})
install(FILES ${sources} DESTINATION ${installed_modules})
