package io.tablewright.backup.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files of one backup, under {@code name} in a storage. */
public record BackupFolder(Storage storage, String storageName, String name) {
  public static final Pattern NAME = Pattern.compile("[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?");
  static final Pattern MANIFEST = Pattern.compile("\\d{8}\\.json");
  private static final Pattern DATA_PATH =
      Pattern.compile("data/\\p{XDigit}{12}-\\p{XDigit}{32}\\.(tsv|keys|json)\\.zst");
  private static final Pattern FORMAT = Pattern.compile("\\{\\s*\"format\"\\s*:\\s*(\\d{1,9})");

  /** The digest covers the content's bytes, so a manifest must not be formatted again. */
  private static final Pattern ENVELOPE =
      Pattern.compile(
          "(?s)\\{\"format\":\\d+,\"sha256\":\"(\\p{XDigit}{64})\",\"content\":(.*)}\\n");

  private static final int MAX_JSON_BYTES = 64 << 20;

  /** A manifest, with the digest by which the next one refers to it. */
  public record HashedManifest(Manifest manifest, String sha256) {}

  public BackupFolder {
    if (!NAME.matcher(name).matches()) {
      throw Problem.failure(
          Reason.BackupNotFound,
          "A backup's name has only lower-case letters, digits, dots and dashes.");
    }
  }

  public String location() {
    return storageName + "/" + name;
  }

  static String manifestPath(int sequence) {
    return String.format(Locale.ROOT, "manifests/%08d.json", sequence);
  }

  /** The highest number among the manifests, or zero if there is none. */
  public int lastSequence() {
    return storage.list(name + "/manifests").stream()
        .filter(MANIFEST.asMatchPredicate())
        .mapToInt(file -> Integer.parseInt(file.substring(0, 8)))
        .max()
        .orElse(0);
  }

  public Optional<HashedManifest> lastManifest() {
    int last = lastSequence();
    return last == 0 ? Optional.empty() : Optional.of(readManifest(last));
  }

  public HashedManifest readManifest(int sequence) {
    String path = manifestPath(sequence);
    String text;
    try (LocalFile local = download(path)) {
      text = LocalFile.call(() -> readText(Files.newInputStream(local.path()), path));
    }
    Matcher format = FORMAT.matcher(text);
    if (format.lookingAt() && Integer.parseInt(format.group(1)) > Manifest.FORMAT) {
      throw Problem.needsAction(
              Reason.NewerFormat,
              "%s/%s was written by a newer Tablewright.".formatted(location(), path))
          .withRemedy("Upgrade Tablewright.");
    }
    Matcher envelope = ENVELOPE.matcher(text);
    if (!envelope.matches() || !sha256(envelope.group(2)).equals(envelope.group(1))) {
      throw damaged(path, "is damaged or truncated");
    }
    Manifest manifest = parse(envelope.group(2), Manifest.class, path);
    if (manifest.sequence() != sequence || !manifest.backup().work().matches("\\p{XDigit}{12}")) {
      throw damaged(path, "is not the manifest that its name says");
    }
    return new HashedManifest(manifest, envelope.group(1));
  }

  /** Throws if another process has written a manifest with this number. */
  public HashedManifest writeManifest(Manifest manifest) {
    String content = Json.write(manifest);
    String text =
        "{\"format\":"
            + Manifest.FORMAT
            + ",\"sha256\":\""
            + sha256(content)
            + "\",\"content\":"
            + content
            + "}\n";
    if (!storage.create(name + "/" + manifestPath(manifest.sequence()), text.getBytes(UTF_8))) {
      throw Problem.waiting(
              Reason.Deposed, "Another process is writing to %s.".formatted(location()))
          .withRemedy("Run one backup of this name.");
    }
    return new HashedManifest(manifest, sha256(content));
  }

  private static String sha256(String text) {
    return Digests.sha256Hex(text.getBytes(UTF_8));
  }

  /** Stores the file under a random name, so that no process ever replaces another's file. */
  public Manifest.StoredFile store(LocalFile file, String work, String extension) {
    String path =
        "data/%s-%s.%s.zst"
            .formatted(work, UUID.randomUUID().toString().replace("-", ""), extension);
    storage.put(name + "/" + path, file.path());
    return new Manifest.StoredFile(path, file.size(), file.sha256());
  }

  /** Returns a local copy, once it is known to be the file that the manifest describes. */
  public LocalFile fetch(Manifest.StoredFile file) {
    if (!DATA_PATH.matcher(file.path()).matches()) {
      throw damaged("manifests", "name a file outside the backup's data");
    }
    LocalFile local = download(file.path());
    try {
      if (local.size() != file.bytes()) {
        throw damaged(
            file.path(), "has %d bytes, and should have %d".formatted(local.size(), file.bytes()));
      }
      if (!local.sha256().equals(file.sha256())) {
        throw damaged(file.path(), "is damaged: its SHA-256 differs from the manifest's");
      }
      return local;
    } catch (RuntimeException e) {
      local.close();
      throw e;
    }
  }

  private LocalFile download(String path) {
    LocalFile local = LocalFile.create();
    try {
      if (!storage.get(name + "/" + path, local.path())) {
        throw damaged(path, "is missing");
      }
      return local;
    } catch (RuntimeException e) {
      local.close();
      throw e;
    }
  }

  /** Reads a compressed JSON file. */
  public <T> T read(Manifest.StoredFile file, Class<T> type) {
    try (LocalFile local = fetch(file)) {
      return parse(readText(local.decompressing(), file.path()), type, file.path());
    } catch (IOException _notZstd) {
      throw damaged(file.path(), "cannot be decompressed");
    }
  }

  private String readText(InputStream content, String path) throws IOException {
    try (content) {
      byte[] bytes = content.readNBytes(MAX_JSON_BYTES + 1);
      if (bytes.length > MAX_JSON_BYTES) {
        throw damaged(path, "is larger than the limit of 64 MiB");
      }
      return new String(bytes, UTF_8);
    }
  }

  private <T> T parse(String json, Class<T> type, String path) {
    try {
      T value = Json.read(json, type);
      Json.requireComponents(value);
      return value;
    } catch (IllegalArgumentException _malformed) {
      throw damaged(path, "is not in the format of a backup");
    }
  }

  /** The failure for a file. {@code complaint} follows its name in a sentence. */
  public Problem damaged(String path, String complaint) {
    return Problem.failure(Reason.BackupDamaged, "%s/%s %s.".formatted(location(), path, complaint))
        .withRemedy("Put the file back, or use another backup or an earlier restore point.");
  }
}
