// The predicates that CGAL's kernel has. In space its signs are the opposite of ours.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include "formulas.h"
#include "rivals.h"

namespace race {
namespace {

using Point2 = CGAL::Epick::Point_2;
using Point3 = CGAL::Epick::Point_3;

struct Orientation2 {
    static int decide(double ax, double ay, double bx, double by, double cx, double cy) {
        return CGAL::orientation(Point2(ax, ay), Point2(bx, by), Point2(cx, cy));
    }
};

struct SideOfCircle {
    static int decide(double ax, double ay, double bx, double by, double cx, double cy, double dx, double dy) {
        return CGAL::side_of_oriented_circle(Point2(ax, ay), Point2(bx, by), Point2(cx, cy), Point2(dx, dy));
    }
};

struct Orientation3 {
    static int decide(double ax, double ay, double az, double bx, double by, double bz, double cx, double cy,
                      double cz, double dx, double dy, double dz) {
        return -CGAL::orientation(Point3(ax, ay, az), Point3(bx, by, bz), Point3(cx, cy, cz), Point3(dx, dy, dz));
    }
};

struct SideOfSphere {
    static int decide(double ax, double ay, double az, double bx, double by, double bz, double cx, double cy,
                      double cz, double dx, double dy, double dz, double ex, double ey, double ez) {
        return -CGAL::side_of_oriented_sphere(Point3(ax, ay, az), Point3(bx, by, bz), Point3(cx, cy, cz),
                                              Point3(dx, dy, dz), Point3(ex, ey, ez));
    }
};

} // namespace

Field in_epick() {
    return {
        {"orient2d", contender<Orient2d, Orientation2>("Epick")},
        {"incircle", contender<Incircle, SideOfCircle>("Epick")},
        {"orient3d", contender<Orient3d, Orientation3>("Epick")},
        {"insphere", contender<Insphere, SideOfSphere>("Epick")},
    };
}

} // namespace race
