/* Multistart root search: Newton's method from many starts. */
#pragma once

#include "base/reporter.h"
#include "continuation/workspace.h"

/* Unless it was given, starts lie at every order of magnitude inside it. */
typedef struct {
    double low, high;
    bool given;
} VariableRange;

typedef struct {
    double *u;
    size_t dimension; /* of the continuum that it lies in */
    size_t hits;      /* the starts that led to it */
} FoundRoot;

typedef LIST(FoundRoot) FoundRoots;

typedef struct {
    const Workspace *work;
    VariableRange *region;
    const Reporter *reporter;
    size_t starts, plateaus; /* over all searches so far */
    bool overflowed;         /* there were more roots than are kept */
    bool endless;            /* roots went on and on, so the region was narrowed */
} Multistart;

typedef struct {
    size_t starts; /* or more, while new roots turn up */
    double max_operations;
    double done, share; /* its part of the progress bar */
} SearchBudget;

/* What is searched if the user names no range. */
VariableRange multistart_default_range(const Problem *problem, size_t variable);

bool multistart_contains(const Multistart *search, const double *u);

/* One root for each equilibrium, cycle or continuum that is found at one parameter value. */
fg_status multistart_at(FoundRoots *roots, Multistart *search, double place, SearchBudget budget,
                        Diagnostic *diagnostic);

/* Adds roots from starts at which the parameter is free to move between 0 and 1. That finds closed
 * branches which are too small for any fixed value of it to hit. */
fg_status multistart_free(FoundRoots *roots, Multistart *search, SearchBudget budget,
                          Diagnostic *diagnostic);
