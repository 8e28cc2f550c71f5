// Every predicate in CGAL's intervals. Where they cannot tell, Mpzf decides a polynomial and CORE the rest.
#include <CGAL/CORE_Expr.h>
#include <CGAL/Interval_nt.h>
#include <CGAL/Mpzf.h>

#include "formulas.h"
#include "rivals.h"

namespace race {

using Interval = CGAL::Interval_nt<false>;

template <> inline Interval squared(const Interval &x) { return CGAL::square(x); }
template <> inline CGAL::Mpzf squared(const CGAL::Mpzf &x) { return CGAL::square(x); }

// These need no test, so overlapping operands do not make them fail.
template <> inline Interval least(const Interval &x, const Interval &y) { return CGAL::min(x, y); }
template <> inline Interval greatest(const Interval &x, const Interval &y) { return CGAL::max(x, y); }

namespace {

// Notes a test that intervals cannot decide, where CGAL's own conversion would throw.
class Wary {
  public:
    template <typename N> int compare(const N &x, const N &y) { return settle(CGAL::compare(x, y)); }
    template <typename N> int sign(const N &x) { return settle(CGAL::sign(x)); }
    template <typename N> bool is_less(const N &x, const N &y) { return settle(x < y); }
    template <typename N> bool is_zero(const N &x) { return settle(CGAL::is_zero(x)); }
    bool is_sure() const { return sure; }

  private:
    template <typename Answer> auto settle(const Answer &answer) {
        sure = sure && CGAL::is_certain(answer);
        return CGAL::make_uncertain(answer).inf();
    }

    bool sure = true;
};

template <typename Predicate> struct WithoutDivision : Predicate {
    template <typename... Numbers> static int decide(Wary &judge, const Numbers &...x) {
        return Predicate::polynomial(judge, x...);
    }
};

template <typename Predicate, typename Exact> struct Filtered {
    template <typename... Doubles> static auto decide(Doubles... x) {
        {
            const CGAL::Protect_FPU_rounding<true> upward;
            Wary judge;
            const auto answer = Predicate::decide(judge, Interval(x)...);
            if (judge.is_sure()) {
                return answer;
            }
        }
        return exactly(x...);
    }

    // Out of line, so that the filter does not pay for this frame.
    template <typename... Doubles> [[gnu::noinline]] static auto exactly(Doubles... x) {
        Wary judge;
        return Predicate::decide(judge, Exact(x)...);
    }
};

template <typename Predicate> Contender over_mpzf() {
    return contender<Predicate, Filtered<Predicate, CGAL::Mpzf>>("intervals, Mpzf");
}

template <typename Predicate> Contender over_core() {
    return contender<Predicate, Filtered<Predicate, CORE::Expr>>("intervals, CORE");
}

} // namespace

Field in_intervals() {
    return {
        {"orient2d", over_mpzf<Orient2d>()},
        {"incircle", over_mpzf<Incircle>()},
        {"orient3d", over_mpzf<Orient3d>()},
        {"insphere", over_mpzf<Insphere>()},
        {"side-of-crossing", over_mpzf<WithoutDivision<SideOfCrossing>>()},
        {"side-of-centre", over_mpzf<WithoutDivision<SideOfCentre>>()},
        {"cd2d", over_core<Cd2d>()},
        {"detour", over_core<Detour>()},
        {"order-of-hits", over_core<OrderOfHits>()},
        {"roots-3", over_core<Roots3>()},
        {"roots-4", over_core<Roots4>()},
    };
}

} // namespace race
