/* Preloaded into a run, this stalls its disk: writes to *.xdf wait for as long as the file $STALL_FLAG exists. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

ssize_t write(int descriptor, const void *data, size_t size) {
    static ssize_t (*real)(int, const void *, size_t);
    const char *flag = getenv("STALL_FLAG");
    if (!real) real = dlsym(RTLD_NEXT, "write");
    if (flag && access(flag, F_OK) == 0) {
        char link[32], path[4096];
        snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
        ssize_t length = readlink(link, path, sizeof path);
        if (length > 4 && memcmp(path + length - 4, ".xdf", 4) == 0)
            while (access(flag, F_OK) == 0) usleep(10000);
    }
    return real(descriptor, data, size);
}
