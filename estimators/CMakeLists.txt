rangerig_library(estimators)
rangerig_catalog(estimators estimators/catalog.h EstimatorFamily estimator_families */*_family.cpp)
target_link_libraries(estimators PUBLIC fixtures PRIVATE Eigen3::Eigen)
