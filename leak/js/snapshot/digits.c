// Scans numbers in two passes: bit masks of 64 bytes give the commas, and then each number is
// converted from one 8-byte load, with no branch on its length.
#include "leak/js/snapshot/digits.h"

#include <string.h>

#include "base/compiler.h"

#if defined(__x86_64__)
#include <immintrin.h>
#define WITH_AVX2 __attribute__((target("avx2,bmi,popcnt")))
#elif defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <arm_neon.h>
#define HAVE_NEON
#endif

#define INLINED static inline __attribute__((always_inline))

enum { SPAN = 64 };

// One bit for each of SPAN bytes.
struct masks {
    uint64_t digits;
    uint64_t commas;
    uint64_t breaks;
};

typedef struct masks classifier(const uint8_t *text);

// Writes sixteen or more places whatever the count, since a loop's end cannot be predicted.
INLINED size_t list_places(uint64_t bits, uint32_t base, uint32_t *places)
{
    size_t count = (size_t)__builtin_popcountll(bits);
    size_t at = 0;
    // Or the compiler gathers the places into vectors, which takes longer than storing them.
    volatile uint32_t *one_by_one = places;
    do {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++, bits &= bits - 1)
            one_by_one[at + i] = base + (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
        at += 8;
    } while (at < 16 || at < count);
    return count;
}

INLINED size_t find_starts(classifier *classify, const uint8_t *text, uint32_t origin, size_t room,
                           uint32_t *starts)
{
    uint64_t after_comma = 1;
    uint64_t after_break = 0;
    size_t count = 0;
    starts[0] = origin;
    for (uint32_t at = 0; count + SPAN / 2 <= room; at += SPAN) {
        struct masks masks = classify(text + at);
        uint64_t wrong = ~(masks.digits | masks.commas | masks.breaks) |
                         ((masks.commas << 1 | after_comma) & ~masks.digits) |
                         ((masks.breaks << 1 | after_break) & ~masks.commas);
        uint64_t before_wrong = (wrong - 1) & ~wrong;
        count += list_places(masks.commas & before_wrong, origin + at + 1, starts + count + 1);
        if (wrong != 0)
            break;
        after_comma = masks.commas >> 63;
        after_break = masks.breaks >> 63;
    }
    return count;
}

// `length` counts a line break, if one follows the digits.
INLINED uint32_t convert(const uint8_t *number, uint32_t length)
{
    length -= number[length - 1] == '\n';
    uint32_t first = MIN_OF(length, 8);
    uint64_t word;
    memcpy(&word, number, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    word = (word << (64 - 8 * first)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    word = (word * (10 * 0x100 + 1) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * (100 * 0x10000 + 1) >> 16) & UINT64_C(0x0000ffff0000ffff);
    uint32_t value = (uint32_t)(word * (10000 * (UINT64_C(1) << 32) + 1) >> 32);
    for (uint32_t i = 8; UNLIKELY(i < length); i++)
        value = append_digit(value, number[i] - '0');
    return value;
}

INLINED void convert_one(const uint8_t *text, const uint32_t *starts, size_t i, uint32_t *values)
{
    values[i] = convert(text + (starts[i] - starts[0]), starts[i + 1] - starts[i] - 1);
}

INLINED size_t scan_with(classifier *classify, const uint8_t *text, uint32_t origin, size_t room,
                         uint32_t *values, uint32_t *starts)
{
    size_t count = find_starts(classify, text, origin, room, starts);
    for (size_t i = 0; i < count; i++)
        convert_one(text, starts, i, values);
    return count;
}

INLINED struct masks classify_portable(const uint8_t *text)
{
    struct masks masks = {0};
    for (unsigned i = 0; i < SPAN; i++) {
        masks.digits |= (uint64_t)(text[i] >= '0' && text[i] <= '9') << i;
        masks.commas |= (uint64_t)(text[i] == ',') << i;
        masks.breaks |= (uint64_t)(text[i] == '\n') << i;
    }
    return masks;
}

static size_t scan_portable(const uint8_t *text, uint32_t origin, size_t room, uint32_t *values,
                            uint32_t *starts)
{
    return scan_with(classify_portable, text, origin, room, values, starts);
}

#if defined(__x86_64__)

INLINED struct masks classify_sse2(const uint8_t *text)
{
    struct masks masks = {0};
    for (unsigned i = 0; i < SPAN; i += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(text + i));
        __m128i digits = _mm_and_si128(_mm_cmpgt_epi8(bytes, _mm_set1_epi8('0' - 1)),
                                       _mm_cmplt_epi8(bytes, _mm_set1_epi8('9' + 1)));
        masks.digits |= (uint64_t)_mm_movemask_epi8(digits) << i;
        masks.commas |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(','))) << i;
        masks.breaks |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')))
                        << i;
    }
    return masks;
}

static size_t scan_sse2(const uint8_t *text, uint32_t origin, size_t room, uint32_t *values,
                        uint32_t *starts)
{
    return scan_with(classify_sse2, text, origin, room, values, starts);
}

WITH_AVX2 INLINED uint64_t bits_avx2(__m256i bytes)
{
    return (uint32_t)_mm256_movemask_epi8(bytes);
}

