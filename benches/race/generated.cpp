// The code that surd generates from the .surd files here, and from three of the examples.
#include "cd2d.elim.h"
#include "crossing.elim.h"
#include "detour.elim.h"
#include "distance.elim.h"
#include "entry-time.elim.h"
#include "incircle.elim.h"
#include "insphere.elim.h"
#include "order-of-hits.elim.h"
#include "orient2d.elim.h"
#include "orient3d.elim.h"
#include "roots-3.elim.h"
#include "roots-4.elim.h"
#include "side-of-centre.elim.h"
#include "side-of-crossing.elim.h"
#include "small-root.elim.h"
#include "unit-vector.elim.h"

#include "rivals.h"

race::Field race::by_surd() {
    return {
        {"orient2d", contender("surd", ::orient2d)},
        {"incircle", contender("surd", ::incircle)},
        {"orient3d", contender("surd", ::orient3d)},
        {"insphere", contender("surd", ::insphere)},
        {"side-of-crossing", contender("surd", ::side_of_crossing)},
        {"side-of-centre", contender("surd", ::side_of_centre)},
        {"cd2d", contender("surd", ::cd2d)},
        {"detour", contender("surd", ::detour)},
        {"order-of-hits", contender("surd", ::order_of_hits)},
        {"roots-3", contender("surd", ::roots_3)},
        {"roots-4", contender("surd", ::roots_4)},
        {"entry-time", contender("surd", ::entry_time)},
        {"crossing", contender("surd", ::crossing)},
        {"small-root", contender("surd", ::small_root)},
        {"distance", contender("surd", ::distance)},
        {"unit-vector", contender("surd", ::unit_vector)},
    };
}
