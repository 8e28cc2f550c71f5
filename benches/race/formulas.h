// The predicates as a C++ programmer writes them, for any type of number.
//
// `decide` follows the .surd file. Where that divides but has no root, `polynomial` decides the same
// without dividing. Every sign is taken by a judge, so that intervals can fail without an exception.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace race {

using std::sqrt;

// Specialised for the types that have something better.
template <typename N> N squared(const N &x) { return x * x; }
template <typename N> N least(const N &x, const N &y) { return std::min(x, y); }
template <typename N> N greatest(const N &x, const N &y) { return std::max(x, y); }

template <typename R, std::size_t count> struct Signature {
    using Result = R;
    static constexpr std::size_t arity = count;
};

struct Orient2d : Signature<std::int64_t, 6> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy) {
        return judge.compare((ax - cx) * (by - cy), (ay - cy) * (bx - cx));
    }
};

struct Incircle : Signature<std::int64_t, 8> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy,
                      const N &dx, const N &dy) {
        const N adx = ax - dx, ady = ay - dy, bdx = bx - dx, bdy = by - dy, cdx = cx - dx, cdy = cy - dy;
        return judge.sign((squared(adx) + squared(ady)) * (bdx * cdy - cdx * bdy) +
                          (squared(bdx) + squared(bdy)) * (cdx * ady - adx * cdy) +
                          (squared(cdx) + squared(cdy)) * (adx * bdy - bdx * ady));
    }
};

struct Orient3d : Signature<std::int64_t, 12> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &az, const N &bx, const N &by, const N &bz,
                      const N &cx, const N &cy, const N &cz, const N &dx, const N &dy, const N &dz) {
        const N adx = ax - dx, ady = ay - dy, bdx = bx - dx, bdy = by - dy, cdx = cx - dx, cdy = cy - dy;
        return judge.sign((az - dz) * (bdx * cdy - cdx * bdy) + (bz - dz) * (cdx * ady - adx * cdy) +
                          (cz - dz) * (adx * bdy - bdx * ady));
    }
};

struct Insphere : Signature<std::int64_t, 15> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &az, const N &bx, const N &by, const N &bz,
                      const N &cx, const N &cy, const N &cz, const N &dx, const N &dy, const N &dz, const N &ex,
                      const N &ey, const N &ez) {
        const N aex = ax - ex, aey = ay - ey, aez = az - ez, bex = bx - ex, bey = by - ey, bez = bz - ez;
        const N cex = cx - ex, cey = cy - ey, cez = cz - ez, dex = dx - ex, dey = dy - ey, dez = dz - ez;
        const N ab = aex * bey - bex * aey, ac = aex * cey - cex * aey, ad = aex * dey - dex * aey;
        const N bc = bex * cey - cex * bey, bd = bex * dey - dex * bey, cd = cex * dey - dex * cey;
        return judge.sign((squared(dex) + squared(dey) + squared(dez)) * (aez * bc - bez * ac + cez * ab) -
                          (squared(cex) + squared(cey) + squared(cez)) * (aez * bd - bez * ad + dez * ab) +
                          (squared(bex) + squared(bey) + squared(bez)) * (aez * cd - cez * ad + dez * ac) -
                          (squared(aex) + squared(aey) + squared(aez)) * (bez * cd - cez * bd + dez * bc));
    }
};

template <typename N> struct Point {
    N x, y;
};

// Where the lines ab and cd meet.
template <typename N>
Point<N> crossing_point(const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy, const N &dx,
                        const N &dy) {
    const N t = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / ((bx - ax) * (dy - cy) - (by - ay) * (dx - cx));
    return {ax + t * (bx - ax), ay + t * (by - ay)};
}

struct SideOfCrossing : Signature<std::int64_t, 12> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy,
                      const N &dx, const N &dy, const N &px, const N &py, const N &qx, const N &qy) {
        const Point<N> crossing = crossing_point(ax, ay, bx, by, cx, cy, dx, dy);
        return Orient2d::decide(judge, crossing.x, crossing.y, px, py, qx, qy);
    }

    template <typename Judge, typename N>
    static int polynomial(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy,
                          const N &dx, const N &dy, const N &px, const N &py, const N &qx, const N &qy) {
        const N ux = bx - ax, uy = by - ay, vx = dx - cx, vy = dy - cy, lx = px - qx, ly = py - qy;
        const N along = (cx - ax) * vy - (cy - ay) * vx, area = ux * vy - uy * vx;
        return judge.sign(area) * judge.compare(area * ((ax - qx) * ly - (ay - qy) * lx), along * (uy * lx - ux * ly));
    }
};

