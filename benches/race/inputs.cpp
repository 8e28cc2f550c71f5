// The five kinds of input.
#include "inputs.h"

#include <algorithm>
#include <cmath>

namespace race {

// Not the standard's distribution: that differs between libraries, and leaves low bits zero near 0.
double uniform(Random &random, Range range) {
    const long double fraction = std::ldexp(static_cast<long double>(random()), -64);
    return static_cast<double>(range.low + fraction * (range.high - range.low));
}

// cppcheck-suppress constParameter ; drawing changes the generator
std::size_t below(Random &random, std::size_t count) { return random() % count; }

namespace {

// Makes one or two inputs tiny, as the cosine of a right angle is in doubles, or huge.
void mix_sizes(Call &call, const std::vector<Range> &ranges, Random &random) {
    for (std::size_t left = 1 + below(random, 2); left > 0;) {
        const std::size_t i = below(random, call.size());
        if (ranges[i].low < ranges[i].high) {
            call[i] = uniform(random, ranges[i]) * (below(random, 2) == 0 ? 6e-18 : 1e9);
            left--;
        }
    }
}

// Turns a random call into one of this kind. Says whether it could.
bool make(Kind kind, Call &call, const Program &program, Random &random) {
    switch (kind) {
    case Kind::random:
        break;
    case Kind::near_tie:
        return program.tie(call, random);
    case Kind::grid:
        std::transform(call.begin(), call.end(), call.begin(), [](double x) { return std::floor(x); });
        break;
    case Kind::repeated:
        program.repeat(call, random);
        break;
    case Kind::mixed_sizes:
        mix_sizes(call, program.ranges, random);
        break;
    }
    return true;
}

} // namespace

Inputs draw(const Program &program, Kind kind, std::size_t calls) {
    Random random(1);
    Inputs inputs;
    Call call(program.ranges.size());
    const auto is_finite = [](double x) { return std::isfinite(x); };
    while (inputs.size() < calls * call.size()) {
        std::transform(program.ranges.begin(), program.ranges.end(), call.begin(),
                       [&](Range range) { return uniform(random, range); });
        if (make(kind, call, program, random) && std::all_of(call.begin(), call.end(), is_finite) &&
            program.admits(call)) {
            inputs.insert(inputs.end(), call.begin(), call.end());
        }
    }
    return inputs;
}

} // namespace race
