// Seeded inputs of several kinds, for any program that says what its inputs mean.
#pragma once

#include <random>
#include <set>
#include <string>
#include <vector>

#include "contender.h"

namespace race {

enum class Kind { random, near_tie, grid, repeated, mixed_sizes };

// The inputs of one call.
using Call = std::vector<double>;

using Random = std::mt19937_64;

// An input whose ends are equal is a constant, in every kind.
struct Range {
    double low, high;
};

struct Program {
    std::string name;
    std::vector<Range> ranges;
    // Whether to keep a call. It must be exact in refusing those at which the source is undefined.
    std::function<bool(const Call &)> admits;
    // Moves a call to a tie, as doubles compute that. Says whether it could.
    std::function<bool(Call &, Random &)> tie = nullptr;
    // Makes two of a call's points the same.
    std::function<void(Call &, Random &)> repeat = nullptr;
    // The kinds at which its peer often falls back on CORE, which is slow enough to need fewer calls.
    std::set<Kind> slow = {};
};

double uniform(Random &random, Range range);

std::size_t below(Random &random, std::size_t count);

Inputs draw(const Program &program, Kind kind, std::size_t calls);

// The programs whose results are signs or truth values.
std::vector<Program> predicates();

// The programs whose results are reals, with inputs at which they compute them.
std::vector<Program> constructions();

// cd2d for aircraft that are at most this far apart in each coordinate.
Program encounters_within(double distance);

} // namespace race
