/* A bare Cortex-M4: QEMU's board mps2-an386, which prints and exits by semihosting. */
#include <stddef.h>

#include "platform.h"

/* board.ld places these. */
extern uint32_t stack_bottom[], stack_top[];

int main(void);

enum { WRITE_STRING = 0x04, EXIT = 0x18, EXIT_SUCCEEDED = 0x20026, EXIT_FAILED = 0x20023 };

#define PAINT 0xc5a3e17bu
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xe000ed88u)
#define FULL_ACCESS_TO_FPU (0xfu << 20)

static void semihost(uint32_t operation, uintptr_t argument) {
    __asm__ volatile("mov r0, %0; mov r1, %1; bkpt 0xab" : : "r"(operation), "r"(argument) : "r0", "r1", "memory");
}

void print(const char *text) { semihost(WRITE_STRING, (uintptr_t)text); }

__attribute__((naked)) uintptr_t stack_pointer(void) { __asm__("mov r0, sp; bx lr"); }

void paint_stack(void) {
    const uintptr_t end = stack_pointer();
    for (volatile uint32_t *word = stack_bottom; (uintptr_t)word < end; word++) {
        *word = PAINT;
    }
}

uintptr_t lowest_unpainted(void) {
    const volatile uint32_t *word = stack_bottom;
    while (*word == PAINT) {
        word++;
    }
    return (uintptr_t)word;
}

/* gcc may call these two even in freestanding code. `volatile` keeps them from calling themselves. */
void *memset(void *to, int byte, size_t count) {
    for (size_t i = 0; i < count; i++) {
        ((volatile unsigned char *)to)[i] = (unsigned char)byte;
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count) {
    for (size_t i = 0; i < count; i++) {
        ((volatile unsigned char *)to)[i] = ((const unsigned char *)from)[i];
    }
    return to;
}

/* The emulator loads the data and clears the rest, so only the FPU is left to set up. */
static void reset(void) {
    COPROCESSOR_ACCESS |= FULL_ACCESS_TO_FPU;
    __asm__ volatile("dsb; isb" : : : "memory");
    semihost(EXIT, main() == 0 ? EXIT_SUCCEEDED : EXIT_FAILED);
}

static void fault(void) { semihost(EXIT, EXIT_FAILED); }

/* The first stack pointer, then reset, NMI and the hard fault, to which all other faults escalate. */
__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    (uintptr_t)stack_top, (uintptr_t)reset, (uintptr_t)fault, (uintptr_t)fault};
