/*
 * A migration of a table with triggers. Both keys are in that table. The swap is a batch of
 * statements that each commit by themselves, so it may be interrupted between any two.
 */
#include "state.pml"

mtype = { onOld, nowhere, onNew };
mtype triggers = onOld;
bool guard[KEYS];      /* One guard trigger for each kind of write. The key stands for the kind. */
bool swapped;

#define usesSource(key) (!swapped && !guard[key])
#define usesTarget(key) (swapped)

/* Invariant: no write is accepted by a table that lacks the application's triggers. */
inline checkWrite() {
  assert(triggers == (swapped -> onNew : onOld))
}

inline dropSession(key) {
  releaseLocks()
}

inline lockTable() {
  atomic { writing[0] == 0 && writing[1] == 0 -> checkEpoch(); lock[0] = mine; lock[1] = mine }
}

/* A fault between two statements: the server stops, or the runner dies between two batches. */
inline nextStatement() {
  if
  :: skip
  :: atomic { mayFail -> failed = true; batchRunning = false; releaseLocks(); goto stopped }
  fi
}

inline swap() {
  atomic { checkSession(0); batchRunning = true };
  nextStatement(); guard[0] = true;
  nextStatement(); guard[1] = true;
  nextStatement(); triggers = nowhere;
  nextStatement(); triggers = onNew;
  nextStatement(); atomic { assert(targetEqualsSource); swapped = true };
  atomic { batchRunning = false; releaseLocks() }
}

inline complete() {
  atomic { checkEpoch(); completed = true }
}

/*
 * Finishes an interrupted swap if every guard trigger exists, since then nothing was written after
 * the drain. Otherwise removes the guard triggers, and the cutover starts again.
 */
inline recover() {
  if
  :: swapped -> complete(); goto stopped
  :: !swapped && guard[0] && guard[1] -> lockTable(); swap(); complete(); goto stopped
  :: else -> atomic { checkEpoch(); guard[0] = false }
  fi
}

inline cutOver() {
  lockTable();
  drain();
  swap();
  complete()
}

#include "transfer.pml"
