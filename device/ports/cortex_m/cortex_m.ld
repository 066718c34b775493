/* The stack lies at the bottom of RAM, so that an overflow faults and corrupts nothing. */
ENTRY(on_reset)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        KEEP(*(.interrupts))
        *(.text*)
        *(.rodata*)
        . = ALIGN(4);
    } > FLASH

    .stack (NOLOAD) : {
        stack_bottom = .;
        . += STACK_SIZE;
        stack_top = .;
    } > RAM

    .data : {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : {
        *(.bss*)
        . = ALIGN(4);
        bss_end = .;
    } > RAM

    /DISCARD/ : { *(.ARM.exidx*) }
}
