// Shewchuk's predicates.c is no part of this repository. If it is linked in, its names have a prefix,
// since the generated code has the same ones.
#include "formulas.h"
#include "rivals.h"

extern "C" {
[[gnu::weak]] void shewchuk_exactinit();
[[gnu::weak]] double shewchuk_orient2d(const double *, const double *, const double *);
[[gnu::weak]] double shewchuk_incircle(const double *, const double *, const double *, const double *);
[[gnu::weak]] double shewchuk_orient3d(const double *, const double *, const double *, const double *);
[[gnu::weak]] double shewchuk_insphere(const double *, const double *, const double *, const double *, const double *);
}

namespace race {
namespace {

// Passes the points, which begin at these offsets among the coordinates.
template <auto determinant, std::size_t... offsets> struct SignOf {
    template <typename... Doubles> static int decide(Doubles... x) {
        const std::array<double, sizeof...(x)> coordinates{x...};
        const double value = determinant(&coordinates[offsets]...);
        return static_cast<int>(value > 0) - static_cast<int>(value < 0);
    }
};

} // namespace

Field by_shewchuk() {
    if (shewchuk_exactinit == nullptr) {
        return {};
    }
    shewchuk_exactinit();
    return {
        {"orient2d", contender<Orient2d, SignOf<shewchuk_orient2d, 0, 2, 4>>("Shewchuk")},
        {"incircle", contender<Incircle, SignOf<shewchuk_incircle, 0, 2, 4, 6>>("Shewchuk")},
        {"orient3d", contender<Orient3d, SignOf<shewchuk_orient3d, 0, 3, 6, 9>>("Shewchuk")},
        {"insphere", contender<Insphere, SignOf<shewchuk_insphere, 0, 3, 6, 9, 12>>("Shewchuk")},
    };
}

} // namespace race
