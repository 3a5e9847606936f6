// Preloaded, this makes a pseudo-terminal pass for a UART. Like a Raspberry Pi's mini UART, it drops parity.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

int fstat64(int fd, struct stat64* status) {
    int (*real)(int, struct stat64*) = dlsym(RTLD_NEXT, "fstat64");
    const int result = real(fd, status);
    status->st_rdev = makedev(4, 64);
    return result;
}

int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    struct serial_struct* argument = va_arg(rest, void*);
    va_end(rest);
    if (request == TIOCGSERIAL) {
        *argument = (struct serial_struct){.flags = ASYNC_SKIP_TEST};
        return 0;
    }
    if (request == TIOCSSERIAL) {
        if (argument->flags == (ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY)) {
            fputs("low latency was asked for, and refused\n", stderr);
        }
        errno = EPERM;
        return -1;
    }
    int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    return real(fd, request, argument);
}
