package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import java.util.List;

/**
 * Requires a {@code max_allowed_packet} that holds the text from which a row's checksum is
 * computed.
 */
public final class PacketSizeCheck implements Check {
  private static final long SMALLEST_PACKET = 256 * 1024;

  @Override
  public String name() {
    return "packet size";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    long size = server.number("max_allowed_packet");
    return List.of(
        size < SMALLEST_PACKET
            ? Finding.fault(
                Reason.UnsupportedServer,
                "The server has a max_allowed_packet below 256 KiB, too small to checksum a row.",
                server.platform().howToSet("max_allowed_packet", String.valueOf(64 << 20)))
            : Finding.ok("max_allowed_packet is %d KiB.".formatted(size / 1024)));
  }
}
