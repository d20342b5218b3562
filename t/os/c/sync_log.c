/* Stands in for fsync, and tells what is synced and whether the file "new" exists by then. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int fsync(int descriptor) {
    struct stat file;
    if (fstat(descriptor, &file) != 0) return -1;
    const char *kind = S_ISDIR(file.st_mode) ? "folder" : file.st_size > 0 ? "file" : "empty file";
    printf("%s, %s new\n", kind, access("new", F_OK) == 0 ? "with" : "without");
    return 0;
}
