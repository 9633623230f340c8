/* A library to preload. It makes the files whose names hold MOCK_NAME behave as they may on NFS.
 * MOCK_FAULT=fsync or close: that call reports a full quota, except on the first MOCK_SPARED files.
 * MOCK_FAULT=unlocked: a pwrite fails unless a lock covers the pages that it touches. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) (__extension__(__typeof__(&name)) dlsym(RTLD_NEXT, #name))
enum { PAGE = 4096, LONGEST = 4096, MOST_SPARED = 4 };

static int is_faulty(int file, const char *fault) {
    static char spared[MOST_SPARED][LONGEST];
    const char *chosen = getenv("MOCK_FAULT"), *count = getenv("MOCK_SPARED");
    char link[64], name[LONGEST] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (!chosen || strcmp(chosen, fault) || readlink(link, name, sizeof name - 1) < 0) return 0;
    if (!strstr(name, getenv("MOCK_NAME")) || strstr(name, "locktest")) return 0;
    for (int at = 0; count && at < atoi(count); at++) {
        if (!spared[at][0]) strcpy(spared[at], name);
        if (!strcmp(spared[at], name)) return 0;
    }
    return 1;
}

static int fail(int cause) {
    errno = cause;
    return -1;
}

int fsync(int file) { return is_faulty(file, "fsync") ? fail(EDQUOT) : REAL(fsync)(file); }

int close(int file) {
    const int faulty = is_faulty(file, "close"), status = REAL(close)(file);
    return faulty ? fail(EDQUOT) : status;
}

static struct flock held = {.l_type = F_UNLCK};

int fcntl(int file, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (command == F_SETLKW) held = *(struct flock *)argument;
    return REAL(fcntl)(file, command, argument);
}

ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t offset) {
    const off64_t start = offset / PAGE * PAGE, end = (offset + length + PAGE - 1) / PAGE * PAGE;
    const int is_locked = held.l_type == F_WRLCK && held.l_start <= start && end <= held.l_start + held.l_len;
    return !is_locked && is_faulty(file, "unlocked") ? fail(EIO) : REAL(pwrite64)(file, bytes, length, offset);
}
