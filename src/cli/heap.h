/* The program's heap. A library must leave that to its host, so this belongs to the command line.
 */
#pragma once

/* Has glibc's malloc serve the first megabytes of all threads from huge pages, where the kernel
 * allows. A short run would otherwise spend much of its time on page faults, most of all in a
 * virtual machine. Call it first. */
void heap_use_huge_pages(void);
