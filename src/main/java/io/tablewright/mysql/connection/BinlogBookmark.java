package io.tablewright.mysql.connection;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Optional;

/**
 * Where the binlog stood at a cutover, so that a revert can replay the writes made since. The
 * position is trusted only until the server restarts or is replaced.
 *
 * @param boot see {@link ServerInfo#boot}
 */
public record BinlogBookmark(
    @JsonProperty("boot") String boot, @JsonProperty("position") BinlogPosition position) {
  /** The position, unless the server has been restarted or replaced since. */
  public Optional<BinlogPosition> positionOn(ServerInfo server) {
    return boot.equals(server.boot()) ? Optional.of(position) : Optional.empty();
  }
}
