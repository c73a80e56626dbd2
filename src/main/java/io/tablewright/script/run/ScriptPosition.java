package io.tablewright.script.run;

import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.Script;
import org.jspecify.annotations.Nullable;

/** Where one script stands on one shard, and the session that its statements have built up. */
final class ScriptPosition implements AutoCloseable {
  private final ScriptShard shard;
  private final Script script;
  private final boolean latin1;
  private final ScriptRecord record;
  private @Nullable UserSession user;

  /** Ahead of the record by the statements that have only changed the session. */
  private int next;

  ScriptPosition(ScriptShard shard, Script script, boolean latin1, ScriptRecord record) {
    this.shard = shard;
    this.script = script;
    this.latin1 = latin1;
    this.record = record;
    next = record.done;
  }

  /** Connects if need be, with the session's state that the record has. */
  UserSession user() {
    if (user == null) {
      user =
          new UserSession(
              shard.database(),
              script,
              latin1,
              record.session,
              shard.history().records().row(record));
    }
    return user;
  }

  /** The position of the next statement. */
  int next() {
    return next;
  }

  /** Steps over a statement that need not be recorded. */
  void skip() {
    next++;
  }

  /** Notes in the record, in memory, that the statements before a position have run. */
  void advance(int to) {
    if (user != null) {
      record.session = user.state();
    }
    record.advance(to, script.digestBefore(to));
    next = to;
  }

  /** A digest of the statements up to and including the next one. */
  String digestWithNext() {
    return script.digestBefore(next + 1);
  }

  @Override
  public void close() {
    if (user != null) {
      user.close();
      user = null;
    }
  }
}
