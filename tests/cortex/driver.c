/* Makes the calls of calls.h, which tests/surd/cortex.rs writes. Prints the status and the result's
 * bits for each, and then the most bytes of stack that one took, all in hexadecimal. */
#include <stdbool.h>
#include <stddef.h>

#include "platform.h"

typedef union {
    uint32_t bits;
    /* cppcheck-suppress unusedStructMember ; calls.h uses it */
    float real;
    /* cppcheck-suppress unusedStructMember ; calls.h uses it */
    bool truth;
} Word;

/* Defines the table `calls`, and CALL(inputs, result). */
#include "calls.h"

#define COUNT (sizeof calls / sizeof calls[0])

/* What a result holds if it was not written. */
#define UNWRITTEN 0x5a5a5a00u

static void print_word(uint32_t word, char after) {
    char text[10];
    for (int i = 0; i < 8; i++) {
        text[i] = "0123456789abcdef"[(word >> (28 - 4 * i)) & 15u];
    }
    text[8] = after;
    text[9] = '\0';
    print(text);
}

int main(void) {
    static int statuses[COUNT];
    static Word results[COUNT];

    /* Nothing is printed until the stack is measured, since printing takes some too. */
    paint_stack();
    for (size_t i = 0; i < COUNT; i++) {
        results[i].bits = UNWRITTEN;
        statuses[i] = CALL(calls[i], results[i]);
    }
    const uintptr_t used = stack_pointer() - lowest_unpainted();

    for (size_t i = 0; i < COUNT; i++) {
        print_word((uint32_t)statuses[i], ' ');
        print_word(results[i].bits, '\n');
    }
    print_word((uint32_t)used, '\n');
    return 0;
}
