@AVR_LIMIT@
/* Binary decision diagrams with shared nodes: one for each bit of the law, and one for the region. */
static @P@ctrlWord @P@ctrlBit(const uint16_t x[], uint8_t output)
{
    switch (output) {
@CASES@
    }
@NODES@
}
