package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/** Shards, and which of them owns a customer, worked out without any of the product's code. */
record ShardLayout(String function, List<String> ranges, List<TestDatabase> databases) {
  static ShardLayout whole(TestDatabase database) {
    return new ShardLayout("xxhash", List.of("-"), List.of(database));
  }

  /** Shards with these key ranges, placed alternately on two servers. */
  static ShardLayout of(TestNamespace testNamespace, String function, String... ranges) {
    List<TestDatabase> databases =
        IntStream.range(0, ranges.length)
            .mapToObj(n -> n % 2 == 0 ? testNamespace.remoteDatabase() : testNamespace.database())
            .toList();
    return new ShardLayout(function, List.of(ranges), databases);
  }

  AppliedResource applyAs(TestNamespace testNamespace, String name) {
    if (ranges.size() == 1) {
      return testNamespace.keyspace(name, databases.get(0));
    }
    String sharding =
        "{function: %s, column: customer_id, tables: {customers: {column: id}, countries:"
            + " {reference: true}}}";
    return testNamespace.keyspace(name, sharding.formatted(function), ranges, databases);
  }

  /** The ranges are in order, so the owner is the last one that starts at or below the id. */
  TestDatabase owner(long customer) {
    byte[] id = keyspaceId(customer);
    int shard = ranges.size() - 1;
    while (Arrays.compareUnsigned(id, HexFormat.of().parseHex(ranges.get(shard).split("-", -1)[0]))
        < 0) {
      shard--;
    }
    return databases.get(shard);
  }

  /** Asserts that the shards together equal the writer's record, each with only its own rows. */
  void assertHolds(Writer writer) {
    writer.assertMatches(databases);
    for (TestDatabase shard : databases) {
      assertThat(writer.read(shard))
          .isNotEmpty()
          .allMatch(order -> owner(order.customer()) == shard);
    }
  }

  private byte[] keyspaceId(long customer) {
    byte[] text = String.valueOf(customer).getBytes(US_ASCII);
    byte[] number = ByteBuffer.allocate(8).putLong(customer).array();
    try {
      return switch (function) {
        case "numeric" -> number;
        case "binary" -> text;
        case "binary_md5" -> MessageDigest.getInstance("MD5").digest(text);
        case "xxhash" -> xxh64(text);
        case "hash" -> {
          Cipher des = Cipher.getInstance("DES/ECB/NoPadding");
          des.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[8], "DES"));
          yield des.doFinal(number);
        }
        default -> throw new IllegalArgumentException(function);
      };
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  /** XXH64 for fewer than four bytes, which is all that a customer's number has. */
  private static byte[] xxh64(byte[] text) {
    assertThat(text.length).isLessThan(4);
    long hash = 0x27D4EB2F165667C5L + text.length;
    for (byte digit : text) {
      hash = Long.rotateLeft(hash ^ digit * 0x27D4EB2F165667C5L, 11) * 0x9E3779B185EBCA87L;
    }
    hash = (hash ^ hash >>> 33) * 0xC2B2AE3D27D4EB4FL;
    hash = (hash ^ hash >>> 29) * 0x165667B19E3779F9L;
    return ByteBuffer.allocate(8)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putLong(hash ^ hash >>> 32)
        .array();
  }
}
