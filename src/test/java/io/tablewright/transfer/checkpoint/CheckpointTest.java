package io.tablewright.transfer.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import org.junit.jupiter.api.Test;

class CheckpointTest {
  /** Format 1, in the middle of a copy. One that cannot be read costs a whole verification. */
  private static final String STORED =
      """
      {"version": 1, "work": "33d59a3a6e42",
       "sites": [{"address": "mysql:3306/shop", "boot": "7a9f@1797995030",
         "settings": "5d41402abc4b", "prepared": 1797995539703687}],
       "positions": [{"file": "binlog.000001", "offset": 28635189}],
       "copy": {"started": 1, "counts": {"": 1940}, "underWay": {"0": 1940},
         "open": [{"table": 0, "span": {"after": {"text": "5987"}, "upTo": {"text": "15010"}}}]},
       "verification": {"started": 0, "open": [], "counts": {}, "underWay": {}}, "hadGap": false,
       "watched": [{"file": "binlog.000002", "offset": 4}]}\
      """;

  @Test
  void isWrittenAsItIsRead() {
    String written = Json.write(Checkpoint.parse(STORED).orElseThrow());
    assertThat(Json.read(written, JsonNode.class)).isEqualTo(Json.read(STORED, JsonNode.class));
  }

  @Test
  void theStoreReturnsASavedCheckpointWithoutParsingIt() {
    Checkpoint checkpoint = Checkpoint.parse(STORED).orElseThrow();
    CheckpointStore store = new CheckpointStore("");
    store.save(checkpoint);
    assertThat(store.isEmpty()).isFalse();
    assertThat(store.json()).isEqualTo(Json.write(checkpoint));
    assertThat(store.load()).containsSame(checkpoint);
    store.clear();
    assertThat(store.isEmpty()).isTrue();
    assertThat(store.load()).isEmpty();
  }

  @Test
  void aDamagedCheckpointStillShowsThatTheJobHasBegun() {
    CheckpointStore store = new CheckpointStore("{");
    assertThat(store.load()).isEmpty();
    assertThat(store.isEmpty()).isFalse();
    assertThat(store.json()).isEqualTo("{");
  }
}
