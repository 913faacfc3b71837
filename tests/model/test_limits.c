#include "model/reader/bounds.h"
#include "support/reading.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(limits, .init = reading_begin, .fini = reading_end);

static char *repeated(const char *piece, size_t times) {
    Text text = text_new(reading_arena());
    for (size_t i = 0; i < times; i++)
        text_append(&text, piece, strlen(piece));
    return text.chars;
}

static const char *nested(size_t depth) {
    return string_format(reading_arena(), "x'=%s-1%s", repeated("abs(", depth),
                         repeated(")", depth));
}

static Model *ring(int count) {
    return loaded(
        string_format(reading_arena(),
                      "number n=%d\npar r=3.9, e=0.1\nf(x)=r*x*(1-x)\nx[1..n](0)=[j]/(n+1)\n"
                      "x[1..n](t+1)=(1-e)*f(x[j])+e*f(x[mod(j,n)+1])",
                      count));
}

Test(limits, a_model_grows_in_proportion_to_its_variables) {
    Model *small = ring(500), *large = ring(MAX_VARIABLES);
    cr_expect_eq(large->variables.count, MAX_VARIABLES);
    cr_expect_leq(graph_size(large->graph) / MAX_VARIABLES, graph_size(small->graph) / 500);
    const double first = 1.0 / 501, last = 500.0 / 501;
    cr_expect_eq(rule_of(small, "x500"),
                 (1 - 0.1) * (3.9 * last * (1 - last)) + 0.1 * (3.9 * first * (1 - first)));
    expect_refusal("x[1..10000]'=1\ny'=1", "limit of 10000 variables");
}

Test(limits, nesting) {
    cr_expect_eq(rule_of(loaded(nested(MAX_NESTING - 1)), "x"), 1);
    expect_refusal(nested(MAX_NESTING), "levels of nesting");
    expect_refusal("w[1..5000]=w[j+1]\nw5001=1\nx'=w1", "levels of nesting");
    cr_expect_eq(rule_of(loaded("w0=0\nw[1..5000]=w[j-1]+1\nx'=w5000"), "x"), 5000);
    cr_expect_eq(
        rule_of(loaded(string_format(reading_arena(), "x'=%s1", repeated("-", 99999))), "x"), -1);
}

Test(limits, expansion) {
    expect_refusal("x[1..1000000000]'=1", "limit of 10000 elements");
    expect_refusal("x[1..1e30]'=1", "whole number up to 1e9");
    expect_refusal("x'=sum(1,1e9)of(1)", "10000 terms");
    expect_refusal(string_format(reading_arena(), "x[1..10000]'=1%s", repeated("+1", 1000)),
                   "written out");
    const char *padding = repeated(" ", 2000);
    expect_refusal(string_format(reading_arena(),
                                 "f0(x)=x\nf[1..60](x)=f[j-1](x)+%sf[j-1](x+1)\nx'=f60(x)",
                                 padding),
                   "written out");
    expect_refusal("x'=sum(1,10000)of(sum(1,10000)of(x^16))", "limit of");
}

Test(limits, names_and_files) {
    expect_refusal(string_format(reading_arena(), "%s'=1", repeated("x", MAX_NAME_BYTES + 1)),
                   "longer than the limit");
    expect_refusal("f(a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)=1", "limit of 20 arguments");
    expect_refusal(
        "par a[1..10000]=1,b[j]=1,c[j]=1,d[j]=1,e[j]=1,f[j]=1,g[j]=1,h[j]=1,i[j]=1,j[j]=1,k[j]=1",
        "limit of 100000 names");
    expect_refusal(repeated("########", MAX_FILE_BYTES / 8 + 1), "larger than the limit");
}
