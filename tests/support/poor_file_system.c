/* For LD_PRELOAD: a file system that syncs no folder, has no hard links, and gives every file the
 * mode 644. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fail(int error) {
    errno = error;
    return -1;
}

int fsync(int file) {
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISDIR(status.st_mode)) return REAL(fsync)(file);
    return fail(strcmp(getenv("SYNC_ERROR"), "EINVAL") == 0 ? EINVAL : ENOTSUP);
}

int fchmod(int file, mode_t mode) {
    (void)mode;
    REAL(fchmod)(file, 0644);
    return fail(EPERM);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    (void)from_folder, (void)from, (void)to_folder, (void)to, (void)flags;
    return fail(EPERM);
}
