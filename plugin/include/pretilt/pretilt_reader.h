/* libpretilt_reader: reads atmospheres from files. C99. See docs/reference/files.md and
 * docs/reference/reader.md.
 *
 * Whatever the file's own conventions, a reader gives cell-centred cgs values on a grid whose x, y
 * and z rise, with z up. It needs no solver and no MPI: each rank opens the file and reads its
 * block. */
#ifndef PRETILT_PRETILT_READER_H
#define PRETILT_PRETILT_READER_H

#include "pretilt/pretilt.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pretilt_reader pretilt_reader;

PRETILT_API pretilt_status pretilt_reader_create(pretilt_reader** reader);
PRETILT_API void pretilt_reader_destroy(pretilt_reader* reader);

/* Why the last call on `reader` failed, or "". Valid until the next call on it. */
PRETILT_API const char* pretilt_reader_message(const pretilt_reader* reader);

/* The iterations that a file or folder holds: at least one. They are valid until the next list.
 * `options` is a JSON object, or NULL. */
PRETILT_API pretilt_status pretilt_reader_list(pretilt_reader* reader, const char* path,
                                               const char* options, const int64_t** iterations,
                                               int64_t* count);

/* Opens one snapshot, and reads its geometry. After an error the earlier one is still open. */
PRETILT_API pretilt_status pretilt_reader_open(pretilt_reader* reader, const char* path,
                                               const char* options);

/* The whole box, ready for pretilt_set_grid. Its z is valid until the next open. */
PRETILT_API pretilt_status pretilt_reader_get_grid(pretilt_reader* reader, pretilt_grid* grid);

/* "description" is a JSON object of the fields, the time and what was assumed. "options" holds the
 * solver's options that the format implies. Text is valid until the next open. */
PRETILT_API pretilt_status pretilt_reader_get_text(pretilt_reader* reader, const char* name,
                                                   const char** text);

/* Fills `target` with a block of a field, such as "temperature". `start` and `size` count cells in
 * x, y and z; both NULL mean the whole box. `band` is 0 unless the field has bands. */
PRETILT_API pretilt_status pretilt_reader_read(pretilt_reader* reader, const char* field,
                                               int32_t band, const int64_t* start,
                                               const int64_t* size, const pretilt_array* target);

#ifdef __cplusplus
}
#endif

#endif
