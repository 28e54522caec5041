#pragma once

// TERM and USR1 end a process at once. While they are held, they wait for the solves to save.
// Any thread may hold them, which Python's own handlers do not allow. These need the GIL.

namespace aapdlp::python {

/// Holds those of the two that the program neither handles nor ignores. Holds may overlap.
void hold_signals();

/// Whether one has come and is being held.
[[nodiscard]] bool signal_is_held();

/// Ends one hold. After the last, a signal that has come takes its usual effect.
void release_signals();

}  // namespace aapdlp::python
