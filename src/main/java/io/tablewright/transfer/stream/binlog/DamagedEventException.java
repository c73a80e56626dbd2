package io.tablewright.transfer.stream.binlog;

import java.io.IOException;

/** A binlog event does not match its checksum, so nothing from it onwards can be trusted. */
public final class DamagedEventException extends IOException {
  private static final long serialVersionUID = 1;

  DamagedEventException() {
    super("an event does not match its CRC32");
  }
}
