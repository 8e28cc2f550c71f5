// Timing the contenders, and comparing their answers.
#include "timing.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

#include "rivals.h"

namespace race {
namespace {

// A row gets at least so many passes, and more until it has taken so long.
constexpr int least_passes = 3;
constexpr double least_nanoseconds = 1e8;

// The thread's own time, which other load disturbs less than the clock's.
double now() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e9 * static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec);
}

struct Lane {
    const Contender *contender;
    Answers answers;
    double best = INFINITY;
    bool returned_zero = true;

    void run(const Inputs &inputs) {
        const double start = now();
        returned_zero = contender->run(inputs, answers) && returned_zero;
        best = std::min(best, now() - start);
    }

    Time time() const { return {contender->name, best / static_cast<double>(answers.size())}; }
};

bool agree(const std::string &program, const Inputs &inputs, const Lane &surd, const Lane &rival) {
    const auto [ours, theirs] = std::mismatch(surd.answers.begin(), surd.answers.end(), rival.answers.begin());
    if (ours == surd.answers.end()) {
        return true;
    }
    std::fprintf(stderr, "%s: surd says %g, but %s says %g, at", program.c_str(), *ours,
                 rival.contender->name.c_str(), *theirs);
    const std::size_t arity = inputs.size() / surd.answers.size();
    const auto call = static_cast<std::size_t>(ours - surd.answers.begin());
    for (std::size_t i = 0; i < arity; i++) {
        std::fprintf(stderr, " %a", inputs[call * arity + i]);
    }
    std::fprintf(stderr, "\n");
    return false;
}

} // namespace

Row time_row(const std::string &program, const Inputs &inputs, std::size_t calls) {
    static const Field fields[] = {in_doubles(), by_surd(), in_epick(), in_intervals(), by_shewchuk()};
    std::vector<Lane> lanes;
    for (const Field &field : fields) {
        if (const auto found = field.find(program); found != field.end()) {
            lanes.push_back({&found->second, Answers(calls)});
        }
    }
    const double start = now();
    for (int pass = 0; pass < least_passes || now() - start < least_nanoseconds; pass++) {
        for (Lane &lane : lanes) {
            lane.run(inputs);
        }
    }

    const Lane &surd = lanes.at(1);
    Row row{lanes.at(0).time(), surd.time(), std::nullopt, std::nullopt, surd.returned_zero};
    if (!surd.returned_zero) {
        std::fprintf(stderr, "%s: surd returned a status other than 0\n", program.c_str());
    }
    for (auto rival = lanes.begin() + 2; rival != lanes.end(); ++rival) {
        row.is_right = agree(program, inputs, surd, *rival) && row.is_right;
        const Time time = rival->time();
        std::optional<Time> &column = time.name == "Shewchuk" ? row.shewchuk : row.peer;
        if (!column || time.nanoseconds < column->nanoseconds) {
            column = time;
        }
    }
    return row;
}

} // namespace race
