package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Makes folders of versions from paths and contents that alternate. A content is text or bytes. */
public final class TestFolders {
  private TestFolders() {}

  public static Map<String, byte[]> files(Object... pathsAndContents) {
    Map<String, byte[]> files = new TreeMap<>();
    for (int i = 0; i < pathsAndContents.length; i += 2) {
      Object content = pathsAndContents[i + 1];
      files.put(
          (String) pathsAndContents[i],
          content instanceof byte[] bytes ? bytes : ((String) content).getBytes(UTF_8));
    }
    return files;
  }

  public static VersionFolder folder(Object... pathsAndContents) {
    return folderWith(Map.of(), pathsAndContents);
  }

  static VersionFolder folderWith(Map<String, String> placeholders, Object... pathsAndContents) {
    return VersionFolder.read(
        VersionSource.of(files(pathsAndContents), VersionFormat.Auto, placeholders),
        "shop",
        "deployer");
  }

  static VersionFile file(String path, Object content) {
    return folder(path, content).files().get(0);
  }

  static List<String> versions(VersionFolder folder) {
    return folder.files().stream().map(VersionFile::version).toList();
  }

  /** The name that a version's file has in the format. */
  public static String name(VersionFormat format, String version) {
    return switch (format) {
      case Flyway -> "V" + version + "__add_a_row.sql";
      case GolangMigrate -> version + "_add_a_row.up.sql";
      default -> version + "_add_a_row.sql";
    };
  }

  /** The statements with the markers that the format requires. */
  public static String text(VersionFormat format, String sql) {
    return switch (format) {
      case Goose -> "-- +goose Up\n" + sql + "\n-- +goose Down\n";
      case Dbmate -> "-- migrate:up\n" + sql + "\n-- migrate:down\n";
      default -> sql;
    };
  }
}
