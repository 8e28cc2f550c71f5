/* The machine that runs the tests. Its stack is not measured here. */
#include <stdio.h>

#include "platform.h"

void print(const char *text) { fputs(text, stdout); }

uintptr_t stack_pointer(void) { return 0; }

void paint_stack(void) {}

uintptr_t lowest_unpainted(void) { return 0; }
