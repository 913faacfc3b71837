/* Newton's method from many starts, at one value of the parameter. */
#pragma once

#include "base/reporter.h"
#include "equilibria/equilibrium.h"

/* Of one variable. Unless it was given, starts lie at every order of magnitude inside it. */
typedef struct {
    double low, high;
    bool given;
} Interval;

typedef struct {
    double *u;
    size_t freedom; /* as in Equilibrium */
    size_t hits;    /* the starts that led to it */
} Solution;

typedef LIST(Solution) SolutionList;

typedef struct {
    Arena *arena;
    Newton *newton;
    Interval *region;
    const Reporter *reporter;
    size_t starts, plateaus; /* over all searches so far */
    bool overflowed;         /* there were more roots than are kept */
    bool endless;            /* roots went on and on, so the region was narrowed */
} Search;

typedef struct {
    double place;  /* along the sweep */
    size_t starts; /* or more, while new roots turn up */
    double max_work;
    double done, share; /* its part of the progress bar */
} Effort;

/* The region that is searched if the user names none. */
Interval search_usual_interval(const Field *field, size_t variable);

bool search_contains(const Search *search, const double *u);

/* Adds roots from starts at which the parameter is free to move too. That finds closed branches
 * which are too small for any fixed value of it to hit. */
fg_status search_along_sweep(SolutionList *roots, Search *search, Effort effort,
                             Diagnostic *diagnostic);

/* One root for each equilibrium, cycle or continuum that was found. */
fg_status search_roots(SolutionList *roots, Search *search, Effort effort, Diagnostic *diagnostic);
