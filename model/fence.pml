/*
 * The fence of a move with a further database. Transactions write to both databases in either
 * order, and their triggers hold shared locks on the fence's rows until they end. Row 0 is in the
 * Keyspace's database. As in InnoDB, a waiting exclusive lock keeps new shared locks out.
 */

byte shared[2];     /* How many transactions hold a shared lock on each row. */
bool exclusive[2];  /* Whether the cutover holds the row's lock, or waits for it. */
bool up;            /* Both rows are set in one transaction. */
bool drained;

inline readRow(row) {
  atomic { holds[row] || !exclusive[row] -> shared[row] = shared[row] + !holds[row]; holds[row] = true }
}

inline write(database) {
#ifndef OWN_ROW_ONLY
  readRow(0);
#endif
  readRow(database);
  if
  :: up -> goto ended
  :: else
  fi
}

active [2] proctype Transaction() {
  bool holds[2];
  if
  :: write(0); write(1)
  :: write(1); write(0)
  fi;
  /* Invariant: nothing commits after the drain. */
  assert(!drained);
ended:
  atomic { shared[0] = shared[0] - holds[0]; shared[1] = shared[1] - holds[1] }
}

inline lockRow(row) {
  exclusive[row] = true;
  shared[row] == 0
}

active proctype Cutover() {
  lockRow(0);
  lockRow(1);
  drained = true;
  atomic { up = true; exclusive[0] = false; exclusive[1] = false }
}

/* Nothing deadlocks, so the fence goes up in every run. */
ltl ends { <> up }
