#pragma once

#if defined(_WIN32) && defined(UNLAPLACE_BUILDING)
#define UNLAPLACE_API __declspec(dllexport)
#elif defined(_WIN32)
#define UNLAPLACE_API __declspec(dllimport)
#else
#define UNLAPLACE_API __attribute__((visibility("default")))
#endif
