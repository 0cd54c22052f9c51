find_package(OpenMP REQUIRED COMPONENTS CXX)
if(PRETILT_HEADERS)
  foreach(library nlohmann_json::nlohmann_json hwy::hwy Boost::headers)
    add_library(${library} INTERFACE IMPORTED)
    target_include_directories(${library} INTERFACE ${PRETILT_HEADERS})
  endforeach()
else()
  find_package(nlohmann_json 3.9 REQUIRED)
  find_package(hwy 1.0.3 CONFIG REQUIRED)
endif()

# Turns a part's ON, OFF or AUTO into ON or OFF, given whether its needs were found.
function(pretilt_settle part needs)
  if(NOT ${part})
    return()
  elseif(${ARGN})
    set(${part} ON PARENT_SCOPE)
  elseif(${part} STREQUAL "AUTO")
    message(STATUS "${part} is off: it needs ${needs}")
    set(${part} OFF PARENT_SCOPE)
  else()
    message(FATAL_ERROR "${part} needs ${needs}")
  endif()
endfunction()

if(PRETILT_FORTRAN)
  include(CheckLanguage)
  check_language(Fortran)
endif()
pretilt_settle(PRETILT_FORTRAN "a Fortran compiler" CMAKE_Fortran_COMPILER)
if(PRETILT_FORTRAN)
  enable_language(Fortran)
endif()

if(PRETILT_CUDA)
  # The A100 and the H100. Later GPUs compile the latter's code when it is loaded.
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
    set(CMAKE_CUDA_ARCHITECTURES 80-real 90)
  endif()
  enable_language(CUDA)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)  # CMake knows it only from 3.25.2
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
endif()

if(PRETILT_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI)
endif()
pretilt_settle(PRETILT_MPI "MPI (libopenmpi-dev)" MPI_C_FOUND AND MPI_CXX_FOUND)

if(PRETILT_COMMAND AND PRETILT_READER STREQUAL "OFF" AND NOT PROJECT_IS_TOP_LEVEL)
  set(PRETILT_READER AUTO)  # a parent project that asks for the command gets what it needs
endif()
if(PRETILT_IO OR PRETILT_READER)
  find_package(HDF5 COMPONENTS C HL)
  set(PRETILT_HDF5_LIBRARIES ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})
  list(FILTER PRETILT_HDF5_LIBRARIES INCLUDE REGEX "hdf5[^/]*$")
  list(REMOVE_DUPLICATES PRETILT_HDF5_LIBRARIES)
  find_package(PNG)
  find_package(PkgConfig)
  if(PkgConfig_FOUND)
    pkg_check_modules(CFITSIO IMPORTED_TARGET cfitsio)
    pkg_check_modules(KISSFFT IMPORTED_TARGET kissfft-float)
    pkg_check_modules(FREETYPE IMPORTED_TARGET freetype2)
  endif()
  find_file(PRETILT_FONT DejaVuSans.ttf DOC "The TrueType font of the pictures' labels"
            PATH_SUFFIXES share/fonts/truetype/dejavu share/fonts/dejavu-sans-fonts
                          share/fonts/dejavu share/fonts/truetype share/fonts/TTF)
endif()
pretilt_settle(PRETILT_IO "libhdf5-dev, libpng-dev, libcfitsio-dev, libkissfft-dev and pkg-config"
               HDF5_FOUND AND PNG_FOUND AND CFITSIO_FOUND AND KISSFFT_FOUND)
pretilt_settle(PRETILT_READER "libhdf5-dev, libcfitsio-dev and pkg-config" HDF5_FOUND AND CFITSIO_FOUND)

# netCDF-C is not linked. libpretilt_io loads it when it first reads a classic netCDF file, from
# where it is now or else by its SONAME.
if(PRETILT_IO AND PRETILT_NETCDF)
  pkg_check_modules(NETCDF netcdf)
endif()
pretilt_settle(PRETILT_NETCDF "libpretilt_io and libnetcdf-dev"
               PRETILT_IO AND NETCDF_FOUND AND NETCDF_LINK_LIBRARIES MATCHES "libnetcdf[.]so")
if(PRETILT_NETCDF)
  list(FILTER NETCDF_LINK_LIBRARIES INCLUDE REGEX "libnetcdf[.]so")
  file(REAL_PATH ${NETCDF_LINK_LIBRARIES} netcdf_path)
  string(REGEX MATCH "libnetcdf[.]so([.][0-9]+)?" netcdf_name ${netcdf_path})
endif()

if(PRETILT_COMMAND)
  find_package(CLI11 2 QUIET)
endif()
pretilt_settle(PRETILT_COMMAND "libpretilt_io, libpretilt_reader and libcli11-dev"
               PRETILT_IO AND PRETILT_READER AND CLI11_FOUND)

if(PRETILT_TESTS AND (CMAKE_CROSSCOMPILING OR PRETILT_HEADERS))
  # There is no library for this processor, but Boost.Test also works from its headers.
  if(NOT PRETILT_HEADERS)
    find_package(Boost 1.70 QUIET)
  endif()
  add_library(Boost::unit_test_framework INTERFACE IMPORTED)
  target_link_libraries(Boost::unit_test_framework INTERFACE Boost::headers)
  target_compile_definitions(Boost::unit_test_framework INTERFACE PRETILT_BOOST_FROM_HEADERS)
elseif(PRETILT_TESTS)
  find_package(Boost 1.70 QUIET COMPONENTS unit_test_framework)
endif()
pretilt_settle(PRETILT_TESTS "libboost-test-dev" Boost_FOUND OR PRETILT_HEADERS)
