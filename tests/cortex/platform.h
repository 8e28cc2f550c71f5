/* What the driver needs of the machine. board.c and host.c each provide it. */
#ifndef PLATFORM_H
#define PLATFORM_H

#include <stdint.h>

void print(const char *text);

/* The caller's stack pointer. */
uintptr_t stack_pointer(void);

/* Fills the unused stack with a pattern. */
void paint_stack(void);

/* The lowest address at which that pattern is gone. */
uintptr_t lowest_unpainted(void);

#endif
