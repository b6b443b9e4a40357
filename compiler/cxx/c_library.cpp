#include "cxx/c_library.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace kl1::cxx {
namespace {

/// The names are parted by spaces.
struct CHeader {
  std::string_view name;
  std::string_view functions;
  std::string_view others;
};

constexpr auto kCHeaders = std::to_array<CHeader>({
    {"<assert.h>", "assert", ""},
    {"<ctype.h>",
     "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper "
     "isxdigit toascii tolower toupper",
     ""},
    {"<dirent.h>", "closedir opendir readdir rewinddir", ""},
    {"<errno.h>", "", "errno EACCES EAGAIN EDOM EEXIST EINTR EINVAL ENOENT ERANGE"},
    {"<fcntl.h>", "creat fcntl open", "O_APPEND O_CREAT O_RDONLY O_RDWR O_TRUNC O_WRONLY"},
    {"<float.h>", "", "DBL_EPSILON DBL_MAX DBL_MIN FLT_EPSILON FLT_MAX FLT_MIN"},
    {"<limits.h>", "", "CHAR_BIT INT_MAX INT_MIN LONG_MAX LONG_MIN PATH_MAX UCHAR_MAX UINT_MAX ULONG_MAX"},
    {"<locale.h>", "localeconv setlocale", ""},
    {"<math.h>",
     "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp10 exp2 "
     "expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isfinite isinf isnan j0 j1 "
     "jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter "
     "pow remainder rint round scalbn signbit significand sin sinh sqrt tan tanh tgamma trunc y0 y1 yn "
     "ceilf cosf expf fabsf floorf logf powf roundf sinf sqrtf tanf",
     "HUGE_VAL INFINITY M_E M_LN10 M_LN2 M_PI M_PI_2 M_PI_4 M_SQRT2 NAN"},
    {"<pwd.h>", "getpwnam getpwuid", ""},
    {"<setjmp.h>", "longjmp setjmp", ""},
    {"<signal.h>", "kill killpg raise sigaction sigaddset sigemptyset signal sigprocmask", ""},
    {"<stdarg.h>", "va_arg va_end va_start", ""},
    {"<stdint.h>", "", "INT32_MAX INT64_MAX intptr_t uint16_t uint32_t uint64_t uint8_t uintptr_t"},
    {"<stdio.h>",
     "fclose fdopen fflush fgetc fgets fopen fprintf fputc fputs fread freopen fscanf fseek ftell fwrite "
     "getc getchar pclose perror popen printf putc putchar puts remove rename scanf sprintf sscanf tmpfile",
     ""},
    {"<stdlib.h>",
     "abort abs atof atoi atol bsearch calloc drand48 exit free getenv labs lrand48 malloc mktemp nrand48 "
     "putenv qsort rand random realloc srand srand48 srandom strtod strtol strtoul system",
     ""},
    {"<string.h>",
     "basename bcmp bcopy bzero ffs index memchr memcmp memcpy memmove memset rindex strcasecmp strcat "
     "strchr strcmp strcpy strcspn strdup strerror strlen strncat strncmp strncpy strpbrk strrchr strsep "
     "strspn strstr strtok",
     ""},
    {"<sys/resource.h>", "getpriority getrlimit getrusage setpriority setrlimit", "rusage"},
    {"<sys/stat.h>", "chmod fchmod fstat lstat mkdir mkfifo stat umask", ""},
    {"<sys/time.h>", "getitimer gettimeofday setitimer utimes", ""},
    {"<sys/times.h>", "times", "tms"},
    {"<sys/utsname.h>", "uname", ""},
    {"<sys/wait.h>", "wait waitpid", ""},
    {"<time.h>",
     "asctime clock clock_gettime ctime difftime gmtime gmtime_r localtime localtime_r mktime nanosleep "
     "strftime strptime time timegm tzset",
     "CLOCKS_PER_SEC daylight timezone tm"},
    {"<unistd.h>",
     "_exit access acct alarm brk chdir chown close crypt daemon dup dup2 execl execlp execv execve execvp "
     "fork fsync ftruncate getcwd getegid geteuid getgid gethostid gethostname getlogin getopt getpagesize "
     "getpgrp getpid getppid getuid isatty link lseek nice pause pipe read readlink revoke rmdir sbrk "
     "setsid sleep swab symlink sync syscall sysconf truncate ttyname unlink usleep vfork write",
     "environ optarg optind"},
});

std::map<std::string_view, CLibraryName> index_c_library() {
  std::map<std::string_view, CLibraryName> index;
  const auto add = [&index](std::string_view names, CLibraryName meaning) {
    while (!names.empty()) {
      const std::string_view name = names.substr(0, names.find(' '));
      index.emplace(name, meaning);
      names.remove_prefix(std::min(name.size() + 1, names.size()));
    }
  };
  for (const CHeader& header : kCHeaders) {
    add(header.functions, {header.name, true});
    add(header.others, {header.name, false});
  }
  return index;
}

}  // namespace

std::optional<CLibraryName> find_in_c_library(std::string_view name) {
  static const std::map<std::string_view, CLibraryName> index = index_c_library();
  const auto found = index.find(name);
  return found != index.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace kl1::cxx
