/* The period with which a flow's equations depend on the time. */
#pragma once

#include "model/multiples.h"

typedef enum {
    DRIVE_NONE,   /* nothing depends on the time */
    DRIVE_SILENT, /* only terms whose amplitude is 0 do, and they have this period */
    DRIVE_PERIODIC,
    DRIVE_APERIODIC,     /* as for a ramp or a single pulse */
    DRIVE_INCOMMENSURATE /* two of its periods have no simple ratio */
} DriveKind;

typedef struct {
    DriveKind kind;
    Node period; /* the least; of either sign */
    Node other;  /* a period that is incommensurate with it */
} Drive;

Drive drive_find(const Model *model, const ParameterSpace *space);

static inline bool drive_has_period(Drive drive) {
    return drive.kind == DRIVE_PERIODIC || drive.kind == DRIVE_SILENT;
}
