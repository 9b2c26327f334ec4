// Writes f32 values FIRST, FIRST + STEP, ... (as bits) with std::to_chars, spelled as JavaScript numbers, one a line.
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

static char* append(char* out, const char* text, int length) {
  for (int index = 0; index < length; index++) *out++ = text[index];
  return out;
}

static char* spell(char* out, float value) {
  if (std::isnan(value)) return append(out, "NaN", 3);
  if (std::signbit(value)) *out++ = '-';
  if (std::isinf(value)) return append(out, "Infinity", 8);

  char text[32];  // d[.ddd]e±dd
  char* end = std::to_chars(text, text + sizeof text, std::fabs(value), std::chars_format::scientific).ptr;
  const int size = (end[-2] - '0') * 10 + (end[-1] - '0');
  const int point = (end[-3] == '-' ? -size : size) + 1;
  if (point > 21 || point <= -6) return std::to_chars(append(out, text, end - 2 - text), out + 32, size).ptr;

  char* digits = text;
  if (text[1] == '.') *++digits = text[0];
  const int count = end - 4 - digits;
  const char* zeros = "000000000000000000000";
  if (point >= count) return append(append(out, digits, count), zeros, point - count);
  if (point <= 0) return append(append(append(out, "0.", 2), zeros, -point), digits, count);
  return append(append(append(out, digits, point), ".", 1), digits + point, count - point);
}

int main(int, char** arguments) {
  static char buffer[1 << 16];
  char* out = buffer;
  const uint64_t step = std::strtoull(arguments[2], nullptr, 10);
  for (uint64_t index = std::strtoull(arguments[1], nullptr, 10); index <= UINT32_MAX; index += step) {
    const uint32_t bits = index;
    float value;
    std::memcpy(&value, &bits, sizeof value);
    out = spell(out, value);
    *out++ = '\n';
    if (out - buffer > static_cast<long>(sizeof buffer) - 64) {
      std::fwrite(buffer, 1, out - buffer, stdout);
      out = buffer;
    }
  }
  std::fwrite(buffer, 1, out - buffer, stdout);
}
