// Prints the two tables of the race, or those rows whose names match the regular expression given.
// The status is 1 if surd gave a wrong answer or none. A missed target does not change it.
#include <regex.h>

#include <cmath>
#include <cstdio>

#include "inputs.h"
#include "rivals.h"
#include "timing.h"

namespace race {
namespace {

// More than a branch predictor can learn.
constexpr std::size_t many_calls = 20000;
// For the rows in which CORE decides many calls.
constexpr std::size_t few_calls = 2000;

const std::pair<Kind, const char *> kinds[] = {{Kind::random, "random"},
                                               {Kind::near_tie, "near-tie"},
                                               {Kind::grid, "grid"},
                                               {Kind::repeated, "repeated"},
                                               {Kind::mixed_sizes, "mixed"}};

bool matches(const regex_t &filter, const std::string &name) {
    return regexec(&filter, name.c_str(), 0, nullptr, 0) == 0;
}

bool against_cgal(const regex_t &filter) {
    std::printf("%-26s %8s %9s %9s  %-15s %6s%s\n", "predicate (ns a call)", "doubles", "surd", "peer", "", "ratio",
                by_shewchuk().empty() ? "" : "  Shewchuk");
    bool is_right = true;
    int rows = 0;
    double logarithms = 0;
    std::pair<double, std::string> worst;
    for (const Program &program : predicates()) {
        for (const auto &[kind, kind_name] : kinds) {
            const std::string name = program.name + "/" + kind_name;
            if (!matches(filter, name)) {
                continue;
            }
            const std::size_t calls = program.slow.count(kind) > 0 ? few_calls : many_calls;
            const Row row = time_row(program.name, draw(program, kind, calls), calls);
            const Time &peer = row.peer.value();
            const double ratio = row.surd.nanoseconds / peer.nanoseconds;
            std::printf("%-26s %8.1f %9.1f %9.1f  %-15s %6.2f", name.c_str(), row.doubles.nanoseconds,
                        row.surd.nanoseconds, peer.nanoseconds, peer.name.c_str(), ratio);
            if (row.shewchuk) {
                std::printf(" %9.1f", row.shewchuk->nanoseconds);
            }
            std::printf("\n");
            is_right = is_right && row.is_right;
            rows++;
            logarithms += std::log(ratio);
            worst = std::max(worst, {ratio, name});
        }
    }
    if (rows > 0) {
        std::printf("worst ratio %.2f, in %s (target 1.5)\n", worst.first, worst.second.c_str());
        std::printf("geometric mean %.2f, of %d rows (target 0.5)\n", std::exp(logarithms / rows), rows);
    }
    return is_right;
}

bool against_doubles(const regex_t &filter) {
    std::printf("\n%-26s %8s %9s %9s %7s\n", "random inputs (ns a call)", "doubles", "surd", "ratio", "target");
    bool is_right = true;
    const auto print_row = [&](const Program &program, const char *kind_name, double target) {
        const std::string name = program.name + "/" + kind_name;
        if (matches(filter, name)) {
            const Row row = time_row(program.name, draw(program, Kind::random, many_calls), many_calls);
            std::printf("%-26s %8.1f %9.1f %9.2f %7.1f\n", name.c_str(), row.doubles.nanoseconds,
                        row.surd.nanoseconds, row.surd.nanoseconds / row.doubles.nanoseconds, target);
            is_right = is_right && row.is_right;
        }
    };
    for (const Program &program : constructions()) {
        print_row(program, "result", 10);
    }
    print_row(encounters_within(100), "within-100", 2.5);
    print_row(encounters_within(20), "within-20", 2.5);
    return is_right;
}

} // namespace
} // namespace race

int main(int count, char **arguments) {
    regex_t filter;
    if (count > 2 || regcomp(&filter, count == 2 ? arguments[1] : "", REG_EXTENDED | REG_NOSUB) != 0) {
        std::fprintf(stderr, "usage: race [REGULAR_EXPRESSION]\n");
        return 2;
    }
    const bool predicates_are_right = race::against_cgal(filter);
    const bool results_are_right = race::against_doubles(filter);
    regfree(&filter);
    return predicates_are_right && results_are_right ? 0 : 1;
}
