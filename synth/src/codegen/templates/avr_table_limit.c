
#ifdef __AVR__
#error "This controller is too large for AVR, where a table may take 32767 bytes. Use fewer bits or a smaller controller."
#endif
