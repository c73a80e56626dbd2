package io.tablewright.binding.runner;

import io.tablewright.api.Work;

/** Holds a running job's cutover while the work in its {@code dependsOn} is not complete. */
public interface DependencyCheck {
  /** For a host that starts work only after its dependencies, as the command line does. */
  DependencyCheck NONE =
      new DependencyCheck() {
        @Override
        public boolean appliesTo(Work work) {
          return false;
        }

        @Override
        public void requireComplete(Work work) {}
      };

  /** Whether the work has dependencies to check. It does no I/O. */
  boolean appliesTo(Work work);

  /** Throws the {@code Problem} that names a dependency which is not complete. */
  void requireComplete(Work work);
}
