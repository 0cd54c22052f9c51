#include "io/canvas.hpp"

#include <png.h>

#include <array>
#include <cctype>
#include <csetjmp>

#include "base/error.hpp"

namespace pretilt::io {
namespace {

// Letters of 3 by 5 dots, one octal digit to a row.
constexpr std::string_view kLetters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.,-+";
constexpr std::array<unsigned, kLetters.size()> kDots{
    075557, 026227, 071747, 071717, 055711, 074717, 074757, 071122, 075757, 075717,
    025755, 065656, 034443, 065556, 074647, 074644, 034553, 055755, 072227, 011152,
    055655, 044447, 057755, 065555, 025552, 065644, 025563, 065655, 034216, 072222,
    055557, 055552, 055775, 055255, 055222, 071247, 000002, 000024, 000700, 002720};

void append(png_structp png, png_bytep bytes, std::size_t count) {
  bool stored = true;
  try {
    static_cast<std::string*>(png_get_io_ptr(png))->append(reinterpret_cast<char*>(bytes), count);
  } catch (const std::bad_alloc&) {
    stored = false;
  }
  if (!stored) png_error(png, "out of memory");
}

// libpng reports errors by longjmp, so this frame holds nothing with a destructor.
bool encode(const std::uint8_t* pixels, Index width, Index height, const char* comment,
            std::string* bytes) {
  png_structp png = png_create_write_struct(
      PNG_LIBPNG_VER_STRING, nullptr, [](png_structp self, const char*) { png_longjmp(self, 1); },
      [](png_structp, const char*) {});
  png_infop info = png_create_info_struct(png);
  if (info == nullptr || setjmp(png_jmpbuf(png)) != 0) {
    png_destroy_write_struct(&png, &info);
    return false;
  }
  png_set_write_fn(png, bytes, append, [](png_structp) {});
  png_set_IHDR(png, info, width, height, 8, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_text text{};
  text.compression = PNG_TEXT_COMPRESSION_NONE;
  text.key = const_cast<char*>("Comment");
  text.text = const_cast<char*>(comment);
  png_set_text(png, info, &text, 1);
  png_write_info(png, info);
  for (Index row = 0; row < height; ++row) png_write_row(png, pixels + row * width);
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
  return true;
}

}  // namespace

void Canvas::fill(Range x, Range y, std::uint8_t grey) {
  x = x.within({0, width_});
  y = y.within({0, height_});
  for (Index j = y.begin; j < y.end && !x.empty(); ++j) {
    std::fill_n(&pixels_[j * width_ + x.begin], x.size(), grey);
  }
}

void Canvas::write(Index x, Index y, std::string_view text) {
  for (const unsigned char letter : text) {
    const std::size_t known = kLetters.find(static_cast<char>(std::toupper(letter)));
    for (Index dot = 0; dot < 15 && known != std::string_view::npos; ++dot) {
      if ((kDots[known] >> (14 - dot) & 1) == 0) continue;
      const Index left = x + 2 * (dot % 3);
      const Index top = y + 2 * (dot / 3);
      fill({left, left + 2}, {top, top + 2}, 255);
    }
    x += kLetterWidth;
  }
}

std::string Canvas::png(const std::string& comment) const {
  std::string bytes;
  if (!encode(pixels_.data(), width_, height_, comment.c_str(), &bytes)) {
    fail(PRETILT_ERROR_FILE, "libpng could not make a picture of ", width_, " by ", height_);
  }
  return bytes;
}

}  // namespace pretilt::io
