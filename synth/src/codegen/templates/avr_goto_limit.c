
#ifdef __AVR__
#error "This controller is too large for AVR in the goto form. Generate it in the table form."
#endif
