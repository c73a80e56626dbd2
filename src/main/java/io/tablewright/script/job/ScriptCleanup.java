package io.tablewright.script.job;

import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.Session;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Resets the record of a script or a revert that has ended before it had any effect. */
final class ScriptCleanup {
  private static final Logger LOG = LoggerFactory.getLogger(ScriptCleanup.class);

  private ScriptCleanup() {}

  static void release(ShardHistory history, Session session, ScriptRecord record) {
    if (record.open != null) {
      return;
    }
    if (record.state == ScriptRecord.State.Reverting && !record.partlyReverted) {
      record.state =
          record.finishedAt == 0 ? ScriptRecord.State.Running : ScriptRecord.State.Applied;
      history.records().write(session, record);
    } else if (record.state == ScriptRecord.State.Running && !record.hasEffects()) {
      try {
        session.transaction(
            () -> {
              history.remove(session, record);
              return 0;
            });
      } catch (Problem invalidFiles) {
        LOG.info("The record of {} stays, because {}", record.subject(), invalidFiles.cause());
      }
    }
  }
}
