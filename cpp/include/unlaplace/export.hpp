#pragma once

#include <string>

// libstdc++ has two layouts of a string, and another of a vector in its debug mode. These tags go
// into the names of the functions that depend on them, so a program and a library that disagree do
// not link.
#if defined(__GLIBCXX__) && !_GLIBCXX_USE_CXX11_ABI
#define UNLAPLACE_STRINGS __attribute__((abi_tag("needs_a_library_with_GLIBCXX_USE_CXX11_ABI_0")))
#else
#define UNLAPLACE_STRINGS
#endif

// A type that is thrown must be the same type on both sides of the library's edge.
#if defined(_WIN32)
#define UNLAPLACE_EXCEPTION
#else
#define UNLAPLACE_EXCEPTION __attribute__((visibility("default")))
#endif

#if defined(_WIN32) && defined(UNLAPLACE_STATIC)
#define UNLAPLACE_API
#elif defined(_WIN32) && defined(UNLAPLACE_BUILDING)
#define UNLAPLACE_API __declspec(dllexport)
#elif defined(_WIN32)
#define UNLAPLACE_API __declspec(dllimport)
#elif defined(__GLIBCXX__) && defined(_GLIBCXX_DEBUG)
#define UNLAPLACE_API \
  __attribute__((visibility("default"), abi_tag("needs_a_library_with_GLIBCXX_DEBUG")))
#else
#define UNLAPLACE_API __attribute__((visibility("default")))
#endif
