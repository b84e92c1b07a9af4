
/* Shared nodes of the decision diagrams for the region and for each bit of the law. */
static unsigned @P@ctrlPart@PART@(const uint16_t x[], unsigned entry)
{
    switch (entry) {
@CASES@
    }
@NODES@
}
