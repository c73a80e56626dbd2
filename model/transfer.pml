/*
 * The transfer that every kind of work shares: writers, the binlog, copy, stream, marker,
 * checkpoint and takeover. migration.pml and move.pml each add a cutover, and define:
 *
 *   usesSource(key)   whether a write of that key reaches the source now
 *   usesTarget(key)   whether it reaches the target
 *   checkWrite()      what must hold whenever a write is accepted
 *   recover()         what a new owner does about a cutover that was cut short
 *   cutOver()         the cutover, which completes the work or jumps to `stopped`
 *
 * Verification is left out on purpose: the protocol must be right without its repairs.
 */

inline accept(key) {
  checkWrite();
  acknowledged[key]++
}

#define mayWrite(key) (acknowledged[0] + acknowledged[1] < WRITES && lock[key] == NOBODY)

inline write(key) {
  if
  :: d_step { mayWrite(key) && usesSource(key) ->
       accept(key); binlog[logged] = key; logged++; writing[key]++ }
  :: d_step { mayWrite(key) && usesTarget(key) -> accept(key); target[key]++ }
  fi
}

/*
 * The application. A commit is in the binlog before it is visible, and other commits may be logged
 * meanwhile. Commits become visible in binlog order.
 */
active proctype Writers() {
end:
  do
  :: write(0)
  :: write(1)
  :: d_step { visible < logged -> source[binlog[visible]]++; writing[binlog[visible]]--; visible++ }
  od
}

inline readEvent() {
  sealed[binlog[position]] = true;
  position++
}

/* A marker: waits until every commit that is already in the binlog is visible. */
inline marker() {
#ifndef WITHOUT_MARKER
  head = logged;
#endif
  atomic { visible >= head -> head = 0; checkEpoch() }
}

/* After any step, the checkpoint may or may not be stored in the status. */
inline checkpoint() {
  if
  :: owner && copied > 0 -> storedCopied = copied; storedPosition = settled
  :: skip
  fi
}

/* Writes the chunk's row, which was read earlier. The same transaction checks the epoch. */
inline finishChunk() {
  atomic { checkEpoch(); target[copied] = row; row = 0; copied++; checkpoint() }
}

/*
 * Syncs a changed key. A key that no chunk has read yet is skipped, since its chunk will see the
 * change.
 */
inline sync(key) {
  if
  :: atomic { sealed[key] && key < started -> row = source[key] };
     atomic { checkEpoch(); target[key] = row; row = 0; sealed[key] = false }
  :: atomic { else -> sealed[key] = false }
  fi
}

inline syncSealed() {
  marker();
  if
  :: started > copied -> finishChunk()
  :: else
  fi;
  sync(0);
  sync(1);
  atomic { settled = position; checkpoint() }
}

/* Under the lock, the binlog is read to its end and the changed keys are synced. */
inline drain() {
  atomic {
    do
    :: position < logged -> readEvent()
    :: else -> break
    od
  };
  syncSealed()
}

/*
 * A runner of the job. Each chunk is one key. Its variables:
 *
 *   mine       the epoch that this runner took
 *   started    how many chunks it has read from the source
 *   copied     how many chunks it has written to the target
 *   position   how far it has read the binlog
 *   settled    the binlog position up to which every change is synced
 *   head       the binlog position of the marker that it waits for
 *   row        the value that it has read and not yet written
 *   sealed     the changed keys that the current round must sync
 */
active [2] proctype Runner() {
  byte mine, copied, started, position, settled, head, row;
  bool sealed[KEYS];

  /* The second runner may start at any moment: it cannot tell a frozen runner from a dead one. */
start:
  atomic {
    !batchRunning && (_pid == 1 || epoch > 0) ->
    epoch++; mine = epoch;
    releaseLocks();
    if
    :: storedCopied > 0 -> copied = storedCopied; position = storedPosition
    :: position = logged /* No checkpoint: copy everything, and stream from the binlog's head. */
    fi;
    started = copied; settled = position
  };
  recover();
  marker();

  do
  :: atomic { owner && started == copied && started < KEYS -> row = source[started]; started++ }
  :: started > copied -> finishChunk()
  :: atomic {
       owner && position < logged ->
       readEvent();
       do
       :: position < logged -> readEvent()
       :: break
       od
     };
     syncSealed()
  :: copied == KEYS -> break
  :: !owner -> goto stopped /* Fresh reads by a deposed runner would add no new case. */
  od;
  cutOver();

  /* A deposed runner ends. A runner that still owns the work tries again. */
stopped:
  atomic {
    copied = 0; started = 0; position = 0; settled = 0; head = 0; row = 0;
    sealed[0] = false; sealed[1] = false;
    if
    :: owner && !completed && !batchRunning -> goto start
    :: !owner || completed -> mine = 0
    fi
  }
}

/* The server drops a session that holds a lock: its owner froze, or its connection was cut. */
active proctype Timeout() {
end:
  do
  :: d_step { mayFail && lock[0] != NOBODY && !batchRunning -> failed = true; dropSession(0) }
  :: d_step { mayFail && lock[1] != NOBODY && !batchRunning -> failed = true; dropSession(1) }
  od
}

/* In every run the work ends, and from then on the target holds what was acknowledged. */
ltl ends { <> [] (completed && target[0] == acknowledged[0] && target[1] == acknowledged[1]) }
