/* Slurm's daemons listen either on every address or on that of the machine's name. Loaded into
 * them, this makes the name one that means loopback on any machine. */
#include <stdio.h>
#include <unistd.h>

int gethostname(char *name, size_t length)
{
    return snprintf(name, length, "localhost") < 0 ? -1 : 0;
}
