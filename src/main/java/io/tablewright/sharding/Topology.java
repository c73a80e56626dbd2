package io.tablewright.sharding;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A Keyspace as a job sees it: the shards, with their credentials resolved, and the sharding rules.
 */
public record Topology(List<Shard> shards, Sharding sharding) {
  /** Orders the shards by key range, so that their order in a manifest means nothing. */
  public Topology {
    shards = shards.stream().sorted(Comparator.comparing(shard -> shard.range().start())).toList();
  }

  public static Topology single(Endpoint endpoint) {
    return new Topology(List.of(new Shard("0", KeyRange.ALL, endpoint)), Sharding.NONE);
  }

  /** This topology with only the named shards, or with all shards if the list is empty. */
  public Topology only(List<String> names) {
    names.stream()
        .filter(name -> shards.stream().noneMatch(shard -> shard.name().equals(name)))
        .findFirst()
        .ifPresent(
            name -> {
              throw Problem.needsAction(
                  Reason.InvalidKeyRanges,
                  "The Keyspace has no shard %s. Its shards are %s."
                      .formatted(name, Sql.list(shards, Shard::name)));
            });
    return names.isEmpty()
        ? this
        : new Topology(
            shards.stream().filter(shard -> names.contains(shard.name())).toList(), sharding);
  }

  /** The key ranges that the shards cover, with adjacent ranges merged. */
  public List<KeyRange> ranges() {
    List<KeyRange> ranges = new ArrayList<>();
    for (Shard shard : shards) {
      boolean adjoins =
          !ranges.isEmpty() && ranges.get(ranges.size() - 1).end().equals(shard.range().start());
      ranges.add(
          new KeyRange(
              adjoins ? ranges.remove(ranges.size() - 1).start() : shard.range().start(),
              shard.range().end()));
    }
    return ranges;
  }
}
