/* Alone in its file, so that a test program can link another version in its place. */
#include "feigen/job.h"

const char *fg_version(void) {
    return FEIGEN_VERSION;
}
