/* The sweep's view of an Output. */
#pragma once

#include "sweep/sweep.h"

struct Output {
    Arena *arena;
    Cluster *cluster;
    bool force;
    /* The rest is set on the coordinator only. */
    const char *path, *folder;
    const char *partial_path; /* of the result while it is being written */
    const char *lock_path;
    int lock;
};

/* Moves the complete partial file into place. */
fg_status output_publish(const Output *output, Diagnostic *diagnostic);
