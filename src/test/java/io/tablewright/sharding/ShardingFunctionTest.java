package io.tablewright.sharding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pins the keyspace ids of each function. A changed id would send rows to another shard. */
class ShardingFunctionTest {
  @ParameterizedTest
  @CsvSource({
    "hash, 1, 166b40b44aba4bd6",
    "hash, 2, 06e7ea22ce92708f",
    "hash, -1, 355550b2150e2451",
    "hash, 18446744073709551615, 355550b2150e2451",
    "xxhash, 1, d46405367612b4b7",
    "xxhash, -1, d8e2a6a7c8c7623d",
    "xxhash, test1, d01ab7e4d6978f0b",
    "xxhash, , 99e9d85137db46ef",
    "numeric, 1, 0000000000000001",
    "numeric, 18446744073709551615, ffffffffffffffff",
    "binary, test, 74657374",
    "binary_md5, Test, 0cbc6611f5540bd0809a388dc95a615b"
  })
  void givesTheKnownKeyspaceIds(String function, String value, String id) {
    assertThat(keyspaceId(function, value).map(HexFormat.of()::formatHex)).contains(id);
  }

  @ParameterizedTest
  @CsvSource({"hash,", "numeric,", "numeric, -1"})
  void givesNoKeyspaceIdForValuesOutsideItsDomain(String function, String value) {
    assertThat(keyspaceId(function, value)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"hash", "xxhash", "numeric", "binary", "binary_md5"})
  void isStoredAndDigestedUnderItsNameInManifests(String function) {
    assertThat(ShardingFunction.named(function).identity()).isEqualTo(function);
  }

  private static Optional<byte[]> keyspaceId(String function, String value) {
    return ShardingFunction.named(function)
        .keyspaceId(value == null ? null : value.getBytes(UTF_8));
  }
}
