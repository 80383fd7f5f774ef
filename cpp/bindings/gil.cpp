// While Python exits, a daemon thread that asks for the GIL is ended by unwinding its stack. That
// would run destructors that need the GIL, or meet one that may not throw. So the thread stops
// here for good instead, as it does by itself from Python 3.14 on.
//
// This file is compiled without exceptions. glibc then reaches the handler by a jump, and not
// through the C++ runtime, which crashes if that is LLVM's.
#include <Python.h>

#ifndef _WIN32
#include <pthread.h>
#include <unistd.h>
#endif

namespace unlaplace::bindings {

#ifdef _WIN32  // where a thread ends without unwinding
void retake_gil(PyThreadState* state) { PyEval_RestoreThread(state); }
#else
static void park(void*) {
  for (;;) sleep(3600);
}

void retake_gil(PyThreadState* state) {
  pthread_cleanup_push(park, nullptr);
  PyEval_RestoreThread(state);
  pthread_cleanup_pop(0);
}
#endif

}  // namespace unlaplace::bindings
