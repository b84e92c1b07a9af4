#ifdef __cplusplus
extern "C" {
#endif

/* Whether the controller's guarantee is valid in this state. False if a code is out of range. */
bool @P@ctrlRegion(const uint16_t x[]);

/* Writes the index of each input's value to u[]. The indices are valid whatever the codes. */
void @P@ctrlLaw(const uint16_t x[], uint16_t u[]);

#ifdef __cplusplus
}
#endif
