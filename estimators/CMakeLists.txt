rangerig_library(estimators)
rangerig_catalog(estimators estimators/catalog.h EstimatorFamily estimator_families */*_family.cpp)
target_link_libraries(estimators PUBLIC fixtures PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# The particle loops vectorise only with these. Without fused multiply-add, every CPU gives the same bits.
set_source_files_properties(particle/kernels.cpp PROPERTIES
                            COMPILE_OPTIONS "-O3;-fno-math-errno;-fno-trapping-math;-ffp-contract=off")
