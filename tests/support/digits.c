#include "support/digits.h"

#include "kernel/precise.h"

#include <criterion/criterion.h>
#include <string.h>

const char TRUE_DELTA[] =
    "4.6692016091029906718532038204662016172581855774757686327456513430041343302113147371386897"
    "440239480138171659848551898151344086271420279325223124429888908908599449354632367134115324"
    "817142199474556443658237932020095610583305754586176522220703854106467494942849814533917262"
    "005687556659523398756038256372256480040951071283890611844702775854285419801113440175002428"
    "585382498335715522052236087250291678860362";
const char TRUE_ALPHA[] =
    "2.5029078750958928222839028732182157863812713767271499773361920567792354631795902067032996"
    "497464338341295952318699958547239421823777854451792728633149933725781121635948795037447812"
    "609973805986712397117373289276654044010306698313834600094139322364490657889951220584317250"
    "787337746308785342428535198858750004235824691874082042817009017148230518216216194131998560"
    "661293827426497098440844701008054549677936";

const char *text_of(Computed run, const char *dataset, size_t index) {
    const char **strings;
    size_t count;
    Diagnostic diagnostic;
    ASSERT_OK(result_strings(&strings, &count, run.result, dataset, &diagnostic));
    cr_assert_lt(index, count);
    return strings[index];
}

static int decimals_of(const char *number) {
    const char *point = strchr(number, '.');
    return point ? (int)strspn(point + 1, "0123456789") : 0;
}

int expect_true_digits(Computed run, const char *dataset, const char *truth) {
    const char *digits = text_of(run, dataset, 0);
    if (string_equal(digits, "nan"))
        return -1;
    const size_t shared = strlen(digits) < strlen(truth) ? strlen(digits) : strlen(truth);
    cr_expect(strncmp(digits, truth, shared) == 0, "%s is %s, not %s, in\n%s", dataset, digits,
              truth, run.out);
    if (strlen(digits) + 3 > strlen(truth))
        return decimals_of(digits);
    mpfr_ptr miss = precise_numbers(scratch_arena, 3, 2048), exact = miss + 1, error = miss + 2;
    mpfr_set_str(miss, digits, 10, MPFR_RNDN);
    mpfr_set_str(exact, truth, 10, MPFR_RNDN);
    mpfr_set_str(error, text_of(run, string_format(scratch_arena, "%s_error", dataset), 0), 10,
                 MPFR_RNDN);
    mpfr_sub(miss, miss, exact, MPFR_RNDN);
    cr_expect(mpfr_regular_p(error) && mpfr_cmpabs(miss, error) <= 0,
              "the error of %s is too small in\n%s", dataset, run.out);
    return decimals_of(digits);
}
