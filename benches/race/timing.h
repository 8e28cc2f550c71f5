// One row of the race.
#pragma once

#include <optional>
#include <string>

#include "contender.h"

namespace race {

struct Time {
    std::string name;
    double nanoseconds;
};

struct Row {
    Time doubles, surd;
    // The fastest of CGAL's, and Shewchuk's, where the program has them.
    std::optional<Time> peer, shewchuk;
    // Whether surd always returned 0, with the answer of every exact rival.
    bool is_right;
};

// Times all who have this program. Prints the first input at which surd differs from an exact rival.
Row time_row(const std::string &program, const Inputs &inputs, std::size_t calls);

} // namespace race
