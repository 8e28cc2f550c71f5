// Whom surd races. Each function gives its contenders under the name of their program.
#pragma once

#include <map>
#include <string>

#include "contender.h"

namespace race {

using Field = std::map<std::string, Contender>;

// Plain doubles, which are not exact.
Field in_doubles();

// The predicates of CGAL's kernel Epick.
Field in_epick();

// CGAL's intervals, with one of its exact types behind them.
Field in_intervals();

// Shewchuk's predicates, if they were linked in.
Field by_shewchuk();

// The generated code.
Field by_surd();

} // namespace race
