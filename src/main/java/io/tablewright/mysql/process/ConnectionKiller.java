package io.tablewright.mysql.process;

import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.platform.Platform;
import java.util.Optional;

/** Ends another account's connection, with KILL or with a managed service's procedure for it. */
public final class ConnectionKiller {
  private ConnectionKiller() {}

  /**
   * The GRANT statement that the account still needs to end other accounts' connections, if any.
   */
  public static Optional<String> missingGrant(Grants grants, Platform platform) {
    return grants.hasAny("CONNECTION_ADMIN", "SUPER")
            || platform.killProcedure().filter(grants::mayCall).isPresent()
        ? Optional.empty()
        : Optional.of(
            platform
                .killProcedure()
                .map(procedure -> grants.statement("EXECUTE", "PROCEDURE " + procedure))
                .orElse(grants.statement("CONNECTION_ADMIN", "*.*")));
  }

  /** Returns false if the server allows neither KILL nor the platform's procedure for it. */
  public static boolean tryKill(Session session, Platform platform, long connection) {
    try {
      session.kill(connection);
      return true;
    } catch (SqlError e) {
      if (!e.isDenied()) {
        throw e;
      }
    }
    Optional<String> procedure = platform.killProcedure();
    try {
      procedure.ifPresent(name -> session.execute("CALL %s(%d)".formatted(name, connection)));
      return procedure.isPresent();
    } catch (SqlError e) {
      if (!e.isDenied()) {
        e.throwIfEnvironmental();
      }
      return e.code() == SqlError.UNKNOWN_THREAD;
    }
  }
}
