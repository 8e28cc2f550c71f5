// A function in the race, and the loop that calls it.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace race {

// The inputs of many calls, one after the other.
using Inputs = std::vector<double>;

// The first result of each call.
using Answers = std::vector<double>;

struct Contender {
    std::string name;
    // Makes as many calls as there are answers to fill. Says whether each returned 0.
    std::function<bool(const Inputs &, Answers &)> run;
};

template <typename Result, typename Function, std::size_t... In, std::size_t... Out>
bool call_all(Function function, const Inputs &inputs, Answers &answers, std::index_sequence<In...>,
              std::index_sequence<Out...>) {
    const double *x = inputs.data();
    int statuses = 0;
    for (double &answer : answers) {
        std::array<Result, sizeof...(Out)> results{};
        statuses |= function(x[In]..., &results[Out]...);
        answer = static_cast<double>(results[0]);
        x += sizeof...(In);
    }
    // cppcheck-suppress knownConditionTrueFalse ; it does not follow the call with the packs
    return statuses == 0;
}

// Takes a function with the signature of generated code. It is called through its pointer, so
// that no contender is inlined into the loop.
template <typename... Parameters> Contender contender(const std::string &name, int (*function)(Parameters...)) {
    constexpr std::size_t all = sizeof...(Parameters);
    constexpr std::size_t arity = (std::size_t{std::is_same_v<Parameters, double>} + ...);
    using Result = std::remove_pointer_t<std::tuple_element_t<arity, std::tuple<Parameters...>>>;
    return {name, [function](const Inputs &inputs, Answers &answers) {
                const volatile auto hidden = function;
                return call_all<Result>(hidden, inputs, answers, std::make_index_sequence<arity>(),
                                        std::make_index_sequence<all - arity>());
            }};
}

template <std::size_t> using Double = double;

template <typename Method, typename Result, std::size_t... In> struct AsGenerated {
    static int call(Double<In>... x, Result *result) {
        *result = static_cast<Result>(Method::decide(x...));
        return 0;
    }
};

template <typename Method, typename Result, std::size_t... In>
Contender with_parameters(const std::string &name, std::index_sequence<In...>) {
    return contender(name, &AsGenerated<Method, Result, In...>::call);
}

// Gives `Method::decide` the signature of the code that surd generates for `Predicate`.
template <typename Predicate, typename Method> Contender contender(const std::string &name) {
    return with_parameters<Method, typename Predicate::Result>(name, std::make_index_sequence<Predicate::arity>());
}

} // namespace race
