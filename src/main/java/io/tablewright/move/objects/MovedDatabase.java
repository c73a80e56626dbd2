package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import java.util.List;

/**
 * The planned move of the Keyspace's shards, or of one further database.
 *
 * @param targets empty for a further database that the target's server does not have yet
 */
public record MovedDatabase(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ResolvedMove move,
    MoveLayout layout,
    MovedObjects objects) {
  /** The first source, whose definitions the targets get. */
  public OwnedDatabase source() {
    return sources.get(0).database();
  }

  /** The database's name on the server of one of the Keyspaces' shards. */
  public String nameOnServerOf(OwnedDatabase shard) {
    return move.isFurther() ? shard.server().fold(sources.get(0).furtherName()) : shard.name();
  }
}
