package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A round checks the definitions while the cutover's thread creates the new routines. */
class ProgramRaceTest {
  private static final String CREATE = "CREATE FUNCTION f() RETURNS INT DETERMINISTIC RETURN ";

  @AutoClose private final FaultProxy network = new FaultProxy();

  @AutoClose
  private final TestDatabase shop = FaultServers.main().createDatabase().withProgramGrants();

  private static OwnedDatabase takenOver(OwnedDatabase database) {
    database.ledger().takeOver();
    return database;
  }

  @Test
  void aRoutineThatAppearsDuringTheCheckIsNotSomeoneElsesChange() {
    try (OwnedDatabase database =
            OwnedDatabase.open(network.endpoint(shop), new WorkId("Test", "test", "race", ""));
        Session session = database.session();
        Session owner = Session.openAdHoc(shop.endpoint());
        Session creator = takenOver(database).userSession()) {
      creator.execute(CREATE + 1);
      StoredProgram created =
          new LivePrograms(session, shop.name())
              .read(ProgramHeader.Type.FUNCTION, "f")
              .orElseThrow();
      ProgramChange change = new ProgramChange(ProgramHeader.Type.FUNCTION, "f", null, created);
      creator.execute("DROP FUNCTION f");
      network.at(
          Moment.AFTER,
          statement -> statement.contains("SHOW CREATE FUNCTION"),
          () -> change.apply(database, owner));

      change.requireUnchangedOrInEffect(database, session, "");
      assertThat(change.isInEffect(database, session)).isTrue();

      creator.execute("DROP FUNCTION f");
      creator.execute(CREATE + 2);
      assertThatThrownBy(() -> change.requireUnchangedOrInEffect(database, session, ""))
          .hasMessageContaining("Someone else");
    }
  }
}
