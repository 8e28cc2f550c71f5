// What each program's inputs mean: their ranges, where it is defined, and where it ties.
#include <gmpxx.h>

#include <numeric>

#include "formulas.h"
#include "inputs.h"

namespace race {
namespace {

using Exact = mpq_class;

// Rounding down gives a grid of 4 points a side, on which ties are common.
constexpr Range coordinate{-2, 2};

std::vector<Range> coordinates(std::size_t count, const std::vector<Range> &then = {}) {
    std::vector<Range> ranges(count, coordinate);
    ranges.insert(ranges.end(), then.begin(), then.end());
    return ranges;
}

// A constant term, and then a factor and a radicand for each root.
std::vector<Range> sum_of_roots(std::size_t count) {
    std::vector<Range> ranges{coordinate};
    for (std::size_t i = 0; i < count; i++) {
        ranges.insert(ranges.end(), {coordinate, {0, 5}});
    }
    return ranges;
}

bool always(const Call &) { return true; }

// Whether the line through the points at the offsets a and b crosses that through c and d.
bool cross(const Call &x, std::size_t a, std::size_t b, std::size_t c, std::size_t d) {
    return (Exact(x[b]) - x[a]) * (Exact(x[d + 1]) - x[c + 1]) != (Exact(x[b + 1]) - x[a + 1]) * (Exact(x[d]) - x[c]);
}

bool lines_cross(const Call &x) { return cross(x, 0, 2, 4, 6); }

bool is_triangle(const Call &x) { return cross(x, 0, 2, 0, 4); }

bool meets(const Approach<Exact> &approach) { return approach.a > 0 && approach.discriminant >= 0; }

template <typename N> Approach<N> to_circle(const Call &x, std::size_t circle) {
    const N px = x[0], py = x[1];
    return {px - x[4 + 2 * circle], py - x[5 + 2 * circle], x[2] - px, x[3] - py, x[8 + circle]};
}

bool hits_both(const Call &x) { return meets(to_circle<Exact>(x, 0)) && meets(to_circle<Exact>(x, 1)); }

bool comes_within(const Call &x) { return meets({x[0], x[1], x[2], x[3], x[4]}); }

bool has_real_root(const Call &x) { return x[0] != 0 && Exact(x[1]) * x[1] >= 4 * Exact(x[0]) * x[2]; }

// Puts the last point in the line or plane of the others.
template <std::size_t dimension> bool flatten(Call &x, Random &random) {
    double *last = &x[dimension * dimension];
    std::copy_n(x.begin(), dimension, last);
    for (std::size_t point = 1; point < dimension; point++) {
        const double weight = uniform(random, {-1, 2});
        for (std::size_t i = 0; i < dimension; i++) {
            last[i] += weight * (x[point * dimension + i] - x[i]);
        }
    }
    return true;
}

// Puts all points on one circle or sphere.
template <std::size_t dimension> bool onto_sphere(Call &x, Random &random) {
    const double radius = uniform(random, {1, 4});
    std::array<double, dimension> middle{};
    std::generate(middle.begin(), middle.end(), [&] { return uniform(random, coordinate); });
    for (std::size_t at = 0; at < x.size(); at += dimension) {
        double *point = &x[at];
        const double scale = radius / sqrt(std::inner_product(point, point + dimension, point, 0.0));
        for (std::size_t i = 0; i < dimension; i++) {
            point[i] = middle[i] + scale * point[i];
        }
    }
    return true;
}

// Moves the last point, so that the line through the last two meets `target`.
bool aim_at(Point<double> target, Call &x, Random &random) {
    double *line = &x[x.size() - 4];
    const double weight = uniform(random, {0.5, 2});
    line[2] = line[0] + weight * (target.x - line[0]);
    line[3] = line[1] + weight * (target.y - line[1]);
    return true;
}

bool through_crossing(Call &x, Random &random) {
    return aim_at(crossing_point(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]), x, random);
}

bool through_centre(Call &x, Random &random) { return aim_at(centre(x[0], x[1], x[2], x[3], x[4], x[5]), x, random); }

bool ends_at_entry(Call &x, Random &) {
    x[5] = Approach<double>(x[0], x[1], x[2], x[3], x[6]).entry();
    return x[5] > 0;
}

bool as_long_as_detour(Call &x, Random &) {
    x[6] = length(x[4] - x[0], x[5] - x[1]) + length(x[4] - x[2], x[5] - x[3]);
    return true;
}

// Draws the second circle through the point where the line enters the first. It must enter there too.
bool enters_both_at_once(Call &x, Random &) {
    const double vx = x[2] - x[0], vy = x[3] - x[1], time = to_circle<double>(x, 0).entry();
    const double outward_x = x[0] + time * vx - x[6], outward_y = x[1] + time * vy - x[7];
    x[9] = length(outward_x, outward_y);
    return outward_x * vx + outward_y * vy < 0;
}

bool a_billionth_off(Call &x, Random &random) {
    const double offset = uniform(random, {0.5e-9, 2e-9});
    x[0] = below(random, 2) == 0 ? offset : -offset;
    for (std::size_t term = 1; term < x.size(); term += 2) {
        x[0] -= x[term] * sqrt(x[term + 1]);
    }
    return true;
}

std::pair<std::size_t, std::size_t> two_below(Random &random, std::size_t count) {
    const std::size_t first = below(random, count);
    return {first, (first + 1 + below(random, count - 1)) % count};
}

template <std::size_t points, std::size_t dimension> void copy_point(Call &x, Random &random) {
    const auto [from, to] = two_below(random, points);
    std::copy_n(&x[from * dimension], dimension, &x[to * dimension]);
}

// cd2d takes differences, so two aircraft with the same position or velocity make one of them zero.
void same_position_or_velocity(Call &x, Random &random) { std::fill_n(&x[2 * below(random, 2)], 2, 0.0); }

// A centre that is repeated brings its radius along.
void copy_point_or_circle(Call &x, Random &random) {
    copy_point<4, 2>(x, random);
    if (x[4] == x[6]) {
        x[9] = x[8];
    }
}

// A sum of roots has no points. One of its terms is repeated, with either sign.
void copy_term(Call &x, Random &random) {
    const auto [from, to] = two_below(random, x.size() / 2);
    x[1 + 2 * to] = below(random, 2) == 0 ? x[1 + 2 * from] : -x[1 + 2 * from];
    x[2 + 2 * to] = x[2 + 2 * from];
}

} // namespace

