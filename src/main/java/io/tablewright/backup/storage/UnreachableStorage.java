package io.tablewright.backup.storage;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.nio.file.Path;
import java.util.List;

/** A storage that may not be used, for a job that can still be planned or cancelled without it. */
public record UnreachableStorage(String describe, Reason reason, String message)
    implements Storage, Storage.Location {
  @Override
  public Storage open() {
    return this;
  }

  @Override
  public void put(String path, Path file) {
    throw refusal();
  }

  @Override
  public boolean create(String path, byte[] content) {
    throw refusal();
  }

  @Override
  public boolean get(String path, Path into) {
    throw refusal();
  }

  @Override
  public List<String> list(String folder) {
    throw refusal();
  }

  @Override
  public void delete(String path) {
    throw refusal();
  }

  private Problem refusal() {
    return Problem.needsAction(reason, message);
  }

  @Override
  public void close() {}
}
