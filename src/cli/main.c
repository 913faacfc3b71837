#include "cli/cli.h"
#include "cli/heap.h"

int main(int argc, char **argv) {
    heap_use_huge_pages();
    return cli_main(argc, argv, NULL);
}
