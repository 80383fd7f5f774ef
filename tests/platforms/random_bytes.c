// Built as bcryptprimitives.dll, which Wine 8 lacks. Libraries that are written in Rust, such as
// the reader of workbooks, ask it for this one function.
#include <windows.h>
// The next header needs that one.
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
  return RtlGenRandom(bytes, (ULONG)count);
}
