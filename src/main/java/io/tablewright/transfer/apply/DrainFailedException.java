package io.tablewright.transfer.apply;

/**
 * The drain could not show that the targets equal the sources, so this cutover attempt ends. The
 * message is a clause for the user, to follow "because".
 */
public final class DrainFailedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  DrainFailedException(String reason) {
    super(reason, null, false, false);
  }
}
