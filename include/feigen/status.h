/* How a call into feigen ended. */
#ifndef FEIGEN_STATUS_H
#define FEIGEN_STATUS_H

#define FG_API __attribute__((visibility("default")))

typedef enum {
    FG_OK = 0,
    FG_FAILED = 1,   /* The input was sound, but the run could not finish. */
    FG_REFUSED = 2,  /* The input was refused, and nothing was computed. */
    FG_CANCELLED = 3 /* The progress callback asked to stop. The same job resumes the work. */
} fg_status;

#endif
