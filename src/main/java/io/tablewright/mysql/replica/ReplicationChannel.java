package io.tablewright.mysql.replica;

import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import java.util.List;
import java.util.Map;

/**
 * One source from which a server replicates, as SHOW REPLICA STATUS lists it.
 *
 * @param applied the position in the source's binlog up to which every transaction is applied
 * @param running whether the channel both receives and applies transactions
 * @param secondsBehind the age of the transaction that is being applied, or zero
 * @param filtered whether the channel has a replication filter
 */
public record ReplicationChannel(
    String sourceUuid,
    BinlogPosition applied,
    boolean running,
    long secondsBehind,
    boolean filtered) {
  /** Returns the server's channels, which are none unless it is a replica. */
  public static List<ReplicationChannel> read(Session session, int version) {
    return version >= 80022
        ? session.query("SHOW REPLICA STATUS", row -> of(row.byName(), "source", "replica"))
        : session.query("SHOW SLAVE STATUS", row -> of(row.byName(), "master", "slave"));
  }

  private static ReplicationChannel of(Map<String, String> status, String source, String replica) {
    return new ReplicationChannel(
        status.getOrDefault(source + "_uuid", ""),
        new BinlogPosition(
            status.getOrDefault("relay_" + source + "_log_file", ""),
            Long.parseLong(status.getOrDefault("exec_" + source + "_log_pos", "0"))),
        "Yes".equals(status.get(replica + "_io_running"))
            && "Yes".equals(status.get(replica + "_sql_running")),
        Long.parseLong("0" + status.getOrDefault("seconds_behind_" + source, "")),
        status.entrySet().stream()
            .anyMatch(
                field ->
                    field.getKey().matches("replicate_(wild_)?(do|ignore)_(db|table)")
                        && !field.getValue().isEmpty()));
  }

  public boolean hasApplied(BinlogPosition position) {
    return position.isInEarlierFileThan(applied)
        || (position.file().equals(applied.file()) && position.offset() <= applied.offset());
  }
}
