// Every program in plain doubles.
#include "formulas.h"
#include "rivals.h"

namespace race {
namespace {

struct Credulous {
    static int compare(double x, double y) { return static_cast<int>(x > y) - static_cast<int>(x < y); }
    static int sign(double x) { return compare(x, 0); }
    static bool is_less(double x, double y) { return x < y; }
    static bool is_zero(double x) { return x == 0; }
};

template <typename Predicate> struct Plain {
    template <typename... Doubles> static auto decide(Doubles... x) {
        const Credulous judge;
        return Predicate::decide(judge, x...);
    }
};

template <typename Predicate> Contender plain() { return contender<Predicate, Plain<Predicate>>("doubles"); }

int entry_time(double sx, double sy, double vx, double vy, double D, double *time) {
    const Approach<double> approach(sx, sy, vx, vy, D);
    *time = approach.a > 0 && approach.discriminant >= 0 ? approach.entry() : -1;
    return 0;
}

int crossing(double ax, double ay, double bx, double by, double cx, double cy, double dx, double dy, double *x,
             double *y) {
    const Point<double> point = crossing_point(ax, ay, bx, by, cx, cy, dx, dy);
    *x = point.x;
    *y = point.y;
    return 0;
}

int small_root(double a, double b, double c, double *root) {
    *root = (-b + sqrt(b * b - 4 * a * c)) / (2 * a);
    return 0;
}

int distance(double ax, double ay, double bx, double by, double *result) {
    *result = length(ax - bx, ay - by);
    return 0;
}

int unit_vector(double x, double y, double z, double *ux, double *uy, double *uz) {
    const double norm = sqrt(x * x + y * y + z * z);
    *ux = x / norm;
    *uy = y / norm;
    *uz = z / norm;
    return 0;
}

} // namespace

Field in_doubles() {
    return {
        {"orient2d", plain<Orient2d>()},
        {"incircle", plain<Incircle>()},
        {"orient3d", plain<Orient3d>()},
        {"insphere", plain<Insphere>()},
        {"side-of-crossing", plain<SideOfCrossing>()},
        {"side-of-centre", plain<SideOfCentre>()},
        {"cd2d", plain<Cd2d>()},
        {"detour", plain<Detour>()},
        {"order-of-hits", plain<OrderOfHits>()},
        {"roots-3", plain<Roots3>()},
        {"roots-4", plain<Roots4>()},
        {"entry-time", contender("doubles", entry_time)},
        {"crossing", contender("doubles", crossing)},
        {"small-root", contender("doubles", small_root)},
        {"distance", contender("doubles", distance)},
        {"unit-vector", contender("doubles", unit_vector)},
    };
}

} // namespace race
