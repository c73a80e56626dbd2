/*
 * A move from two sources, each with one of the keys. Applications learn of the routing late, so
 * they write to a source for as long as it lets them.
 */
#include "state.pml"

bool fenced[KEYS];
bool decided, published;
bool eventOnSource = true, eventOnTarget; /* Where the database's event is enabled. */

#define usesSource(key) (!fenced[key])
#define usesTarget(key) (published)

/* Invariant: once the routing is published, no source accepts a write. */
inline checkWrite() {
  assert(!published || (fenced[0] && fenced[1]))
}

/* Invariant: an event is never enabled on both sides, and leaves a source only once it is fenced. */
inline checkEvent() {
  assert(!(eventOnSource && eventOnTarget) && (eventOnSource || (fenced[0] && fenced[1])))
}

inline dropSession(key) {
  lock[key] = NOBODY
}

inline lockSource(key) {
  atomic { writing[key] == 0 -> checkEpoch(); lock[key] = mine }
}

inline fence(key) {
  atomic { checkSession(key); fenced[key] = true; lock[key] = NOBODY }
}

inline unfence(key) {
  atomic { checkEpoch(); fenced[key] = false }
}

/* The routing is published outside MySQL, so no epoch check protects that step. */
inline finish() {
  published = true;
#ifdef ENABLE_BEFORE_DISABLE
  atomic { checkEpoch(); eventOnTarget = true; checkEvent() };
#endif
  atomic { checkEpoch(); eventOnSource = false; checkEvent() };
  atomic { checkEpoch(); eventOnTarget = true; checkEvent() };
  atomic { checkEpoch(); completed = true }
}

inline recover() {
  if
  :: decided -> finish(); goto stopped
  :: else -> unfence(0); unfence(1)
  fi
}

inline cutOver() {
  lockSource(0);
  lockSource(1);
  drain();
#ifdef PUBLISH_BEFORE_FENCE
  published = true;
#endif
  fence(0);
  fence(1);
  atomic { checkEpoch(); assert(targetEqualsSource); decided = true };
  finish()
}

#include "transfer.pml"
