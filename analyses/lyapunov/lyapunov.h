/* What the files of `feigen lyapunov` share. */
#pragma once

#include "common/own_scales.h"
#include "dynamics/regime.h"
#include "lyapunov/behaviour.h"

typedef struct {
    Setup setup;
    size_t count;    /* of exponents that are measured */
    size_t stored;   /* with those of the clocks */
    double duration; /* of a lone point; else the job's --time */
    bool is_linear;  /* so that its rates are the same everywhere */
    const Scheme *scheme;
    GridSweep sweep;
    Column exponents, errors, dimension, convergence, at_rest, behaviour;
    PaceColumns pace;
} Lyapunov;

/* How the measured time is cut into segments, for the error and for the running estimate. With
 * fixed steps the cuts fall on whole steps. */
typedef struct {
    double time, step; /* the step is 0 for an adaptive solver */
    size_t count;
    double round_steps; /* in each segment but the last; 0 if all are as even as they can be */
} Segments;

Segments segments_new(const System *system, double time, double dt);

/* The time from the start of measuring to the end of segment number `segment`, from 1 on. */
double segments_time(const Segments *segments, size_t segment);

/* A GridSweep's two functions, with the Lyapunov as its context. */
void *estimate_open(void *context, Block *block, Arena *arena);
void estimate_measure(void *worker, const BlockOutput *output);

/* In place of estimate_measure, for a lone point: sets the Lyapunov's duration. */
void estimate_duration(void *worker, const BlockOutput *output);

/* Exponents within their error of 0 count as 0. NaN if the exponents given do not reach it. */
double kaplan_yorke(const double *exponents, const double *errors, size_t count, size_t variables);

/* What a result with nothing swept holds. */
typedef struct {
    const double *exponents, *errors;
    size_t count;
    double duration;
    double variables; /* those with a tangent; NaN if the file does not say */
    bool is_flow, is_driven, at_rest;
    Behaviour behaviour;
} LonePoint;

const char *lyapunov_verdict(const LonePoint *point);

SummaryFunction lyapunov_summarise;
DrawFunction lyapunov_draw;
