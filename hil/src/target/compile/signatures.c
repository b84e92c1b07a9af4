/* Compiled after a foreign controller's own text. A linker matches names only, and a function
 * that takes other types would be judged on nonsense. */

#define QUANTLOOP_IS(function, result, ...)                                                        \
    (__builtin_types_compatible_p(__typeof__(function), result(const __VA_ARGS__)) ||              \
     __builtin_types_compatible_p(__typeof__(function), result(__VA_ARGS__)))

_Static_assert(QUANTLOOP_IS(QUANTLOOP_REGION, _Bool, __UINT16_TYPE__ *) ||
                   QUANTLOOP_IS(QUANTLOOP_REGION, unsigned char, __UINT16_TYPE__ *),
               "ctrlRegion");
_Static_assert(QUANTLOOP_IS(QUANTLOOP_LAW, void, __UINT16_TYPE__ *, __UINT16_TYPE__ *), "ctrlLaw");
