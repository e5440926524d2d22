/* Preloaded, this makes a pseudo-terminal look to libserialport like a port: it has an entry under
 * /sys/class/tty, and modem lines. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Only libserialport asks for the modem lines, so this shows that it did the opening. */
int shim_modem_requests = 0;

static const char* in_sysfs(const char* path) {
    static const char pseudo[] = "/sys/class/tty/pts/";
    return strncmp(path, pseudo, sizeof pseudo - 1) == 0 ? "/sys/class/tty/ptmx" : path;
}

int lstat(const char* path, struct stat* status) {
    return fstatat(AT_FDCWD, in_sysfs(path), status, AT_SYMLINK_NOFOLLOW);
}

/* What lstat was called when Debian 12's package was built. NOLINTNEXTLINE(readability-identifier-naming) */
int __lxstat(int version, const char* path, struct stat* status) {
    (void)version;
    return lstat(path, status);
}

ssize_t readlink(const char* path, char* target, size_t size) {
    return readlinkat(AT_FDCWD, in_sysfs(path), target, size);
}

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void* argument = va_arg(arguments, void*);
    va_end(arguments);
    const int result = (int)syscall(SYS_ioctl, descriptor, request, argument);
    if (result == 0 || errno != ENOTTY ||
        (request != TIOCMGET && request != TIOCMBIS && request != TIOCMBIC)) {
        return result;
    }
    if (request == TIOCMGET) {
        *(int*)argument = 0;
    }
    ++shim_modem_requests;
    return 0;
}
