find_package(pugixml REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)

rangerig_library(reports)
rangerig_embed(reports report_assets writers/*.css)
target_link_libraries(reports PUBLIC estimators nlohmann_json::nlohmann_json
                      PRIVATE Eigen3::Eigen pugixml::pugixml OpenSSL::Crypto Threads::Threads)