// The centre of the circle through a, b and c.
template <typename N> Point<N> centre(const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy) {
    const N ux = bx - ax, uy = by - ay, vx = cx - ax, vy = cy - ay;
    const N uu = squared(ux) + squared(uy), vv = squared(vx) + squared(vy), w = 2 * (ux * vy - uy * vx);
    return {ax + (vy * uu - uy * vv) / w, ay + (ux * vv - vx * uu) / w};
}

struct SideOfCentre : Signature<std::int64_t, 10> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy,
                      const N &px, const N &py, const N &qx, const N &qy) {
        const Point<N> middle = centre(ax, ay, bx, by, cx, cy);
        return Orient2d::decide(judge, middle.x, middle.y, px, py, qx, qy);
    }

    template <typename Judge, typename N>
    static int polynomial(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &cx, const N &cy,
                          const N &px, const N &py, const N &qx, const N &qy) {
        const N ux = bx - ax, uy = by - ay, vx = cx - ax, vy = cy - ay, lx = px - qx, ly = py - qy;
        const N uu = squared(ux) + squared(uy), vv = squared(vx) + squared(vy), area = ux * vy - uy * vx;
        return judge.sign(area) * judge.compare((area + area) * ((ax - qx) * ly - (ay - qy) * lx),
                                                (ux * vv - vx * uu) * lx - (vy * uu - uy * vv) * ly);
    }
};

template <typename N> N length(const N &x, const N &y) { return sqrt(squared(x) + squared(y)); }

struct Detour : Signature<std::int64_t, 7> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &ax, const N &ay, const N &bx, const N &by, const N &px, const N &py,
                      const N &L) {
        return judge.compare(length<N>(px - ax, py - ay) + length<N>(px - bx, py - by), L);
    }
};

// The equation a t^2 + 2 b t + c = 0 for the times at which s + t v is `radius` from the origin.
template <typename N> struct Approach {
    N a, b, discriminant;

    Approach(const N &sx, const N &sy, const N &vx, const N &vy, const N &radius)
        : a(squared(vx) + squared(vy)), b(sx * vx + sy * vy),
          discriminant(squared(b) - a * (squared(sx) + squared(sy) - squared(radius))) {}

    N entry() const { return (-b - sqrt(discriminant)) / a; }
};

struct OrderOfHits : Signature<std::int64_t, 10> {
    template <typename Judge, typename N>
    static int decide(Judge &judge, const N &px, const N &py, const N &qx, const N &qy, const N &ax, const N &ay,
                      const N &bx, const N &by, const N &r, const N &s) {
        const N vx = qx - px, vy = qy - py;
        const Approach<N> first(px - ax, py - ay, vx, vy, r), second(px - bx, py - by, vx, vy, s);
        // The two times have the same positive denominator.
        return judge.compare(second.b + sqrt(second.discriminant), first.b + sqrt(first.discriminant));
    }
};

struct Cd2d : Signature<bool, 9> {
    template <typename Judge, typename N>
    static bool decide(Judge &judge, const N &sx, const N &sy, const N &vx, const N &vy, const N &B, const N &T,
                       const N &D, const N &Entry, const N &Exit) {
        if (judge.is_zero(vx) && judge.is_zero(vy) && judge.is_less(squared(sx) + squared(sy), squared(D))) {
            return judge.is_less(B, T);
        }
        if (!judge.is_less(squared<N>(sx * vy - sy * vx), squared(D) * (squared(vx) + squared(vy)))) {
            return false;
        }
        const Approach<N> approach(sx, sy, vx, vy, D);
        const N root = sqrt(approach.discriminant);
        const N entry = (Entry * root - approach.b) / approach.a, exit = (Exit * root - approach.b) / approach.a;
        return judge.is_less(least(greatest(entry, B), T), greatest(least(exit, T), B));
    }
};

struct Roots3 : Signature<bool, 7> {
    template <typename Judge, typename N>
    static bool decide(Judge &judge, const N &r, const N &p1, const N &q1, const N &p2, const N &q2, const N &p3,
                       const N &q3) {
        return judge.is_less(-r, p1 * sqrt(q1) + p2 * sqrt(q2) + p3 * sqrt(q3));
    }
};

struct Roots4 : Signature<bool, 9> {
    template <typename Judge, typename N>
    static bool decide(Judge &judge, const N &r, const N &p1, const N &q1, const N &p2, const N &q2, const N &p3,
                       const N &q3, const N &p4, const N &q4) {
        return judge.is_less(-r, p1 * sqrt(q1) + p2 * sqrt(q2) + p3 * sqrt(q3) + p4 * sqrt(q4));
    }
};

} // namespace race
