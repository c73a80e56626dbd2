package io.tablewright.script.folder;

import static java.util.stream.Collectors.joining;

import java.math.BigInteger;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How each format spells and orders its versions. */
final class VersionOrder {
  /** The lengths of the columns in which Flyway and dbmate store a version. */
  private static final int MAX_FLYWAY_LENGTH = 50;

  private static final int MAX_DBMATE_LENGTH = 128;
  private static final Pattern NUMBER_OR_CHARACTER = Pattern.compile("(?s)(\\d+)|.");

  private VersionOrder() {}

  /** The one spelling of a version. Throws a {@link Problem} if the text is no version. */
  static String canonical(VersionFormat format, String text) {
    return parse(format, text)
        .orElseThrow(
            () ->
                FolderProblems.noVersion(
                    text,
                    format,
                    switch (format) {
                      case Flyway -> "2.1, of at most " + MAX_FLYWAY_LENGTH + " characters";
                      case GolangMigrate, Goose, Dbmate -> "20260131120000";
                      case Auto, Plain -> "a file's name";
                    }));
  }

  static Optional<String> parse(VersionFormat format, String text) {
    return switch (format) {
      case Flyway -> isRepeatable(text) ? Optional.of(text) : flyway(text);
      case GolangMigrate -> number(text, 0);
      case Goose -> number(text, 1);
      case Dbmate ->
          Optional.of(text)
              .filter(digits -> digits.matches("\\d+") && digits.length() <= MAX_DBMATE_LENGTH);
      case Auto, Plain -> Optional.of(FileNames.withoutSql(text)).filter(path -> !path.isBlank());
    };
  }

  private static Optional<String> flyway(String text) {
    if (text.length() > MAX_FLYWAY_LENGTH || !text.matches("\\d+([._]\\d+)*")) {
      return Optional.empty();
    }
    return Optional.of(
        Pattern.compile("[._]")
            .splitAsStream(text)
            .map(part -> new BigInteger(part).toString())
            .collect(joining("."))
            .replaceFirst("(\\.0)+$", ""));
  }

  private static Optional<String> number(String text, int lowest) {
    return Optional.of(text)
        .filter(digits -> digits.matches("0*\\d{1,19}"))
        .map(BigInteger::new)
        .filter(number -> number.bitLength() < Long.SIZE && number.longValue() >= lowest)
        .map(BigInteger::toString);
  }

  /** Compares Flyway's canonical versions. Repeatable files come last, by their descriptions. */
  static int compareFlyway(String version, String other) {
    if (isRepeatable(version) || isRepeatable(other)) {
      // The prefix sorts after every digit.
      return version.compareTo(other);
    }
    return compareNaturally(version, other);
  }

  /**
   * Compares runs of digits as numbers, and letters without regard to case. Only equal texts tie.
   */
  static int compareNaturally(String text, String other) {
    Matcher left = NUMBER_OR_CHARACTER.matcher(text);
    Matcher right = NUMBER_OR_CHARACTER.matcher(other);
    while (true) {
      boolean moreLeft = left.find();
      boolean moreRight = right.find();
      if (!moreLeft || !moreRight) {
        return moreLeft == moreRight ? text.compareTo(other) : Boolean.compare(moreLeft, moreRight);
      }
      int order =
          left.group(1) != null && right.group(1) != null
              ? new BigInteger(left.group()).compareTo(new BigInteger(right.group()))
              : left.group().compareToIgnoreCase(right.group());
      if (order != 0) {
        return order;
      }
    }
  }

  private static boolean isRepeatable(String version) {
    return version.startsWith(VersionFile.REPEATABLE_PREFIX);
  }
}
