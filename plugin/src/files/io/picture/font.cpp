#include "files/io/picture/font.hpp"

#ifdef PRETILT_FONT_FILE

#include <ft2build.h>
#include FT_FREETYPE_H

#include <bit>

#include "support/base/error.hpp"

asm(".pushsection .rodata\n"
    ".globl pretilt_font_bytes, pretilt_font_size\n"
    ".hidden pretilt_font_bytes, pretilt_font_size\n"
    ".balign 8\n"
    "pretilt_font_size: .quad 1f - pretilt_font_bytes\n"
    "pretilt_font_bytes: .incbin \"" PRETILT_FONT_FILE
    "\"\n"
    "1: .popsection\n");
extern "C" const std::int64_t pretilt_font_size;
extern "C" const unsigned char pretilt_font_bytes[];

namespace pretilt::io {
namespace {

void check_freetype(FT_Error error) {
  if (error != 0) fail(PRETILT_ERROR_FILE, "FreeType could not draw a label: error ", error);
}

std::u32string code_points(std::string_view utf8) {
  std::u32string points;
  for (const unsigned char byte : utf8) {
    const int marks = std::countl_one(byte);
    const char32_t bits = byte & (0x7FU >> marks);
    if (marks == 1 && !points.empty()) {
      points.back() = points.back() << 6 | bits;
    } else {
      points.push_back(bits);
    }
  }
  return points;
}

}  // namespace

struct Font::Face {
  std::shared_ptr<FT_LibraryRec_> library;  // it owns the face
  FT_Face face = nullptr;
};

Font::Font() : face_(std::make_shared<Face>()) {
  FT_Library library = nullptr;
  check_freetype(FT_Init_FreeType(&library));
  face_->library.reset(library, FT_Done_FreeType);
  check_freetype(
      FT_New_Memory_Face(library, pretilt_font_bytes, pretilt_font_size, 0, &face_->face));
}

Lettering Font::set(std::string_view text, Index size) const {
  FT_Face face = face_->face;
  check_freetype(FT_Set_Pixel_Sizes(face, 0, size));
  Lettering lettering;
  for (const char32_t letter : code_points(text)) {
    check_freetype(FT_Load_Char(face, letter, FT_LOAD_RENDER | FT_LOAD_NO_BITMAP));
    const FT_GlyphSlotRec& glyph = *face->glyph;
    for (Index row = 0; row < glyph.bitmap.rows; ++row) {
      for (Index column = 0; column < glyph.bitmap.width; ++column) {
        lettering.dots.push_back({lettering.width + glyph.bitmap_left + column,
                                  row - glyph.bitmap_top,
                                  glyph.bitmap.buffer[row * glyph.bitmap.pitch + column]});
      }
    }
    lettering.width += glyph.advance.x / 64;
  }
  return lettering;
}

}  // namespace pretilt::io

#else  // CMake has warned that pictures will have no labels.

namespace pretilt::io {

Font::Font() = default;
Lettering Font::set(std::string_view, Index) const { return {}; }

}  // namespace pretilt::io

#endif
