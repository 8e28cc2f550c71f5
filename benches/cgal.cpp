// cd2d in plain doubles, in CGAL's exact types, and as surd generates it. cgal.rs builds this.
#include <CGAL/CORE_Expr.h>
#include <CGAL/Interval_nt.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "cd2d.elim.h"

namespace {

template <typename N> N theta(const N &sx, const N &sy, const N &vx, const N &vy, const N &eps, const N &D) {
    using CGAL::sqrt;
    const N a = vx * vx + vy * vy;
    const N b = sx * vx + sy * vy;
    const N c = sx * sx + sy * sy - D * D;
    return (-b + eps * sqrt(b * b - a * c)) / a;
}

template <typename N>
bool conflict(const N &sx, const N &sy, const N &vx, const N &vy, const N &B, const N &T,
              const N &D, const N &Entry, const N &Exit) {
    if (vx == 0 && vy == 0 && sx * sx + sy * sy < D * D) {
        return B < T;
    }
    const N det = sx * vy - sy * vx;
    if (!(D * D * (vx * vx + vy * vy) - det * det > 0)) {
        return false;
    }
    const N entry = theta(sx, sy, vx, vy, Entry, D);
    const N exit = theta(sx, sy, vx, vy, Exit, D);
    const N after_start = entry > B ? entry : B;
    const N before_end = exit < T ? exit : T;
    return (after_start < T ? after_start : T) < (before_end > B ? before_end : B);
}

// Each contender has the generated signature, and none is inlined into the timing loop.
using Detector = int (*)(double, double, double, double, double, double, double, double, double, bool *);

int in_doubles(double sx, double sy, double vx, double vy, double B, double T, double D,
               double Entry, double Exit, bool *result) {
    *result = conflict<double>(sx, sy, vx, vy, B, T, D, Entry, Exit);
    return 0;
}

int in_cgal(double sx, double sy, double vx, double vy, double B, double T, double D,
            double Entry, double Exit, bool *result) {
    try {
        const CGAL::Protect_FPU_rounding<true> upward;
        *result = conflict<CGAL::Interval_nt<false>>(sx, sy, vx, vy, B, T, D, Entry, Exit);
    } catch (const CGAL::Uncertain_conversion_exception &) {
        *result = conflict<CORE::Expr>(sx, sy, vx, vy, B, T, D, Entry, Exit);
    }
    return 0;
}

struct Encounter {
    double sx, sy, vx, vy, T;
};

constexpr double separation = 5;

struct Timing {
    double nanoseconds = INFINITY;
    std::vector<char> answers;
};

void run_once(Detector volatile detector, const std::vector<Encounter> &encounters, Timing &best) {
    best.answers.resize(encounters.size());
    char *answer = best.answers.data();
    const auto start = std::chrono::steady_clock::now();
    for (const Encounter &e : encounters) {
        bool result = false;
        detector(e.sx, e.sy, e.vx, e.vy, 0, e.T, separation, -1, 1, &result);
        *answer++ = static_cast<char>(result);
    }
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    best.nanoseconds = std::min(best.nanoseconds, time.count() / static_cast<double>(encounters.size()));
}

// Says whether surd and CGAL always agree.
bool compare(const char *name, const std::vector<Encounter> &encounters) {
    Timing doubles, ours, cgal;
    for (int run = 0; run < 9; run++) {
        run_once(in_doubles, encounters, doubles);
        run_once(cd2d, encounters, ours);
        run_once(in_cgal, encounters, cgal);
    }
    const auto percent = [&](auto &&holds) {
        double count = 0;
        for (std::size_t i = 0; i < encounters.size(); i++) {
            count += holds(i) ? 100 : 0;
        }
        return count / static_cast<double>(encounters.size());
    };
    std::printf("%s: %zu, of which %.0f%% are conflicts\n", name, encounters.size(),
                percent([&](std::size_t i) { return cgal.answers[i] != 0; }));
    const auto report = [&](const char *who, const Timing &timing) {
        std::printf("  %-8s %9.1f ns %8.2f times doubles %7.2f times surd %5.1f%% wrong\n", who,
                    timing.nanoseconds, timing.nanoseconds / doubles.nanoseconds,
                    timing.nanoseconds / ours.nanoseconds,
                    percent([&](std::size_t i) { return timing.answers[i] != cgal.answers[i]; }));
    };
    report("doubles", doubles);
    report("surd", ours);
    report("CGAL", cgal);
    return ours.answers == cgal.answers;
}

std::vector<Encounter> encounters(std::size_t count, double distance, bool ends_at_entry) {
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> position(-distance, distance), speed(-0.25, 0.25);
    std::vector<Encounter> found;
    while (found.size() < count) {
        Encounter e{position(random), position(random), speed(random), speed(random), 300};
        if (ends_at_entry) {
            e.T = theta<double>(e.sx, e.sy, e.vx, e.vy, -1, separation);
        }
        if (e.T > 0) {
            found.push_back(e);
        }
    }
    return found;
}

} // namespace

int main() {
    const bool far = compare("random encounters within 100", encounters(200000, 100, false));
    const bool near = compare("random encounters within 20", encounters(200000, 20, false));
    const bool tied = compare("T is the entry time in doubles", encounters(5000, 20, true));
    return far && near && tied ? 0 : 1;
}
