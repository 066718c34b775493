/* Private: the AVX2 twins of the host's inner loops. They give the same bits. Each is explained at
 * the plain loop, whose name is theirs without cx_avx2_.
 */
#ifndef CX_MEASURES_AVX2_H
#define CX_MEASURES_AVX2_H

#include <stdbool.h>

#include "cx_higuchi.h"
#include "cx_path.h"
#include "cx_vector.h"

/* For a plain loop that a compiler can vectorise: the loader picks a copy that suits the processor.
 */
#if defined(CX_HAVE_AVX2) && defined(__GLIBC__) && !defined(__clang__) &&                          \
    !defined(__SANITIZE_ADDRESS__)
#define CX_WIDENED __attribute__((target_clones("avx2", "default")))
#else
#define CX_WIDENED
#endif

#define CX_DFA_LANES 4
#define CX_EDGE_LANES 16
#define CX_TILE_WORDS ((size_t)8)

/* Sums of the increments at one lag, for each column of a window that is folded into rows. */
typedef struct {
    size_t lag;
    double sums[CX_VECTOR_SAMPLES];
} cx_columns;

/* Which samples of one tile are close to each sample of the window. */
typedef struct {
    size_t order;
    uint32_t *from, *to; /* by position: the ranks of close samples, `to` being one past them */
    uint32_t *set_below; /* by rank: where the set of the tile's lower-ranked samples starts */
    uint64_t *sets;
    uint64_t present[CX_TILE_WORDS]; /* the last tile is not full */
} cx_tile;

typedef struct {
    uint64_t shorter, longer;
} cx_matches;

#ifdef CX_HAVE_AVX2
uint32_t cx_avx2_copied_bits(const uint32_t *after, const int32_t *run, size_t end, int32_t head);
bool cx_avx2_find_range(const double *x, size_t n, double *lowest, double *highest);
cx_increments cx_avx2_increments(const int16_t *x, size_t n, size_t k);
void cx_avx2_column_sums(const double *x, size_t stride, size_t rows, cx_columns *lags,
                         size_t count);
void cx_avx2_add_residuals(const double *walk, const double *times, size_t scale, size_t count,
                           double *totals);
cx_matches cx_avx2_count_matches(const cx_tile *tile, size_t first, size_t end);
#define CX_AVX2_OR_PLAIN(path, name) ((path) == CX_PATH_AVX2 ? cx_avx2_##name : (name))
#else
#define CX_AVX2_OR_PLAIN(path, name) ((void)(path), (name))
#endif

#endif