WITH_AVX2 INLINED struct masks classify_avx2(const uint8_t *text)
{
    struct masks masks = {0};
    for (unsigned i = 0; i < SPAN; i += 32) {
        __m256i bytes = _mm256_loadu_si256((const __m256i *)(text + i));
        __m256i digits = _mm256_andnot_si256(_mm256_cmpgt_epi8(bytes, _mm256_set1_epi8('9')),
                                             _mm256_cmpgt_epi8(bytes, _mm256_set1_epi8('0' - 1)));
        masks.digits |= bits_avx2(digits) << i;
        masks.commas |= bits_avx2(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(','))) << i;
        masks.breaks |= bits_avx2(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\n'))) << i;
    }
    return masks;
}

WITH_AVX2 INLINED __m128i load_two(const uint8_t *first, const uint8_t *second)
{
    return _mm_unpacklo_epi64(_mm_loadl_epi64((const __m128i *)first),
                              _mm_loadl_epi64((const __m128i *)second));
}

// Four numbers of up to eight bytes, each as two halves of four digits.
WITH_AVX2 INLINED __m256i convert_four(const uint8_t *text, uint32_t origin, const uint32_t *starts,
                                       __m128i shifts)
{
    __m128i low = load_two(text + (starts[0] - origin), text + (starts[1] - origin));
    __m128i high = load_two(text + (starts[2] - origin), text + (starts[3] - origin));
    __m256i words = _mm256_sllv_epi64(_mm256_set_m128i(high, low), _mm256_cvtepu32_epi64(shifts));
    __m256i breaks = _mm256_cmpeq_epi64(_mm256_srli_epi64(words, 56), _mm256_set1_epi64x('\n'));
    words = _mm256_sllv_epi64(words, _mm256_and_si256(breaks, _mm256_set1_epi64x(8)));
    words = _mm256_and_si256(words, _mm256_set1_epi8(0x0f));
    words = _mm256_maddubs_epi16(words, _mm256_set1_epi16(1 << 8 | 10));
    return _mm256_madd_epi16(words, _mm256_set1_epi32(1 << 16 | 100));
}

WITH_AVX2 static size_t scan_avx2(const uint8_t *text, uint32_t origin, size_t room,
                                  uint32_t *values, uint32_t *starts)
{
    size_t count = find_starts(classify_avx2, text, origin, room, starts);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256i spans = _mm256_sub_epi32(_mm256_loadu_si256((const __m256i *)(starts + i + 1)),
                                         _mm256_loadu_si256((const __m256i *)(starts + i)));
        __m256i shifts = _mm256_slli_epi32(_mm256_sub_epi32(_mm256_set1_epi32(9), spans), 3);
        __m256i halves = _mm256_packus_epi32(
            convert_four(text, origin, starts + i, _mm256_castsi256_si128(shifts)),
            convert_four(text, origin, starts + i + 4, _mm256_extracti128_si256(shifts, 1)));
        __m256i numbers = _mm256_madd_epi16(halves, _mm256_set1_epi32(1 << 16 | 10000));
        _mm256_storeu_si256((__m256i *)(values + i), _mm256_permute4x64_epi64(numbers, 0xd8));
        // A negative shift marks a number that is longer than a word.
        unsigned long_ones = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(shifts));
        for (; long_ones != 0; long_ones &= long_ones - 1)
            convert_one(text, starts, i + (size_t)__builtin_ctz(long_ones), values);
    }
    for (; i < count; i++)
        convert_one(text, starts, i, values);
    return count;
}

#elif defined(HAVE_NEON)

// The lanes of `parts` are all ones or all zeros, and hold every fourth byte of the span.
INLINED uint64_t bits_neon(uint8x16x4_t parts)
{
    uint8x16_t low = vsriq_n_u8(parts.val[1], parts.val[0], 1);
    uint8x16_t high = vsriq_n_u8(parts.val[3], parts.val[2], 1);
    uint8x16_t nibbles = vsriq_n_u8(high, low, 2);
    nibbles = vsriq_n_u8(nibbles, nibbles, 4);
    return vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(nibbles), 4)), 0);
}

INLINED struct masks classify_neon(const uint8_t *text)
{
    uint8x16x4_t bytes = vld4q_u8(text);
    uint8x16x4_t digits;
    uint8x16x4_t commas;
    uint8x16x4_t breaks;
    for (unsigned i = 0; i < 4; i++) {
        digits.val[i] = vcleq_u8(vsubq_u8(bytes.val[i], vdupq_n_u8('0')), vdupq_n_u8(9));
        commas.val[i] = vceqq_u8(bytes.val[i], vdupq_n_u8(','));
        breaks.val[i] = vceqq_u8(bytes.val[i], vdupq_n_u8('\n'));
    }
    return (struct masks){bits_neon(digits), bits_neon(commas), bits_neon(breaks)};
}

static size_t scan_neon(const uint8_t *text, uint32_t origin, size_t room, uint32_t *values,
                        uint32_t *starts)
{
    return scan_with(classify_neon, text, origin, room, values, starts);
}

#endif

const struct digit_kernel *digit_kernels(void)
{
    static const struct digit_kernel KERNELS[] = {
#if defined(__x86_64__)
        {"AVX2", scan_avx2},
        {"SSE2", scan_sse2},
#elif defined(HAVE_NEON)
        {"NEON", scan_neon},
#endif
        {"portable", scan_portable},
        {NULL, NULL},
    };
#if defined(__x86_64__)
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi"))
        return KERNELS + 1;
#endif
    return KERNELS;
}
