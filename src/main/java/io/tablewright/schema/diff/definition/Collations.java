package io.tablewright.schema.diff.definition;

/** Works out the collation in effect where SHOW CREATE TABLE prints only a character set. */
final class Collations {
  private Collations() {}

  static String defaultOf(String charset) {
    return switch (charset) {
      case "binary" -> charset;
      case "utf8mb4" -> "utf8mb4_0900_ai_ci";
      case "latin1", "dec8", "swe7" -> charset + "_swedish_ci";
      case "big5", "gb2312", "gbk", "gb18030" -> charset + "_chinese_ci";
      case "ujis", "sjis", "cp932", "eucjpms" -> charset + "_japanese_ci";
      case "euckr" -> "euckr_korean_ci";
      case "hp8" -> "hp8_english_ci";
      case "latin5" -> "latin5_turkish_ci";
      case "tis620" -> "tis620_thai_ci";
      default -> charset + "_general_ci";
    };
  }

  /**
   * Spells utf8 as utf8mb3, because some versions print utf8 for the character set and utf8mb3 for
   * its collations.
   */
  static String canonical(String collation) {
    return collation.replaceFirst("^utf8_", "utf8mb3_");
  }
}
