#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "fixtures/sample.h"

namespace rangerig {

/// One transmitter at one surveyed point.
struct Reception {
    std::size_t heard = 0;  ///< in so many of the point's scans
    double mean_dbm = 0.0;  ///< over those
};

/// The scans at one surveyed point, averaged.
struct Fingerprint {
    std::string name;
    Vec3 position_m;
    std::size_t scans = 0;
    std::map<std::string, Reception> signals;  ///< by transmitter

    /// A transmitter that one scan lists twice counts once, at its stronger reading.
    void add(const Scan& scan);
};

struct Neighbour {
    std::size_t fingerprint = 0;
    double distance_db = 0.0;
};

/// Fingerprints, indexed for the search by Euclidean distance between signal strengths. A transmitter that
/// a scan did not hear counts as `unheard_dbm`, in the survey's means as in the scan to be placed.
struct RadioMap {
    RadioMap(std::vector<Fingerprint> fingerprints, double unheard_dbm);

    [[nodiscard]] const std::vector<Fingerprint>& fingerprints() const { return fingerprints_; }
    [[nodiscard]] std::size_t transmitter_count() const { return columns_.size(); }
    [[nodiscard]] bool knows(const std::string& transmitter) const { return columns_.contains(transmitter); }

    /// Fills `nearest` with up to `count` fingerprints, nearest first and ties in the map's order, or with
    /// none if the scan heard none of the map's transmitters. Reusing the vector avoids allocation.
    void find_nearest(const Scan& scan, std::size_t count, std::vector<Neighbour>& nearest) const;
    /// The mean position of some neighbours: plain, or weighted by the inverse of their distances.
    [[nodiscard]] Vec3 mean_position_m(std::span<const Neighbour> neighbours, bool weighted) const;

private:
    struct Entry {
        std::size_t fingerprint;
        double level_db;  ///< above the unheard level
    };

    std::vector<Fingerprint> fingerprints_;
    double unheard_dbm_;
    std::unordered_map<std::string, std::vector<Entry>> columns_;
    std::vector<double> squared_levels_;  ///< summed over each fingerprint
};

}  // namespace rangerig