std::vector<Program> predicates() {
    const Range radius{1, 4};
    const std::vector<Range> encounter = coordinates(4, {{0, 0}, {1, 4}, {1, 3}, {-1, -1}, {1, 1}});
    return {
        {"orient2d", coordinates(6), always, flatten<2>, copy_point<3, 2>},
        {"incircle", coordinates(8), always, onto_sphere<2>, copy_point<4, 2>},
        {"orient3d", coordinates(12), always, flatten<3>, copy_point<4, 3>},
        {"insphere", coordinates(15), always, onto_sphere<3>, copy_point<5, 3>},
        {"side-of-crossing", coordinates(12), lines_cross, through_crossing, copy_point<6, 2>},
        {"side-of-centre", coordinates(10), is_triangle, through_centre, copy_point<5, 2>},
        {"cd2d", encounter, always, ends_at_entry, same_position_or_velocity, {Kind::near_tie}},
        {"detour", coordinates(6, {{1, 8}}), always, as_long_as_detour, copy_point<3, 2>, {Kind::near_tie}},
        {"order-of-hits", coordinates(8, {radius, radius}), hits_both, enters_both_at_once, copy_point_or_circle,
         {Kind::near_tie, Kind::repeated, Kind::mixed_sizes}},
        {"roots-3", sum_of_roots(3), always, a_billionth_off, copy_term},
        {"roots-4", sum_of_roots(4), always, a_billionth_off, copy_term},
    };
}

std::vector<Program> constructions() {
    const Range position{-4e4, 4e4}, speed{-300, 300};
    return {
        {"entry-time", {position, position, speed, speed, {5e3, 1e4}}, comes_within},
        {"crossing", coordinates(8), lines_cross},
        {"small-root", coordinates(3), has_real_root},
        {"distance", coordinates(4), always},
        {"unit-vector", coordinates(3), [](const Call &x) { return x[0] != 0; }},
    };
}

Program encounters_within(double distance) {
    const Range position{-distance, distance}, speed{-0.25, 0.25};
    return {"cd2d", {position, position, speed, speed, {0, 0}, {300, 300}, {5, 5}, {-1, -1}, {1, 1}}, always};
}

} // namespace race
