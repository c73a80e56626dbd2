package io.tablewright.mysql.endpoint;

/**
 * How one job spends the connections that its account may have to one database.
 *
 * @param connections the most that it may open, or zero for no limit
 */
public record ConnectionBudget(int connections) {
  /** For the binlog, the cutover's lock or an index build, and short-lived checks. */
  private static final int UNPOOLED = 4;

  /** For markers, the ledger and the throttle. */
  private static final int POOLED_WITHOUT_THREADS = 2;

  /** A chunk and a round run at once, and each may read on one connection and write on another. */
  private static final int PER_THREAD = 4;

  public static int neededFor(int threads) {
    return UNPOOLED + POOLED_WITHOUT_THREADS + PER_THREAD * threads;
  }

  /** The most threads that fit, which is zero if not even one does. */
  public int threads() {
    return connections == 0
        ? Integer.MAX_VALUE
        : Math.max(0, (connections - neededFor(0)) / PER_THREAD);
  }

  /** The most connections that the pool may hold, since idle ones count against the limit too. */
  public int poolSize() {
    return connections == 0 ? Integer.MAX_VALUE : Math.max(1, connections - UNPOOLED);
  }
}
