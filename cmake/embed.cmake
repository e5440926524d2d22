# Writes FILES into OUTPUT as C++ string literals; see rangerig_embed in targets.cmake.
set(entries "")
foreach(file IN LISTS FILES)
  get_filename_component(name ${file} NAME)
  file(SIZE ${file} size)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "        {\"${name}\", {\"${escaped}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <vector>
#include \"fixtures/base/embedded_file.h\"
namespace rangerig {
std::span<const EmbeddedFile> ${FUNCTION}() {
    static const std::vector<EmbeddedFile> files{
${entries}    };
    return files;
}
}
")
