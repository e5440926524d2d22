#include <nlohmann/json.hpp>

#include "reports/inertial/findings.h"

namespace rangerig::inertial {

void add_json(const Findings& findings, Report& report) {
    Json sensors = Json::object();
    for (const Figure& figure : report.figures) {
        if (figure.subject == Limit::Subject::sensor) {
            Json& sensor = sensors[figure.name];
            Json& place = figure.placement.empty() ? sensor : sensor["steps"][figure.placement];
            place[figure.metric] = figure.value;
            place[figure.metric + "_uncertainty"] = figure.uncertainty;
        }
    }
    for (const StillStep& still : findings.stills) {
        for (const AllanPoint& point : still.gyro.allan) {
            sensors["gyro"]["steps"][still.name]["allan"].push_back(
                {{"tau", point.tau_s},
                 {"plain", point.plain_rad_s},
                 {"overlapping", point.overlapping_rad_s.value},
                 {"uncertainty", point.overlapping_rad_s.uncertainty}});
        }
    }
    if (findings.longest_still) {
        sensors["gyro"]["floor_reached"] = findings.stills[*findings.longest_still].gyro.floor_reached;
    }
    if (findings.compass.terms > 0) {
        sensors["compass"]["terms"] = findings.compass.terms;
        sensors["compass"]["coefficients"] = findings.compass.coefficients_rad;
    }
    for (const TurnMark& mark : findings.marks) {
        sensors["marks"].push_back({{"step", mark.step},
                                    {"heading", mark.true_rad},
                                    {"gyro_error", mark.gyro_error_rad},
                                    {"compass_deviation", mark.deviation_rad},
                                    {"compass_residual", mark.residual_rad}});
    }
    (*report.data)["sensors"] = std::move(sensors);
}

}  // namespace rangerig::inertial
