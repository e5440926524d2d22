#include "estimators/fingerprint/radio_map.h"

#include <algorithm>

namespace rangerig {
namespace {

/// Whether this is a usable reading, and the first of its transmitter's strongest.
bool counts(const Scan& scan, const Signal& signal) {
    return std::isfinite(signal.rssi_dbm) &&
           std::none_of(scan.signals.begin(), scan.signals.end(), [&](const Signal& other) {
               const bool ahead = other.rssi_dbm > signal.rssi_dbm ||
                                  (other.rssi_dbm == signal.rssi_dbm && &other < &signal);
               return ahead && other.transmitter == signal.transmitter;
           });
}

}  // namespace

void Fingerprint::add(const Scan& scan) {
    ++scans;
    for (const Signal& signal : scan.signals) {
        if (counts(scan, signal)) {
            Reception& reception = signals[signal.transmitter];
            ++reception.heard;
            reception.mean_dbm +=
                (signal.rssi_dbm - reception.mean_dbm) / static_cast<double>(reception.heard);
        }
    }
}

RadioMap::RadioMap(std::vector<Fingerprint> fingerprints, double unheard_dbm)
    : fingerprints_(std::move(fingerprints)),
      unheard_dbm_(unheard_dbm),
      squared_levels_(fingerprints_.size()) {
    for (std::size_t i = 0; i < fingerprints_.size(); ++i) {
        for (const auto& [transmitter, reception] : fingerprints_[i].signals) {
            const double share =
                static_cast<double>(reception.heard) / static_cast<double>(fingerprints_[i].scans);
            const double level_db = share * (reception.mean_dbm - unheard_dbm_);
            columns_[transmitter].push_back({i, level_db});
            squared_levels_[i] += level_db * level_db;
        }
    }
}

// With levels taken above the unheard one, |a - b|^2 = |a|^2 + |b|^2 - 2 a.b, and a.b has terms only for
// the transmitters that both heard. The work grows with those, not with all in the building.
void RadioMap::find_nearest(const Scan& scan, std::size_t count, std::vector<Neighbour>& nearest) const {
    nearest.resize(fingerprints_.size());
    for (std::size_t i = 0; i < nearest.size(); ++i) {
        nearest[i] = {i, squared_levels_[i]};
    }
    double squared_scan = 0.0;
    bool heard = false;
    for (const Signal& signal : scan.signals) {
        const auto column = columns_.find(signal.transmitter);
        if (column == columns_.end() || !counts(scan, signal)) {
            continue;
        }
        const double level_db = signal.rssi_dbm - unheard_dbm_;
        for (const Entry& entry : column->second) {
            nearest[entry.fingerprint].distance_db -= 2.0 * level_db * entry.level_db;
        }
        squared_scan += level_db * level_db;
        heard = true;
    }
    count = heard ? std::min(count, nearest.size()) : 0;
    std::partial_sort(nearest.begin(), nearest.begin() + static_cast<std::ptrdiff_t>(count), nearest.end(),
                      [](const Neighbour& a, const Neighbour& b) {
                          return std::pair(a.distance_db, a.fingerprint) <
                                 std::pair(b.distance_db, b.fingerprint);
                      });
    nearest.resize(count);
    for (Neighbour& neighbour : nearest) {
        neighbour.distance_db = std::sqrt(std::max(0.0, neighbour.distance_db + squared_scan));
    }
}

Vec3 RadioMap::mean_position_m(std::span<const Neighbour> neighbours, bool weighted) const {
    constexpr double exact_match_db = 1e-6;
    Vec3 sum_m;
    double total = 0.0;
    for (const Neighbour& neighbour : neighbours) {
        const double weight = weighted ? 1.0 / std::max(neighbour.distance_db, exact_match_db) : 1.0;
        sum_m = sum_m + weight * fingerprints_[neighbour.fingerprint].position_m;
        total += weight;
    }
    return (1.0 / total) * sum_m;
}

}  // namespace rangerig
