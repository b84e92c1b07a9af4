/* The regions are longer than the chip's 1 MB and 128 KB: quantloop checks the sizes of the linked
 * image, so that it can say by how much a controller does not fit. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 16M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16M
}

ENTRY(on_reset)

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text* .rodata*)
        . = ALIGN(8);
    } > FLASH

    /* The stack comes first, so that an overflow faults instead of overwriting variables. */
    stack_top = ORIGIN(RAM) + stack_bytes;

    .data stack_top : {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : {
        *(.bss* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM

    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
