#pragma once

/* Seconds on a clock that never goes back. */
double clock_seconds(void);

/* The processor time that this thread has used. */
double clock_thread_seconds(void);

void clock_sleep(double seconds);
