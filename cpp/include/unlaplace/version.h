/* The version of these headers, for C and for C++. */
#pragma once

#define UNLAPLACE_VERSION_MAJOR 0
#define UNLAPLACE_VERSION_MINOR 4
#define UNLAPLACE_VERSION_PATCH 0
