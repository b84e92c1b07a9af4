@AVR_LIMIT@
/* The decision diagram, as groups of nodes that test the same bit. A group's header gives that bit,
 * the widths of a node's two fields, and the number of nodes. Then come the fields, for the bit
 * clear and for the bit set. A field below @LEAVES@ is a leaf; any other, less @LEAVES@, is the number of
 * nodes to pass over after the end of the group.
 */
static const uint8_t @P@ctrlTable[]
#ifdef __AVR__
    __attribute__((__progmem__))
#endif
= {
@ROWS@
};

static inline uint8_t @P@ctrlByte(const uint8_t *address)
{
#if defined(__AVR_HAVE_LPMX__)
    uint8_t byte;
    __asm__("lpm %0, Z" : "=r"(byte) : "z"(address));
    return byte;
#elif defined(__AVR__)
    uint8_t byte;
    __asm__("lpm\n\tmov %0, r0" : "=r"(byte) : "z"(address));
    return byte;
#else
    return *address;
#endif
}

/* Follows x from a node to a leaf, passing each group at most once. */
static @P@ctrlWord @P@ctrlWalk(const uint16_t x[], @P@ctrlWord node)
{
    const uint8_t *group = @P@ctrlTable;
    do {
        const @P@ctrlWord widths = @WIDTHS@;
        const @P@ctrlWord count = @COUNT@;
        @P@ctrlWord width = widths & @WIDTH_MASK@u;
        const @P@ctrlWord record = width + (widths >> @WIDTH_BITS@);
        if (node - @LEAVES@u < count) {
            const @P@ctrlWord test = @TEST@;
            @P@ctrlWord bit = (node - @LEAVES@u) * record;
            const uint8_t *start;
            @WINDOW_TYPE@ window;
            if ((unsigned)x[test >> 4] >> (test & 15u) & 1u) {
                bit += width;
                width = widths >> @WIDTH_BITS@;
            }
            start = group + @HEADER@ + (bit >> 3);
            window = @WINDOW@;
            node = (@P@ctrlWord)(window >> (bit & 7u)) & ~(~(@P@ctrlWord)0 << width);
        } else {
            node -= count;
        }
        group += @HEADER@u + ((count * record + 7u) >> 3);
    } while (node >= @LEAVES@u);
    return node;
}
