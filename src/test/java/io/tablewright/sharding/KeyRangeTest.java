package io.tablewright.sharding;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Parsing key ranges, and checking that shards cover every keyspace id once. */
class KeyRangeTest {
  @ParameterizedTest
  @CsvSource({
    "-80, 7fffffffffffffff, true",
    "-80, 8000000000000000, false",
    "80-, 80, true",
    "8000-, 80, true",
    "-8000, 80, false",
    "40-C0, bfff, true",
    "40-C0, 3fff, false",
    "4080-, 40, false",
    "-80, '', true",
    "80-, '', false",
    "-, ffff, true"
  })
  void isHalfOpenAndLeftAligned(String range, String id, boolean contained) {
    assertThat(KeyRange.parse(range).contains(HexFormat.of().parseHex(id))).isEqualTo(contained);
  }

  @ParameterizedTest
  @CsvSource({
    "80, not a key range",
    "8-, not a key range",
    "-8g, not a key range",
    "80-40, is empty",
    "80-8000, is empty",
    "-00, is empty"
  })
  void refusesMalformedAndEmptyRanges(String text, String complaint) {
    assertThatThrownBy(() -> KeyRange.parse(text))
        .isInstanceOf(Problem.class)
        .hasMessageContaining(complaint);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-", "80- -80", "00-55 55-AA aa00-"})
  void acceptsFullCoverageInAnyOrder(String ranges) {
    assertThatCode(() -> KeyRange.requireFullCoverage(named(ranges))).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @CsvSource({
    "40-, gap at -40",
    "-80, gap at 80-",
    "-40 80-, gap at 40-80",
    "-c0 80-, -c0 and 80- overlap",
    "- 80-, overlap"
  })
  void reportsAGapOrAnOverlap(String ranges, String complaint) {
    assertThatThrownBy(() -> KeyRange.requireFullCoverage(named(ranges)))
        .hasMessageContaining(complaint);
  }

  private static Map<String, KeyRange> named(String ranges) {
    return Stream.of(ranges.split(" ")).collect(toMap(range -> range, KeyRange::parse));
  }
}
