/* The state of the servers and of the resource's status. A row's value counts its writes. */

#define KEYS 2
#define WRITES 2
#define NOBODY 0

byte acknowledged[KEYS], source[KEYS], target[KEYS];

byte binlog[WRITES];  /* The key of each commit. */
byte logged, visible;  /* How many commits are in the binlog, and how many of those are visible. */
byte writing[KEYS];    /* Open transactions, for which LOCK TABLES waits. */
byte lock[KEYS];       /* The epoch of the session that has locked the key's table. */
bool batchRunning;     /* The swap's batch is running on the server. A new runner waits for it. */

byte epoch;            /* The ledger's epoch, which each new runner increments. */
bool completed;

byte storedCopied, storedPosition; /* The checkpoint. */

bool failed;           /* Besides the takeover, the first attempt may meet one fault. */

#define mayFail (!failed && epoch == 1)
#define owner (mine == epoch)

#define targetEqualsSource (target[0] == source[0] && target[1] == source[1] && visible == logged)

inline checkEpoch() {
#ifdef WITHOUT_EPOCH
  skip
#else
  if
  :: !owner -> goto stopped
  :: else
  fi
#endif
}

/* A statement on the locking session fails once that session is gone. */
inline checkSession(key) {
  if
  :: lock[key] != mine -> goto stopped
  :: else
  fi
}

inline releaseLocks() {
  lock[0] = NOBODY;
  lock[1] = NOBODY
}
