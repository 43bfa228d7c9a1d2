// The prefixes of Mono and CPython, and the packages of Go's standard library.
#include "symbols/wasm/runtimes.h"

#include "base/buffer.h"
#include "wasm/heap/toolchain.h"

// Each word of these lists has a space on both sides.
static const char *const PREFIXES[] = {
    [RUNTIME_NONE] = " ",
    [RUNTIME_GO] = (" _rt0_ wasm_export_ wasm_pc_ tinygo_ go_scheduler type: type_. internal_ "
                    "internal/ vendor_ vendor/ runtime_ runtime/ crypto_ crypto/ "),
    [RUNTIME_MONO] = " mono_ monoeg_ sgen_ interp_ do_icall ves_ SystemNative_ corlib_ ",
    [RUNTIME_PYTHON] = " Py _Py pymalloc_ JsProxy JsvArray hiwire_ _pyproxy_ python2js _python2js ",
};

// An app's module needs no dot in its path, so only a list tells these from its packages. The
// linker writes "/" as "_".
static const char GO_PACKAGES[] =
    " archive_tar archive_zip bufio bytes cmp compress_bzip2 compress_flate compress_gzip "
    "compress_lzw compress_zlib container_heap container_list container_ring context crypto "
    "database_sql embed encoding encoding_ascii85 encoding_asn1 encoding_base32 encoding_base64 "
    "encoding_binary encoding_csv encoding_gob encoding_hex encoding_json encoding_pem "
    "encoding_xml errors expvar flag fmt go_ast go_constant go_format go_parser go_printer "
    "go_scanner go_token go_types hash hash_adler32 hash_crc32 hash_crc64 hash_fnv hash_maphash "
    "html html_template image image_color image_draw image_gif image_jpeg image_png "
    "index_suffixarray io io_fs io_ioutil iter log log_slog maps math math_big math_bits "
    "math_cmplx math_rand math_rand_v2 mime mime_multipart mime_quotedprintable net net_http "
    "net_mail net_netip net_textproto net_url os os_signal path path_filepath reflect regexp "
    "regexp_syntax runtime slices sort strconv strings sync sync_atomic syscall syscall_js "
    "text_scanner text_tabwriter text_template text_template_parse time unicode unicode_utf16 "
    "unicode_utf8 unique weak ";

enum runtime runtime_of(const struct wasm_module *module)
{
    for (size_t i = 0; i < module->exports.count; i++) {
        if (bytes_start_with(module->exports.items[i].name, "mono_wasm_"))
            return RUNTIME_MONO;
        if (bytes_are(module->exports.items[i].name, "PyObject_Malloc"))
            return RUNTIME_PYTHON;
    }
    enum toolchain toolchain = toolchain_of(module);
    return toolchain == TOOLCHAIN_GO || toolchain == TOOLCHAIN_TINYGO ? RUNTIME_GO : RUNTIME_NONE;
}

// TinyGo writes a method as "(*sync.Mutex).Lock".
static bool is_in_go_package(const char *name)
{
    size_t size = strcspn(name, ".");
    char *package = string_format(" %.*s ", (int)size, name);
    for (char *slash = package; (slash = strchr(slash, '/'));)
        *slash = '_';
    bool is_standard = size > 0 && name[size] == '.' && strstr(GO_PACKAGES, package);
    free(package);
    return is_standard;
}

bool runtime_has_function(enum runtime runtime, const char *name)
{
    name += runtime == RUNTIME_GO ? strspn(name, "(*") : 0;
    for (const char *at = PREFIXES[runtime] + 1; *at; at += strcspn(at, " ") + 1)
        if (strncmp(name, at, strcspn(at, " ")) == 0)
            return true;
    return runtime == RUNTIME_GO && is_in_go_package(name);
}
