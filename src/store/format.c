#include "store/format.h"

typedef struct {
    H5E_auto2_t print;
    void *context;
} ErrorPrinter;

static void restore_printer(void *resource) {
    const ErrorPrinter *printer = resource;
    H5Eset_auto2(H5E_DEFAULT, printer->print, printer->context);
}

void hdf5_begin(Arena *arena) {
    /* HDF5's exit handler crashes on a file that a full disk kept it from closing. */
    H5dont_atexit();
    ErrorPrinter *printer = NEW(arena, ErrorPrinter, 1);
    if (H5Eget_auto2(H5E_DEFAULT, &printer->print, &printer->context) >= 0 && printer->print)
        arena_defer(arena, restore_printer, printer);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static void release_id(void *id) {
    H5Idec_ref(*(hid_t *)id);
}

hid_t hdf5_own(Arena *arena, hid_t id) {
    if (id >= 0) {
        hid_t *kept = NEW(arena, hid_t, 1);
        *kept = id;
        arena_defer(arena, release_id, kept);
    }
    return id;
}

hid_t hdf5_file_access(Arena *arena) {
    const hid_t access = hdf5_own(arena, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

hid_t hdf5_type(Arena *arena, Element element) {
    switch (element) {
    case ELEMENT_F64: return H5T_NATIVE_DOUBLE;
    case ELEMENT_U8: return H5T_NATIVE_UINT8;
    case ELEMENT_I32: return H5T_NATIVE_INT32;
    case ELEMENT_U32: return H5T_NATIVE_UINT32;
    case ELEMENT_TEXT: break;
    }
    const hid_t text = hdf5_own(arena, H5Tcopy(H5T_C_S1));
    H5Tset_size(text, H5T_VARIABLE);
    H5Tset_cset(text, H5T_CSET_UTF8);
    return text;
}

hid_t hdf5_text_transfer(Arena *arena) {
    enum { BUFFER_BYTES = 4096 };
    const hid_t transfer = hdf5_own(arena, H5Pcreate(H5P_DATASET_XFER));
    H5Pset_buffer(transfer, BUFFER_BYTES, NULL, NULL);
    return transfer;
}
