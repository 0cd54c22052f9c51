# The parts of the core that look at an atmosphere, and that complete it.
set(source ${PROJECT_SOURCE_DIR}/plugin/src)
target_sources(pretilt_core PRIVATE
  ${source}/inspect/inspection.cpp
  ${source}/inspect/sample.cpp
  ${source}/inspect/seams.cpp
  ${source}/inspect/strata.cpp
  ${source}/inspect/surface.cpp
  ${source}/opacity/gas_law.cpp
  ${source}/solver/derived_field.cpp
  ${source}/solver/inspect.cpp
  ${source}/solver/open_sides.cpp)
