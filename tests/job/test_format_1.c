/* What users stored in format 1 must open and repeat in every later version. The tests are in
 * test_format_1.py, where h5py reads the files, and the rules of agreement in format_1.py. */
#include "support/scratch.h"

#include <criterion/criterion.h>

TestSuite(format_1, .init = scratch_open, .fini = scratch_close);

#define PYTHON_TEST(name)                                                                \
    Test(format_1, name) {                                                               \
        scratch_python("import os, sys\n"                                                \
                       "os.environ['PATH'] = '" BUILD_FOLDER ":' + os.environ['PATH']\n" \
                       "os.environ['FEIGEN_CACHE'] = '" BUILD_FOLDER "/test-kernels'\n"  \
                       "sys.dont_write_bytecode = True\n"                                \
                       "sys.path.insert(0, '" SOURCE_FOLDER "/tests/job')\n"             \
                       "import test_format_1\n"                                          \
                       "test_format_1." #name "()\n");                                   \
    }

PYTHON_TEST(the_files_are_never_remade)
PYTHON_TEST(every_result_opens_and_plots)
PYTHON_TEST(every_result_exports_its_values)
PYTHON_TEST(every_result_repeats)
PYTHON_TEST(the_study_repeats)
PYTHON_TEST(right_answers_by_other_means_pass)
PYTHON_TEST(wrong_answers_fail)
