package io.tablewright.operator.web;

import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/**
 * The process is ready once it has listed all work. It then stays ready, and is always live, during
 * an outage of the API server, since a restart would only delay recovery.
 */
@Readiness
@Singleton
final class CacheReadiness implements HealthCheck {
  private final WorkCache cache;

  CacheReadiness(WorkCache cache) {
    this.cache = cache;
  }

  @Override
  public HealthCheckResponse call() {
    return HealthCheckResponse.named("Work listed from the API server")
        .status(cache.isReady())
        .build();
  }
}
