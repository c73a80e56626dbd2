package io.tablewright.schema.model;

import java.util.Optional;

/** Groups MySQL's data types by how their values are read, compared and written. */
public enum TypeFamily {
  INTEGER,
  DECIMAL,
  FLOAT,
  BIT,
  YEAR,
  DATE,
  DATETIME,
  TIMESTAMP,
  TIME,
  TEXT,
  BINARY,
  ENUM,
  SET,
  JSON,
  GEOMETRY;

  /**
   * The family of a DATA_TYPE in information_schema. Empty for a type that this release does not
   * know.
   */
  public static Optional<TypeFamily> of(String dataType) {
    return Optional.ofNullable(
        switch (dataType) {
          case "tinyint", "smallint", "mediumint", "int", "bigint" -> INTEGER;
          case "decimal" -> DECIMAL;
          case "float", "double" -> FLOAT;
          case "bit" -> BIT;
          case "year" -> YEAR;
          case "date" -> DATE;
          case "datetime" -> DATETIME;
          case "timestamp" -> TIMESTAMP;
          case "time" -> TIME;
          case "char", "varchar", "tinytext", "text", "mediumtext", "longtext" -> TEXT;
          case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector" ->
              BINARY;
          case "enum" -> ENUM;
          case "set" -> SET;
          case "json" -> JSON;
          case "geometry",
              "point",
              "linestring",
              "polygon",
              "multipoint",
              "multilinestring",
              "multipolygon",
              "geomcollection",
              "geometrycollection" ->
              GEOMETRY;
          default -> null;
        });
  }

  public boolean hasDate() {
    return this == DATE || this == DATETIME || this == TIMESTAMP;
  }

  public boolean isTemporal() {
    return hasDate() || this == TIME;
  }

  public boolean isNumeric() {
    return this == INTEGER || this == DECIMAL || this == FLOAT || this == YEAR;
  }

  public boolean isString() {
    return this == TEXT || this == BINARY;
  }

  public boolean isEnumOrSet() {
    return this == ENUM || this == SET;
  }
}
